/* Walks one restart interval of a sequential Huffman scan (T.81 F.2.2).
 *
 * Two loops share the work. The careful loop, finish_block, takes one code at a time and reports
 * every fault. The fast loop, skip_codes, takes several codes at a time with the tables of
 * skip_tables.h. It passes only over codes that the careful loop would accept without a finding,
 * and stops in front of anything else. The careful loop then finishes that block, and the fast
 * loop starts again at the next. */
#include "jpeg/scan/codes.h"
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

/* The blocks of an MCU belong to different components, and so use different tables. The schedule
 * lists the tables of many successive blocks, starting at the first block of an MCU. The fast loop
 * can then move to the next block by advancing a pointer, with no division. */
enum { SCHEDULE_BLOCKS = 250 };

_Static_assert((int)SCHEDULE_BLOCKS >= TV_JPEG_MAX_UNITS,
               "the fast loop may start at any block of the schedule's first MCU");
_Static_assert(TV_JPEG_WINDOW_BITS - TV_SKIP_MAX_LENGTH >= TV_SKIP_BITS,
               "after the longest step, a window must still hold the next table index");
_Static_assert((int)TV_JPEG_WINDOW_BYTES <= TV_JPEG_BITS_MARGIN,
               "a window loaded at the end of the data must lie inside the buffer");

typedef struct block_tables {
    const uint16_t *start, *inside;
} block_tables;

/* The fast loop. It begins at the start of `block`, and returns the block in which it stopped,
 * with the index of that block's next coefficient in `*coefficient`. It stops when it reaches
 * `stop`, when the next step might pass the end of the data, or when the next step would advance
 * past coefficient 63. That last test catches an illegal or long code (TV_SKIP_STOP), a run that
 * is too long, and a block that is full and so has no EOB.
 *
 * Bounds: each step starts below `limit`, which is the longest step short of bits->end, so it
 * takes only real data. No window is loaded from past bits->end. A table index has TV_SKIP_BITS
 * bits, and `block` is read only while it is below `stop`. */
TV_INLINE const block_tables *skip_codes(tv_jpeg_bits *bits, const block_tables *block,
                                         const block_tables *stop, unsigned *coefficient)
{
    const uint8_t *buffer = bits->buffer;
    const size_t limit = bits->end > TV_SKIP_MAX_LENGTH ? bits->end - TV_SKIP_MAX_LENGTH : 0;
    size_t position = bits->position;
    unsigned k = 0;
    const uint16_t *table = block->start;
    uint64_t window = tv_jpeg_bits_window(buffer, position);

    while (position < limit) {
        /* Loading a window from the new position would have to wait for the lookup, and the next
         * lookup would have to wait for that load. Instead, the window at the current position
         * is loaded again while the lookup is under way, and only a shift has to wait. The shift
         * leaves enough bits for the next index, as asserted above. */
        const uint64_t fresh = tv_jpeg_bits_window(buffer, position);
        const unsigned entry = table[window >> (64 - TV_SKIP_BITS)];
        const unsigned reached = k + (entry >> TV_SKIP_ADVANCE_SHIFT);
        if (TV_UNLIKELY(reached > 63))
            break;
        window = fresh << (entry & TV_SKIP_LENGTH_MASK);
        position += entry & TV_SKIP_LENGTH_MASK;

        k = reached;
        table = block->inside;
        if (entry & TV_SKIP_EOB) {
            k = 0;
            if (++block == stop)
                break;
            table = block->start;
        }
    }
    bits->position = position;
    *coefficient = k;
    return block;
}

static const block_tables *skip_portably(tv_jpeg_bits *bits, const block_tables *block,
                                         const block_tables *stop, unsigned *k)
{
    return skip_codes(bits, block, stop, k);
}

#if TV_HAVE_AVX2
/* The same loop, compiled to use BMI2's faster shifts by a variable count. */
TV_TARGET_AVX2 static const block_tables *
skip_with_bmi2(tv_jpeg_bits *bits, const block_tables *block, const block_tables *stop, unsigned *k)
{
    return skip_codes(bits, block, stop, k);
}
#endif

/* Fills `count` blocks of the schedule. Returns false if a component has no skip tables. */
static bool fill_schedule(const tv_jpeg_walk *walk, block_tables *schedule, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (i >= walk->unit_count) {
            schedule[i] = schedule[i - walk->unit_count];
            continue;
        }
        const tv_skip_tables *tables = walk->skip[walk->units[i].member];
        if (!tables)
            return false;
        schedule[i] = (block_tables){tables->start, tables->inside + (1 << TV_SKIP_BITS)};
    }
    return true;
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
        /* As in skip_codes, the window is loaded again while the lookup is under way. */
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

_Static_assert(TV_JPEG_WINDOW_BITS - TV_JPEG_MAX_CODED_VALUE_BITS >= TV_HUFFMAN_MAX_BITS,
               "after a code and its extra bits, a window must still hold the next code");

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

bool tv_jpeg_walk_sequential(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    if (walk->sketcher)
        return sketch_sequential(walk, bits);
    const uint32_t units = (uint32_t)walk->unit_count;
    /* A frame has at most 2^26 MCUs, of at most 10 blocks each, so this cannot overflow. */
    const uint32_t total = (walk->end_mcu - walk->first_mcu) * units;
    block_tables schedule[SCHEDULE_BLOCKS];
    const bool fast = fill_schedule(walk, schedule, (size_t)tv_min(total, SCHEDULE_BLOCKS));
    const block_tables *(*skip)(tv_jpeg_bits *, const block_tables *, const block_tables *,
                                unsigned *) = skip_portably;
#if TV_HAVE_AVX2
    if (tv_use_avx2(walk->ctx))
        skip = skip_with_bmi2;
#endif

    for (uint32_t block = 0; block < total; block++) {
        unsigned k = 0;
        tv_jpeg_bits_prepare(bits);
        if (fast) {
            const size_t from = block % units;
            const block_tables *stop = schedule + tv_min(from + (total - block), SCHEDULE_BLOCKS);
            const block_tables *stopped_in = skip(bits, schedule + from, stop, &k);
            block += (uint32_t)(stopped_in - (schedule + from));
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
