/* Gathers the DCT blocks of a page's strips, tiles and planes into one frame, and codes it
 * again. */
#include "decode/convert/convert.h"
#include "decode/turbo/turbo.h"

typedef struct canvas {
    tv_conversion *conversion;
    tv_coefficients components[TV_MAX_RECODED_COMPONENTS];
} canvas;

/* Finds the number of the block that holds pixel `at`, for a component whose sampling factor is
 * `factor`. Returns false unless the block starts exactly at that pixel. */
static bool block_at(uint32_t at, uint8_t factor, uint8_t max_factor, uint32_t *block)
{
    *block = at * factor / (8u * max_factor);
    return at * factor % (8u * max_factor) == 0;
}

/* Reads a segment's coefficients, or refuses and returns NULL. The blocks last until the caller
 * closes the session that is returned. */
static tv_turbo *read_segment(const tv_conversion *conversion, const tv_tiff_segment *segment,
                              tv_coefficients *components)
{
    const tv_page *page = &conversion->page;
    tv_checked_jpeg jpeg;
    if (!tv_page_jpeg(page, segment, &jpeg) || !tv_frame_covers(page, segment, &jpeg.frame))
        return NULL;
    if (jpeg.frame.mode == TV_JPEG_LOSSLESS ||
        jpeg.frame.precision != conversion->frame.precision ||
        !tv_has_same_sampling(&jpeg.frame, &conversion->frame)) {
        tv_record_refusal(page->decoder, TV_REFUSED_LOSSY,
                          "segment %" PRIu64
                          " differs from the first in its process, precision or sampling",
                          segment->index);
        return NULL;
    }
    tv_turbo *turbo = tv_turbo_open(page->decoder, &jpeg);
    if (turbo && tv_turbo_read_coefficients(turbo, components))
        return turbo;
    tv_turbo_close(turbo);
    return NULL;
}

static bool place(canvas *whole, size_t index, const tv_tiff_segment *segment,
                  const tv_coefficients *from)
{
    const tv_page *page = &whole->conversion->page;
    const tv_jpeg_frame *frame = &whole->conversion->frame;
    tv_coefficients *to = &whole->components[index];
    uint32_t left, top;
    if (!block_at(segment->x, frame->components[index].h, frame->max_h, &left) ||
        !block_at(segment->y, frame->components[index].v, frame->max_v, &top))
        return tv_refuse(page->decoder, TV_REFUSED_LOSSY,
                         "segment %" PRIu64 " starts at (%" PRIu32 ", %" PRIu32
                         "), which is inside a block of the whole image",
                         segment->index, segment->x, segment->y);
    if (left == 0 && top == 0)
        memcpy(to->quantizers, from->quantizers, sizeof to->quantizers);
    else if (memcmp(to->quantizers, from->quantizers, sizeof to->quantizers) != 0)
        return tv_refuse(page->decoder, TV_REFUSED_LOSSY,
                         "segment %" PRIu64 " has its own quantisation table, and a JPEG has one "
                         "for each component",
                         segment->index);
    /* Padding may spill into the place of a later segment, which then overwrites it. */
    const size_t count = (size_t)tv_min(from->across, to->across - left);
    for (size_t y = 0; y < from->down && top + y < to->down; y++)
        memcpy(to->blocks + (top + y) * to->across + left, from->blocks + y * from->across,
               count * sizeof(tv_dct_block));
    return true;
}

static bool gather_segment(canvas *whole, uint64_t index)
{
    const tv_page *page = &whole->conversion->page;
    tv_tiff_segment segment;
    tv_coefficients components[TV_MAX_RECODED_COMPONENTS];
    if (!tv_page_segment(page, index, &segment))
        return false;
    tv_turbo *turbo = read_segment(whole->conversion, &segment, components);
    bool placed = turbo != NULL;
    for (size_t i = 0; placed && i < tv_samples_in_segment(page); i++)
        placed = place(whole, segment.plane + i, &segment, &components[i]);
    tv_turbo_close(turbo);
    return placed;
}

static bool gather(canvas *whole)
{
    const tv_page *page = &whole->conversion->page;
    const tv_jpeg_frame *frame = &whole->conversion->frame;
    const uint32_t mcus_across = (uint32_t)tv_divide_up(frame->width, UINT64_C(8) * frame->max_h);
    const uint32_t mcus_down = (uint32_t)tv_divide_up(frame->height, UINT64_C(8) * frame->max_v);
    for (size_t i = 0; i < frame->component_count; i++) {
        tv_coefficients *component = &whole->components[i];
        component->across = mcus_across * frame->components[i].h;
        component->down = mcus_down * frame->components[i].v;
        component->blocks =
            tv_pool_take(&page->decoder->pool, (uint64_t)component->across * component->down,
                         sizeof(tv_dct_block));
        if (!component->blocks)
            return false;
    }
    for (uint64_t i = 0; i < page->layout.segment_count; i++)
        if (!gather_segment(whole, i))
            return false;
    return true;
}

bool tv_recode(tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    canvas whole = {.conversion = conversion};
    if (!tv_turbo_supports(page->decoder, &conversion->frame) || !tv_charge_page(page, 0))
        return false;
    if (page->layout.segment_count > 1)
        return gather(&whole) && tv_turbo_write_coefficients(&conversion->frame, whole.components,
                                                             &conversion->output);

    /* A page of one segment is coded straight from the blocks that were read, which halves the
     * memory. */
    tv_tiff_segment segment;
    if (!tv_page_segment(page, 0, &segment))
        return false;
    tv_turbo *turbo = read_segment(conversion, &segment, whole.components);
    const bool written = turbo && tv_turbo_write_coefficients(&conversion->frame, whole.components,
                                                              &conversion->output);
    tv_turbo_close(turbo);
    return written;
}
