/* The decoder from inside: refusals, memory and the budget of a request. */
#ifndef TV_DECODE_DECODER_H
#define TV_DECODE_DECODER_H

#include "core/checked.h"
#include "core/cursor.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <tiffvet/decode.h>
#include <tiffvet/tiffvet.h>

/* Memory that is freed all at once. It starts as {decoder}. */
typedef struct tv_pool {
    tv_decoder *decoder;
    struct tv_pool_block *blocks;
} tv_pool;

struct tv_decoder {
    tv_span file;
    tv_options options; /* the caller's, without `quick`, the overrides and the runner */
    bool is_jpeg;       /* kept, because the first bytes of the file may change */
    tv_context *findings;
    tv_verdict verdict;
    bool checked;         /* tv_check has returned, and with it the runner's threads */
    atomic_size_t memory; /* in use: by the contexts, by the decoder and by libjpeg-turbo */

    tv_tiff tiff;
    uint64_t *pages;      /* the offsets of the IFDs in the main chain */
    uint64_t page_count;  /* 0 if the file is refused, and the refusal then stays */
    tv_span *old_streams; /* for each page, once one is old-style JPEG; empty if in pieces */
    tv_pool file_pool;

    tv_decode_options request;
    uint64_t spent;     /* against request.max_output */
    uint64_t work_left; /* see tv_charge_work */
    tv_context *codec;  /* for the decompressors, so that `findings` stays as the check left it */
    tv_pool pool;
    tv_pool stream_pool; /* the copy of the one JPEG stream that is being read */
    struct tv_pixels *pixels;

    tv_refusal refusal; /* there is none while its message is NULL */
    char message[512];
};

/* ---- Refusals (decoder.c). The first of a request is the one that is kept. ---- */

void tv_record_refusal(tv_decoder *decoder, tv_refusal_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define tv_refuse(...) (tv_record_refusal(__VA_ARGS__), false)

/* Quotes the worst finding of `ctx` after `what`. A limit has its own kind. */
void tv_record_worst_finding(tv_decoder *decoder, tv_refusal_kind kind, const char *what,
                             const tv_context *ctx);
#define tv_refuse_for_finding(...) (tv_record_worst_finding(__VA_ARGS__), false)

/* ---- Requests (decoder.c) ---- */

/* False for a NULL decoder, for a refused file and for a page that it does not have. */
bool tv_start_request(tv_decoder *decoder, const tv_decode_options *options);
void tv_end_request(tv_decoder *decoder);

/* Counts against max_output. */
bool tv_charge_output(tv_decoder *decoder, uint64_t bytes);

/* Counts work that adds nothing to the picture, in the steps of max_work: reading coded data, which
 * segments may share, and decoding padding. max_output alone would let a small picture take as long
 * as the largest. */
bool tv_charge_work(tv_decoder *decoder, uint64_t work);

/* ---- Memory (memory.c). Each failure is a refusal. ---- */

/* A tv_allocator whose user is the decoder: the caller's allocator, within max_memory. */
void *tv_metered_allocator(void *user, void *block, size_t old_size, size_t new_size);

/* The decoder itself, which is not metered and not initialised. */
tv_decoder *tv_decoder_allocate(const tv_options *options);
void tv_decoder_deallocate(tv_decoder *decoder);

/* A context with the caller's limits, on that allocator. */
tv_context *tv_metered_context(tv_decoder *decoder, tv_span input);

/* libjpeg-turbo's vector code needs its buffers to start and end on this boundary. */
enum { TV_POOL_ALIGNMENT = 32 };

/* Zeroed and aligned memory for `count` items, or NULL. */
void *tv_pool_take(tv_pool *pool, uint64_t count, uint64_t item_size);
void tv_pool_empty(tv_pool *pool);

/* Bytes being written. It starts as {decoder}. After a refusal it grows no further. */
typedef struct tv_output {
    tv_decoder *decoder;
    uint8_t *data;
    size_t size, capacity;
} tv_output;

void tv_output_bytes(tv_output *output, tv_span bytes);
/* A big-endian number of 1 to 4 bytes: at the end, or over what is at `offset`. */
void tv_output_number(tv_output *output, uint32_t value, size_t size);
void tv_output_patch(tv_output *output, size_t offset, uint32_t value, size_t size);
void tv_output_free(tv_output *output);

#endif
