/* The Huffman-coded symbols that more than one kind of scan uses. The caller has prepared the bits
 * for the data unit, and checks afterwards that it did not run past their end. */
#ifndef TV_JPEG_CODES_H
#define TV_JPEG_CODES_H

#include "jpeg/walk.h"

enum { TV_JPEG_ZRL_RUN = 15 };

/* The `value` of a TV_JPEG_DATA_SYMBOL fault. */
static inline int64_t tv_jpeg_run_and_size(unsigned run, unsigned size)
{
    return run << 8 | size;
}

/* Reports the code at the current position. */
static inline bool tv_jpeg_fail_undefined(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    return tv_jpeg_fail_code(walk, bits, bits->position, TV_HUFFMAN_MAX_BITS,
                             TV_JPEG_DATA_UNDEFINED_CODE, 0);
}

/* intervals.c. The ZRL that is next ends its block; only the stream's first is reported. */
void tv_jpeg_report_last_zrl(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits,
                             tv_huffman_code code);

TV_INLINE bool tv_jpeg_check_unit_end(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    return TV_LIKELY(bits->position <= bits->end) ||
           tv_jpeg_fail_data(walk, TV_JPEG_DATA_TRUNCATED, bits->unread, 0);
}

/* A DC or lossless difference: its size in bits, then that many bits (F.2.2.1, H.1.2.2). */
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
    if (TV_UNLIKELY(size == 16)) { /* Table H.2: it has one value, and no extra bits */
        *difference = 32768;
        bits->position += code.length;
        return true;
    }
    /* Figure F.12: extra bits that begin with 0 stand for a negative number. */
    const uint64_t extra = window << code.length;
    const int32_t negative = (int32_t)(extra >> 63) - 1;
    *difference = (int32_t)tv_jpeg_bits_top(extra, size) + (negative & (1 - (INT32_C(1) << size)));
    bits->position += code.length + size;
    return true;
}

#endif
