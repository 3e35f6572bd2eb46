#include "decode/deep/stored.h"

#include "decode/deep/sectors.h"
#include "tiff/layout/chroma.h"

enum { SEGMENT_WORK = 200 };

static tv_raster raster_of(const tv_context *ctx, const tv_tiff_layout *layout,
                           const tv_tiff_segment *segment)
{
    const bool whole_bytes = !layout->mixed_depth && segment->bits_per_sample % 8 == 0;
    const size_t sample_size = whole_bytes ? (size_t)tv_max(segment->bits_per_sample / 8U, 1) : 1;
    const uint32_t pixel_bits = layout->planar ? segment->bits_per_sample : layout->bits_per_pixel;
    const bool is_subsampled = !layout->planar || tv_is_chroma(segment->plane);
    const tv_span bytes = tv_clip(segment->data, 0, segment->size);
    return (tv_raster){
        .bytes = bytes,
        .offset = tv_offset_of(ctx, bytes),
        .row_size = (size_t)tv_min(segment->row_size, bytes.size),
        .pixel_size = (size_t)tv_max(pixel_bits / 8, 1),
        .sample_size = sample_size,
        .high_byte = layout->ifd.tiff.order == TV_BIG_ENDIAN ? 0 : sample_size - 1,
        .left = segment->x,
        .top = segment->y,
        .width = layout->segment_width,
        .row_height = is_subsampled ? layout->subsampling_v : 1,
    };
}

/* Whether `next` is the strip below `raster`, both in the picture and in the file. */
static bool continues(const tv_raster *raster, const tv_raster *next)
{
    return raster->row_size > 0 && next->offset == raster->offset + raster->bytes.size &&
           next->row_size == raster->row_size && next->left == raster->left &&
           next->top ==
               raster->top + (uint64_t)(raster->bytes.size / raster->row_size) * raster->row_height;
}

/* Returns false if the raster could not be looked at. */
static bool check_raster(tv_context *ctx, const tv_raster *raster)
{
    if (!tv_can_check_sectors(raster))
        return false;
    tv_check_sectors(ctx, raster);
    return true;
}

/* A strip may have only a row or two, so the strips that lie end to end are taken together. */
void tv_check_stored_image(tv_context *ctx, const tv_tiff_layout *layout)
{
    tv_raster raster = {0};
    bool all_checked = true;
    for (uint64_t i = 0; i < layout->segment_count && tv_add_work(ctx, SEGMENT_WORK); i++) {
        tv_tiff_segment segment;
        if (!tv_tiff_segment_at(NULL, layout, i, &segment) || segment.absent)
            continue;
        const tv_raster next = raster_of(ctx, layout, &segment);
        if (continues(&raster, &next)) {
            raster.bytes.size += next.bytes.size;
        } else {
            all_checked &= check_raster(ctx, &raster);
            raster = next;
        }
    }
    if (!check_raster(ctx, &raster) || !all_checked)
        tv_report_skipped(ctx, tv_offset_of(ctx, layout->ifd.bytes),
                          "very short rows, or rows that lie apart in the file");
}

void tv_check_stored_stack(tv_context *ctx, const tv_tiff_layout *first, uint64_t pages)
{
    const tv_tiff *tiff = &first->ifd.tiff;
    tv_span plane = {0};
    tv_tiff_segment segment;
    const uint64_t planes = tv_tiff_find_stack(ctx, tiff, pages, &plane);
    if (planes == 0 || !tv_tiff_segment_at(NULL, first, 0, &segment))
        return;
    tv_raster raster = raster_of(ctx, first, &segment);
    const uint64_t start = tv_offset_of(ctx, plane);
    for (uint64_t i = pages; i < planes && tv_add_work(ctx, SEGMENT_WORK); i++) {
        raster.offset = start + i * plane.size;
        raster.bytes = tv_clip(tiff->file, raster.offset, plane.size);
        /* A plane that cannot be looked at is like the first, which has had its note. */
        if (raster.row_size == 0 || !check_raster(ctx, &raster))
            return;
    }
}
