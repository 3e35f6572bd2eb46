/* Hands out the strips or tiles of a page, and the checked JPEG stream of each. */
#include "decode/page/page.h"

/* The steps of work that are charged for a byte of compressed data, for a byte of JPEGTables, and
 * for setting up a JPEG stream. Each is about what the slowest input of its kind takes. */
enum { CODED_BYTE_WORK = 64, TABLE_BYTE_WORK = 10, STREAM_WORK = 5000 };

bool tv_page_segment(const tv_page *page, uint64_t index, tv_tiff_segment *segment)
{
    const tv_tiff_layout *layout = &page->layout;
    if (page->whole_stream.size > 0) {
        *segment = (tv_tiff_segment){.width = layout->width,
                                     .height = layout->height,
                                     .bits_per_sample = layout->bits_per_sample,
                                     .data = page->whole_stream};
        return true;
    }
    if (!tv_tiff_segment_at(NULL, layout, index, segment)) {
        if (!page->decoder->salvages || index >= layout->segment_count)
            return tv_refuse(page->decoder, TV_REFUSED_INVALID,
                             "segment %" PRIu64 " is not in the file", index);
        segment->absent = true;
        segment->data = tv_clip(page->decoder->file, 0, 0);
    }
    if (page->stack_offset > 0) {
        const tv_span file = page->decoder->file;
        const uint64_t offset = (uint64_t)(segment->data.data - file.data);
        segment->data = tv_clip(file, tv_saturating_add(offset, page->stack_offset), segment->size);
    }
    /* The segment's size comes from what BitsPerSample says now, but its rows will be read with the
     * depths that were saved when the page was opened. If a mapped file has changed so that the two
     * differ, reading the rows could overrun a buffer. */
    return segment->bits_per_sample == tv_page_bits(page, segment->plane) ||
           tv_refuse(page->decoder, TV_REFUSED_INVALID,
                     "the file changed while it was being read: BitsPerSample is not what it was");
}

bool tv_charge_segment(const tv_page *page, const tv_tiff_segment *segment)
{
    if (segment->absent || page->layout.compression == TV_COMPRESSION_NONE)
        return true;
    uint64_t work = (uint64_t)segment->data.size * CODED_BYTE_WORK;
    if (page->jpeg)
        work += STREAM_WORK + (uint64_t)page->layout.jpeg_tables.value.size * TABLE_BYTE_WORK;
    return tv_charge_work(page->decoder, work);
}

static uint32_t visible(uint32_t left, uint32_t stored, uint8_t subsampling, uint16_t plane)
{
    return (uint32_t)tv_min(stored, tv_divide_up(left, tv_is_chroma(plane) ? subsampling : 1));
}

uint32_t tv_visible_width(const tv_page *page, const tv_tiff_segment *segment)
{
    return visible(page->layout.width - segment->x, segment->width, page->layout.subsampling_h,
                   segment->plane);
}

uint32_t tv_visible_height(const tv_page *page, const tv_tiff_segment *segment)
{
    /* A plane may be padded to the subsampling factor, with rows that belong to no pixel. */
    const uint64_t rows = tv_min(page->layout.height - segment->y, page->layout.segment_height);
    return visible((uint32_t)rows, segment->height, page->layout.subsampling_v, segment->plane);
}

bool tv_page_find_frame(const tv_page *page, uint64_t index, tv_span stream, tv_jpeg_frame *frame)
{
    return tv_jpeg_find_frame(NULL, stream, frame) ||
           tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED, "segment %" PRIu64 " has no JPEG frame",
                     index);
}

static bool replace_with_copy(tv_pool *pool, tv_span *bytes)
{
    if (bytes->size == 0)
        return true;
    uint8_t *copy = tv_pool_take(pool, bytes->size, 1);
    if (!copy)
        return false;
    bytes->data = memcpy(copy, bytes->data, bytes->size);
    return true;
}

bool tv_require_sound_jpeg(tv_decoder *decoder, tv_span tables, tv_span stream, const char *what)
{
    /* Only a stream that stands alone may leave out its Huffman tables, as Motion JPEG does. */
    const tv_verdict verdict = tables.size > 0
                                   ? tv_jpeg_check_abbreviated(decoder->codec, tables, stream)
                                   : tv_jpeg_check(decoder->codec, stream);
    return tv_passes(verdict) ||
           tv_refuse_for_finding(
               decoder, verdict == TV_INVALID ? TV_REFUSED_INVALID : TV_REFUSED_UNSUPPORTED, what,
               decoder->codec);
}

bool tv_page_assemble(const tv_page *page, const tv_tiff_segment *segment, tv_span *stream)
{
    tv_decoder *decoder = page->decoder;
    const uint64_t room = (uint64_t)segment->data.size + TV_TIFF_JPEG_HEADER_ROOM;
    tv_pool_empty(&decoder->stream_pool);
    uint8_t *bytes =
        tv_charge_work(decoder, room) ? tv_pool_take(&decoder->stream_pool, room, 1) : NULL;
    if (!bytes)
        return false;
    *stream = (tv_span){bytes, tv_tiff_assemble_jpeg(decoder->codec, &page->layout, segment,
                                                     (tv_buffer){bytes, (size_t)room})};
    return stream->size > 0 ||
           tv_refuse_for_finding(decoder, TV_REFUSED_UNSUPPORTED,
                                 "the page's old-style JPEG (Compression 6) cannot be put together",
                                 decoder->codec);
}

/* Copies or assembles the stream, and checks the result. A shared input may have changed since the
 * first check, and could change again while libjpeg-turbo reads it. An assembled stream is checked
 * even if the input is private, because tv_check may have left its page unverified. So is every
 * stream of a file that is being salvaged. */
static bool make_checked_copy(const tv_page *page, const tv_tiff_segment *segment,
                              tv_checked_jpeg *jpeg)
{
    tv_pool *pool = &page->decoder->stream_pool;
    tv_pool_empty(pool);
    const bool copied =
        page->is_assembled && !tv_remains_of(page, segment->index)
            ? tv_page_assemble(page, segment, &jpeg->stream)
            : replace_with_copy(pool, &jpeg->tables) && replace_with_copy(pool, &jpeg->stream);
    return copied &&
           tv_require_sound_jpeg(
               page->decoder, jpeg->tables, jpeg->stream,
               "the copy of the page's JPEG data that was made for decoding fails the check");
}

bool tv_page_jpeg(const tv_page *page, const tv_tiff_segment *segment, tv_checked_jpeg *jpeg)
{
    tv_decoder *decoder = page->decoder;
    const bool needs_copy =
        page->is_assembled || decoder->salvages || !decoder->options.input_is_private;
    jpeg->tables = page->layout.jpeg_tables.value;
    jpeg->stream = segment->data;
    return !tv_decoder_refusal(decoder) && tv_charge_segment(page, segment) &&
           (!needs_copy || make_checked_copy(page, segment, jpeg)) &&
           tv_page_find_frame(page, segment->index, jpeg->stream, &jpeg->frame);
}

bool tv_frame_covers(const tv_page *page, const tv_tiff_segment *segment,
                     const tv_jpeg_frame *frame)
{
    const uint32_t width = tv_visible_width(page, segment);
    const uint32_t height = tv_visible_height(page, segment);
    const uint16_t samples = tv_samples_in_segment(page);
    if (frame->width >= width && frame->height >= height && frame->component_count == samples &&
        frame->precision == segment->bits_per_sample)
        return true;
    return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                     "the JPEG frame is %ux%ux%u of %u bits, where the tags need %" PRIu32
                     "x%" PRIu32 "x%u of %u bits",
                     frame->width, frame->height, frame->component_count, frame->precision, width,
                     height, samples, segment->bits_per_sample);
}

bool tv_has_same_sampling(const tv_jpeg_frame *own, const tv_jpeg_frame *frame)
{
    const size_t count = (size_t)tv_min(own->component_count, frame->component_count);
    bool same = true;
    for (size_t i = 0; i < count; i++)
        same &= own->components[i].h * frame->max_h == frame->components[i].h * own->max_h &&
                own->components[i].v * frame->max_v == frame->components[i].v * own->max_v;
    return same;
}
