/* Old-style JPEG that is one whole stream. */
#include "tiff/layout/layout.h"
#include "tiff/old_jpeg/old_jpeg.h"

enum { SEARCH_BYTE_WORK = 50, SEGMENT_WORK = 200, MARKER_SIZE = 2, RESTART_CODES = 8 };

static void note_header_segment(tv_whole_jpeg *whole, const tv_jpeg_segment *segment,
                                const uint8_t *first_segment)
{
    if (segment->marker == TV_JPEG_SOS)
        whole->scans = segment->scan_data;
    if (tv_jpeg_is_frame(segment->marker))
        whole->frame_bytes = segment->payload;
    whole->has_restart_interval |= segment->marker == TV_JPEG_DRI;
    whole->begins_first_segment |= first_segment == segment->bytes.data ||
                                   (whole->scans.data && first_segment > segment->bytes.data &&
                                    first_segment <= whole->scans.data);
}

/* Returns true, and fills in `*whole`, if `bytes` begins with an unbroken run of marker segments
 * from SOI to a scan. The stream ends at its EOI. A stream with no EOI is cut short or damaged, and
 * is taken to end at `stated_end`, where the tags say that it does. */
static bool find_stream(tv_context *ctx, tv_span bytes, const uint8_t *first_segment,
                        const uint8_t *stated_end, tv_whole_jpeg *whole)
{
    if (!tv_jpeg_require_soi(NULL, bytes))
        return false;
    *whole = (tv_whole_jpeg){.begins_first_segment = first_segment == bytes.data};
    tv_span rest = tv_from(bytes, MARKER_SIZE);
    tv_jpeg_segment segment = {0};
    while (tv_starts_with(rest, TV_LITERAL("\xFF")) &&
           tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_EOI &&
           segment.marker != TV_JPEG_SOI)
        if (!whole->scans.data)
            note_header_segment(whole, &segment, first_segment);
    whole->bytes = tv_taken(bytes, rest);
    if (!tv_work(ctx, (uint64_t)whole->bytes.size * SEARCH_BYTE_WORK, whole->bytes) ||
        !whole->scans.data)
        return false;
    if (stated_end > whole->scans.data && segment.marker != TV_JPEG_EOI)
        whole->bytes = tv_clip(bytes, 0, (size_t)(stated_end - bytes.data));
    whole->scans = tv_from(whole->bytes, (size_t)(whole->scans.data - bytes.data));
    return tv_jpeg_find_frame(NULL, whole->bytes, &whole->frame);
}

/* The marker's code, or 0 if there is no restart marker at that position. */
static uint8_t restart_at(tv_span bytes, size_t position)
{
    tv_span marker = tv_from(bytes, position);
    uint8_t code;
    const bool found = tv_take_prefix(&marker, TV_LITERAL("\xFF")) && tv_take_u8(&marker, &code) &&
                       tv_jpeg_is_restart(code);
    return found ? code : 0;
}

/* Whether every strip is a part of the stream. A reader may use the strips and not the stream, so
 * both must give the same data. The first strip must begin in the stream's header, and each later
 * strip at a restart marker further on. The byte counts are ignored: they are often wrong, and no
 * reader goes on past the EOI. */
static bool holds_segments(const tv_whole_jpeg *whole, const tv_tiff_layout *layout)
{
    const uint8_t *previous = whole->scans.data;
    tv_tiff_segment segment;
    for (uint64_t i = 1; i < layout->segment_count; i++) {
        if (!tv_tiff_segment_at(NULL, layout, i, &segment) || segment.data.data <= previous)
            return false;
        previous = segment.data.data;
        const size_t position = (size_t)(previous - whole->scans.data);
        if (!restart_at(whole->scans, position) &&
            !restart_at(whole->scans, position - MARKER_SIZE))
            return false;
    }
    return whole->begins_first_segment;
}

/* Whether the stream cannot be decoded as it stands, and must be treated as pieces. That is so for
 * tiles side by side, whose MCUs are not in the order of one frame. It is also so for restart
 * markers with no DRI segment, whose interval only the tags give: one strip, or else
 * JPEGRestartInterval. */
static bool needs_assembly(const tv_whole_jpeg *whole, const tv_tiff_layout *layout)
{
    tv_span rest = whole->scans;
    tv_jpeg_take_coded(&rest);
    const bool tags_give_interval =
        layout->segment_count > 1 ||
        tv_tiff_number(&layout->ifd, TV_TAG_JPEG_RESTART_INTERVAL, 0) > 0;
    return layout->segments_across > 1 ||
           (!whole->has_restart_interval && tags_give_interval && restart_at(rest, 0));
}

static bool matches_layout(const tv_whole_jpeg *whole, const tv_tiff_layout *layout)
{
    const tv_jpeg_frame *frame = &whole->frame;
    return tv_old_jpeg_is_fair_padding(frame->width, layout->width, layout->segment_width) &&
           tv_old_jpeg_is_fair_padding(frame->height, layout->height,
                                       (uint64_t)layout->segments_down * layout->segment_height) &&
           frame->component_count == layout->samples_per_pixel &&
           frame->precision == layout->bits_per_sample && !needs_assembly(whole, layout) &&
           holds_segments(whole, layout);
}

static uint32_t stated_size(const tv_tiff_ifd *ifd, uint16_t tag)
{
    return (uint32_t)tv_min(tv_tiff_number(ifd, tag, 0), UINT32_MAX);
}

/* Whether the frame agrees with the tags of an IFD that has no strips or tiles. A preview always
 * passes, because its tags often describe the picture that it was made from. */
static bool matches_tags(const tv_jpeg_frame *frame, const tv_tiff_ifd *ifd)
{
    const bool is_preview = tv_tiff_number(ifd, TV_TAG_NEW_SUBFILE_TYPE, 0) & 1;
    return is_preview ||
           (tv_old_jpeg_is_fair_padding(frame->width, stated_size(ifd, TV_TAG_IMAGE_WIDTH), 0) &&
            tv_old_jpeg_is_fair_padding(frame->height, stated_size(ifd, TV_TAG_IMAGE_LENGTH), 0) &&
            frame->component_count ==
                tv_tiff_number(ifd, TV_TAG_SAMPLES_PER_PIXEL, frame->component_count) &&
            frame->precision == tv_tiff_number(ifd, TV_TAG_BITS_PER_SAMPLE, frame->precision));
}

/* Returns the bytes of a strip or tile, or an empty span at the end of the file if there is no such
 * segment. */
static tv_span segment_bytes(const tv_tiff_ifd *ifd, const tv_tiff_layout *layout, uint64_t index)
{
    tv_tiff_segment segment;
    return layout && tv_tiff_segment_at(NULL, layout, index, &segment) ? segment.data
                                                                       : tv_end_of(ifd->tiff.file);
}

static bool is_whole_at(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                        uint64_t offset, tv_whole_jpeg *whole)
{
    const tv_span last = segment_bytes(ifd, layout, layout ? layout->segment_count - 1 : 0);
    return find_stream(ctx, tv_from(ifd->tiff.file, offset), segment_bytes(ifd, layout, 0).data,
                       last.data + last.size, whole) &&
           (layout ? matches_layout(whole, layout) : matches_tags(&whole->frame, ifd));
}

bool tv_old_jpeg_find_whole(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                            tv_whole_jpeg *whole)
{
    if (layout && !tv_work(ctx, tv_saturating_multiply(layout->segment_count, SEGMENT_WORK),
                           layout->offsets.bytes))
        return false;
    const uint64_t interchange = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    uint64_t first;
    return is_whole_at(ctx, ifd, layout, interchange, whole) ||
           (layout && tv_tiff_get_unsigned(&layout->offsets, 0, &first) && first != interchange &&
            is_whole_at(ctx, ifd, layout, first, whole));
}

bool tv_tiff_find_whole_jpeg(tv_context *ctx, const tv_tiff_ifd *ifd, tv_span *stream)
{
    const tv_tiff_content content = tv_tiff_content_of(ifd);
    const bool has_segments = content == TV_CONTENT_SEGMENTS;
    tv_tiff_layout layout;
    tv_whole_jpeg whole;
    if (!ctx || tv_tiff_number(ifd, TV_TAG_COMPRESSION, 0) != TV_COMPRESSION_OLD_JPEG ||
        (has_segments ? !tv_tiff_parse_layout(ctx, ifd, &layout) : content != TV_CONTENT_STREAM) ||
        !tv_old_jpeg_find_whole(ctx, ifd, has_segments ? &layout : NULL, &whole))
        return false;
    *stream = whole.bytes;
    return true;
}

/* Whether libtiff, which believes the tags, would read exactly this stream. It reads the bytes at
 * JPEGInterchangeFormat and then each segment, and puts restart markers of its own between the
 * segments. */
static bool tags_cover_stream(const tv_whole_jpeg *whole, const tv_tiff_ifd *ifd,
                              const tv_tiff_layout *layout)
{
    const tv_span stream = whole->bytes;
    const tv_span header = tv_old_jpeg_interchange_bytes(ifd);
    if (header.size > 0 && header.data != stream.data)
        return false;
    size_t covered = header.size;
    for (uint64_t i = 0; covered + MARKER_SIZE < stream.size; i++) {
        if (i > 0 && restart_at(stream, covered) != TV_JPEG_RST0 + (i - 1) % RESTART_CODES)
            return false;
        covered += i > 0 ? MARKER_SIZE : 0;
        const tv_span segment = segment_bytes(ifd, layout, i);
        if (segment.size == 0 || segment.data != stream.data + covered)
            return false;
        covered += segment.size;
    }
    return true;
}

/* The strips may be one whole stream while JPEGInterchangeFormat leads to another, with scan data
 * of its own. libtiff shows that other stream, so it is image data too. */
static void check_second_stream(tv_context *ctx, const tv_tiff_ifd *ifd, tv_span first_stream)
{
    const tv_span file = ifd->tiff.file;
    const tv_span stated = tv_old_jpeg_interchange_bytes(ifd);
    const uint8_t *stated_end = stated.data + stated.size;
    tv_whole_jpeg second;
    if (stated.data == first_stream.data ||
        !find_stream(ctx, tv_from(file, (size_t)(stated.data - file.data)), first_stream.data,
                     stated_end, &second))
        return;
    const bool is_only_header =
        second.scans.data >= stated_end || second.scans.data == first_stream.data;
    if (is_only_header)
        return;
    tv_push(ctx, "JPEGInterchangeFormat", TV_NO_INDEX);
    tv_jpeg_check(ctx, second.bytes);
    tv_pop(ctx);
}

void tv_old_jpeg_check_whole(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                             const tv_whole_jpeg *whole)
{
    const uint32_t width = stated_size(ifd, TV_TAG_IMAGE_WIDTH);
    const uint32_t height = stated_size(ifd, TV_TAG_IMAGE_LENGTH);
    if (whole->frame.width != width || whole->frame.height != height)
        tv_report(ctx, TV_TIFF_OLD_JPEG_FRAME_SIZE, tv_clip(whole->frame_bytes, TV_SOF_SIZE_AT, 4),
                  "the frame is %ux%u, and the image is %" PRIu32 "x%" PRIu32, whole->frame.width,
                  whole->frame.height, width, height);
    if (!tags_cover_stream(whole, ifd, layout))
        tv_old_jpeg_report_irregular(ctx, tv_tiff_place_of(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT),
                                     "the tags misplace the start or the end of the JPEG stream");
    else if (!whole->has_restart_interval &&
             tv_tiff_number(ifd, TV_TAG_JPEG_RESTART_INTERVAL, 0) > 0)
        tv_old_jpeg_report_irregular(ctx, tv_tiff_place_of(ifd, TV_TAG_JPEG_RESTART_INTERVAL),
                                     "JPEGRestartInterval is set, and the data has no restarts");
    tv_push(ctx, "jpeg", TV_NO_INDEX);
    tv_jpeg_check(ctx, whole->bytes);
    tv_pop(ctx);
    check_second_stream(ctx, ifd, whole->bytes);
}
