/* Puts one strip or tile of old-style JPEG together as an ordinary JPEG stream. The checker and the
 * decoder both get their stream here. Each part of it is mapped back to the bytes that it was made
 * from, so a finding gives a place in the file. */
#include "core/bulk.h"
#include "core/parallel.h"
#include "tiff/layout/layout.h"
#include "tiff/old_jpeg/old_jpeg.h"

enum { MARKER_SIZE = 2, RESTART_CODES = 8, BLOCK_SIZE = 8, DATA_BYTE_WORK = 12 };
enum { MAX_HUFFMAN_TABLE = 16 + 256 + 1 }; /* one symbol too many, so that the check objects */

/* Each table from a tag is two pieces. The six others are SOI, SOF, DRI, SOS, the data and EOI. */
enum { MAX_PIECES = TV_OLD_JPEG_MAX_TABLES + 2 * 3 * TV_OLD_JPEG_MAX_COMPONENTS + 6 };

typedef struct assembly {
    const tv_tiff_layout *layout;
    const tv_tiff_segment *segment;
    tv_old_jpeg_header header;
    tv_old_jpeg_plan plan;
    tv_span data;
    uint8_t first_restart; /* the code of the first restart marker in `data`, or 0 */

    tv_buffer out; /* has room for the data, and TV_TIFF_JPEG_HEADER_ROOM more */
    size_t size;
    size_t height_at;
    tv_piece pieces[MAX_PIECES];
    size_t piece_count;
} assembly;

/* ---- The scan data ---- */

/* Takes everything up to the next marker, and that marker. False if there is none. */
static bool take_next_marker(tv_span *rest, uint8_t *marker, tv_span *bytes)
{
    for (tv_jpeg_take_coded(rest); rest->size > 0; tv_jpeg_take_coded(rest)) {
        tv_span pair = tv_clip(*rest, 0, MARKER_SIZE);
        if (tv_jpeg_take_marker(&pair, marker, bytes)) {
            tv_skip(rest, MARKER_SIZE);
            return true;
        }
        tv_skip(rest, 1);
    }
    return false;
}

/* A restart marker separates one segment from the next, and an EOI ends the last. Writers put these
 * markers inside the byte counts, or outside, or leave them out. This removes them from `a->data`,
 * and returns true if any stood where libtiff does not expect one. */
static bool trim_data(tv_context *ctx, assembly *a)
{
    bool irregular = false;
    tv_span rest = a->data;
    tv_span bytes;
    uint8_t marker;
    while (take_next_marker(&rest, &marker, &bytes)) {
        const bool restart = tv_jpeg_is_restart(marker);
        if (restart && bytes.data == a->data.data && a->segment->index > 0) {
            a->data = rest;
            irregular = true;
        } else if (marker == TV_JPEG_EOI ||
                   (restart && rest.size <= MARKER_SIZE && tv_all_zero(rest))) {
            a->data = tv_clip(a->data, 0, (size_t)(bytes.data - a->data.data));
            if (tv_tiff_is_present(&a->layout->byte_counts))
                tv_jpeg_report_trailing(ctx, rest);
            return irregular || a->segment->index + 1 < a->layout->segment_count;
        } else if (restart && !a->first_restart) {
            a->first_restart = marker;
        }
    }
    return irregular;
}

/* A later segment may go on numbering its restart markers from where the previous segment stopped.
 * A stream of its own must begin with RST0, so the markers in the copy are renumbered. */
static void renumber_restarts(const assembly *a, tv_buffer copy)
{
    tv_span rest = {copy.data, copy.size};
    tv_span bytes;
    uint8_t marker;
    while (a->segment->index > 0 && a->first_restart > TV_JPEG_RST0 &&
           take_next_marker(&rest, &marker, &bytes))
        if (tv_jpeg_is_restart(marker))
            copy.data[bytes.data + 1 - copy.data] =
                (uint8_t)(TV_JPEG_RST0 +
                          (marker + RESTART_CODES - a->first_restart) % RESTART_CODES);
}

/* ---- Writing ---- */

static void begin_piece(assembly *a, tv_span source)
{
    a->pieces[a->piece_count++] = (tv_piece){.start = a->size, .source = source.data};
}

static void put_u8(assembly *a, unsigned value)
{
    if (a->size < a->out.size)
        a->out.data[a->size++] = (uint8_t)value;
}

static void put_u16(assembly *a, size_t value)
{
    put_u8(a, (unsigned)(value >> 8));
    put_u8(a, (unsigned)value);
}

static tv_buffer put_piece(tv_context *ctx, assembly *a, tv_span bytes)
{
    const tv_buffer room = {a->out.data + a->size,
                            (size_t)tv_min(bytes.size, a->out.size - a->size)};
    begin_piece(a, bytes);
    a->size += tv_store_copy(ctx, room, bytes) ? room.size : 0;
    return room;
}

/* Begins a marker segment. Findings in it will point at `original`, or at the Compression entry if
 * the file has no such marker segment. */
static void put_marker(assembly *a, tv_span original, uint8_t marker)
{
    begin_piece(a, original.size > 0 ? original
                                     : tv_tiff_place_of(&a->layout->ifd, TV_TAG_COMPRESSION));
    put_u8(a, 0xFF);
    put_u8(a, marker);
}

/* Writes a DQT or DHT segment (T.81 B.2.4) for each table that the tag points to. The byte before a
 * table holds its class and its slot, and `selector` is that byte for slot 0. */
static void put_tag_tables(tv_context *ctx, assembly *a, uint16_t tag, uint8_t marker,
                           unsigned selector)
{
    tv_tiff_entry entry;
    tv_tiff_find(&a->layout->ifd, tag, &entry);
    for (unsigned slot = 0; slot < a->plan.frame.component_count; slot++) {
        const tv_span table = tv_clip(
            tv_old_jpeg_tag_table(a->layout->ifd.tiff.file, &entry, a->segment->plane + slot), 0,
            MAX_HUFFMAN_TABLE);
        if (table.size == 0)
            return; /* the scan is then reported for using a table that is not defined */
        put_marker(a, entry.bytes, marker);
        put_u16(a, 3 + table.size);
        put_u8(a, selector | slot);
        put_piece(ctx, a, table);
    }
}

/* T.81 B.2.2 */
static void put_frame(assembly *a)
{
    const tv_jpeg_frame *frame = &a->plan.frame;
    put_marker(a, a->header.frame.bytes, frame->marker);
    put_u16(a, 8 + (size_t)3 * frame->component_count);
    put_u8(a, frame->precision);
    a->height_at = a->size;
    put_u16(a, frame->height);
    put_u16(a, frame->width);
    put_u8(a, frame->component_count);
    for (size_t i = 0; i < frame->component_count; i++) {
        put_u8(a, frame->components[i].id);
        put_u8(a, (unsigned)frame->components[i].h << 4 | frame->components[i].v);
        put_u8(a, frame->components[i].quant_table);
    }
}

/* T.81 B.2.3 */
static void put_scan(assembly *a)
{
    const tv_jpeg_scan *scan = &a->plan.scan;
    put_marker(a, a->header.scan.bytes, TV_JPEG_SOS);
    put_u16(a, 6 + (size_t)2 * scan->component_count);
    put_u8(a, scan->component_count);
    for (size_t i = 0; i < scan->component_count; i++) {
        put_u8(a, scan->components[i].id);
        put_u8(a, (unsigned)scan->components[i].dc_table << 4 | scan->components[i].ac_table);
    }
    put_u8(a, scan->spectral_start);
    put_u8(a, scan->spectral_end);
    put_u8(a, (unsigned)scan->approx_high << 4 | scan->approx_low);
}

static uint64_t mcus_in_segment(const assembly *a)
{
    const tv_jpeg_frame *frame = &a->plan.frame;
    return tv_divide_up(a->layout->segment_width, (uint64_t)BLOCK_SIZE * frame->max_h) *
           tv_divide_up(a->layout->segment_height, (uint64_t)BLOCK_SIZE * frame->max_v);
}

/* Writes a DRI segment if one is needed. Every strip or tile begins a restart interval, whatever
 * the header and the tags say, so the stated interval matters only if there are restart markers
 * inside the strip or tile. Returns true if libtiff would assume another interval. */
static bool put_restart_interval(assembly *a)
{
    tv_span field = a->header.restart_interval.payload;
    uint16_t interval;
    const bool in_header = tv_take_u16(&field, TV_BIG_ENDIAN, &interval);
    if (!in_header)
        interval = (uint16_t)tv_tiff_number(&a->layout->ifd, TV_TAG_JPEG_RESTART_INTERVAL, 0);
    if (in_header || a->first_restart) {
        put_marker(a, a->header.restart_interval.bytes, TV_JPEG_DRI);
        put_u16(a, 4);
        put_u16(a, interval);
    }
    if (tv_tiff_segments_in_plane(a->layout) == 1)
        return !in_header && !a->first_restart && interval > 0;
    return a->first_restart || (in_header && interval != mcus_in_segment(a));
}

static void put_stream(tv_context *ctx, assembly *a)
{
    bool irregular = trim_data(ctx, a);
    put_marker(a, a->segment->data, TV_JPEG_SOI);
    for (size_t i = 0; i < a->header.table_count; i++)
        put_piece(ctx, a, a->header.tables[i]);
    if (a->plan.quant_from_tags)
        put_tag_tables(ctx, a, TV_TAG_JPEG_Q_TABLES, TV_JPEG_DQT, 0x00);
    if (a->plan.huffman_from_tags) {
        put_tag_tables(ctx, a, TV_TAG_JPEG_DC_TABLES, TV_JPEG_DHT, 0x00);
        put_tag_tables(ctx, a, TV_TAG_JPEG_AC_TABLES, TV_JPEG_DHT, 0x10);
    }
    put_frame(a);
    irregular |= put_restart_interval(a);
    put_scan(a);
    renumber_restarts(a, put_piece(ctx, a, a->data));
    /* This EOI is mapped to the end of the data, which is where a short scan is to be reported. */
    begin_piece(a, tv_end_of(a->data));
    put_u16(a, 0xFF00 | TV_JPEG_EOI);
    if (irregular)
        tv_old_jpeg_report_irregular(ctx, tv_clip(a->data, 0, 0),
                                     "the restart markers do not match the strips or tiles");
}

/* ---- Checking ---- */

static void check_stream(tv_context *ctx, const void *state, uint64_t index)
{
    const assembly *a = state;
    (void)index;
    tv_copy copy = {
        .bytes = {a->out.data, a->size}, .pieces = a->pieces, .piece_count = a->piece_count};
    const tv_jpeg_request request = {.top = a->segment->y, .image_height = a->layout->height};
    /* A visitor is shown what the file holds, and not markers that were made up here. */
    tv_observer *observer = ctx->observer;
    ctx->observer = NULL;
    tv_begin_copy(ctx, &copy);
    tv_jpeg_report_trailing(ctx, tv_jpeg_check_stream(ctx, copy.bytes, &request));
    tv_end_copy(ctx);
    ctx->observer = observer;
}

static void set_height(assembly *a, uint16_t height)
{
    const size_t size = a->size;
    a->size = a->height_at;
    put_u16(a, height);
    a->size = size;
}

/* If the plan allows two heights, this checks the stream in silence with each, and keeps the one
 * that the data fits. If the data fits neither, it keeps the first. */
static void choose_height(tv_context *ctx, assembly *a)
{
    if (a->plan.other_height == 0 || tv_try_task(ctx, check_stream, a))
        return;
    set_height(a, a->plan.other_height);
    if (!tv_try_task(ctx, check_stream, a))
        set_height(a, a->plan.frame.height);
}

static bool assemble(tv_context *ctx, assembly *a)
{
    if (!tv_old_jpeg_enter_segment(ctx, a->layout, a->segment, &a->header, &a->data) ||
        !tv_old_jpeg_plan_segment(ctx, a->layout, a->segment, &a->header, &a->plan) ||
        !tv_work(ctx, (uint64_t)a->data.size * DATA_BYTE_WORK, a->data))
        return false;
    put_stream(ctx, a);
    choose_height(ctx, a);
    return !ctx->stopped;
}

void tv_old_jpeg_check_segment(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_old_jpeg_header *shared, const tv_tiff_segment *segment)
{
    if (tv_skip_if_quick(ctx, segment->data))
        return;
    const uint64_t room = (uint64_t)segment->data.size + TV_TIFF_JPEG_HEADER_ROOM;
    uint8_t *bytes = tv_scratch(ctx, TV_SCRATCH_ASSEMBLY, room, segment->data);
    assembly a = {
        .layout = layout, .segment = segment, .header = *shared, .out = {bytes, (size_t)room}};
    if (bytes && assemble(ctx, &a))
        check_stream(ctx, &a, 0);
}

size_t tv_tiff_assemble_jpeg(tv_context *ctx, const tv_tiff_layout *layout,
                             const tv_tiff_segment *segment, tv_buffer out)
{
    if (!ctx || tv_codec_of(layout)->kind != TV_CODEC_OLD_JPEG || segment->absent ||
        out.size < (uint64_t)segment->data.size + TV_TIFF_JPEG_HEADER_ROOM)
        return 0;
    assembly a = {.layout = layout, .segment = segment, .out = out};
    return tv_old_jpeg_read_header(ctx, layout, &a.header) && assemble(ctx, &a) ? a.size : 0;
}
