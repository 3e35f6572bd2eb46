/* Looks at the markers at the start of some bytes that may not be a whole JPEG stream, or JPEG
 * at all. Nothing here reports a fault in the bytes. */
#ifndef TV_JPEG_PEEK_H
#define TV_JPEG_PEEK_H

#include "core/context.h"

#include <tiffvet/jpeg.h>

enum {
    TV_JPEG_PEEK_MAX_MARKERS = 400, /* an ICC profile alone can take 255 segments */
    TV_JPEG_PEEK_MARKER_WORK = 100
};

/* Whether `rest` begins with a marker that can be in a header. If so, `*bytes` runs from the
 * start of `rest` to the end of that marker's segment, or to the end of `rest` if that comes
 * first. Scan data is never mistaken for such a marker, because in scan data 0xFF is followed by
 * 0. */
bool tv_jpeg_peek_marker(tv_span rest, uint8_t *marker, tv_span *bytes);

/* Parses the frame header, if it is among the first TV_JPEG_PEEK_MAX_MARKERS markers of `rest`.
 * Returns false if there is no usable one, or if the budget runs out. `ctx` is used only to
 * charge for the work, and may be NULL. */
bool tv_jpeg_peek_frame(tv_context *ctx, tv_span rest, tv_jpeg_frame *frame);

#endif
