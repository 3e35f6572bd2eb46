/* What the three components of a JPEG frame mean. No standard settles this, so the tests are those
 * of libjpeg-turbo, in the same order. */
#ifndef TV_JPEG_COLOR_H
#define TV_JPEG_COLOR_H

#include <tiffvet/jpeg.h>

enum { TV_NO_ADOBE_SEGMENT = -1 };

/* Whether they are RGB, and not YCbCr. */
static inline bool tv_jpeg_is_rgb(const tv_jpeg_frame *frame, bool jfif, int adobe_transform)
{
    const tv_jpeg_component *components = frame->components;
    if (jfif)
        return false;
    if (adobe_transform != TV_NO_ADOBE_SEGMENT)
        return adobe_transform == 0;
    return (components[0].id == 'R' && components[1].id == 'G' && components[2].id == 'B') ||
           frame->mode == TV_JPEG_LOSSLESS;
}

#endif
