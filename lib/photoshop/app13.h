/* Image resources in a JPEG, where they may run across several APP13 segments. */
#ifndef TV_PHOTOSHOP_APP13_H
#define TV_PHOTOSHOP_APP13_H

#include "core/context.h"

#include <tiffvet/jpeg.h>

/* Checks the APP13 segment `first`, together with any that continue its resources. `following`
 * is the rest of the stream after it. `*joined` is set to the number of continuations, for which
 * the caller must not call this again. `ctx` must not be NULL. */
void tv_photoshop_check_app13(tv_context *ctx, const tv_jpeg_segment *first, tv_span following,
                              size_t *joined);

#endif
