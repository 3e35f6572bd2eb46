/* The JFIF rules that span a stream, for a caller that walks its markers. */
#ifndef TV_JFIF_STREAM_H
#define TV_JFIF_STREAM_H

#include "core/context.h"

#include <tiffvet/jfif.h>

/* What has been seen of one stream so far. It starts zeroed. */
typedef struct tv_jfif_state {
    bool thumbnail; /* set by the caller for the JPEG inside a JFXX segment */

    uint8_t previous_marker;
    bool header;        /* a JFIF segment has been seen */
    bool jfxx_allowed;  /* only JFXX segments have followed the JFIF segment */
    bool application;   /* an application's APP0 has been seen */
    bool adobe_rgb;     /* an Adobe segment says that the components are not transformed */
    uint8_t components; /* of the first frame; 0 before it */
    uint16_t version;   /* of the first JFIF segment, or 0 if it gave none */
} tv_jfif_state;

/* Checks one marker against the JFIF rules. Call it for every marker from SOI on, with the
 * marker's name on the context's path. It announces TV_NODE_JFIF and TV_NODE_JFXX, and does not
 * look inside a JPEG thumbnail. `ctx` must not be NULL. */
void tv_jfif_observe(tv_context *ctx, tv_jfif_state *state, const tv_jpeg_segment *segment);

#endif
