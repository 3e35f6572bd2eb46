/* The fast loops for the AC scans of a progressive frame. progressive.c explains those scans, and
 * has the careful loops.
 *
 * To "skim" a block is to read it with all its state in registers, and report
 * nothing. A skim returns false if the block is not ordinary. The careful loop then reads that
 * block from its start, and makes the finding, if there is one.
 *
 * Bounds: the bits must have been prepared. As in the careful loops, a block takes at most
 * TV_JPEG_MAX_UNIT_BITS, and the caller checks its end afterwards. An undefined code has the
 * symbol 0, so it is met as an end of band of length 0. */
#ifndef TV_JPEG_SKIM_H
#define TV_JPEG_SKIM_H

#include "jpeg/scan/codes.h"

/* Returns a word in which only one of the set bits of `word` is kept: the one that has `n` set
 * bits below it. Returns 0 if `word` has too few set bits. */
typedef uint64_t tv_select_function(uint64_t word, unsigned n);

/* What a scan's blocks have in common. A copy of its own is safe from the stores to `nonzero`, so
 * the compiler need not load it again after each. */
typedef struct tv_band {
    const tv_huffman *table;
    const uint8_t *buffer;
    unsigned start, end;
    unsigned max_size;
    uint64_t all; /* bit k is set if coefficient k is in the band */
} tv_band;

/* Where a skim starts, and where it has ended if it succeeds. */
typedef struct tv_skim {
    size_t position;
    uint32_t blocks;  /* before: the blocks left in the interval; after: the blocks finished */
    uint64_t nonzero; /* the block's non-zero coefficients */
} tv_skim;

TV_INLINE bool tv_jpeg_is_eob(tv_huffman_code code)
{
    return (code.symbol & 15) == 0 && code.symbol >> 4 != TV_JPEG_ZRL_RUN;
}

/* An end-of-band code can end many blocks at once. A run field of n stands for 2^n blocks plus the
 * value of n extra bits, counting the current block (Table G.1). */
TV_INLINE uint32_t tv_jpeg_eob_run(tv_huffman_code code, uint64_t window)
{
    const unsigned extra = code.symbol >> 4;
    return (UINT32_C(1) << extra) + tv_jpeg_bits_top(window << code.length, extra);
}

TV_INLINE bool tv_skim_finish(tv_skim *skim, size_t position, uint32_t blocks, uint64_t nonzero)
{
    if (TV_UNLIKELY(blocks > skim->blocks))
        return false;
    skim->position = position;
    skim->blocks = blocks;
    skim->nonzero = nonzero;
    return true;
}

TV_INLINE bool tv_skim_first_block(const tv_band *band, tv_skim *skim)
{
    size_t position = skim->position;
    uint64_t nonzero = skim->nonzero;
    uint64_t window = tv_jpeg_bits_window(band->buffer, position);
    for (unsigned k = band->start;; k++) {
        /* A window loaded from the next position would have to wait for the lookup. This one is
         * loaded while the lookup is under way, and only its shift has to wait. */
        const uint64_t fresh = tv_jpeg_bits_window(band->buffer, position);
        const tv_huffman_code code = tv_huffman_decode(band->table, window);
        const unsigned size = code.symbol & 15;
        if (tv_jpeg_is_eob(code))
            return code.length > 0 &&
                   tv_skim_finish(skim, position + code.length + (code.symbol >> 4),
                                  tv_jpeg_eob_run(code, fresh), nonzero);
        k += code.symbol >> 4;
        if (TV_UNLIKELY(size > band->max_size || k > band->end))
            return false;
        nonzero |= (uint64_t)(size != 0) << k;
        position += code.length + size;
        window = fresh << (code.length + size);
        if (k == band->end)
            return size != 0 && tv_skim_finish(skim, position, 1, nonzero);
    }
}

TV_INLINE bool tv_skim_refined_block(const tv_band *band, tv_skim *skim, tv_select_function *select)
{
    size_t position = skim->position;
    uint64_t nonzero = skim->nonzero;
    uint64_t zeros = ~nonzero & band->all; /* those not yet passed */
    uint64_t window = tv_jpeg_bits_window(band->buffer, position);
    for (unsigned k = band->start;;) {
        const uint64_t fresh = tv_jpeg_bits_window(band->buffer, position);
        const tv_huffman_code code = tv_huffman_decode(band->table, window);
        const unsigned size = code.symbol & 15;
        const unsigned run = code.symbol >> 4;
        /* Every coefficient that is passed and is not one of the zeros has a correction bit. */
        if (tv_jpeg_is_eob(code)) {
            const unsigned corrections = band->end + 1 - k - (unsigned)__builtin_popcountll(zeros);
            return code.length > 0 &&
                   tv_skim_finish(skim, position + code.length + run + corrections,
                                  tv_jpeg_eob_run(code, fresh), nonzero);
        }
        const uint64_t target = select(zeros, run);
        if (TV_UNLIKELY(size > band->max_size || target == 0))
            return false;
        const unsigned reached = (unsigned)__builtin_ctzll(target);
        const unsigned length = code.length + size - k - run + reached;
        position += length;
        nonzero |= target & -(uint64_t)size;
        if (reached == band->end)
            return size != 0 && tv_skim_finish(skim, position, 1, nonzero);
        zeros &= ~(target | (target - 1));
        k = reached + 1;
        /* So many corrections at once are rare, and would leave the window without a code. */
        if (TV_UNLIKELY(length > TV_JPEG_WINDOW_BITS - TV_HUFFMAN_MAX_BITS))
            return false;
        window = fresh << length;
    }
}

#endif
