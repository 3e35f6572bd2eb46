/* Looking at the markers at the start of some bytes that may not be a whole JPEG stream, or JPEG at
 * all. Nothing here records a finding. */
#ifndef TV_JPEG_PEEK_H
#define TV_JPEG_PEEK_H

#include "core/context.h"

#include <tiffvet/jpeg.h>

enum {
    TV_JPEG_PEEK_MAX_MARKERS = 400, /* an ICC profile alone can take 255 segments */
    TV_JPEG_PEEK_MARKER_WORK = 100
};

/* Whether `rest` begins with a marker that can be in a header. If so, `*bytes` is the marker and
 * what its length covers. Scan data is never taken for one, because there 0xFF is followed by 0. */
bool tv_jpeg_peek_marker(tv_span rest, uint8_t *marker, tv_span *bytes);

/* Finds the frame header among the first TV_JPEG_PEEK_MAX_MARKERS markers of `rest`. `ctx` is only
 * charged, and may be NULL. */
bool tv_jpeg_peek_frame(tv_context *ctx, tv_span rest, tv_jpeg_frame *frame);

#endif
