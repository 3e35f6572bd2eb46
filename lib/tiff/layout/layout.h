/* The parts of tv_tiff_parse_layout, and questions about a layout. */
#ifndef TV_TIFF_LAYOUT_H
#define TV_TIFF_LAYOUT_H

#include "tiff/codec/codec.h"
#include "tiff/ifd/fields.h"
#include "tiff/layout/chroma.h"

/* The most samples that old-style JPEG in pieces is read with. */
enum { TV_OLD_JPEG_MAX_COMPONENTS = 4 };

/* pixel_format.c: fills in the fields for the samples, their colour space, the codec and the
 * predictor. Returns false, with a finding, if their tags cannot be used. */
bool tv_tiff_parse_pixel_format(tv_context *ctx, tv_tiff_layout *layout);

/* Returns the tag (RowsPerStrip, TileWidth or TileLength) whose value is not a multiple of `width`
 * or `height`, or 0 if there is none. An image of one strip may have any height. */
uint16_t tv_tiff_uneven_tag(const tv_tiff_layout *layout, unsigned width, unsigned height);

static inline uint16_t tv_tiff_plane_count(const tv_tiff_layout *layout)
{
    return layout->planar ? layout->samples_per_pixel : 1;
}

static inline uint64_t tv_tiff_segments_in_plane(const tv_tiff_layout *layout)
{
    return (uint64_t)layout->segments_across * layout->segments_down;
}

/* Returns the depth of one sample of the pixel, from 1 to 128. If the samples differ in depth, the
 * layout has no room for all the depths, so they are read from the input again. A mapped file may
 * have changed meanwhile, and the depths may then not add up to bits_per_pixel. Never size a buffer
 * by one call and fill it by another. */
uint16_t tv_tiff_sample_bits(const tv_tiff_layout *layout, uint16_t sample);

static inline bool tv_tiff_is_jpeg(const tv_tiff_layout *layout)
{
    const tv_tiff_codec_kind kind = tv_codec_of(layout)->kind;
    return kind == TV_CODEC_JPEG || kind == TV_CODEC_OLD_JPEG;
}

static inline bool tv_tiff_is_lab(const tv_tiff_layout *layout)
{
    return layout->photometric == TV_PHOTOMETRIC_CIELAB ||
           layout->photometric == TV_PHOTOMETRIC_ICCLAB;
}

/* Says that errors are about this strip or tile, until tv_leave_piece (core/region.h). `index` must
 * be below the layout's segment_count. */
void tv_tiff_enter_segment(tv_context *ctx, const tv_tiff_layout *layout, uint64_t index);

#endif
