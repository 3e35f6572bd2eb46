/* Works out the frame header and the scan header for one strip or tile of old-style JPEG. If the
 * file's JPEG header has them, they are used, with the size cut down to the strip or tile.
 * Otherwise they are made from the tags. */
#include "tiff/layout/layout.h"
#include "tiff/old_jpeg/old_jpeg.h"

enum { BASELINE_PROCESS = 1, BLOCK_SIZE = 8, LAST_COEFFICIENT = 63 };
enum { TAG_SEARCHES = 12 }; /* the most searches for a tag to plan and assemble a segment */

static bool fail_unverified(tv_context *ctx, const tv_tiff_layout *layout, uint16_t tag,
                            const char *feature)
{
    return tv_fail(ctx, TV_TIFF_OLD_JPEG_PIECES, tv_tiff_place_of(&layout->ifd, tag),
                   "old-style JPEG in pieces is not verified with %s", feature);
}

/* Returns the sampling factor of Y, across for axis 0 and down for axis 1. Some writers label
 * subsampled YCbCr as RGB, and readers take it for YCbCr, so the subsampling tag and its default
 * apply to RGB too. */
static uint8_t luma_factor(const tv_tiff_layout *layout, unsigned axis)
{
    tv_tiff_entry entry;
    uint64_t factor = 2;
    if (layout->planar || layout->photometric != TV_PHOTOMETRIC_RGB)
        return axis == 0 ? layout->subsampling_h : layout->subsampling_v;
    tv_tiff_find(&layout->ifd, TV_TAG_YCBCR_SUBSAMPLING, &entry);
    tv_tiff_get_unsigned(&entry, axis, &factor);
    return (uint8_t)tv_max(1, tv_min(factor, 4));
}

static bool frame_from_tags(tv_context *ctx, const tv_tiff_layout *layout, tv_jpeg_frame *frame)
{
    if (tv_tiff_number(&layout->ifd, TV_TAG_JPEG_PROC, BASELINE_PROCESS) != BASELINE_PROCESS)
        return fail_unverified(ctx, layout, TV_TAG_JPEG_PROC, "a process other than baseline");
    if (layout->bits_per_pixel != 8U * layout->samples_per_pixel || layout->mixed_depth)
        return fail_unverified(ctx, layout, TV_TAG_BITS_PER_SAMPLE, "samples of other than 8 bits");
    *frame = (tv_jpeg_frame){.marker = TV_JPEG_SOF0,
                             .mode = TV_JPEG_SEQUENTIAL,
                             .precision = 8,
                             .max_h = luma_factor(layout, 0),
                             .max_v = luma_factor(layout, 1),
                             .component_count = (uint8_t)layout->samples_per_pixel};
    for (uint8_t i = 0; i < frame->component_count; i++)
        frame->components[i] = (tv_jpeg_component){.id = (uint8_t)(i + 1),
                                                   .h = tv_is_chroma(i) ? 1 : frame->max_h,
                                                   .v = tv_is_chroma(i) ? 1 : frame->max_v,
                                                   .quant_table = tv_is_chroma(i)};
    return true;
}

static bool frame_from_header(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_jpeg_segment *segment, tv_jpeg_frame *frame)
{
    if (!tv_jpeg_parse_frame(ctx, segment, frame))
        return false;
    if (frame->component_count != layout->samples_per_pixel &&
        !(layout->planar && frame->component_count == 1))
        return tv_fail(ctx, TV_TIFF_JPEG_COMPONENT_COUNT,
                       tv_clip(segment->payload, TV_SOF_COUNT_AT, 1),
                       "the JPEG frame has %u components, the image has %u", frame->component_count,
                       layout->samples_per_pixel);
    if (frame->precision != layout->bits_per_sample || layout->mixed_depth)
        return tv_fail(ctx, TV_TIFF_JPEG_PRECISION,
                       tv_clip(segment->payload, TV_SOF_PRECISION_AT, 1),
                       "the JPEG data's precision is %u, BitsPerSample is %u%s", frame->precision,
                       layout->bits_per_sample, layout->mixed_depth ? " and others" : "");
    return true;
}

/* If the file has no scan header, the scan interleaves all components, with Huffman tables 1 for
 * chroma and 0 for the others. */
static bool plan_scan(tv_context *ctx, const tv_old_jpeg_header *header, tv_old_jpeg_plan *plan)
{
    tv_jpeg_frame *frame = &plan->frame;
    tv_jpeg_scan *scan = &plan->scan;
    if (header->scan.bytes.size == 0) {
        *scan = (tv_jpeg_scan){.component_count = frame->component_count,
                               .spectral_end = LAST_COEFFICIENT};
        for (uint8_t i = 0; i < frame->component_count; i++)
            scan->components[i] =
                (tv_jpeg_scan_component){frame->components[i].id, tv_is_chroma(i), tv_is_chroma(i)};
        return true;
    }
    if (!tv_jpeg_parse_scan(ctx, &header->scan, scan))
        return false;
    for (size_t i = 0; header->frame.bytes.size == 0 && i < scan->component_count; i++)
        frame->components[i].id = scan->components[i].id;
    return true;
}

static void keep_only_plane(uint16_t plane, tv_old_jpeg_plan *plan)
{
    tv_jpeg_frame *frame = &plan->frame;
    tv_jpeg_scan *scan = &plan->scan;
    frame->components[0] = frame->components[plane < frame->component_count ? plane : 0];
    scan->components[0] = scan->components[plane < scan->component_count ? plane : 0];
    scan->components[0].id = frame->components[0].id;
    frame->components[0].h = frame->components[0].v = frame->max_h = frame->max_v = 1;
    frame->component_count = scan->component_count = 1;
}

static bool plan_tables(tv_context *ctx, const tv_tiff_layout *layout,
                        const tv_old_jpeg_header *header, tv_old_jpeg_plan *plan)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    tv_jpeg_frame *frame = &plan->frame;
    plan->quant_from_tags = !header->has_quant_tables && frame->mode != TV_JPEG_LOSSLESS;
    plan->huffman_from_tags = !header->has_huffman_tables && !frame->arithmetic &&
                              tv_tiff_has(ifd, TV_TAG_JPEG_DC_TABLES);
    if (plan->quant_from_tags && tv_tiff_number(ifd, TV_TAG_JPEG_Q_TABLES, 0) == 0)
        return tv_fail(ctx, TV_TIFF_OLD_JPEG_NO_TABLES, tv_tiff_place_of(ifd, TV_TAG_COMPRESSION),
                       "the JPEG header is missing or damaged, and no tag gives its tables");
    for (uint8_t i = 0; plan->quant_from_tags && i < frame->component_count; i++)
        frame->components[i].quant_table = i;
    for (uint8_t i = 0; plan->huffman_from_tags && i < plan->scan.component_count; i++)
        plan->scan.components[i].dc_table = plan->scan.components[i].ac_table = i;
    /* Each component now has its own slot, but baseline (SOF0) allows only two for each kind of
     * Huffman table. Extended sequential (SOF1) allows four, and is otherwise the same. */
    if (plan->huffman_from_tags && frame->marker == TV_JPEG_SOF0)
        frame->marker = TV_JPEG_SOF1;
    return true;
}

/* Sets the frame's size. If the image is one strip or tile, the header's width and height are used.
 * If it is several strips, only the width can be trusted: the height may be the image's, a strip's
 * or anything else. The rest comes from the layout. */
static bool plan_size(tv_context *ctx, const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                      const tv_old_jpeg_header *header, tv_old_jpeg_plan *plan)
{
    tv_jpeg_frame *frame = &plan->frame;
    const bool has_width = header->frame.bytes.size > 0 && !tv_is_chroma(segment->plane) &&
                           layout->segments_across == 1;
    const bool has_height = has_width && layout->segments_down == 1 && frame->height > 0;
    if ((has_width && !tv_old_jpeg_is_fair_padding(frame->width, layout->width, segment->width)) ||
        (has_height &&
         !tv_old_jpeg_is_fair_padding(frame->height, layout->height, segment->height)))
        return tv_fail(ctx, TV_TIFF_JPEG_FRAME_SIZE,
                       tv_clip(header->frame.payload, TV_SOF_SIZE_AT, 4),
                       "the JPEG frame is %ux%u, the image is %" PRIu32 "x%" PRIu32, frame->width,
                       frame->height, layout->width, layout->height);
    if (segment->width > UINT16_MAX || layout->segment_height > UINT16_MAX)
        return fail_unverified(ctx, layout, TV_TAG_IMAGE_WIDTH, "a side of over 65535 pixels");
    if (!has_width)
        frame->width = (uint16_t)segment->width;
    if (has_height)
        return true;

    const unsigned factor = tv_is_chroma(segment->plane) ? layout->subsampling_v : 1;
    const uint64_t shown = tv_min(layout->segment_height, layout->height - segment->y);
    const uint64_t other = tv_divide_up(layout->tiled ? shown : layout->segment_height, factor);
    const unsigned mcu_height = BLOCK_SIZE * frame->max_v;
    frame->height = (uint16_t)segment->height;
    if (tv_divide_up(other, mcu_height) != tv_divide_up(frame->height, mcu_height))
        plan->other_height = (uint16_t)other;
    return true;
}

/* Warns of what libtiff would misread. It takes everything from the JPEG header if that has a
 * frame, and otherwise everything from the tags, so it cannot use a mixture. */
static void report_irregularities(tv_context *ctx, const tv_tiff_layout *layout,
                                  const tv_old_jpeg_header *header, const tv_old_jpeg_plan *plan)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_COMPRESSION);
    const bool from_header = header->frame.bytes.size > 0 && header->scan.bytes.size > 0 &&
                             !plan->quant_from_tags && !plan->huffman_from_tags;
    const bool from_tags = header->frame.bytes.size == 0 && header->scan.bytes.size == 0 &&
                           plan->quant_from_tags && plan->huffman_from_tags;
    if (!from_header && !from_tags)
        tv_old_jpeg_report_irregular(ctx, at, "only a part of the JPEG header is there");
    const uint16_t uneven =
        tv_tiff_uneven_tag(layout, BLOCK_SIZE * plan->frame.max_h, BLOCK_SIZE * plan->frame.max_v);
    if (uneven)
        tv_old_jpeg_report_irregular(ctx, tv_tiff_place_of(&layout->ifd, uneven),
                                     "the strips or tiles are not a whole number of MCUs");
    if (header->frame.bytes.size > 0 && !layout->tiled && plan->frame.width > layout->width)
        tv_report(ctx, TV_TIFF_OLD_JPEG_FRAME_SIZE,
                  tv_clip(header->frame.payload, TV_SOF_SIZE_AT, 4),
                  "the frame is %u pixels wide, and the image is %" PRIu32, plan->frame.width,
                  layout->width);
}

bool tv_old_jpeg_plan_segment(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment, const tv_old_jpeg_header *header,
                              tv_old_jpeg_plan *plan)
{
    enum { PLAN_WORK = 2000, ENTRY_WORK = 4 };
    if (!tv_work(ctx, PLAN_WORK + (uint64_t)layout->ifd.entry_count * ENTRY_WORK * TAG_SEARCHES,
                 segment->data))
        return false;
    if (layout->samples_per_pixel > TV_OLD_JPEG_MAX_COMPONENTS)
        return fail_unverified(ctx, layout, TV_TAG_SAMPLES_PER_PIXEL, "more than four samples");
    *plan = (tv_old_jpeg_plan){0};
    const bool has_frame = header->frame.bytes.size > 0
                               ? frame_from_header(ctx, layout, &header->frame, &plan->frame)
                               : frame_from_tags(ctx, layout, &plan->frame);
    if (!has_frame || !plan_scan(ctx, header, plan))
        return false;
    if (layout->planar)
        keep_only_plane(segment->plane, plan);
    if (!plan_tables(ctx, layout, header, plan) || !plan_size(ctx, layout, segment, header, plan))
        return false;
    if (segment->index == 0)
        report_irregularities(ctx, layout, header, plan);
    return true;
}
