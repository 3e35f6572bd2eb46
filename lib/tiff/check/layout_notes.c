/* The `reader.*` notes for layouts that are legal, and that libtiff cannot read. */
#include "tiff/check/check.h"
#include "tiff/ifd/readers.h"
#include "tiff/ifd/tags.h"

enum { CMYK_INKS = 4 };

static void note_table(tv_context *ctx, const tv_tiff_layout *layout, uint16_t tag)
{
    tv_tiff_entry entry;
    if (!tv_tiff_is_present(&layout->bits) && tv_tiff_find(&layout->ifd, tag, &entry))
        tv_note_reader(ctx, TV_READER_TIFF_COLOR_MAP, entry.bytes,
                       "libtiff ignores %s where there is no BitsPerSample",
                       tv_tiff_label(&entry).text);
}

static void note_colors(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_PHOTOMETRIC);
    note_table(ctx, layout, TV_TAG_COLOR_MAP);
    note_table(ctx, layout, TV_TAG_TRANSFER_FUNCTION);
    if (layout->photometric == TV_PHOTOMETRIC_SEPARATED && layout->color_samples > CMYK_INKS)
        tv_note_reader(ctx, TV_READER_TIFF_INKS, at, "libtiff expects 4 inks, and there are %u",
                       layout->color_samples);
    const bool subsampled = layout->subsampling_h * layout->subsampling_v > 1;
    /* In planar JPEG data, libtiff takes the extra samples to be subsampled too. */
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR && layout->samples_per_pixel > 3 &&
        (!layout->planar || (subsampled && tv_tiff_is_jpeg(layout))))
        tv_note_reader(ctx, TV_READER_TIFF_YCBCR_EXTRA_SAMPLES, at,
                       "libtiff cannot read YCbCr with extra samples");
    if (layout->planar && subsampled && !tv_tiff_is_jpeg(layout))
        tv_note_reader(ctx, TV_READER_TIFF_SUBSAMPLED_PLANES, at,
                       "libtiff expects the subsampled planes at full size");
}

void tv_tiff_note_layout(tv_context *ctx, const tv_tiff_layout *layout)
{
    /* libtiff adds the image's height to RowsPerStrip in 32 bits, which can overflow. It guards
     * against that only for the default value. */
    const uint64_t rows = tv_tiff_number(&layout->ifd, TV_TAG_ROWS_PER_STRIP, UINT32_MAX);
    if (rows != UINT32_MAX && rows > UINT32_MAX - layout->height && !layout->tiled)
        tv_note_reader(ctx, TV_READER_TIFF_ROWS_PER_STRIP,
                       tv_tiff_place_of(&layout->ifd, TV_TAG_ROWS_PER_STRIP),
                       "libtiff cannot count strips of %" PRIu64 " rows", rows);
    note_colors(ctx, layout);
}
