/* Inflating several streams side by side, ahead of their checks.
 *
 * That is quicker than inflating them one after another (lanes.c), but findings and charges must
 * come in the order of the streams. So a preview only notes how inflating a stream ended and what
 * it cost, and changes nothing in the context. The stream's check, when its turn comes, adopts that
 * note in place of inflating. It reads the header, compares the size and the checksum, and makes
 * every finding, as it does without a preview.
 *
 * A note is kept only of Deflate data that came to its proper end with no fault, and is adopted
 * only if the budget can pay for all of it. In every other case the check inflates the stream
 * itself, and so meets the fault or the limit at the usual place. So a preview at most doubles the
 * inflating. */
#ifndef TV_ZLIB_PREVIEW_H
#define TV_ZLIB_PREVIEW_H

#include "zlib/lanes.h"

typedef struct tv_preview {
    /* Set by the caller, who zeroes the rest. An empty stream is passed over. */
    tv_span stream;
    uint64_t expected_size;

    /* The rest is meaningful only if `has_ended` is set. */
    bool has_ended;
    uint32_t adler;
    uint64_t end_position;            /* of the Deflate data, in bits */
    uint64_t spent[TV_COUNTER_COUNT]; /* by tv_inflate_rest, and so the size of the output too */
} tv_preview;

/* Fills in as many of the previews as is worthwhile, which may be none. It does at most the work
 * that is left in the budget, but charges nothing. It holds no memory when it returns, and it does
 * nothing if max_memory leaves too little. Its one finding is for an allocator that fails. */
void tv_preview_streams(tv_context *ctx, tv_preview *previews, size_t count);

/* A mapped file can change, so a caller that looks a stream up again must ask this. */
static inline bool tv_is_preview_of(const tv_preview *preview, tv_span stream,
                                    uint64_t expected_size)
{
    return preview->has_ended && preview->stream.data == stream.data &&
           preview->stream.size == stream.size && preview->expected_size == expected_size;
}

/* stream.c: does what tv_zlib_check does for the preview's stream, when no output is wanted. */
void tv_zlib_check_previewed(tv_context *ctx, const tv_preview *preview);

/* Gives a new inflater the results of tv_inflate_rest, and its context the charges. Returns false,
 * and changes nothing, if `preview` is NULL or has not ended, or if a limit would be reached. */
bool tv_adopt_preview(tv_inflater *inflater, const tv_preview *preview);

#endif
