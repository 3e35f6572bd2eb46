/* Walks one restart interval of a sequential Huffman scan (T.81 F.2.2).
 *
 * Two loops share the work. The careful loop, finish_block, takes one code at a time and reports
 * every fault. The fast loop, in pieces.c, takes several codes at a time, in several places at
 * once. It passes only over codes that the careful loop would accept without a finding,
 * and stops in front of anything else. The careful loop then finishes that block, and the fast
 * loop starts again at the next. */
#include "jpeg/scan/codes.h"
#include "jpeg/scan/shares.h"
#include "jpeg/scan/sketch.h"

/* Reads the rest of a block, from coefficient `k` on. The bits must have been prepared.
 *
 * Bounds: every code advances `k`, so there is at most one for each coefficient, as
 * TV_JPEG_MAX_UNIT_BITS assumes. */
static bool finish_block(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, const tv_jpeg_member *member,
                         unsigned k)
{
    int32_t difference;
    if (k == 0) {
        if (!tv_jpeg_take_difference(walk, bits, member->dc, &difference))
            return false;
        k = 1;
    }
    while (k < TV_JPEG_COEFFICIENTS) {
        const tv_huffman_code code =
            tv_huffman_decode(member->ac, tv_jpeg_bits_window(bits->buffer, bits->position));
        const unsigned run = code.symbol >> 4;
        const unsigned size = code.symbol & 15;
        if (code.length == 0)
            return tv_jpeg_fail_undefined(walk, bits);
        if (size > walk->max_ac_size || (size == 0 && run != 0 && run != TV_JPEG_ZRL_RUN))
            return tv_jpeg_fail_code(walk, bits, bits->position, code.length, TV_JPEG_DATA_SYMBOL,
                                     tv_jpeg_run_and_size(run, size));
        if (k + run > 63)
            return tv_jpeg_fail_code(walk, bits, bits->position, code.length, TV_JPEG_DATA_RUN, 0);
        if (size == 0 && run == TV_JPEG_ZRL_RUN && k + run == 63)
            tv_jpeg_report_last_zrl(walk, bits, code);
        bits->position += code.length + size;
        const bool is_eob = code.symbol == 0;
        k = is_eob ? TV_JPEG_COEFFICIENTS : k + run + 1;
    }
    return tv_jpeg_check_unit_end(walk, bits);
}

/* The fast loop for a sketch, which needs values and so takes one code at a time. It begins after
 * the DC value of a block. It returns TV_JPEG_COEFFICIENTS at the block's end, or else the index of
 * the coefficient at which it met a code that the careful loop will report.
 *
 * Bounds: as in finish_block. */
TV_INLINE unsigned sketch_codes(const tv_jpeg_walk *walk, tv_jpeg_bits *bits,
                                const tv_huffman *table, const tv_jpeg_pen *pen)
{
    const uint8_t *buffer = bits->buffer;
    const unsigned max_size = walk->max_ac_size;
    size_t position = bits->position;
    uint64_t window = tv_jpeg_bits_window(buffer, position);
    unsigned k = 1;
    while (k < TV_JPEG_COEFFICIENTS) {
        /* Loading a window from the new position would have to wait for the lookup, and the next
         * lookup would have to wait for that load. Instead, the window at the current position is
         * loaded again while the lookup is under way, and only a shift has to wait. */
        const uint64_t fresh = tv_jpeg_bits_window(buffer, position);
        const tv_huffman_code code = tv_huffman_decode(table, window);
        const unsigned size = code.symbol & 15;
        const unsigned reached = k + (code.symbol >> 4);
        if (size == 0) {
            const bool is_eob = code.symbol == 0 && code.length > 0;
            if (is_eob) {
                bits->position = position + code.length;
                return TV_JPEG_COEFFICIENTS;
            }
            if (code.symbol >> 4 != TV_JPEG_ZRL_RUN || reached >= 63)
                break;
        } else if (TV_UNLIKELY(size > max_size || reached > 63)) {
            break;
        }
        tv_jpeg_sketch_ac(pen, reached, tv_jpeg_extend(fresh << code.length, size));
        window = fresh << (code.length + size);
        position += code.length + size;
        k = reached + 1;
    }
    bits->position = position;
    return k;
}

TV_INLINE bool sketch_interval(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    /* These sums are unsigned so that they may wrap round, since nothing here limits them. */
    uint32_t dc_values[4] = {0};
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu++) {
        tv_jpeg_sketch_mcu(walk, bits);
        for (size_t i = 0; i < walk->unit_count; i++) {
            const tv_jpeg_unit *unit = &walk->units[i];
            const tv_jpeg_member *member = &walk->members[unit->member];
            const tv_jpeg_pen pen = tv_jpeg_pen_for(walk, unit);
            int32_t difference = 0;
            tv_jpeg_bits_prepare(bits);
            if (!tv_jpeg_take_difference(walk, bits, member->dc, &difference))
                return false;
            dc_values[unit->member] += (uint32_t)difference;
            tv_jpeg_sketch_dc(&pen, (int32_t)dc_values[unit->member]);
            const unsigned k = sketch_codes(walk, bits, member->ac, &pen);
            if (!(k == TV_JPEG_COEFFICIENTS ? tv_jpeg_check_unit_end(walk, bits)
                                            : finish_block(walk, bits, member, k)))
                return false;
        }
    }
    return true;
}

#if TV_HAVE_AVX2
TV_TARGET_AVX2 static bool sketch_with_bmi2(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    return sketch_interval(walk, bits);
}
#endif

static bool sketch_sequential(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
#if TV_HAVE_AVX2
    if (tv_use_avx2(walk->ctx))
        return sketch_with_bmi2(walk, bits);
#endif
    return sketch_interval(walk, bits);
}

/* Runs the fast loop from the start of `block`, and returns the lane at which it stopped.
 * `*last_cut` tells which filling of the buffer was last cut into pieces. The careful loop may hand
 * back after every block, so each filling is cut only once. */
static tv_lane skip_from(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, uint32_t block,
                         uint32_t total, size_t *last_cut)
{
    const uint32_t unit = block % (uint32_t)walk->unit_count;
    tv_lane lane = tv_lane_at(walk->schedule, bits->position, block, unit);
    if (block == 0 && walk->end_mcu - walk->first_mcu == walk->mcu_count)
        tv_jpeg_share_codes(walk, bits, &lane);
    const tv_skipper skipper = {walk->ctx, walk->schedule, bits->buffer,
                                *last_cut != bits->discarded ? walk->workspace->pieces : NULL};
    *last_cut = bits->discarded;
    tv_jpeg_skip_codes(&skipper, &lane, tv_jpeg_safe_limit(bits), total);
    bits->position = lane.position;
    return lane;
}

bool tv_jpeg_walk_sequential(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    if (walk->sketcher)
        return sketch_sequential(walk, bits);
    const uint32_t units = (uint32_t)walk->unit_count;
    /* A frame has at most 2^26 MCUs, of at most 10 blocks each, so this cannot overflow. */
    const uint32_t total = (walk->end_mcu - walk->first_mcu) * units;
    size_t last_cut = SIZE_MAX;
    for (uint32_t block = 0; block < total; block++) {
        unsigned k = 0;
        tv_jpeg_bits_prepare(bits);
        if (walk->schedule) {
            const tv_lane lane = skip_from(walk, bits, block, total, &last_cut);
            block = tv_lane_block(&lane);
            k = lane.state & TV_STATE_COEFFICIENT;
            if (block == total)
                break;
            /* The fast loop may have used up the margin that the careful loop needs. */
            tv_jpeg_bits_prepare(bits);
        }
        walk->mcu = walk->first_mcu + block / units;
        if (!finish_block(walk, bits, &walk->members[walk->units[block % units].member], k))
            return false;
    }
    return true;
}
