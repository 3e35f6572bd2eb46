/* Finds markers in a stream, and sorts them into kinds. A marker is 0xFF and a code that is
 * neither 0x00 nor 0xFF. Any number of further 0xFF "fill bytes" may come before it (T.81
 * B.1.1.2). */
#ifndef TV_JPEG_MARKERS_H
#define TV_JPEG_MARKERS_H

#include "core/context.h"

#include <tiffvet/jpeg.h>

/* Takes coded data off the front of `rest`, and returns it. It ends at the first 0xFF that is
 * not followed by 0x00, or at the end of `rest`. */
tv_span tv_jpeg_take_coded(tv_span *rest);

/* If `rest` begins with a marker, after any fill bytes, takes both and sets `*bytes` to the
 * marker's two bytes. Otherwise returns false, and leaves `rest` as it was. */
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

/* If `rest` begins with a well-formed DNL segment whose height is not 0, stores that height.
 * Otherwise returns false, and leaves `*height` as it was. */
bool tv_jpeg_peek_height(tv_span rest, uint16_t *height);

/* Returns whether the stream begins with SOI, and reports an error if it does not. */
bool tv_jpeg_require_soi(tv_context *ctx, tv_span stream);

/* Where the fields are in the payload of a frame header (B.2.2), and in one of its components. */
enum {
    TV_SOF_PRECISION_AT = 0,
    TV_SOF_SIZE_AT = 1, /* the height, and then the width */
    TV_SOF_COUNT_AT = 5,
    TV_SOF_ID_AT = 0,
    TV_SOF_FACTORS_AT = 1
};

/* Returns one byte of a component in a frame header: `field` is TV_SOF_ID_AT or
 * TV_SOF_FACTORS_AT. */
static inline tv_span tv_jpeg_component_field(tv_span payload, size_t component, size_t field)
{
    return tv_clip(payload, TV_SOF_COUNT_AT + 1 + 3 * component + field, 1);
}

#endif
