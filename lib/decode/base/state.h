/* The state of a decoder, which every part of this library shares. */
#ifndef TV_DECODE_STATE_H
#define TV_DECODE_STATE_H

#include "core/checked.h"
#include "core/cursor.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <tiffvet/decode.h>
#include <tiffvet/tiffvet.h>

/* A set of blocks that are all freed at once (memory.h). Initialise it as {decoder}. */
typedef struct tv_pool {
    tv_decoder *decoder;
    struct tv_pool_block *blocks;
} tv_pool;

struct tv_decoder {
    tv_span file;
    /* The caller's options with `quick` cleared. The policy, the overrides and the runner are
     * cleared too, once the first check has ended. */
    tv_options options;
    bool is_jpeg; /* decided once, because a mapped file's first bytes may change */
    tv_context *findings;
    tv_verdict verdict;
    bool salvages;        /* the file is invalid, and the caller wants what is sound in it */
    bool checked;         /* the first tv_check has returned, so no other thread allocates */
    atomic_size_t memory; /* bytes in use by the contexts, the decoder and libjpeg-turbo */

    tv_tiff tiff;
    uint64_t page_count;     /* 0 if the whole file is refused; that refusal is permanent */
    uint64_t *ifds;          /* the offsets of the IFDs in a TIFF's main chain */
    uint64_t ifd_count;      /* any pages beyond these are the planes of an ImageJ stack */
    size_t plane_size;       /* the bytes from one such plane to the next */
    tv_span *further_images; /* the streams of a Multi-Picture JPEG's pages, from page 1 */
    tv_pool file_pool;       /* holds `ifds` and `further_images` until the decoder is freed */

    tv_decode_options request;
    uint64_t output_charged; /* bytes counted against request.max_output */
    uint64_t work_left;      /* see tv_charge_work */
    /* The request's context for decompressing and for checking streams again. It is separate so
     * that `findings` stays as the first check left it. */
    tv_context *codec;
    tv_pool pool;        /* emptied when the request ends */
    tv_pool stream_pool; /* the copy of the one JPEG stream that is being read */
    struct tv_pixels *pixels;

    tv_refusal refusal; /* there is none while its message is NULL */
    char message[512];
};

#endif
