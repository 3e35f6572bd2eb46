/* An encoder transforms samples from -128 to 127 (T.81 A.3.1). So the average of a block lies in
 * that range, and since the transform keeps the sum of squares, no coefficient is beyond 8 * 128.
 * Quantisation then moves a coefficient by up to one step. */
#include "decode/deep/range.h"

#include <math.h>
#include <stdlib.h>

enum {
    LARGEST_SAMPLE = 128,
    LARGEST_COEFFICIENT = 8 * LARGEST_SAMPLE,
    /* An encoder with inexact arithmetic, or one that does not clip its colour conversion, can put
     * an average a few levels outside the range. */
    AVERAGE_MARGIN = 4,
    /* Some encoders push white beyond its range on purpose, so that the decoder's clipping hides
     * the ringing round black text. That adds to the contrast of a block. */
    COEFFICIENT_MARGIN = LARGEST_COEFFICIENT / 4,
    BLOCK_WORK = 3
};

static tv_damage_place place_of(const tv_deep_component *component, uint32_t x, uint32_t y,
                                uint64_t offset)
{
    /* A wrong value can come from damage anywhere in its restart interval. Each scan of a
     * progressive frame has intervals of its own, so there it is the whole frame. */
    const tv_jpeg_plane *plane = component->plane;
    const uint64_t across = plane->mcus_across;
    const uint64_t interval =
        plane->restart_interval > 0 && component->frame->mode != TV_JPEG_PROGRESSIVE
            ? plane->restart_interval
            : across * plane->mcus_down;
    const uint64_t first = (y / plane->v * across + x / plane->h) / interval * interval;
    const uint64_t top = first / across * plane->v;
    const uint64_t bottom =
        tv_min(tv_divide_up(first + interval, across), plane->mcus_down) * plane->v;
    const double block_height = tv_block_height(component);
    return (tv_damage_place){.first_row = component->top + (uint64_t)((double)top * block_height),
                             .last_row =
                                 component->top + (uint64_t)((double)bottom * block_height) - 1,
                             .row = component->top + (uint64_t)(y * tv_block_height(component)),
                             .column = component->left + (uint64_t)(x * tv_block_width(component)),
                             .offset = offset,
                             .length = 1};
}

/* The blocks that only pad the picture to whole MCUs are left out, since nobody sees them. */
static void check_averages(tv_context *ctx, const tv_deep_component *component)
{
    const tv_jpeg_plane *plane = component->plane;
    const tv_jpeg_frame *frame = component->frame;
    const tv_jpeg_component *sampling = &frame->components[component->index];
    const uint64_t across =
        tv_divide_up((uint64_t)frame->width * sampling->h, UINT64_C(8) * frame->max_h);
    const uint64_t down =
        tv_divide_up((uint64_t)frame->height * sampling->v, UINT64_C(8) * frame->max_v);
    const float unit = tv_quantum(component, 0) / 8;
    if (unit == 0 || !tv_add_work(ctx, across * down * BLOCK_WORK))
        return;
    const int limit = (int)((LARGEST_SAMPLE + AVERAGE_MARGIN + tv_dc_step(component)) / unit);
    for (uint32_t y = 0; y < down; y++) {
        const tv_jpeg_column *row = plane->blocks + (size_t)y * plane->blocks_across;
        for (uint32_t x = 0; x < across; x++) {
            if (abs(row[x].at[0]) <= limit)
                continue;
            const size_t mcu = (size_t)(y / plane->v) * plane->mcus_across + x / plane->h;
            tv_report_damage(ctx, "damage.dc-range",
                             place_of(component, x, y, plane->mcu_offsets[mcu]),
                             "a block's average is %ld on a scale of 0 to 255; the damage may "
                             "begin before this place",
                             lroundf((float)row[x].at[0] * unit) + LARGEST_SAMPLE);
            return;
        }
    }
}

static void check_peaks(tv_context *ctx, const tv_deep_component *component)
{
    const tv_jpeg_plane *plane = component->plane;
    for (unsigned k = 1; k < TV_COUNT_OF(plane->peaks); k++) {
        const tv_jpeg_peak *peak = &plane->peaks[k];
        const float quantum = tv_quantum(component, k);
        const float magnitude = (float)peak->magnitude * quantum;
        if (magnitude - quantum <= LARGEST_COEFFICIENT + COEFFICIENT_MARGIN)
            continue;
        tv_report_damage(ctx, "damage.coefficient",
                         place_of(component, peak->block % plane->blocks_across,
                                  peak->block / plane->blocks_across, peak->offset),
                         "coefficient %u of a block has the size %.0f, and no picture gives more "
                         "than %d",
                         k, (double)magnitude, LARGEST_COEFFICIENT);
        return;
    }
}

void tv_check_ranges(tv_context *ctx, const tv_deep_component *component)
{
    check_averages(ctx, component);
    check_peaks(ctx, component);
}
