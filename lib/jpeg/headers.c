/* Frame and scan headers, DRI and DNL (T.81 B.2.2, B.2.3, B.2.4.4, B.2.5). */
#include "jpeg/markers.h"

static bool fail_length(tv_context *ctx, const tv_jpeg_segment *segment, const char *qualifier,
                        unsigned expected)
{
    return tv_fail(ctx, TV_JPEG_SEGMENT_LENGTH, tv_clip(segment->bytes, 2, 2),
                   "%s has length %zu, expected %s%u", tv_jpeg_marker_name(segment->marker),
                   segment->payload.size + 2, qualifier, expected);
}

static bool check_precision(tv_context *ctx, const tv_jpeg_frame *frame, tv_span at)
{
    const unsigned bits = frame->precision;
    const char *expected = "8 or 12";
    bool legal = bits == 8 || bits == 12;
    if (frame->marker == TV_JPEG_SOF0) {
        expected = "8";
        legal = bits == 8;
    } else if (frame->mode == TV_JPEG_LOSSLESS) {
        expected = "2 to 16";
        legal = bits >= 2 && bits <= 16;
    }
    return legal || tv_fail(ctx, TV_JPEG_FRAME_PRECISION, at,
                            "samples have %u bits, but a frame of type %s allows %s", bits,
                            tv_jpeg_marker_name(frame->marker), expected);
}

static bool take_component(tv_context *ctx, tv_span *cursor, tv_jpeg_component *component)
{
    const tv_span start = *cursor;
    uint8_t factors;
    if (!tv_take_u8(cursor, &component->id) || !tv_take_u8(cursor, &factors) ||
        !tv_take_u8(cursor, &component->quant_table))
        return false;
    component->h = factors >> 4;
    component->v = factors & 15;
    if (component->h < 1 || component->h > 4 || component->v < 1 || component->v > 4)
        return tv_fail(ctx, TV_JPEG_FRAME_SAMPLING, tv_clip(start, 1, 1),
                       "component %u has sampling factors %ux%u, expected 1 to 4", component->id,
                       component->h, component->v);
    if (component->quant_table > 3)
        return tv_fail(ctx, TV_JPEG_TABLE_SELECTOR, tv_clip(start, 2, 1),
                       "component %u selects quantization table %u, expected 0 to 3", component->id,
                       component->quant_table);
    return true;
}

static bool take_components(tv_context *ctx, tv_span *cursor, tv_jpeg_frame *frame)
{
    bool used[256] = {false};
    for (size_t i = 0; i < frame->component_count; i++) {
        tv_jpeg_component *component = &frame->components[i];
        const tv_span id = tv_clip(*cursor, 0, 1);
        if (!take_component(ctx, cursor, component))
            return false;
        if (used[component->id])
            tv_report(ctx, TV_JPEG_FRAME_DUPLICATE_ID, id, "two components have the id %u",
                      component->id);
        used[component->id] = true;
        frame->max_h = (uint8_t)tv_max(frame->max_h, component->h);
        frame->max_v = (uint8_t)tv_max(frame->max_v, component->v);
    }
    return true;
}

bool tv_jpeg_parse_frame(tv_context *ctx, const tv_jpeg_segment *segment, tv_jpeg_frame *frame)
{
    /* Table B.1: the low two bits of an SOFn give the mode, and bit 3 the entropy coder. */
    static const tv_jpeg_mode modes[4] = {TV_JPEG_SEQUENTIAL, TV_JPEG_SEQUENTIAL,
                                          TV_JPEG_PROGRESSIVE, TV_JPEG_LOSSLESS};
    *frame = (tv_jpeg_frame){.marker = segment->marker,
                             .mode = modes[segment->marker & 3],
                             .arithmetic = (segment->marker & 8) != 0};
    if (!tv_jpeg_is_frame(segment->marker))
        return false;
    const tv_span payload = segment->payload;
    tv_span cursor = payload;
    if (!tv_take_u8(&cursor, &frame->precision) ||
        !tv_take_u16(&cursor, TV_BIG_ENDIAN, &frame->height) ||
        !tv_take_u16(&cursor, TV_BIG_ENDIAN, &frame->width) ||
        !tv_take_u8(&cursor, &frame->component_count))
        return fail_length(ctx, segment, "at least ", 11);

    frame->declared_height = frame->height;
    const unsigned count = frame->component_count;
    const unsigned most = frame->mode == TV_JPEG_PROGRESSIVE ? 4 : 255;
    if (count < 1 || count > most)
        return tv_fail(ctx, TV_JPEG_FRAME_COMPONENT_COUNT, tv_clip(payload, 5, 1),
                       "the frame has %u components, expected 1 to %u", count, most);
    if (cursor.size != (size_t)3 * count)
        return fail_length(ctx, segment, "", 8 + 3 * count);
    if (!check_precision(ctx, frame, tv_clip(payload, 0, 1)))
        return false;
    if (frame->width == 0)
        return tv_fail(ctx, TV_JPEG_FRAME_WIDTH, tv_clip(payload, 3, 2),
                       "the picture's width is 0");
    return take_components(ctx, &cursor, frame);
}

bool tv_jpeg_find_frame(tv_context *ctx, tv_span stream, tv_jpeg_frame *frame)
{
    if (!tv_jpeg_require_soi(ctx, stream))
        return false;
    tv_jpeg_segment segment;
    bool found = false;
    while (tv_jpeg_next_segment(ctx, &stream, &segment) && segment.marker != TV_JPEG_EOI) {
        if (segment.marker == TV_JPEG_SOS) {
            tv_jpeg_peek_height(stream, &frame->height);
            break;
        }
        if (!found && tv_jpeg_is_frame(segment.marker)) {
            if (!tv_jpeg_parse_frame(ctx, &segment, frame))
                return false;
            found = true;
        }
    }
    if (!found)
        return tv_fail(ctx, TV_JPEG_FRAME_MISSING, tv_clip(stream, 0, 0),
                       "the JPEG stream has no picture: there is no frame header");
    return frame->height > 0 ||
           tv_fail(
               ctx, TV_JPEG_DNL_MISSING, tv_clip(stream, 0, 2),
               "the picture's height is unknown: its header says 0, and no DNL segment gives one");
}

static bool take_scan_component(tv_context *ctx, tv_span *cursor, tv_jpeg_scan_component *component)
{
    const tv_span field = tv_clip(*cursor, 1, 1);
    uint8_t tables;
    if (!tv_take_u8(cursor, &component->id) || !tv_take_u8(cursor, &tables))
        return false;
    component->dc_table = tables >> 4;
    component->ac_table = tables & 15;
    if (component->dc_table > 3 || component->ac_table > 3)
        return tv_fail(ctx, TV_JPEG_TABLE_SELECTOR, field,
                       "component %u selects DC table %u and AC table %u, expected 0 to 3",
                       component->id, component->dc_table, component->ac_table);
    return true;
}

bool tv_jpeg_parse_scan(tv_context *ctx, const tv_jpeg_segment *segment, tv_jpeg_scan *scan)
{
    *scan = (tv_jpeg_scan){0};
    if (segment->marker != TV_JPEG_SOS)
        return false;
    tv_span cursor = segment->payload;
    if (!tv_take_u8(&cursor, &scan->component_count))
        return fail_length(ctx, segment, "at least ", 8);
    const unsigned count = scan->component_count;
    if (count < 1 || count > TV_COUNT_OF(scan->components))
        return tv_fail(ctx, TV_JPEG_SCAN_COMPONENT_COUNT, tv_clip(segment->payload, 0, 1),
                       "the scan has %u components, expected 1 to 4", count);
    if (cursor.size != (size_t)2 * count + 3)
        return fail_length(ctx, segment, "", 6 + 2 * count);
    for (size_t i = 0; i < count; i++)
        if (!take_scan_component(ctx, &cursor, &scan->components[i]))
            return false;

    uint8_t approximation = 0;
    const bool taken = tv_take_u8(&cursor, &scan->spectral_start) &&
                       tv_take_u8(&cursor, &scan->spectral_end) &&
                       tv_take_u8(&cursor, &approximation);
    scan->approx_high = approximation >> 4;
    scan->approx_low = approximation & 15;
    return taken;
}

bool tv_jpeg_parse_number(tv_context *ctx, const tv_jpeg_segment *segment, uint16_t *number)
{
    if (segment->marker != TV_JPEG_DRI && segment->marker != TV_JPEG_DNL)
        return false;
    tv_span cursor = segment->payload;
    if (!tv_take_u16(&cursor, TV_BIG_ENDIAN, number) || cursor.size != 0)
        return fail_length(ctx, segment, "", 4);
    return true;
}
