/* Checks zlib streams (RFC 1950) and the Deflate data inside them (RFC 1951). */
#ifndef TIFFVET_ZLIB_H
#define TIFFVET_ZLIB_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tv_zlib_header {
    uint32_t window_size;   /* 256 to 32768 bytes */
    uint8_t level;          /* FLEVEL, 0 to 3: a hint with no effect on the data */
    bool has_dictionary;    /* FDICT; tv_zlib_check refuses such a stream */
    uint32_t dictionary_id; /* 0 without a dictionary */
    tv_span bytes;          /* the header itself: 2 bytes, or 6 with a dictionary */
} tv_zlib_header;

/* Reads the header at the start of `stream` (RFC 1950 section 2.2) into `*header`, whose `bytes`
 * then points into `stream`. Returns false, and records a finding, if the header is cut short or
 * invalid. `*header` must not be used in that case. `ctx` may be NULL, and then nothing is
 * recorded. `header` must not be NULL. */
TV_API bool tv_zlib_parse_header(tv_context *ctx, tv_span stream, tv_zlib_header *header);

/* Pass this as `expected_size` if the size of the decompressed data is not known. */
#define TV_ZLIB_ANY_SIZE UINT64_MAX

typedef struct tv_zlib_result {
    uint64_t inflated; /* bytes decompressed, up to the stream's end or its first fault */
    size_t consumed;   /* bytes of the stream that were read, including the Adler-32 */
    /* Every block was valid, and the Adler-32 is present and matches. This says nothing about
     * whether `inflated` is the expected size. */
    bool complete;
} tv_zlib_result;

/* Verifies a whole stream in constant memory, records what is wrong with it in `ctx`, and returns
 * the context's verdict so far.
 *
 * It stores as much of the decompressed data as fits in `out`, which may be {NULL, 0}. After a
 * fault, `out` holds what was decompressed before the fault. Data shorter than `expected_size` is
 * an error. Longer data is a warning if the stream has its Adler-32, and otherwise an error.
 *
 * With the `quick` option, only the header is read, and the verdict is at best TV_UNVERIFIED. If
 * `ctx` is NULL, nothing is read and the verdict is TV_UNVERIFIED. `result` may be NULL. If it is
 * not, it is always filled in. */
TV_API tv_verdict tv_zlib_check(tv_context *ctx, tv_span stream, uint64_t expected_size,
                                tv_buffer out, tv_zlib_result *result);

#ifdef __cplusplus
}
#endif

#endif
