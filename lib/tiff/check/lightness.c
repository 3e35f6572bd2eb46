/* Adobe's Lab note: 16-bit ICCLab has L* from 0 to 65280. No other encoding leaves codes unused, so
 * this is the one place where the checker looks at the values of samples. */
#include "tiff/check/check.h"
#include "tiff/layout/layout.h"

enum {
    WHITE = 65280,
    PIXEL_WORK = 3,
    WINDOW = 4 << 20 /* the most bytes of a segment that are decoded into memory */
};

bool tv_tiff_has_bounded_lightness(const tv_tiff_layout *layout, const tv_tiff_segment *segment)
{
    return layout->photometric == TV_PHOTOMETRIC_ICCLAB && segment->plane == 0 &&
           layout->bits_per_sample == 16 && !layout->mixed_depth &&
           layout->predictor <= TV_PREDICTOR_HORIZONTAL &&
           layout->sample_format == TV_SAMPLE_UNSIGNED;
}

/* Reports the first L* above white. Padding beyond the image may hold anything, and is skipped.
 * `in_file` says that `rows` is a view of the file, so that a finding can point at the sample. */
static void check_rows(tv_context *ctx, const tv_tiff_layout *layout,
                       const tv_tiff_segment *segment, tv_span rows, bool in_file)
{
    const uint64_t width = tv_min(segment->width, layout->width - segment->x);
    const uint64_t height =
        tv_min(tv_min(segment->height, layout->height - segment->y), rows.size / segment->row_size);
    const uint64_t pixel_size = layout->planar ? 2 : layout->bits_per_pixel / 8;
    if (!tv_work(ctx, tv_saturating_multiply(width * height, PIXEL_WORK), segment->data))
        return;
    for (uint64_t y = 0; y < height; y++) {
        uint16_t lightness = 0;
        for (uint64_t x = 0; x < width; x++) {
            const tv_span sample = tv_clip(rows, y * segment->row_size + x * pixel_size, 2);
            uint16_t stored = 0;
            tv_take_u16(&(tv_span){sample.data, sample.size}, layout->ifd.tiff.order, &stored);
            const bool predicted = layout->predictor == TV_PREDICTOR_HORIZONTAL;
            lightness = (uint16_t)(stored + (predicted ? lightness : 0));
            if (lightness > WHITE) {
                tv_report(ctx, TV_TIFF_LAB_LIGHTNESS, in_file ? sample : segment->data,
                          "L* is %u at pixel (%" PRIu64 ", %" PRIu64 "), and white is %d",
                          lightness, segment->x + x, segment->y + y, WHITE);
                return;
            }
        }
    }
}

void tv_tiff_verify_lightness(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment)
{
    const bool compressed = layout->compression != TV_COMPRESSION_NONE;
    if (compressed && tv_skip_if_quick(ctx, segment->data))
        return;
    const bool in_file = !compressed && !layout->reversed_bits;
    tv_buffer out = {0};
    if (!in_file) {
        out.size = (size_t)tv_min(segment->size, WINDOW);
        out.data = tv_scratch(ctx, TV_SCRATCH_SAMPLES, out.size, segment->data);
    }
    if (!ctx->stopped && tv_tiff_read_segment(ctx, layout, segment, out))
        check_rows(ctx, layout, segment, in_file ? segment->data : (tv_span){out.data, out.size},
                   in_file);
}
