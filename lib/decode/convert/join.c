/* Joins the JPEG streams of a page's strips into one, without decoding them. Technical Note 2 says
 * that where all strips have the same tables and no RSTn, one can "just delete the overhead markers
 * and insert RSTn markers between strips". That works because a restart marker resets the same
 * decoder state as the start of a new stream. */
#include "decode/convert/convert.h"
#include "decode/page/bare.h"

/* Whether data that was coded for the frame `own` means the same under the output's `frame`. */
static bool fits_frame(const tv_jpeg_frame *own, const tv_jpeg_frame *frame)
{
    bool fits = own->width == frame->width && own->component_count == frame->component_count;
    /* The factors of a lone component have no effect. */
    for (size_t i = 0; fits && own->component_count > 1 && i < own->component_count; i++)
        fits = own->components[i].h == frame->components[i].h &&
               own->components[i].v == frame->components[i].v;
    return fits;
}

static uint32_t mcu_side(const tv_jpeg_frame *frame, uint8_t factor)
{
    return (frame->mode == TV_JPEG_LOSSLESS ? 1u : 8u) * factor;
}

/* Gets the checked stream of a strip. Returns false without refusing if the strip's frame does not
 * fit the output's, or if it has more rows of MCUs than its part of the image needs. */
static bool open_strip(const tv_conversion *conversion, uint64_t index, tv_checked_jpeg *jpeg)
{
    const tv_page *page = &conversion->page;
    const uint32_t mcu_height = mcu_side(&conversion->frame, conversion->frame.max_v);
    tv_tiff_segment segment;
    return tv_page_segment(page, index, &segment) && tv_page_jpeg(page, &segment, jpeg) &&
           tv_charge_output(page->decoder, jpeg->tables.size) &&
           fits_frame(&jpeg->frame, &conversion->frame) &&
           tv_frame_covers(page, &segment, &jpeg->frame) &&
           tv_divide_up(jpeg->frame.height, mcu_height) ==
               tv_divide_up(tv_visible_height(page, &segment), mcu_height);
}

static bool copy_only_strip(tv_conversion *conversion)
{
    tv_checked_jpeg jpeg;
    if (!open_strip(conversion, 0, &jpeg))
        return false;
    tv_bare_stream stream = tv_bare_begin(&jpeg, &conversion->frame);
    for (tv_bare_piece piece; tv_bare_next(&stream, &piece);)
        tv_output_bytes(&conversion->output, piece.bytes);
    return true;
}

/* Where the first strip's tables and headers are in the output. Every later strip must have the
 * same ones. */
typedef struct shared_head {
    size_t start, size;
} shared_head;

static bool is_restart_free(const tv_bare_piece *piece)
{
    return piece->marker != TV_JPEG_DRI || tv_all_zero(tv_from(piece->bytes, 4));
}

/* Writes the first strip's head, or compares a later one's with it. Then copies the scan. */
static bool append_strip(tv_conversion *conversion, uint64_t index, shared_head *head)
{
    tv_output *output = &conversion->output;
    tv_checked_jpeg jpeg;
    if (!open_strip(conversion, index, &jpeg))
        return false;
    tv_bare_stream stream = tv_bare_begin(&jpeg, &conversion->frame);
    tv_span expected = tv_clip((tv_span){output->data, output->size}, head->start, head->size);
    tv_bare_piece piece;
    while (tv_bare_next(&stream, &piece) && piece.marker != TV_SCAN_DATA) {
        if (!is_restart_free(&piece) ||
            (piece.marker == TV_JPEG_SOS &&
             piece.scan.component_count != conversion->frame.component_count))
            return false;
        if (piece.marker == TV_JPEG_DRI)
            continue;
        if (index == 0)
            tv_output_bytes(output, piece.bytes);
        else if (!tv_take_prefix(&expected, piece.bytes))
            return false;
    }
    if (piece.marker != TV_SCAN_DATA)
        return false;
    if (index == 0)
        head->size = output->size - head->start;
    else
        tv_output_number(output, 0xFF00u | (TV_JPEG_RST0 + (uint32_t)((index - 1) % 8)), 2);
    tv_output_bytes(output, piece.bytes);
    return !tv_decoder_refusal(output->owner);
}

bool tv_join_strips(tv_conversion *conversion)
{
    const tv_tiff_layout *layout = &conversion->page.layout;
    const tv_jpeg_frame *frame = &conversion->frame;
    tv_output *output = &conversion->output;
    if (layout->planar || layout->segments_across > 1)
        return false;
    if (layout->segment_count == 1)
        return copy_only_strip(conversion);

    const uint32_t mcu_height = mcu_side(frame, frame->max_v);
    const uint64_t interval = tv_divide_up(frame->width, mcu_side(frame, frame->max_h)) *
                              (layout->segment_height / mcu_height);
    if (layout->segment_height % mcu_height != 0 || interval > UINT16_MAX)
        return false;
    tv_output_bytes(output, TV_LITERAL("\xFF\xDD\x00\x04")); /* DRI */
    tv_output_number(output, (uint32_t)interval, 2);
    shared_head head = {.start = output->size};
    for (uint64_t i = 0; i < layout->segment_count; i++)
        if (!append_strip(conversion, i, &head))
            return false;
    tv_output_number(output, 0xFF00u | TV_JPEG_EOI, 2);
    return true;
}
