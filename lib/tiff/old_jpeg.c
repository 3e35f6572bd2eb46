/* Compression 6 (TIFF 6.0 section 22). Its writers agreed on little, so beyond the bounds of its
 * pointers only a stream that is plainly whole is verified. */
#include "jpeg/stream.h"
#include "tiff/check.h"
#include "tiff/tags.h"

enum { SEARCH_BYTE_WORK = 50, QUANT_TABLE_SIZE = 64, POINTER_WORK = 200 };

/* A Huffman table here is 16 counts and their symbols, with no selector. */
static bool holds_table(tv_span bytes, bool huffman)
{
    if (!huffman)
        return bytes.size >= QUANT_TABLE_SIZE;
    size_t symbols = 0;
    for (size_t i = 0; i < 16; i++) {
        uint8_t count;
        if (!tv_take_u8(&bytes, &count))
            return false;
        symbols += count;
    }
    return bytes.size >= symbols;
}

static void check_table_pointers(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag)
{
    tv_tiff_entry entry;
    uint64_t offset;
    tv_tiff_find(ifd, tag, &entry);
    for (uint64_t i = 0;
         tv_tiff_get_unsigned(&entry, i, &offset) && tv_work(ctx, POINTER_WORK, entry.bytes); i++)
        if (!holds_table(tv_from(ifd->tiff.file, offset), tag != TV_TAG_JPEG_Q_TABLES)) {
            tv_report(ctx, TV_TIFF_OLD_JPEG_POINTER, tv_tiff_value_at(&entry, i),
                      "a table of %s, at offset %" PRIu64 ", runs past the end of the TIFF",
                      tv_tiff_label(&entry).text, offset);
            return;
        }
}

/* From JPEGInterchangeFormat to the end of the file, as its length is often wrong. */
static tv_span find_interchange_stream(tv_context *ctx, const tv_tiff_ifd *ifd)
{
    const tv_span file = ifd->tiff.file;
    const uint64_t offset = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    const uint64_t length = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH, 0);
    if (offset == 0)
        return tv_end_of(file);
    const tv_span rest = tv_from(file, offset);
    if (rest.size == 0)
        tv_report(
            ctx, TV_TIFF_OLD_JPEG_POINTER, tv_tiff_place_of(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT),
            "JPEGInterchangeFormat is %" PRIu64 ", and the TIFF has %zu bytes", offset, file.size);
    else if (length > rest.size)
        tv_report(ctx, TV_TIFF_OLD_JPEG_LENGTH,
                  tv_tiff_place_of(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH),
                  "JPEGInterchangeFormatLength is %" PRIu64 ", and the TIFF ends after %zu bytes",
                  length, rest.size);
    return rest;
}

typedef struct whole_stream {
    tv_span bytes;
    tv_jpeg_frame frame;
    bool begins_first_segment; /* at one of the markers, or in the scan's header or right after */
    tv_span scans;             /* from the first scan's data to the end */
} whole_stream;

/* Whether `bytes` begins with markers, one after another, from SOI to a scan. The stream ends at
 * its EOI. Without one, it is cut short or damaged, and ends where the tags say: at `stated_end`.
 */
static bool find_whole_stream(tv_context *ctx, tv_span bytes, const uint8_t *first_segment,
                              const uint8_t *stated_end, whole_stream *stream)
{
    *stream = (whole_stream){0};
    if (!tv_jpeg_require_soi(NULL, bytes))
        return false;
    stream->begins_first_segment = first_segment == bytes.data;
    tv_span rest = tv_from(bytes, 2);
    tv_jpeg_segment segment = {0};
    while (tv_starts_with(rest, TV_LITERAL("\xFF")) &&
           tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_EOI &&
           segment.marker != TV_JPEG_SOI) {
        if (stream->scans.data)
            continue;
        if (segment.marker == TV_JPEG_SOS)
            stream->scans = segment.scan_data;
        stream->begins_first_segment |= first_segment == segment.bytes.data ||
                                        (stream->scans.data && first_segment > segment.bytes.data &&
                                         first_segment <= stream->scans.data);
    }
    stream->bytes = tv_taken(bytes, rest);
    if (!tv_work(ctx, (uint64_t)stream->bytes.size * SEARCH_BYTE_WORK, stream->bytes) ||
        !stream->scans.data)
        return false;
    if (stated_end > stream->scans.data && segment.marker != TV_JPEG_EOI)
        stream->bytes = tv_clip(bytes, 0, (size_t)(stated_end - bytes.data));
    stream->scans = tv_from(stream->bytes, (size_t)(stream->scans.data - bytes.data));
    return tv_jpeg_find_frame(NULL, stream->bytes, &stream->frame);
}

static bool is_restart_at(tv_span scans, size_t position)
{
    tv_span marker = tv_from(scans, position);
    uint8_t code;
    return tv_take_prefix(&marker, TV_LITERAL("\xFF")) && tv_take_u8(&marker, &code) &&
           tv_jpeg_is_restart(code);
}

/* A reader may use the strips and not the stream, so each has to be the stream's own scan data: the
 * first from the header on, and each later one from a later restart marker. Their byte counts are
 * often wrong, and no reader goes on past the EOI. */
static bool holds_segments(const whole_stream *stream, const tv_tiff_layout *layout)
{
    const uint8_t *previous = stream->scans.data;
    tv_tiff_segment segment;
    for (uint64_t i = 1; i < layout->segment_count; i++) {
        if (!tv_tiff_segment_at(NULL, layout, i, &segment) || segment.data.data <= previous)
            return false;
        previous = segment.data.data;
        const size_t position = (size_t)(previous - stream->scans.data);
        if (!is_restart_at(stream->scans, position) && !is_restart_at(stream->scans, position - 2))
            return false;
    }
    return stream->begins_first_segment;
}

/* Where a strip or tile lies in the file, or its end if there is none. */
static tv_span segment_bytes(const tv_tiff_ifd *ifd, const tv_tiff_layout *layout, uint64_t index)
{
    tv_tiff_segment segment;
    return layout && tv_tiff_segment_at(NULL, layout, index, &segment) ? segment.data
                                                                       : tv_end_of(ifd->tiff.file);
}

static bool verify_if_whole(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                            tv_span bytes)
{
    whole_stream stream;
    const tv_span last = segment_bytes(ifd, layout, layout ? layout->segment_count - 1 : 0);
    if (!find_whole_stream(ctx, bytes, segment_bytes(ifd, layout, 0).data, last.data + last.size,
                           &stream) ||
        stream.frame.width != tv_tiff_number(ifd, TV_TAG_IMAGE_WIDTH, 0) ||
        stream.frame.height != tv_tiff_number(ifd, TV_TAG_IMAGE_LENGTH, 0) ||
        stream.frame.component_count !=
            tv_tiff_number(ifd, TV_TAG_SAMPLES_PER_PIXEL, stream.frame.component_count) ||
        stream.frame.precision !=
            tv_tiff_number(ifd, TV_TAG_BITS_PER_SAMPLE, stream.frame.precision) ||
        (layout && !holds_segments(&stream, layout)))
        return false;
    tv_push(ctx, "jpeg", TV_NO_INDEX);
    tv_jpeg_check(ctx, stream.bytes);
    tv_pop(ctx);
    return true;
}

void tv_tiff_check_old_jpeg(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout)
{
    const tv_span at = tv_tiff_place_of(ifd, TV_TAG_COMPRESSION);
    tv_report(ctx, TV_TIFF_OLD_JPEG, at, "the image uses old-style JPEG (compression 6)");
    check_table_pointers(ctx, ifd, TV_TAG_JPEG_Q_TABLES);
    check_table_pointers(ctx, ifd, TV_TAG_JPEG_DC_TABLES);
    check_table_pointers(ctx, ifd, TV_TAG_JPEG_AC_TABLES);

    if (verify_if_whole(ctx, ifd, layout, find_interchange_stream(ctx, ifd)))
        return;
    uint64_t first;
    if (layout && tv_tiff_get_unsigned(&layout->offsets, 0, &first) &&
        verify_if_whole(ctx, ifd, layout, tv_from(ifd->tiff.file, first)))
        return;
    tv_report(ctx, TV_TIFF_OLD_JPEG_PIECES, at,
              "the old-style JPEG data is not one whole stream that matches the tags, and is not "
              "verified");
}
