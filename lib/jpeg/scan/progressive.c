/* Walks one restart interval of a progressive Huffman scan (T.81 G.2).
 *
 * A progressive frame sends each block over several scans. A scan covers a "band" of
 * coefficients: either the DC coefficient, or a range of the AC coefficients. The first scan of
 * a band sends the high bits of each value, and each later "refinement" sends one more bit.
 *
 * A refinement sends one correction bit for each coefficient that is already non-zero. So all
 * that a check has to remember of a block is which those are: one bit each, in one word.
 *
 * The values are read only for a sketch. The loops over AC scans take `sketching` as a constant, so
 * that the compiler makes a copy of them for the plain check in which there is no trace of that. */
#include "jpeg/scan/sketch.h"
#include "jpeg/scan/skim.h"

#if TV_HAVE_AVX2
#include <immintrin.h>
#endif

_Static_assert(TV_JPEG_COEFFICIENTS == 8 * sizeof(uint64_t),
               "one word must have a bit for each coefficient of a block");

/* G.1.2.1: each block has the difference from the previous DC value of its component. */
static bool walk_dc_first(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    int32_t values[4] = {0};
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu++) {
        tv_jpeg_bits_prepare(bits); /* once is enough for an MCU, as codes.h asserts */
        if (walk->sketcher)
            tv_jpeg_sketch_mcu(walk, bits);
        for (size_t i = 0; i < walk->unit_count; i++) {
            const size_t member = walk->units[i].member;
            const size_t position = bits->position;
            int32_t difference = 0;
            if (!tv_jpeg_take_difference(walk, bits, walk->members[member].dc, &difference))
                return false;
            values[member] += difference;
            if (TV_UNLIKELY(!tv_jpeg_dc_fits(walk, values[member])))
                return tv_jpeg_fail_code(walk, bits, position,
                                         (unsigned)(bits->position - position),
                                         TV_JPEG_DATA_DC_RANGE, values[member]);
            if (walk->sketcher) {
                const tv_jpeg_pen pen = tv_jpeg_pen_for(walk, &walk->units[i]);
                tv_jpeg_sketch_dc(&pen, values[member] * pen.scale);
            }
        }
        if (!tv_jpeg_check_unit_end(walk, bits))
            return false;
    }
    return true;
}

static bool bit_at(const tv_jpeg_bits *bits, size_t position)
{
    return tv_jpeg_bits_top(tv_jpeg_bits_window(bits->buffer, position), 1);
}

static void sketch_dc_bits(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    tv_jpeg_sketch_mcu(walk, bits);
    for (size_t i = 0; i < walk->unit_count; i++) {
        const tv_jpeg_pen pen = tv_jpeg_pen_for(walk, &walk->units[i]);
        tv_jpeg_sketch_correction(&pen, 0, bit_at(bits, bits->position + i));
    }
}

/* G.1.2.1: one bit for each block, with no code. */
static bool walk_dc_refinement(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu++) {
        tv_jpeg_bits_prepare(bits);
        if (walk->sketcher)
            sketch_dc_bits(walk, bits);
        bits->position += walk->unit_count;
        if (!tv_jpeg_check_unit_end(walk, bits))
            return false;
    }
    return true;
}

/* Takes an end-of-band code, and leaves the number of blocks that it ends in `*blocks`. Returns
 * false, after a report, if the interval has fewer blocks left. */
TV_INLINE bool take_eob_run(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, tv_huffman_code code,
                            uint64_t window, uint32_t *blocks)
{
    const unsigned extra = code.symbol >> 4;
    *blocks = tv_jpeg_eob_run(code, window);
    if (TV_UNLIKELY(*blocks > walk->end_mcu - walk->mcu))
        return tv_jpeg_fail_code(walk, bits, bits->position, code.length + extra,
                                 TV_JPEG_DATA_EOB_RUN, *blocks);
    bits->position += code.length + extra;
    return true;
}

static bool fail_symbol(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits, tv_huffman_code code)
{
    return tv_jpeg_fail_code(walk, bits, bits->position, code.length, TV_JPEG_DATA_SYMBOL,
                             tv_jpeg_run_and_size(code.symbol >> 4, code.symbol & 15));
}

/* Reads one block in the first scan of an AC band (G.1.2.2), and marks its non-zero coefficients
 * in `*nonzero`. `*blocks` is set to the number of blocks finished, which an EOB run makes more
 * than 1. `pen` is NULL unless a sketch is being kept.
 *
 * Bounds: every code advances `k` or ends the block, so there is at most one for each
 * coefficient. `k` is compared with walk->end, which is at most 63, before it is used as a
 * shift. */
TV_INLINE bool take_first_block(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, uint64_t *nonzero,
                                uint32_t *blocks, const tv_jpeg_pen *pen)
{
    *blocks = 1;
    for (unsigned k = walk->start; k <= walk->end; k++) {
        const uint64_t window = tv_jpeg_bits_window(bits->buffer, bits->position);
        const tv_huffman_code code = tv_huffman_decode(walk->members[0].ac, window);
        const unsigned size = code.symbol & 15;
        if (TV_UNLIKELY(code.length == 0))
            return tv_jpeg_fail_undefined(walk, bits);
        if (tv_jpeg_is_eob(code))
            return take_eob_run(walk, bits, code, window, blocks);
        if (TV_UNLIKELY(size > walk->max_ac_size))
            return fail_symbol(walk, bits, code);
        k += code.symbol >> 4;
        if (TV_UNLIKELY(k > walk->end))
            return tv_jpeg_fail_code(walk, bits, bits->position, code.length, TV_JPEG_DATA_RUN, 0);
        if (TV_UNLIKELY(size == 0 && k == walk->end))
            tv_jpeg_report_last_zrl(walk, bits, code);
        *nonzero |= (uint64_t)(size != 0) << k;
        if (pen)
            tv_jpeg_sketch_ac(pen, k, tv_jpeg_extend(window << code.length, size) * pen->scale);
        bits->position += code.length + size;
    }
    return true;
}

/* Sets `*pen` up for the one block of walk->mcu and returns it, or returns NULL if not sketching.
 */
TV_INLINE const tv_jpeg_pen *take_pen(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits,
                                      bool sketching, tv_jpeg_pen *pen)
{
    if (!sketching)
        return NULL;
    tv_jpeg_sketch_mcu(walk, bits);
    *pen = tv_jpeg_pen_for(walk, &walk->units[0]);
    return pen;
}

TV_INLINE tv_band band_of(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    /* In a refinement a new coefficient is 1 or -1, so its size is 1. If the point transform leaves
     * no room for even that, only size 0 is legal. */
    return (tv_band){.table = walk->members[0].ac,
                     .buffer = bits->buffer,
                     .start = walk->start,
                     .end = walk->end,
                     .max_size = walk->refining ? walk->max_ac_size > 0 : walk->max_ac_size,
                     .all = (UINT64_MAX >> (63 - walk->end)) & (UINT64_MAX << walk->start)};
}

/* Skims blocks from walk->mcu on, for as long as they are ordinary and the buffer needs no refill.
 * `select` is NULL in a first scan. `*eob_run` counts the blocks ahead that an end-of-band code has
 * ended. */
TV_INLINE void skim_blocks(tv_jpeg_walk *walk, tv_jpeg_bits *bits, tv_select_function *select,
                           uint32_t *eob_run)
{
    const tv_band band = band_of(walk, bits);
    uint64_t *nonzero = walk->nonzero;
    const size_t end = bits->end;
    const size_t refill_at = bits->refill_at;
    const uint32_t end_mcu = walk->end_mcu;
    size_t position = bits->position;
    uint32_t mcu = walk->mcu;
    uint32_t run = *eob_run;
    while (position < refill_at && mcu < end_mcu) {
        tv_skim skim = {position, end_mcu - mcu, nonzero[mcu]};
        if (select && run > 0) {
            skim.position += (unsigned)__builtin_popcountll(skim.nonzero & band.all);
            skim.blocks = run;
        } else if (!(select ? tv_skim_refined_block(&band, &skim, select)
                            : tv_skim_first_block(&band, &skim))) {
            break;
        }
        if (TV_UNLIKELY(skim.position > end))
            break;
        position = skim.position;
        nonzero[mcu] = skim.nonzero;
        mcu += select ? 1 : skim.blocks;
        run = select ? skim.blocks - 1 : 0;
    }
    bits->position = position;
    walk->mcu = mcu;
    *eob_run = run;
}

TV_INLINE bool walk_ac_first(tv_jpeg_walk *walk, tv_jpeg_bits *bits, bool sketching)
{
    tv_jpeg_pen pen;
    const bool skimming = !sketching && tv_use_fast_loops(walk->ctx);
    uint32_t blocks = 0;
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu += blocks) {
        if (skimming)
            skim_blocks(walk, bits, NULL, &blocks);
        if (walk->mcu == walk->end_mcu)
            break;
        tv_jpeg_bits_prepare(bits);
        if (!take_first_block(walk, bits, &walk->nonzero[walk->mcu], &blocks,
                              take_pen(walk, bits, sketching, &pen)) ||
            !tv_jpeg_check_unit_end(walk, bits))
            return false;
    }
    return true;
}

/* Passes over the correction bits of the coefficients in `corrected`, which have one each. */
TV_INLINE void take_corrections(tv_jpeg_bits *bits, uint64_t corrected, const tv_jpeg_pen *pen)
{
    for (uint64_t left = pen ? corrected & TV_JPEG_SKETCHED : 0; left != 0; left &= left - 1) {
        const unsigned k = (unsigned)__builtin_ctzll(left);
        const uint64_t earlier = corrected & ((UINT64_C(1) << k) - 1);
        tv_jpeg_sketch_correction(
            pen, k, bit_at(bits, bits->position + (unsigned)__builtin_popcountll(earlier)));
    }
    bits->position += (unsigned)__builtin_popcountll(corrected);
}

/* Reads one block in a refinement of an AC band (G.1.2.3). `*blocks` and `pen` are as for
 * take_first_block.
 *
 * A code's run counts only the coefficients that are still zero, and each non-zero one that the
 * run passes has a correction bit after the code. A decoder visits the coefficients one by one.
 * A check does not need the corrections, so it works on sets, with bit k for coefficient k:
 * `select` finds where the run ends, and a count of set bits gives the number of corrections to
 * skip.
 *
 * Bounds: every code removes at least one coefficient from `ahead`, or ends the block. A
 * coefficient costs either one correction bit or at most one code with its extra bits, so the
 * block stays within TV_JPEG_MAX_UNIT_BITS. */
TV_INLINE bool take_refined_block(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, const tv_band *band,
                                  uint32_t *blocks, tv_select_function *select,
                                  const tv_jpeg_pen *pen)
{
    uint64_t *nonzero = &walk->nonzero[walk->mcu];
    const uint64_t known = *nonzero;
    *blocks = 1;
    uint64_t ahead = band->all; /* the coefficients not yet passed */
    while (ahead != 0) {
        const uint64_t window = tv_jpeg_bits_window(bits->buffer, bits->position);
        const tv_huffman_code code = tv_huffman_decode(walk->members[0].ac, window);
        const unsigned size = code.symbol & 15;
        if (TV_UNLIKELY(code.length == 0))
            return tv_jpeg_fail_undefined(walk, bits);
        if (tv_jpeg_is_eob(code)) {
            if (!take_eob_run(walk, bits, code, window, blocks))
                return false;
            take_corrections(bits, known & ahead, pen);
            break;
        }
        if (TV_UNLIKELY(size > band->max_size))
            return fail_symbol(walk, bits, code);
        const uint64_t target = select(~known & ahead, code.symbol >> 4);
        if (TV_UNLIKELY(target == 0))
            return tv_jpeg_fail_code(walk, bits, bits->position, code.length, TV_JPEG_DATA_RUN, 0);
        /* `target` has one bit set, so `target - 1` has all the bits below it. The code moves past
         * the target and those of the lower coefficients that were still ahead. */
        const uint64_t passed = ahead & (target | (target - 1));
        if (TV_UNLIKELY(size == 0 && passed == ahead))
            tv_jpeg_report_last_zrl(walk, bits, code);
        if (pen)
            tv_jpeg_sketch_ac(pen, (unsigned)__builtin_ctzll(target),
                              tv_jpeg_extend(window << code.length, size) * pen->scale);
        bits->position += code.length + size;
        take_corrections(bits, known & passed, pen);
        /* `size` is 0 for ZRL and 1 otherwise, so its negation is a mask of no bits or all bits. */
        *nonzero |= target & -(uint64_t)size;
        ahead ^= passed;
    }
    return true;
}

TV_INLINE bool walk_ac_refinement(tv_jpeg_walk *walk, tv_jpeg_bits *bits,
                                  tv_select_function *select, bool sketching)
{
    const tv_band band = band_of(walk, bits);
    const bool skimming = !sketching && tv_use_fast_loops(walk->ctx);
    uint32_t blocks = 0; /* how many remain of an EOB run; such blocks have only correction bits */
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu++, blocks--) {
        if (skimming)
            skim_blocks(walk, bits, select, &blocks);
        if (walk->mcu == walk->end_mcu)
            break;
        tv_jpeg_bits_prepare(bits);
        const uint64_t known = walk->nonzero[walk->mcu] & band.all;
        /* A block of an EOB run that has no correction bit to give takes no input, and so has to
         * be passed as quickly as in the plain check. */
        tv_jpeg_pen storage;
        const tv_jpeg_pen *pen =
            take_pen(walk, bits, sketching && (blocks == 0 || known != 0), &storage);
        if (blocks > 0)
            take_corrections(bits, known, pen);
        else if (!take_refined_block(walk, bits, &band, &blocks, select, pen))
            return false;
        if (!tv_jpeg_check_unit_end(walk, bits))
            return false;
    }
    return true;
}

/* `word & (word - 1)` clears the lowest set bit, and `word & -word` keeps only the lowest. */
static inline uint64_t select_portably(uint64_t word, unsigned n)
{
    for (; n > 0; n--)
        word &= word - 1;
    return word & -word;
}

TV_INLINE bool walk_ac(tv_jpeg_walk *walk, tv_jpeg_bits *bits, tv_select_function *select)
{
    if (walk->sketcher)
        return walk->refining ? walk_ac_refinement(walk, bits, select, true)
                              : walk_ac_first(walk, bits, true);
    return walk->refining ? walk_ac_refinement(walk, bits, select, false)
                          : walk_ac_first(walk, bits, false);
}

#if TV_HAVE_AVX2
/* PDEP moves bit n of its first operand to where `word` has the set bit with n others below it. */
TV_TARGET_AVX2 static inline uint64_t select_with_bmi2(uint64_t word, unsigned n)
{
    return _pdep_u64(UINT64_C(1) << n, word);
}

TV_TARGET_AVX2 static bool walk_ac_with_bmi2(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    return walk_ac(walk, bits, select_with_bmi2);
}
#endif

bool tv_jpeg_walk_progressive(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    if (walk->start == 0)
        return walk->refining ? walk_dc_refinement(walk, bits) : walk_dc_first(walk, bits);
#if TV_HAVE_AVX2
    if (tv_use_avx2(walk->ctx))
        return walk_ac_with_bmi2(walk, bits);
#endif
    return walk_ac(walk, bits, select_portably);
}
