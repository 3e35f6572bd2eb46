/* The marker iterator (T.81 B.1.1). */
#include "jpeg/markers.h"

#include "core/vector.h"

const char *tv_jpeg_marker_name(uint8_t marker)
{
    static const char names[64][6] = {
        "SOF0",  "SOF1",  "SOF2",  "SOF3",  "DHT",   "SOF5",  "SOF6",  "SOF7",  "JPG",   "SOF9",
        "SOF10", "SOF11", "DAC",   "SOF13", "SOF14", "SOF15", "RST0",  "RST1",  "RST2",  "RST3",
        "RST4",  "RST5",  "RST6",  "RST7",  "SOI",   "EOI",   "SOS",   "DQT",   "DNL",   "DRI",
        "DHP",   "EXP",   "APP0",  "APP1",  "APP2",  "APP3",  "APP4",  "APP5",  "APP6",  "APP7",
        "APP8",  "APP9",  "APP10", "APP11", "APP12", "APP13", "APP14", "APP15", "JPG0",  "JPG1",
        "JPG2",  "JPG3",  "JPG4",  "JPG5",  "JPG6",  "SOF55", "LSE",   "JPG9",  "JPG10", "JPG11",
        "JPG12", "JPG13", "COM",   "RES"};
    if (marker >= TV_JPEG_SOF0)
        return names[marker - TV_JPEG_SOF0];
    return marker == TV_JPEG_TEM ? "TEM" : "RES";
}

bool tv_jpeg_is_frame(uint8_t marker)
{
    return marker >= TV_JPEG_SOF0 && marker <= TV_JPEG_SOF15 && marker != TV_JPEG_DHT &&
           marker != TV_JPEG_JPG && marker != TV_JPEG_DAC;
}

/* Skips chunks in which each 0xFF is followed by a stuffed zero. Comparing the bytes with those one
 * further on finds that out with no branch for each 0xFF. */
static void skip_coded_chunks(tv_span *rest)
{
    enum { CHUNK_BYTES = 4 * TV_VECTOR_BYTES };
    for (; rest->size > CHUNK_BYTES; tv_skip(rest, CHUNK_BYTES)) {
        tv_vector markers = {0};
#pragma GCC unroll 4
        for (size_t i = 0; i < CHUNK_BYTES; i += TV_VECTOR_BYTES)
            markers |=
                (tv_load_vector(rest->data + i) == -1) & ~(tv_load_vector(rest->data + i + 1) == 0);
        if (tv_mask_bits(markers) != 0)
            return;
    }
}

tv_span tv_jpeg_take_coded(tv_span *rest)
{
    const tv_span start = *rest;
    skip_coded_chunks(rest);
    do {
        const uint8_t *found = rest->size ? memchr(rest->data, 0xFF, rest->size) : NULL;
        *rest = found ? tv_from(*rest, (size_t)(found - rest->data)) : tv_end_of(*rest);
    } while (tv_take_prefix(rest, TV_LITERAL("\xFF\x00")));
    return tv_taken(start, *rest);
}

/* Skips fill bytes. The last 0xFF of a run is left, because it belongs to the marker. */
static void skip_fill(tv_span *rest)
{
    while (tv_starts_with(*rest, TV_LITERAL("\xFF\xFF")))
        tv_skip(rest, 1);
}

bool tv_jpeg_take_marker(tv_span *rest, uint8_t *marker, tv_span *bytes)
{
    tv_span cursor = *rest;
    skip_fill(&cursor);
    *bytes = tv_clip(cursor, 0, 2);
    if (!tv_take_prefix(&cursor, TV_LITERAL("\xFF")) || !tv_take_u8(&cursor, marker) ||
        *marker == 0)
        return false;
    *rest = cursor;
    return true;
}

/* Takes coded data and restart markers, up to the first marker of any other kind. */
static tv_span take_scan_data(tv_span *rest)
{
    const tv_span start = *rest;
    for (;;) {
        tv_jpeg_take_coded(rest);
        tv_span after = *rest;
        tv_span bytes;
        uint8_t marker;
        if (!tv_jpeg_take_marker(&after, &marker, &bytes) || !tv_jpeg_is_restart(marker))
            return tv_taken(start, *rest);
        *rest = after;
    }
}

/* Takes whatever stands before the next marker and its fill bytes. */
static tv_span take_stray_bytes(tv_span *rest)
{
    const tv_span start = *rest;
    for (;;) {
        tv_jpeg_take_coded(rest);
        const tv_span stray = tv_taken(start, *rest);
        skip_fill(rest);
        if (!tv_take_prefix(rest, TV_LITERAL("\xFF\x00")))
            return stray;
    }
}

/* Whether a length and a payload follow the marker. T.81 does not say whether the reserved RES
 * markers have them, and they are taken not to. */
static bool has_length(uint8_t marker)
{
    return marker >= TV_JPEG_SOF0 && (marker < TV_JPEG_RST0 || marker > TV_JPEG_EOI);
}

static bool take_payload(tv_context *ctx, tv_span *rest, tv_jpeg_segment *segment)
{
    const char *name = tv_jpeg_marker_name(segment->marker);
    const tv_span field = tv_clip(*rest, 0, 2);
    uint16_t length;
    if (!tv_take_u16(rest, TV_BIG_ENDIAN, &length))
        return tv_fail(ctx, TV_JPEG_SEGMENT_TRUNCATED, field,
                       "the stream ends before the length of the %s segment", name);
    if (length < 2)
        return tv_fail(ctx, TV_JPEG_SEGMENT_LENGTH, field,
                       "%s has length %u, less than the 2 bytes of the length itself", name,
                       length);
    if (!tv_take(rest, length - 2U, &segment->payload))
        return tv_fail(ctx, TV_JPEG_SEGMENT_TRUNCATED, field,
                       "%s%s has length %u, but only %zu bytes are left",
                       tv_ends_input(ctx, *rest) ? "the file is cut short, or a length is wrong: "
                                                 : "",
                       name, length, rest->size + 2);
    return true;
}

bool tv_jpeg_next_segment(tv_context *ctx, tv_span *rest, tv_jpeg_segment *segment)
{
    const tv_span stray = take_stray_bytes(rest);
    if (stray.size > 0)
        tv_report(ctx, TV_JPEG_STRAY_BYTES, stray, "%zu stray byte%s where a marker should be",
                  stray.size, tv_plural(stray.size));

    tv_span cursor = *rest;
    *segment = (tv_jpeg_segment){0};
    if (!tv_jpeg_take_marker(&cursor, &segment->marker, &segment->bytes)) {
        *rest = tv_end_of(*rest);
        return false;
    }
    segment->payload = tv_clip(cursor, 0, 0);
    if (has_length(segment->marker)) {
        tv_push(ctx, tv_jpeg_marker_name(segment->marker), TV_NO_INDEX);
        const bool taken = take_payload(ctx, &cursor, segment);
        tv_pop(ctx);
        if (!taken)
            return false;
    }
    segment->bytes = tv_taken(*rest, cursor);
    segment->scan_data =
        segment->marker == TV_JPEG_SOS ? take_scan_data(&cursor) : tv_clip(cursor, 0, 0);
    *rest = cursor;
    return true;
}

bool tv_jpeg_peek_height(tv_span rest, uint16_t *height)
{
    tv_span bytes;
    uint8_t marker;
    uint16_t lines;
    if (!tv_jpeg_take_marker(&rest, &marker, &bytes) || marker != TV_JPEG_DNL ||
        !tv_take_prefix(&rest, TV_LITERAL("\x00\x04")) ||
        !tv_take_u16(&rest, TV_BIG_ENDIAN, &lines) || lines == 0)
        return false;
    *height = lines;
    return true;
}

bool tv_jpeg_require_soi(tv_context *ctx, tv_span stream)
{
    return tv_starts_with(stream, TV_LITERAL("\xFF\xD8")) ||
           tv_fail(ctx, TV_JPEG_SOI_MISSING, tv_clip(stream, 0, 2),
                   "the JPEG stream does not begin with its start marker (SOI, 0xFFD8)");
}

/* The payload is "Adobe", three 2-byte fields (a version and two of flags), and the transform. */
tv_span tv_jpeg_adobe_transform(const tv_jpeg_segment *segment)
{
    const bool adobe =
        segment->marker == TV_JPEG_APP14 && tv_starts_with(segment->payload, TV_LITERAL("Adobe"));
    return tv_clip(segment->payload, 11, adobe ? 1 : 0);
}
