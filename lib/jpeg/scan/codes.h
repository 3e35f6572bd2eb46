/* Helpers that the walks through Huffman-coded scans share. The caller follows the steps in
 * bits.h: it prepares the bits before each data unit, and checks their end afterwards.
 *
 * The symbol of an AC code has two halves. The high four bits are the "run", the number of zero
 * coefficients to pass over. The low four are the "size", the number of extra bits that hold the
 * next coefficient. Two symbols of size 0 are special: a run of 15 is ZRL, which stands for 16
 * zeros, and a run of 0 is EOB, which says that the rest of the block is zero. */
#ifndef TV_JPEG_CODES_H
#define TV_JPEG_CODES_H

#include "jpeg/scan/walk.h"

enum { TV_JPEG_ZRL_RUN = 15 };

/* Scans of DC or lossless differences prepare the bits once for a whole MCU. */
_Static_assert(TV_JPEG_MAX_UNIT_BITS >= TV_JPEG_MAX_UNITS * TV_JPEG_MAX_CODED_VALUE_BITS,
               "an MCU of differences must be no longer than the longest block");

/* Packs a run and a size into the `value` that tv_jpeg_fail_data takes for TV_JPEG_DATA_SYMBOL. */
static inline int64_t tv_jpeg_run_and_size(unsigned run, unsigned size)
{
    return run << 8 | size;
}

/* Reports that the bits at the current position are no code of the table. Returns false. */
static inline bool tv_jpeg_fail_undefined(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    return tv_jpeg_fail_code(walk, bits, bits->position, TV_HUFFMAN_MAX_BITS,
                             TV_JPEG_DATA_UNDEFINED_CODE, 0);
}

/* Warns that `code`, the ZRL at the current position, ends its block where an EOB should. Only
 * the first in a stream is reported. It is defined in intervals.c. */
void tv_jpeg_report_last_zrl(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits,
                             tv_huffman_code code);

/* Returns false, and reports truncation, if the unit just read ran past the end of the data. */
TV_INLINE bool tv_jpeg_check_unit_end(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    return TV_LIKELY(bits->position <= bits->end) ||
           tv_jpeg_fail_data(walk, TV_JPEG_DATA_TRUNCATED, bits->unread, 0);
}

/* Returns the value of the `size` extra bits at the top of `extra`. `size` is at most 15.
 *
 * Extra bits that begin with 1 are the value itself. If they begin with 0, the value is negative,
 * and is found by adding 1 - 2^size (Figure F.12). The sign is unpredictable, so a mask that is all
 * ones for a negative value takes the place of a branch. */
TV_INLINE int32_t tv_jpeg_extend(uint64_t extra, unsigned size)
{
    const int32_t negative_mask = (int32_t)(extra >> 63) - 1;
    return (int32_t)tv_jpeg_bits_top(extra, size) + (negative_mask & (1 - (INT32_C(1) << size)));
}

/* Reads a DC or lossless difference: a code that gives its size, and then that many extra bits
 * (F.2.2.1, H.1.2.2). Returns false after reporting a fault. max_dc_size is at most 16, so this
 * never takes more than TV_JPEG_MAX_CODED_VALUE_BITS. */
TV_INLINE bool tv_jpeg_take_difference(const tv_jpeg_walk *walk, tv_jpeg_bits *bits,
                                       const tv_huffman *table, int32_t *difference)
{
    const uint64_t window = tv_jpeg_bits_window(bits->buffer, bits->position);
    const tv_huffman_code code = tv_huffman_decode(table, window);
    const unsigned size = code.symbol;
    if (TV_UNLIKELY(code.length == 0))
        return tv_jpeg_fail_undefined(walk, bits);
    if (TV_UNLIKELY(size > walk->max_dc_size))
        return tv_jpeg_fail_code(walk, bits, bits->position, code.length, TV_JPEG_DATA_SYMBOL,
                                 tv_jpeg_run_and_size(0, size));
    if (TV_UNLIKELY(size == 16)) { /* Table H.2: size 16 means 32768, with no extra bits */
        *difference = 32768;
        bits->position += code.length;
        return true;
    }
    *difference = tv_jpeg_extend(window << code.length, size);
    bits->position += code.length + size;
    return true;
}

#endif
