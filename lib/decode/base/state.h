/* The state of a decoder, which every part of this library shares. */
#ifndef TV_DECODE_STATE_H
#define TV_DECODE_STATE_H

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
    tv_options
        options;  /* the caller's, without `quick`, the overrides, the policy and the runner */
    bool is_jpeg; /* kept, because the first bytes of the file may change */
    tv_context *findings;
    tv_verdict verdict;
    bool checked;         /* tv_check has returned, and with it the runner's threads */
    atomic_size_t memory; /* in use: by the contexts, by the decoder and by libjpeg-turbo */

    tv_tiff tiff;
    uint64_t page_count;     /* 0 if the file is refused, and the refusal then stays */
    uint64_t *ifds;          /* the offsets of the IFDs in a TIFF's main chain */
    uint64_t ifd_count;      /* any pages beyond these are the planes of an ImageJ stack */
    size_t plane_size;       /* the bytes from one such plane to the next */
    tv_span *further_images; /* of a Multi-Picture JPEG: page 1 and those after it */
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

#endif
