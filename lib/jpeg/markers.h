/* Finding markers. */
#ifndef TV_JPEG_MARKERS_H
#define TV_JPEG_MARKERS_H

#include "core/context.h"

#include <tiffvet/jpeg.h>

/* Takes entropy-coded bytes off `rest`, up to the first 0xFF that is not stuffed. */
tv_span tv_jpeg_take_coded(tv_span *rest);

/* Takes fill bytes and the marker after them, if `rest` begins so. `bytes` is the marker's two. */
bool tv_jpeg_take_marker(tv_span *rest, uint8_t *marker, tv_span *bytes);

static inline bool tv_jpeg_is_restart(uint8_t marker)
{
    return marker >= TV_JPEG_RST0 && marker <= TV_JPEG_RST7;
}

static inline bool tv_jpeg_is_application(uint8_t marker)
{
    return marker >= TV_JPEG_APP0 && marker <= TV_JPEG_APP15;
}

/* RES, JPG and JPGn of Table B.1. */
static inline bool tv_jpeg_is_reserved(uint8_t marker)
{
    return (marker > TV_JPEG_TEM && marker < TV_JPEG_SOF0) || marker == TV_JPEG_JPG ||
           (marker > TV_JPEG_APP15 && marker < TV_JPEG_COM);
}

/* DHP, EXP and the differential frames. */
static inline bool tv_jpeg_is_hierarchical(uint8_t marker)
{
    return marker == TV_JPEG_DHP || marker == TV_JPEG_EXP ||
           (tv_jpeg_is_frame(marker) && (marker & 4) != 0);
}

/* The height in the DNL segment at the front of `rest`, if there is a usable one. */
bool tv_jpeg_peek_height(tv_span rest, uint16_t *height);

/* False, with a finding, unless the stream begins with SOI. */
bool tv_jpeg_require_soi(tv_context *ctx, tv_span stream);

/* Where the fields are in the payload of a frame header (B.2.2), and in one of its components. */
enum {
    TV_SOF_PRECISION_AT = 0,
    TV_SOF_SIZE_AT = 1, /* the height, and then the width */
    TV_SOF_COUNT_AT = 5,
    TV_SOF_ID_AT = 0,
    TV_SOF_FACTORS_AT = 1
};

static inline tv_span tv_jpeg_component_field(tv_span payload, size_t component, size_t field)
{
    return tv_clip(payload, TV_SOF_COUNT_AT + 1 + 3 * component + field, 1);
}

#endif
