/* zlib streams, by RFC 1950 and RFC 1951. core.h gives the conventions for every function. */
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
    tv_span bytes;          /* 2, or 6 with a dictionary */
} tv_zlib_header;

/* The header at the start of a stream (RFC 1950 section 2.2). */
TV_API bool tv_zlib_parse_header(tv_context *ctx, tv_span stream, tv_zlib_header *header);

/* For `expected_size`, where the container does not say how long the data is. */
#define TV_ZLIB_ANY_SIZE UINT64_MAX

typedef struct tv_zlib_result {
    uint64_t inflated; /* bytes that the stream gave, up to its end or its first fault */
    size_t consumed;   /* bytes of the stream that were read, the trailer included */
    bool complete;     /* every block was sound, and the Adler-32 is there and matches */
} tv_zlib_result;

/* Verifies a whole stream in constant memory, and stores what fits of its data in `out`. Fewer
 * bytes than `expected_size` are an error. More are a warning if the stream has its Adler-32, and
 * otherwise an error. `result` may be NULL. */
TV_API tv_verdict tv_zlib_check(tv_context *ctx, tv_span stream, uint64_t expected_size,
                                tv_buffer out, tv_zlib_result *result);

#ifdef __cplusplus
}
#endif

#endif
