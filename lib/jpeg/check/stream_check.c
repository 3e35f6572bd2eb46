/* Walks the markers of a stream, and checks their order (T.81 B.2.1, B.4, B.5). */
#include "core/hidden.h"
#include "core/region.h"
#include "core/signatures.h"
#include "jpeg/scan/extent.h"
#include "jpeg/scan/leftover.h"
#include "jpeg/scan/sketch.h"

/* The work charged for each marker, for each byte of a table or header, and for each byte that
 * the search for markers passes over. */
enum { SEGMENT_WORK = 100, TABLE_BYTE_WORK = 10, SKIPPED_BYTE_WORK = 25 };

static void define_quant_tables(tv_jpeg_stream *stream, tv_span payload)
{
    tv_jpeg_quant_table table;
    while (tv_jpeg_next_quant_table(stream->ctx, &payload, &table))
        stream->slots.quant[table.slot] = table.bytes;
}

static void define_huffman_tables(tv_jpeg_stream *stream, tv_span payload)
{
    tv_jpeg_huffman_table table;
    while (tv_jpeg_next_huffman_table(stream->ctx, &payload, &table))
        stream->slots.huffman[table.ac][table.slot] = table;
    stream->has_huffman_tables = true;
}

static void define_conditioning(tv_jpeg_stream *stream, tv_span payload)
{
    tv_jpeg_conditioning table;
    while (tv_jpeg_next_conditioning(stream->ctx, &payload, &table))
        stream->conditioning[table.ac][table.slot] = table.value;
}

/* Checks a segment of the kinds that B.2.4 calls "tables and miscellaneous", which may come
 * before any frame or scan. Returns false if the segment is of another kind. */
static bool check_table_segment(tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    const uint8_t marker = segment->marker;
    if (marker == TV_JPEG_DQT)
        define_quant_tables(stream, segment->payload);
    else if (marker == TV_JPEG_DHT)
        define_huffman_tables(stream, segment->payload);
    else if (marker == TV_JPEG_DAC)
        define_conditioning(stream, segment->payload);
    else if (marker == TV_JPEG_DRI)
        tv_jpeg_parse_number(stream->ctx, segment, &stream->restart_interval);
    else
        return marker == TV_JPEG_COM || tv_jpeg_is_application(marker);

    if (segment->payload.size == 0 && marker != TV_JPEG_DRI)
        tv_report(stream->ctx, TV_JPEG_SEGMENT_EMPTY, segment->bytes, "%s defines no table",
                  tv_jpeg_marker_name(marker));
    return true;
}

static void check_frame(tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    stream->frame_bytes = segment->bytes;
    stream->has_frame = tv_jpeg_parse_frame(stream->ctx, segment, &stream->frame) &&
                        tv_admit_size(stream->ctx, stream->frame.width, stream->frame.height,
                                      tv_clip(segment->payload, TV_SOF_SIZE_AT, 4));
    if (stream->has_frame)
        tv_jpeg_note_readers(stream, segment);
    for (size_t i = 0; i < TV_COUNT_OF(stream->progress); i++)
        memset(stream->progress[i].low_bit, TV_JPEG_UNCODED, sizeof stream->progress[i].low_bit);
}

/* Checks a DNL segment. The first scan has already looked ahead to it and taken its height. */
static void check_line_count(tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    uint16_t lines;
    if (!stream->after_first_scan)
        tv_report(stream->ctx, TV_JPEG_DNL_MISPLACED, segment->bytes,
                  "a DNL segment, which gives the height, is ignored because it does not follow "
                  "the first scan");
    else if (tv_jpeg_parse_number(stream->ctx, segment, &lines) && lines == 0)
        tv_report(stream->ctx, TV_JPEG_DNL_ZERO, segment->payload,
                  "the DNL segment gives the picture a height of 0");
}

static void check_every_component_is_coded(const tv_jpeg_stream *stream, tv_span at)
{
    for (size_t i = 0; i < stream->frame.component_count; i++)
        if (!stream->coded[i]) {
            tv_report(stream->ctx, TV_JPEG_FRAME_NOT_CODED, at,
                      "picture data is missing: component %u has no scan",
                      stream->frame.components[i].id);
            return;
        }
    const bool complete = tv_jpeg_is_complete(stream);
    /* Arithmetic-coded data reads as zeros after any marker, so such a scan seems complete
     * wherever it is cut off. Stray coded bytes after it are then the only sign of damage. */
    if (stream->unclaimed.size > 0 && (!complete || stream->frame.arithmetic))
        tv_report(stream->ctx, TV_JPEG_SCAN_LOST, stream->unclaimed,
                  "the picture is damaged: %zu bytes of its data belong to no scan",
                  stream->unclaimed.size);
    else if (!complete)
        tv_report(stream->ctx, TV_JPEG_PROGRESSION_INCOMPLETE, at,
                  "the progressive scans stop before full detail; the picture may be blurred, or "
                  "cut short");
}

static void check_end_of_image(const tv_jpeg_stream *stream, tv_span at)
{
    if (stream->request->tables_only || stream->scan_skipped)
        return;
    if (stream->frame_bytes.size == 0)
        tv_report(stream->ctx, TV_JPEG_FRAME_MISSING, at,
                  "the JPEG stream ends without a picture: it has no frame header");
    else if (stream->has_frame)
        check_every_component_is_coded(stream, at);
}

/* Whether this segment starts a JPEG-LS image. T.87 lets LSE segments come before the frame
 * header, so after an LSE this looks ahead for SOF55. */
static bool is_jpeg_ls(tv_jpeg_segment segment, tv_span rest)
{
    if (segment.marker == TV_JPEG_LSE)
        while (tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_SOF55 &&
               !tv_jpeg_is_frame(segment.marker))
            ;
    return segment.marker == TV_JPEG_SOF55;
}

/* Checks a frame header, or a marker of an extension to JPEG. These change how the rest of the
 * stream is to be read. Returns false if the rest cannot be checked. */
static bool check_frame_or_extension(tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    tv_context *ctx = stream->ctx;
    const uint8_t marker = segment->marker;
    const char *name = tv_jpeg_marker_name(marker);
    const tv_span at = tv_clip(segment->bytes, 0, 2);
    const bool has_header = stream->frame_bytes.size > 0;

    if (!has_header && is_jpeg_ls(*segment, stream->rest))
        return tv_fail(ctx, TV_JPEG_LS, at, "JPEG-LS is not verified");
    if (tv_jpeg_is_reserved(marker))
        return tv_fail(ctx, TV_JPEG_MARKER_RESERVED, at,
                       "marker 0xFF%02X has no meaning in JPEG, so the rest cannot be read",
                       marker);
    if (has_header)
        return tv_fail(ctx, TV_JPEG_FRAME_REPEATED, at,
                       "%s follows the frame header %s; a picture has only one frame header", name,
                       tv_jpeg_marker_name(stream->frame.marker));
    if (tv_jpeg_is_hierarchical(marker))
        return tv_fail(ctx, TV_JPEG_HIERARCHICAL, at, "hierarchical JPEG (%s) is not verified",
                       name);
    check_frame(stream, segment);
    return true;
}

/* False if the stream cannot be followed past this segment. */
static bool check_segment(tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    tv_context *ctx = stream->ctx;
    const uint8_t marker = segment->marker;
    const tv_span at = tv_clip(segment->bytes, 0, 2);

    if (check_table_segment(stream, segment))
        return true;
    if (marker == TV_JPEG_EOI) {
        check_end_of_image(stream, at);
        return true;
    }
    if (marker == TV_JPEG_SOI)
        return tv_fail(ctx, TV_JPEG_SOI_REPEATED, at,
                       "a second start marker (SOI) comes before the picture's end marker (EOI)");
    if (stream->request->tables_only)
        return tv_fail(ctx, TV_JPEG_TABLES_MARKER, at,
                       "%s is in a stream that may hold only tables", tv_jpeg_marker_name(marker));
    if (marker == TV_JPEG_SOS)
        return tv_jpeg_check_scan(stream, segment);

    if (marker == TV_JPEG_DNL)
        check_line_count(stream, segment);
    else if (marker == TV_JPEG_TEM || tv_jpeg_is_restart(marker))
        tv_report(ctx, TV_JPEG_MARKER_MISPLACED, at,
                  "the marker %s stands outside the picture data, and is ignored",
                  tv_jpeg_marker_name(marker));
    else
        return check_frame_or_extension(stream, segment);
    return true;
}

/* Sets which pixels the errors after a frame header or a scan affect. While scans are still to
 * come, that is all of them. After a last scan that is damaged, further errors are most likely the
 * same damage, and keep its region. After a sound one, a JPEG file's picture is safe, unless it is
 * arithmetic-coded, since such data seems whole wherever it is cut. */
static void update_risk(const tv_jpeg_stream *stream, bool was_sound)
{
    if (!tv_jpeg_is_complete(stream) || (was_sound && stream->frame.arithmetic))
        tv_jpeg_risk_frame(stream);
    else if (was_sound && stream->request->image_height == 0)
        tv_leave_piece(stream->ctx);
}

static bool visit_segment(tv_jpeg_stream *stream, const tv_jpeg_segment *segment, bool is_first)
{
    const bool scan = segment->marker == TV_JPEG_SOS;
    const bool is_uninterpreted = segment->marker >= TV_JPEG_APP0;
    const uint64_t work =
        SEGMENT_WORK + (is_uninterpreted ? 0 : TABLE_BYTE_WORK * segment->payload.size);
    if (!tv_spend(stream->ctx, TV_ENTRIES, 1, work, segment->bytes))
        return false;

    tv_push(stream->ctx, tv_jpeg_marker_name(segment->marker),
            scan ? stream->scan_count : TV_NO_INDEX);
    tv_announce(stream->ctx, TV_NODE_JPEG_SEGMENT, segment->bytes, segment);
    const bool was_searched = stream->ctx->place.searched;
    if (tv_jpeg_take_inventory(stream->ctx, segment))
        stream->ctx->place.searched = true;
    const uint64_t faults = stream->ctx->faults;
    const bool followed = is_first || check_segment(stream, segment);
    if (stream->has_frame && (scan || tv_jpeg_is_frame(segment->marker)))
        update_risk(stream, stream->ctx->faults == faults);
    stream->has_faulty_scan |= scan && stream->ctx->faults != faults;
    if (stream->request->hook)
        stream->request->hook(stream->request->user, stream, segment);
    stream->ctx->place.searched = was_searched;
    tv_pop(stream->ctx);
    stream->after_first_scan = scan && stream->scan_count == 1;
    return followed;
}

static void report_missing_end(const tv_jpeg_stream *stream)
{
    /* An encoder may leave off the last zero bytes of arithmetic-coded data, so only a marker
     * after such data shows that it is whole. */
    const bool whole =
        stream->request->tables_only || (tv_jpeg_is_complete(stream) && !stream->frame.arithmetic);
    if (whole)
        tv_report(stream->ctx, TV_JPEG_EOI_MISSING, stream->rest,
                  "the stream has no end marker (EOI)");
    else
        tv_report(
            stream->ctx, TV_JPEG_STREAM_TRUNCATED, stream->rest,
            "the %s is cut short: it ends before the picture is complete, with no end marker (EOI)",
            tv_ends_input(stream->ctx, stream->rest) ? "file" : "stream");
}

/* Takes the next segment. Stray bytes before it that look like coded data are remembered,
 * because they may be a scan whose marker was destroyed. */
static bool take_segment(tv_jpeg_stream *stream, tv_jpeg_segment *segment)
{
    const tv_span before = stream->rest;
    const bool taken = tv_jpeg_next_segment(stream->ctx, &stream->rest, segment);
    const tv_span stray = taken ? tv_clip(before, 0, (size_t)(segment->bytes.data - before.data))
                                : tv_taken(before, stream->rest);
    tv_search_hidden(stream->ctx, stray, "among stray bytes");
    if (!taken)
        return false;
    if (stream->scan_count > 0 && stream->unclaimed.size == 0 && tv_jpeg_looks_coded(stray))
        stream->unclaimed = stray;
    return true;
}

/* Returns true if the walk reaches EOI. */
static bool walk_segments(tv_jpeg_stream *stream)
{
    tv_jpeg_segment segment;
    for (bool is_first = true; take_segment(stream, &segment); is_first = false) {
        if (!visit_segment(stream, &segment, is_first))
            return false;
        if (segment.marker == TV_JPEG_EOI)
            return true;
    }
    if (stream->rest.size == 0)
        report_missing_end(stream);
    return false;
}

tv_span tv_jpeg_check_stream(tv_context *ctx, tv_span bytes, const tv_jpeg_request *request)
{
    if (!tv_jpeg_require_soi(ctx, bytes))
        return tv_end_of(bytes);
    /* The searches for markers are charged in advance, and for each stream, because a file can
     * point many streams at the same bytes. */
    if (!tv_work(ctx, tv_saturating_multiply(bytes.size, SKIPPED_BYTE_WORK), bytes))
        return tv_end_of(bytes);
    tv_announce(ctx, TV_NODE_JPEG, bytes, NULL);

    tv_jpeg_stream stream = {.ctx = ctx,
                             .request = request,
                             .rest = bytes,
                             .conditioning = TV_JPEG_DEFAULT_CONDITIONING};
    if (request->shared)
        stream.slots = *request->shared;
    const bool ended = walk_segments(&stream);
    if (ctx->inspecting)
        tv_jpeg_finish_sketch(&stream, bytes);
    if (request->finish)
        request->finish(request->user, &stream);
    if (request->image_height == 0)
        tv_leave_piece(ctx);

    for (size_t i = 0; i < TV_COUNT_OF(stream.progress); i++)
        tv_release(ctx, stream.progress[i].nonzero, stream.progress[i].block_count,
                   sizeof(uint64_t));
    if (request->tables_only)
        *request->tables_only = stream.slots;
    return ended ? stream.rest : tv_end_of(bytes);
}

void tv_jpeg_report_trailing(tv_context *ctx, tv_span bytes)
{
    if (bytes.size == 0)
        return;
    if (tv_all_zero(bytes)) {
        tv_report(ctx, TV_JPEG_TRAILING_ZEROS, bytes,
                  "the end marker (EOI) is followed by %zu zero byte%s", bytes.size,
                  tv_plural(bytes.size));
        return;
    }
    const char *name = tv_name_trailer(bytes);
    tv_report(ctx, TV_JPEG_TRAILING_BYTES, bytes,
              "the end marker (EOI) is followed by %zu byte%s, from 0x%" PRIx64 " to 0x%" PRIx64
              "%s%s",
              bytes.size, tv_plural(bytes.size), tv_offset_of(ctx, bytes),
              tv_offset_of(ctx, tv_from(bytes, bytes.size - 1)), name ? ", which look like " : "",
              name ? name : "");
    tv_search_hidden(ctx, bytes, "after the end of the picture");
}
