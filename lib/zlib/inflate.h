/* Inflates Deflate data (RFC 1951) in constant memory. Output collects in a window. When the window
 * is full, its new bytes are checksummed and copied to the caller, and then it slides: the last
 * TV_HISTORY bytes move to its start. */
#ifndef TV_ZLIB_INFLATE_H
#define TV_ZLIB_INFLATE_H

#include "zlib/codes.h"

enum {
    TV_HISTORY = 32768, /* the furthest that a match can reach back */
    /* Once the window holds this many bytes, it slides before another symbol is decoded. */
    TV_WINDOW_FULL = 4 * TV_HISTORY
};

typedef struct tv_inflater {
    /* Set by the caller. */
    tv_context *ctx;
    tv_bits bits;
    size_t max_distance; /* at most TV_HISTORY */
    tv_buffer out;

    /* Set by tv_inflate: the size and the Adler-32 of the output so far. */
    uint64_t inflated;
    uint32_t adler;

    /* Working state, which starts zeroed. The window has TV_WINDOW_FULL + TV_LONGEST_MATCH bytes,
     * so that a match which starts just below TV_WINDOW_FULL still fits. */
    uint8_t *window;
    size_t filled;    /* bytes of output in the window, all from this stream */
    size_t delivered; /* how many of those are already counted in `inflated` and `adler` */
    size_t charged;   /* bytes of input that have been charged to the budget */
} tv_inflater;

/* Inflates up to the end of the final block. Returns false at a fault or a limit, which it reports,
 * or if the input runs out. It does not report the last case, which the caller detects with
 * tv_bits_overrun. */
bool tv_inflate(tv_inflater *inflater);

/* Inflates literals and valid matches for as long as it is well clear of the ends of the input and
 * the window. It stops before anything else, and leaves that to the careful loop in inflate.c. It
 * never reports a finding, and may make no progress at all. */
void tv_inflate_fast(tv_inflater *inflater, const tv_block_codes *codes);

#endif
