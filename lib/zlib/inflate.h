/* Inflates Deflate data (RFC 1951) in constant memory. Output collects in a window. When the window
 * is full, its new bytes are checksummed and copied to the caller, and then it slides: the last
 * TV_HISTORY bytes move to its start. */
#ifndef TV_ZLIB_INFLATE_H
#define TV_ZLIB_INFLATE_H

#include "zlib/adler32.h"
#include "zlib/codes.h"

#include <tiffvet/zlib.h>

enum {
    TV_HISTORY = 32768, /* the furthest that a match can reach back */
    /* Once the window holds this many bytes, it slides before another symbol is decoded. */
    TV_WINDOW_FULL = 4 * TV_HISTORY
};

/* The memory that an inflater works in. Only `has_fixed` needs a value at the start. */
typedef struct tv_inflate_space {
    bool has_fixed; /* whether `fixed` has been built */
    tv_block_codes fixed, dynamic;
    /* A match that starts just below TV_WINDOW_FULL still fits. */
    uint8_t window[TV_WINDOW_FULL + TV_LONGEST_MATCH];
} tv_inflate_space;

typedef struct tv_inflater {
    tv_context *ctx;
    tv_bits bits;
    size_t max_distance; /* at most TV_HISTORY */
    tv_buffer out;
    tv_block_reader reader;

    /* The size and the Adler-32 of the output so far. */
    uint64_t inflated;
    uint32_t adler;

    /* Working state, which starts zeroed. */
    tv_inflate_space *space;
    const tv_block_codes *codes; /* those of the block being read, or NULL between blocks */
    bool is_final;               /* the block that was begun last ends the stream */
    size_t filled;               /* bytes of output in the window, all from this stream */
    size_t delivered; /* how many of those are already counted in `inflated` and `adler` */
    size_t charged;   /* bytes of input that have been charged to the budget */
} tv_inflater;

/* An inflater for the data that follows `header` in `stream`. It stores no output, and has no space
 * yet. */
static inline tv_inflater tv_inflater_for(tv_context *ctx, tv_span stream,
                                          const tv_zlib_header *header)
{
    return (tv_inflater){.ctx = ctx,
                         .bits = {tv_from(stream, header->bytes.size), 0},
                         .max_distance = header->window_size,
                         .adler = TV_ADLER32_START};
}

/* Charges for a new stream, and gives the inflater the context's own space. Returns false at a
 * limit, which it reports. */
bool tv_inflate_begin(tv_inflater *inflater);

/* Inflates up to the end of the final block. Returns false at a fault or a limit, which it reports,
 * or if the input runs out. It does not report the last case, which the caller detects with
 * tv_bits_overrun. */
bool tv_inflate_rest(tv_inflater *inflater);

/* Reads one thing with every check: a block's header, a whole stored block, or a symbol. It fails
 * as tv_inflate_rest does, which must still be called to count the last of the output. The stream
 * must not have ended. */
bool tv_inflate_step(tv_inflater *inflater);

static inline bool tv_inflate_has_ended(const tv_inflater *inflater)
{
    return inflater->is_final && !inflater->codes;
}

/* Inflates literals and valid matches of the current block for as long as it is well clear of the
 * ends of the input and the window. It stops before anything else, and leaves that to
 * tv_inflate_step. It never reports a finding, and may make no progress at all. `inflater->codes`
 * must not be NULL. */
void tv_inflate_fast(tv_inflater *inflater);

#endif
