/* Compares a segment's JPEG frame header with the TIFF's tags. A decoder sizes its buffer from the
 * tags and fills it from the frame, so the two must agree. */
#include "tiff/ifd/readers.h"
#include "tiff/jpeg/image.h"
#include "tiff/layout/layout.h"

static unsigned samples_of(const tv_tiff_layout *layout)
{
    return layout->planar ? 1 : layout->samples_per_pixel;
}

/* DNG lets a lossless frame pack the same samples in another shape, and in fewer bits. */
static bool fits_as_dng(const tv_tiff_jpeg_image *image, const tv_tiff_segment *segment,
                        const tv_jpeg_frame *frame)
{
    const uint64_t wanted = (uint64_t)segment->width * segment->height * samples_of(image->layout);
    return image->dng && frame->mode == TV_JPEG_LOSSLESS && frame->max_h == 1 &&
           frame->max_v == 1 && !image->layout->mixed_depth && frame->precision >= 8 &&
           frame->precision <= segment->bits_per_sample && segment->bits_per_sample <= 16 &&
           (uint64_t)frame->width * frame->height * frame->component_count == wanted;
}

static void check_precision(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment, const tv_jpeg_frame *frame, tv_span at)
{
    if (layout->mixed_depth && !layout->planar)
        tv_report(ctx, TV_TIFF_JPEG_PRECISION, at,
                  "a frame has one precision, %u, and the samples differ in depth",
                  frame->precision);
    else if (frame->precision != segment->bits_per_sample)
        tv_report(ctx, TV_TIFF_JPEG_PRECISION, at,
                  "the JPEG data's precision is %u, BitsPerSample is %u", frame->precision,
                  segment->bits_per_sample);
}

/* Writers pad the last strip to RowsPerStrip, or to whole MCUs within that. */
static bool is_padded_last_strip(const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                                 const tv_jpeg_frame *frame)
{
    if (layout->tiled || frame->width != segment->width || frame->height < segment->height ||
        layout->height - segment->y > layout->segment_height)
        return false;
    const bool chroma = tv_is_chroma(segment->plane);
    const uint64_t full =
        tv_divide_up(tv_tiff_number(&layout->ifd, TV_TAG_ROWS_PER_STRIP, UINT32_MAX),
                     chroma ? layout->subsampling_v : 1);
    const uint64_t mcu = UINT64_C(8) * frame->max_v;
    return frame->height == full ||
           (frame->height < full && (layout->segments_down > 1 ||
                                     frame->height <= tv_divide_up(segment->height, mcu) * mcu));
}

static void check_size(tv_context *ctx, const tv_tiff_layout *layout,
                       const tv_tiff_segment *segment, const tv_jpeg_frame *frame, tv_span at)
{
    if (frame->width == segment->width && frame->height == segment->height)
        return;
    if (!tv_work(ctx, (uint64_t)layout->ifd.entry_count * 4, at)) /* the search for RowsPerStrip */
        return;
    tv_report(ctx,
              is_padded_last_strip(layout, segment, frame) ? TV_TIFF_JPEG_LAST_STRIP
                                                           : TV_TIFF_JPEG_FRAME_SIZE,
              at, "the JPEG frame is %ux%u, the %s is %" PRIu32 "x%" PRIu32, frame->width,
              frame->height, tv_tiff_segment_noun(layout), segment->width, segment->height);
}

static void check_sampling(tv_context *ctx, const tv_tiff_jpeg_image *image,
                           const tv_jpeg_frame *frame, tv_span payload)
{
    const tv_tiff_layout *layout = image->layout;
    /* Adobe allows subsampled Lab but gives it no tag, so there the first frame decides. */
    const bool lab = tv_tiff_is_lab(layout) && layout->color_samples == 3 && !layout->planar;
    unsigned h = layout->planar ? 1 : layout->subsampling_h;
    unsigned v = layout->planar ? 1 : layout->subsampling_v;
    if (lab) {
        h = image->has_model ? image->h : frame->components[0].h;
        v = image->has_model ? image->v : frame->components[0].v;
    }
    for (size_t i = 0; i < frame->component_count; i++) {
        const tv_jpeg_component *component = &frame->components[i];
        const bool chroma = tv_is_chroma(i);
        if (component->h == (chroma ? 1 : h) && component->v == (chroma ? 1 : v))
            continue;
        tv_report(ctx, layout->planar ? TV_TIFF_JPEG_PLANAR_SAMPLING : TV_TIFF_JPEG_SAMPLING,
                  tv_jpeg_component_field(payload, i, TV_SOF_FACTORS_AT),
                  "component %u has sampling factors %ux%u, and %s for %ux%u", component->id,
                  component->h, component->v,
                  lab ? "the image's first component calls" : "the TIFF's fields call",
                  chroma ? 1 : h, chroma ? 1 : v);
        return;
    }
    if (!lab || h * v == 1)
        return;
    const tv_span at = tv_jpeg_component_field(payload, 0, TV_SOF_FACTORS_AT);
    tv_report(ctx, TV_TIFF_JPEG_LAB_SUBSAMPLED, at, "a* and b* are subsampled by %ux%u", h, v);
    tv_note_reader(ctx, TV_READER_TIFF_SUBSAMPLED_LAB, at, "libtiff cannot read subsampled Lab");
}

static void check_mcu_multiple(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_jpeg_frame *frame)
{
    const bool interleaved = frame->component_count > 1;
    const unsigned width = 8U * (interleaved ? frame->max_h : layout->subsampling_h);
    const unsigned height = 8U * (interleaved ? frame->max_v : layout->subsampling_v);
    const uint16_t uneven = tv_tiff_uneven_tag(layout, width, height);
    if (uneven)
        tv_report(ctx, TV_TIFF_JPEG_MCU_MULTIPLE, tv_tiff_place_of(&layout->ifd, uneven),
                  "%ss are %" PRIu32 "x%" PRIu32 ", and %s is not a multiple of the %ux%u MCU",
                  tv_tiff_segment_noun(layout), layout->segment_width, layout->segment_height,
                  tv_tiff_tag_name(TV_IFD_IMAGE, uneven), width, height);
}

void tv_tiff_jpeg_check_frame(tv_context *ctx, const tv_tiff_jpeg_image *image,
                              const tv_tiff_segment *segment, const tv_jpeg_frame *frame,
                              tv_span at)
{
    const tv_tiff_layout *layout = image->layout;
    if (fits_as_dng(image, segment, frame))
        return;
    check_precision(ctx, layout, segment, frame, tv_clip(at, TV_SOF_PRECISION_AT, 1));
    check_size(ctx, layout, segment, frame, tv_clip(at, TV_SOF_SIZE_AT, 4));
    if (frame->component_count != samples_of(layout)) {
        tv_report(ctx, TV_TIFF_JPEG_COMPONENT_COUNT, tv_clip(at, TV_SOF_COUNT_AT, 1),
                  "the JPEG frame has %u components, the %s has %u", frame->component_count,
                  tv_tiff_segment_noun(layout), samples_of(layout));
        return;
    }
    check_sampling(ctx, image, frame, at);
    if (frame->mode != TV_JPEG_LOSSLESS && !image->has_model)
        check_mcu_multiple(ctx, layout, frame);
}
