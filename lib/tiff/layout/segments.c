/* Where a strip or tile is, and what it must hold (TIFF 6.0 sections 3, 15 and 21, with Technical
 * Note 2's changes). The layout has checked that nothing here overflows. */
#include "core/region.h"
#include "tiff/ifd/lsm.h"
#include "tiff/layout/layout.h"

/* Section 21: a data unit holds h * v of each full-resolution sample, and one Cb and one Cr. */
static uint64_t data_unit_bits(const tv_tiff_layout *layout)
{
    const uint32_t pixels = (uint32_t)layout->subsampling_h * layout->subsampling_v;
    if (pixels == 1)
        return layout->bits_per_pixel;
    const uint32_t chroma =
        (uint32_t)tv_tiff_sample_bits(layout, 1) + tv_tiff_sample_bits(layout, 2);
    return (layout->bits_per_pixel - tv_min(chroma, layout->bits_per_pixel)) * pixels + chroma;
}

static void set_plane_size(tv_tiff_segment *segment, uint32_t width, uint32_t height)
{
    segment->width = width;
    segment->height = height;
    segment->row_size = tv_divide_up((uint64_t)width * segment->bits_per_sample, 8);
    segment->size = segment->row_size * height;
}

/* tv_divide_up, for a divisor that is nearly always 1. Where strips are small and quick to check,
 * these divisions would otherwise be a large part of the time. */
static uint32_t count_units(uint32_t pixels, uint32_t unit)
{
    return unit > 1 ? (uint32_t)tv_divide_up(pixels, unit) : pixels;
}

/* Fills in the segment's position and size, which follow from the layout alone. */
static void measure(const tv_tiff_layout *layout, uint64_t index, tv_tiff_segment *segment)
{
    const uint64_t per_plane = tv_tiff_segments_in_plane(layout);
    const uint64_t plane = index < per_plane ? 0 : index / per_plane;
    const uint64_t in_plane = index - plane * per_plane;
    const uint64_t row =
        layout->segments_across > 1 ? in_plane / layout->segments_across : in_plane;
    /* Copying zeros is quicker than the string instruction with which GCC would clear the struct.
     */
    static const tv_tiff_segment empty;
    *segment = empty;
    segment->index = index;
    segment->plane = (uint16_t)plane;
    segment->x = (uint32_t)(in_plane - row * layout->segments_across) * layout->segment_width;
    segment->y = (uint32_t)row * layout->segment_height;
    segment->width = layout->segment_width;
    segment->height = layout->segment_height;
    if (!layout->tiled)
        segment->height = (uint32_t)tv_min(segment->height, layout->height - segment->y);
    segment->bits_per_sample = tv_tiff_sample_bits(layout, segment->plane);

    const uint32_t units_across = count_units(segment->width, layout->subsampling_h);
    const uint32_t units_down = count_units(segment->height, layout->subsampling_v);
    if (!layout->planar) {
        segment->row_size = tv_divide_up(units_across * data_unit_bits(layout), 8);
        segment->size = segment->row_size * units_down;
        return;
    }
    if (tv_is_chroma(segment->plane))
        set_plane_size(segment, units_across, units_down);
    else
        set_plane_size(segment, segment->width, segment->height);
}

/* Whether the file ends before the segment's bytes do. */
static bool is_cut(const tv_tiff_layout *layout, uint64_t index)
{
    uint64_t offset;
    uint64_t size;
    return tv_tiff_get_unsigned(&layout->offsets, index, &offset) &&
           tv_tiff_get_unsigned(&layout->byte_counts, index, &size) &&
           tv_from(layout->ifd.tiff.file, offset).size < size;
}

void tv_tiff_enter_segment(tv_context *ctx, const tv_tiff_layout *layout, uint64_t index)
{
    tv_tiff_segment segment;
    measure(layout, index, &segment);
    /* A JPEG frame's own factors override the tag's, so no chroma plane's rows are relied on. */
    const bool is_chroma_plane = layout->planar && tv_is_chroma(segment.plane) &&
                                 layout->photometric == TV_PHOTOMETRIC_YCBCR;
    tv_enter_image(ctx, layout->width, layout->height);
    tv_enter_piece(
        ctx, (tv_image_piece){
                 .area = {segment.x, segment.y, layout->segment_width, layout->segment_height},
                 .stored_rows = is_chroma_plane ? 0 : segment.height,
                 .rows_in_one = layout->planar ? 1 : layout->subsampling_v,
                 .row_size = segment.row_size,
                 .is_cut = layout->compression == TV_COMPRESSION_NONE || is_cut(layout, index)});
}

/* Section 21: the full-resolution planes are padded to whole data units, except in JPEG, which does
 * its own padding. Some writers leave the padding out. That can be seen only in uncompressed data,
 * from its size. */
static void pad_plane(tv_context *ctx, const tv_tiff_layout *layout, tv_tiff_segment *segment)
{
    if (!layout->planar || tv_is_chroma(segment->plane) || tv_tiff_is_jpeg(layout))
        return;
    const uint64_t width =
        tv_divide_up(segment->width, layout->subsampling_h) * layout->subsampling_h;
    const uint64_t height =
        tv_divide_up(segment->height, layout->subsampling_v) * layout->subsampling_v;
    if (width == segment->width && height == segment->height)
        return;
    if (layout->compression == TV_COMPRESSION_NONE && segment->data.size == segment->size)
        tv_report(ctx, TV_TIFF_YCBCR_UNPADDED, tv_clip(segment->data, 0, 1),
                  "the plane holds %" PRIu32 "x%" PRIu32 " samples, expected %" PRIu64 "x%" PRIu64,
                  segment->width, segment->height, width, height);
    else
        set_plane_size(segment, (uint32_t)tv_min(width, UINT32_MAX),
                       (uint32_t)tv_min(height, UINT32_MAX));
}

/* Compressed data with no byte count may run up to the next segment or to its IFD, or else to the
 * end of the file. */
static uint64_t infer_compressed_count(const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                                       uint64_t offset, uint64_t next)
{
    enum { LZW_END_CODES = 8 };
    uint64_t count = tv_from(layout->ifd.tiff.file, offset).size;
    if (offset < layout->ifd.offset)
        count = layout->ifd.offset - offset;
    if (offset < next)
        count = tv_min(count, next - offset);
    /* An LSM file has thousands of strips with no count, and each would be charged for the rest of
     * the file. LZW takes at most 12 bits for a byte, so twice the decoded size is enough for the
     * data and its Clear codes. */
    if (tv_tiff_is_lsm(&layout->ifd.tiff))
        count = tv_min(count, tv_saturating_multiply(segment->size + LZW_END_CODES, 2));
    return count;
}

static uint64_t infer_byte_count(const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                                 uint64_t offset)
{
    const uint64_t to_end = tv_from(layout->ifd.tiff.file, offset).size;
    uint64_t next = 0;
    if (segment->index + 1 < layout->segment_count)
        tv_tiff_get_unsigned(&layout->offsets, segment->index + 1, &next);
    if (layout->compression != TV_COMPRESSION_NONE)
        return infer_compressed_count(layout, segment, offset, next);
    /* A plane is taken to have its padding, unless the next segment begins where the unpadded plane
     * would end. */
    tv_tiff_segment padded = *segment;
    pad_plane(NULL, layout, &padded);
    return tv_min(next - offset == segment->size ? segment->size : padded.size, to_end);
}

/* Some writers work out the byte count without the bits that pad each row, and libtiff reads the
 * whole strip all the same. This extends the strip likewise. check/overlap.c reports an error if
 * the added bytes belong to something else. */
static void extend_lone_strip(tv_context *ctx, const tv_tiff_layout *layout, uint64_t offset,
                              tv_tiff_segment *segment)
{
    tv_span whole;
    if (layout->compression != TV_COMPRESSION_NONE || layout->tiled || layout->offsets.count > 1 ||
        segment->data.size >= segment->size ||
        !tv_slice(layout->ifd.tiff.file, offset, segment->size, &whole))
        return;
    tv_report(ctx, TV_TIFF_SEGMENT_COUNT_TOO_SMALL, tv_tiff_value_at(&layout->byte_counts, 0),
              "the strip has a byte count of %zu, and its rows take %zu", segment->data.size,
              whole.size);
    segment->data = whole;
}

bool tv_tiff_segment_at(tv_context *ctx, const tv_tiff_layout *layout, uint64_t index,
                        tv_tiff_segment *segment)
{
    if (index >= layout->segment_count)
        return false;
    measure(layout, index, segment);
    const tv_tiff *tiff = &layout->ifd.tiff;
    const char *noun = tv_tiff_segment_noun(layout);
    const tv_span offset_field = tv_tiff_value_at(&layout->offsets, index);
    const tv_span count_field = tv_tiff_value_at(&layout->byte_counts, index);
    uint64_t offset;
    uint64_t size;
    if (!tv_tiff_get_unsigned(&layout->offsets, index, &offset))
        return tv_tiff_fail_unusable(ctx, &layout->offsets);
    if (!tv_tiff_is_present(&layout->byte_counts))
        size = infer_byte_count(layout, segment, offset);
    else if (!tv_tiff_get_unsigned(&layout->byte_counts, index, &size))
        return tv_tiff_fail_unusable(ctx, &layout->byte_counts);

    segment->data = tv_clip(tiff->file, offset, size);
    pad_plane(ctx, layout, segment);
    segment->absent = offset == 0 && size == 0;
    if (segment->absent) {
        tv_report(ctx, TV_TIFF_SEGMENT_ABSENT, offset_field, "%s %" PRIu64 " was never written",
                  noun, index);
        return true;
    }
    if (offset < tv_tiff_header_size(tiff) || offset >= tiff->file.size)
        return tv_fail(ctx, TV_TIFF_SEGMENT_OUT_OF_BOUNDS, offset_field,
                       "part of the picture is missing: %s %" PRIu64 " is at offset %" PRIu64
                       ", expected %zu to %zu",
                       noun, index, offset, tv_tiff_header_size(tiff), tiff->file.size - 1);
    if (size == 0)
        return tv_fail(ctx, TV_TIFF_SEGMENT_EMPTY, count_field,
                       "part of the picture is missing: %s %" PRIu64 " has no bytes", noun, index);
    if (segment->data.size < size)
        tv_report(ctx, TV_TIFF_SEGMENT_COUNT_PAST_END, count_field,
                  "%s %" PRIu64 " has a byte count of %" PRIu64 ", and the TIFF ends after %zu",
                  noun, index, size, segment->data.size);
    else
        extend_lone_strip(ctx, layout, offset, segment);
    return true;
}
