/* The core subset of TIFF/JPEG (Technical Note 2, "Minimum requirements"). */
#include "tiff/jpeg/image.h"

/* Whether the tag is absent, or has these values to three decimal places. */
static bool has_values(const tv_tiff_ifd *ifd, uint16_t tag, const double *values, size_t count)
{
    tv_tiff_entry entry;
    if (!tv_tiff_find(ifd, tag, &entry))
        return true;
    for (size_t i = 0; i < count; i++) {
        double value;
        if (!tv_tiff_get_real(&entry, i, &value) ||
            !(value > values[i] - 0.0005 && value < values[i] + 0.0005))
            return false;
    }
    return true;
}

static const char *ycbcr_feature_outside_core(const tv_tiff_ifd *ifd, const tv_jpeg_frame *frame)
{
    static const double coefficients[] = {0.299, 0.587, 0.114};
    static const double reference[] = {0, 255, 128, 255, 128, 255};
    if (frame->max_h > 2 || frame->max_v > frame->max_h)
        return "subsampling other than 1x1, 2x1 or 2x2";
    if (!has_values(ifd, TV_TAG_YCBCR_COEFFICIENTS, coefficients, TV_COUNT_OF(coefficients)))
        return "YCbCrCoefficients other than the default";
    if (!has_values(ifd, TV_TAG_REFERENCE_BLACK_WHITE, reference, TV_COUNT_OF(reference)))
        return "a ReferenceBlackWhite other than 0, 255, 128, 255, 128, 255";
    if (tv_tiff_number(ifd, TV_TAG_YCBCR_POSITIONING, 1) != 1)
        return "chroma that is not centred";
    return NULL;
}

/* Names the first feature of the image that the core subset lacks, or returns NULL. */
static const char *feature_outside_core(const tv_tiff_layout *layout, const tv_jpeg_stream *stream)
{
    if (stream->frame.marker != TV_JPEG_SOF0)
        return "a process other than baseline";
    if (layout->planar)
        return "PlanarConfiguration 2";
    if (stream->scan_count > 1)
        return "more than one scan in a segment";
    if (layout->samples_per_pixel > layout->color_samples)
        return "extra samples";
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR)
        return ycbcr_feature_outside_core(&layout->ifd, &stream->frame);
    if (layout->photometric != TV_PHOTOMETRIC_BLACK_IS_ZERO)
        return "a colour space other than YCbCr or BlackIsZero";
    return NULL;
}

void tv_tiff_jpeg_check_core(tv_context *ctx, const tv_tiff_layout *layout,
                             const tv_jpeg_stream *stream)
{
    const tv_span at = tv_clip(stream->frame_bytes, 0, 2);
    const char *reason = feature_outside_core(layout, stream);
    if (stream->frame.arithmetic)
        tv_report(ctx, TV_TIFF_JPEG_ARITHMETIC, at, "%s uses arithmetic coding",
                  tv_jpeg_marker_name(stream->frame.marker));
    if (reason)
        tv_report(ctx, TV_TIFF_JPEG_NOT_CORE, at, "a minimal reader need not support %s", reason);
}
