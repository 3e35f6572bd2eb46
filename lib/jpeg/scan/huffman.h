/* Decoding one Huffman code (T.81 Annex C, F.2.2.3). */
#ifndef TV_JPEG_HUFFMAN_H
#define TV_JPEG_HUFFMAN_H

#include "core/fast.h"

#include <tiffvet/jpeg.h>

enum {
    TV_HUFFMAN_MAX_BITS = 16,   /* the longest code */
    TV_HUFFMAN_LOOKUP_BITS = 9, /* codes up to this length are decoded with one lookup */
    /* A code's symbol gives a "size", and the value itself follows the code in that many "extra
     * bits". The largest size, 16, has no extra bits (Table H.2). */
    TV_JPEG_MAX_EXTRA_BITS = 15,
    TV_JPEG_COEFFICIENTS = 64, /* in a block of 8 by 8 samples */
    TV_JPEG_MAX_UNITS = 10     /* blocks or lossless samples in an MCU (B.2.3) */
};

typedef struct tv_huffman_code {
    uint8_t length; /* 0 if there is no such code */
    uint8_t symbol;
} tv_huffman_code;

typedef struct tv_huffman {
    uint64_t version; /* changes whenever the table does; 0 before it is first built */
    uint8_t counts[TV_HUFFMAN_MAX_BITS];
    uint8_t symbols[256];
    tv_huffman_code lookup[1 << TV_HUFFMAN_LOOKUP_BITS]; /* indexed by the next bits of data */
    /* These decode the longer codes, and are indexed by code length. If the next 16 bits, read
     * as a number, are below limit[n], they begin with a code of at most n bits. A code of n
     * bits plus offset[n] is the index of its symbol. */
    uint32_t limit[TV_HUFFMAN_MAX_BITS + 1];
    int32_t offset[TV_HUFFMAN_MAX_BITS + 1];
} tv_huffman;

/* Builds the decoder for a table from tv_jpeg_next_huffman_table. `huffman` must be zeroed or
 * built before. If it was last built from an equal table, it is left alone and keeps its
 * version. */
void tv_huffman_build(tv_huffman *huffman, const tv_jpeg_huffman_table *table);

/* The slow half of tv_huffman_decode. Call it only if `lookup` has no code for `window`. */
tv_huffman_code tv_huffman_decode_long(const tv_huffman *huffman, uint64_t window);

/* Decodes the code in the top bits of `window`. Its length is 0 if the table has no such code. */
TV_INLINE tv_huffman_code tv_huffman_decode(const tv_huffman *huffman, uint64_t window)
{
    const tv_huffman_code code = huffman->lookup[window >> (64 - TV_HUFFMAN_LOOKUP_BITS)];
    return TV_LIKELY(code.length != 0) ? code : tv_huffman_decode_long(huffman, window);
}

#endif
