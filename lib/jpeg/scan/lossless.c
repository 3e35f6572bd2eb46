/* A restart interval of a lossless Huffman scan, and the prediction of samples (T.81 Annex H). */
#include "jpeg/scan/codes.h"

bool tv_jpeg_walk_lossless(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu++) {
        tv_jpeg_bits_prepare(bits); /* once is enough for an MCU, as codes.h asserts */
        for (size_t i = 0; i < walk->unit_count; i++) {
            const tv_jpeg_unit *unit = &walk->units[i];
            int32_t difference = 0;
            if (!tv_jpeg_take_difference(walk, bits, walk->members[unit->member].dc, &difference))
                return false;
            if (walk->samples)
                tv_jpeg_store_sample(walk, unit, difference);
        }
        if (!tv_jpeg_check_unit_end(walk, bits))
            return false;
    }
    return true;
}

/* A sample of a subsampled component covers several pixels. Returns the first, along one axis. */
static uint32_t first_pixel(uint32_t sample, uint32_t factor, uint32_t max_factor)
{
    return factor == max_factor ? sample : (sample * max_factor + factor - 1) / factor;
}

/* Rounds down, as the shift in Table H.1 does. */
static int32_t half(int32_t value)
{
    return (value - (value < 0)) / 2;
}

/* Table H.1: `a` is to the left, `b` above, and `c` above and to the left. */
static int32_t predict(unsigned predictor, int32_t a, int32_t b, int32_t c)
{
    const int32_t predictions[8] = {
        0, a, b, c, a + b - c, a + half(b - c), b + half(a - c), half(a + b)};
    return predictions[predictor];
}

/* A sample is predicted from its neighbours, which are read back from the output.
 *
 * Bounds: scan.c sets walk->samples only if it has room for the whole frame, and only pixels
 * inside the frame are written. The left neighbour is read only past the first column, and those
 * above only past the first row. */
void tv_jpeg_store_sample(const tv_jpeg_walk *walk, const tv_jpeg_unit *unit, int32_t difference)
{
    const tv_jpeg_frame *frame = walk->frame;
    const tv_jpeg_member *member = &walk->members[unit->member];
    const tv_jpeg_component *component = &frame->components[member->index];
    const uint32_t column = walk->mcu % walk->mcus_across * member->h + unit->x;
    const uint32_t row = walk->mcu / walk->mcus_across * member->v + unit->y;
    const uint32_t left = first_pixel(column, component->h, frame->max_h);
    const uint32_t top = first_pixel(row, component->v, frame->max_v);
    if (left >= frame->width || top >= frame->height)
        return; /* This sample pads the MCU. No sample inside the frame is predicted from it. */

    const size_t across = frame->component_count;
    const size_t down = across * frame->width;
    uint16_t *here = walk->samples + top * down + left * across + member->index;
    const unsigned shift = walk->stream->scan.approx_low;

    /* H.1.2.1: the first row of a restart interval is predicted as if it had no row above. */
    const bool first_row = unit->y == 0 && walk->mcu - walk->first_mcu < walk->mcus_across;
    int32_t prediction;
    if (column == 0)
        prediction = first_row ? 1 << (frame->precision - shift - 1) : *(here - down) >> shift;
    else if (first_row)
        prediction = *(here - across) >> shift;
    else
        prediction = predict(walk->stream->scan.spectral_start, *(here - across) >> shift,
                             *(here - down) >> shift, *(here - down - across) >> shift);

    const uint32_t mask = (UINT32_C(1) << frame->precision) - 1;
    const uint16_t sample = (uint16_t)(((uint32_t)(prediction + difference) << shift) & mask);
    const uint64_t right =
        tv_min(first_pixel(column + 1, component->h, frame->max_h), frame->width);
    const uint64_t bottom = tv_min(first_pixel(row + 1, component->v, frame->max_v), frame->height);
    for (size_t y = 0; y < bottom - top; y++)
        for (size_t x = 0; x < right - left; x++)
            here[y * down + x * across] = sample;
}
