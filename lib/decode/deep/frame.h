/* Where the blocks of a JPEG frame lie in their picture, and what their numbers are worth. */
#ifndef TV_DEEP_FRAME_H
#define TV_DEEP_FRAME_H

#include "decode/deep/report.h"

/* One component of a JPEG file, strip or tile. */
typedef struct tv_deep_component {
    const tv_jpeg_frame *frame;
    const tv_jpeg_plane *plane;
    size_t index;                 /* in the frame */
    uint32_t left, top;           /* of the frame in the picture, in pixels */
    uint8_t stretch_h, stretch_v; /* pixels to a sample of the frame: 1, but for a chroma plane */
} tv_deep_component;

/* The width and the height of a block in pixels, which need not be whole numbers. */
static inline double tv_block_width(const tv_deep_component *component)
{
    const tv_jpeg_frame *frame = component->frame;
    return 8.0 * component->stretch_h * frame->max_h / frame->components[component->index].h;
}

static inline double tv_block_height(const tv_deep_component *component)
{
    const tv_jpeg_frame *frame = component->frame;
    return 8.0 * component->stretch_v * frame->max_v / frame->components[component->index].v;
}

/* What a unit of coefficient k, in zig-zag order, would be in a picture of 8 bits. So every test
 * counts in "levels", of which there are 256 from black to white, whatever the precision. */
static inline float tv_quantum(const tv_deep_component *component, unsigned k)
{
    return (float)component->plane->quantizers[k] /
           (component->frame->precision > 8 ? 16.0F : 1.0F);
}

/* The smallest change in a block's average that the frame can code, in levels. The DC coefficient
 * is 8 times that average (T.81 A.3.3). */
static inline float tv_dc_step(const tv_deep_component *component)
{
    return tv_quantum(component, 0) * (float)(1U << component->plane->dc_bits_missing) / 8;
}

#endif
