/* The order of JFIF's segments, and the frame that they allow. */
#include "jfif/stream.h"

#include "jpeg/markers.h"

enum { VERSION_1_02 = 0x0102, LONGEST_NAME = 40 };

static void check_application_order(tv_context *ctx, const tv_jfif_state *state,
                                    const tv_jpeg_segment *segment, const char *name)
{
    if (state->application)
        tv_report(ctx, TV_JFIF_APPLICATION_ORDER, segment->bytes,
                  "an application's APP0 segment comes before this %s segment", name);
}

static void observe_header(tv_context *ctx, tv_jfif_state *state, const tv_jpeg_segment *segment)
{
    if (state->header) {
        tv_report(ctx, TV_JFIF_REPEATED, segment->bytes, "a second JFIF segment");
    } else if (state->previous_marker != TV_JPEG_SOI) {
        tv_report(ctx, TV_JFIF_NOT_FIRST, segment->bytes,
                  "the JFIF segment follows %s; it belongs right after the start marker (SOI)",
                  tv_jpeg_marker_name(state->previous_marker));
        check_application_order(ctx, state, segment, "JFIF");
    }
    tv_jfif jfif;
    if (tv_jfif_parse_header(ctx, segment, &jfif)) {
        if (!state->header)
            state->version = (uint16_t)(jfif.major << 8 | jfif.minor);
        tv_announce(ctx, TV_NODE_JFIF, segment->payload, &jfif);
    }
    state->header = true;
}

static void observe_extension(tv_context *ctx, const tv_jfif_state *state,
                              const tv_jpeg_segment *segment)
{
    if (!state->header) {
        tv_report(ctx, TV_JFIF_EXTENSION_ORDER, segment->bytes,
                  "a JFXX segment with no JFIF segment before it");
    } else if (!state->jfxx_allowed) {
        tv_report(ctx, TV_JFIF_EXTENSION_ORDER, segment->bytes,
                  "other segments stand between the JFIF segment and this JFXX segment");
        check_application_order(ctx, state, segment, "JFXX");
    }
    if (state->version != 0 && state->version < VERSION_1_02)
        tv_report(ctx, TV_JFIF_EXTENSION_VERSION, segment->bytes,
                  "a JFXX segment in a file of version %d.%02d; it needs 1.02", state->version >> 8,
                  state->version & 0xFF);
    tv_jfxx jfxx;
    if (tv_jfif_parse_extension(ctx, segment, &jfxx))
        tv_announce(ctx, TV_NODE_JFXX, segment->payload, &jfxx);
}

/* Whether the identifier is "JFIF\0" or "JFXX\0" once the top bit of each byte is cleared. */
static bool is_jfif_with_parity(tv_span payload)
{
    uint64_t bytes;
    if (!tv_take_uint(&payload, TV_BIG_ENDIAN, 5, &bytes))
        return false;
    bytes &= UINT64_C(0x7F7F7F7F7F);
    return bytes == UINT64_C(0x4A46494600) || bytes == UINT64_C(0x4A46585800);
}

/* JFIF asks applications not to use generic names, and gives these three as examples. */
static bool is_generic(tv_span name)
{
    return tv_equal(name, TV_LITERAL("dog")) || tv_equal(name, TV_LITERAL("cat")) ||
           tv_equal(name, TV_LITERAL("tree"));
}

static void check_application_name(tv_context *ctx, const tv_jpeg_segment *segment)
{
    tv_span rest = segment->payload;
    uint8_t byte = 1;
    if (!tv_work(ctx, rest.size, segment->bytes))
        return;
    while (byte != 0 && tv_take_u8(&rest, &byte))
        continue;
    const tv_span string = tv_taken(segment->payload, rest);
    if (byte != 0 || string.size == 1) {
        tv_report(ctx, TV_JFIF_APPLICATION_IDENTIFIER, segment->bytes,
                  "an application's APP0 segment does not begin with a name and a NUL");
        return;
    }
    const tv_span name = tv_clip(string, 0, tv_min(string.size - 1, LONGEST_NAME));
    if (is_generic(name))
        tv_report(ctx, TV_JFIF_APPLICATION_IDENTIFIER, name,
                  "the APP0 identifier \"%.*s\" is generic; it should name an organization",
                  (int)name.size, (const char *)name.data);
    else
        tv_report(ctx, TV_JFIF_APPLICATION_SEGMENT, segment->bytes,
                  "the APP0 segment of the application \"%.*s\" was skipped", (int)name.size,
                  (const char *)name.data);
}

static void observe_application(tv_context *ctx, tv_jfif_state *state,
                                const tv_jpeg_segment *segment)
{
    state->application = true;
    if (is_jfif_with_parity(segment->payload))
        tv_report(ctx, TV_JFIF_IDENTIFIER_PARITY, tv_clip(segment->payload, 0, 5),
                  "the JFIF or JFXX identifier has bit 7 set, so readers will not know it");
    else if (tv_starts_with(segment->payload, TV_LITERAL("JFIF")) ||
             tv_starts_with(segment->payload, TV_LITERAL("JFXX")))
        tv_report(ctx, TV_JFIF_IDENTIFIER_UNTERMINATED, tv_clip(segment->payload, 0, 5),
                  "the identifier %.4s has no NUL after it, so readers will not know it",
                  (const char *)segment->payload.data);
    else if (state->header)
        check_application_name(ctx, segment);
}

static void check_color_space(tv_context *ctx, const tv_jfif_state *state, tv_span at)
{
    if ((state->header || state->thumbnail) && state->adobe_rgb && state->components == 3)
        tv_report(
            ctx, TV_JFIF_COLOR_SPACE, at,
            "colours may differ between readers: the Adobe segment says RGB, and JFIF says YCbCr");
}

static void observe_adobe(tv_context *ctx, tv_jfif_state *state, const tv_jpeg_segment *segment)
{
    tv_span field = tv_jpeg_adobe_transform(segment);
    uint8_t transform;
    if (!tv_take_u8(&field, &transform))
        return;
    state->adobe_rgb = transform == 0;
    check_color_space(ctx, state, segment->bytes);
}

static void check_components(tv_context *ctx, const tv_jpeg_frame *frame, tv_span payload)
{
    static const char *const names[] = {"Y", "Cb", "Cr"};
    if (frame->component_count != 1 && frame->component_count != 3) {
        tv_report(ctx, TV_JFIF_COMPONENT_COUNT, tv_clip(payload, TV_SOF_COUNT_AT, 1),
                  "the frame has %u components; JFIF allows 1 or 3", frame->component_count);
        return;
    }
    for (unsigned i = 0; i < frame->component_count; i++) {
        if (frame->components[i].id == i + 1)
            continue;
        tv_report(ctx, TV_JFIF_COMPONENT_IDS, tv_jpeg_component_field(payload, i, TV_SOF_ID_AT),
                  "the %s component has id %u; JFIF requires %u", names[i], frame->components[i].id,
                  i + 1);
        return;
    }
}

/* Checks the first frame against what JFIF allows. Faults in the frame header itself are left to
 * the JPEG check, so it is parsed here without a context. */
static void observe_frame(tv_context *ctx, tv_jfif_state *state, const tv_jpeg_segment *segment)
{
    tv_jpeg_frame frame;
    if (!(state->header || state->thumbnail) || state->components > 0 ||
        !tv_jpeg_parse_frame(NULL, segment, &frame))
        return;
    state->components = frame.component_count;
    check_components(ctx, &frame, segment->payload);
    check_color_space(ctx, state, segment->bytes);
    if (frame.marker != TV_JPEG_SOF0)
        tv_report(ctx, TV_JFIF_NOT_BASELINE, tv_clip(segment->bytes, 0, 2),
                  "the frame is %s; JFIF recommends baseline (SOF0)",
                  tv_jpeg_marker_name(frame.marker));
    if (frame.precision != 8)
        tv_report(ctx, TV_JFIF_PRECISION, tv_clip(segment->payload, 0, 1),
                  "samples have %u bits; JFIF defines colour for 8", frame.precision);
}

void tv_jfif_observe(tv_context *ctx, tv_jfif_state *state, const tv_jpeg_segment *segment)
{
    const tv_jfif_kind kind = tv_jfif_identify(segment);
    if (state->thumbnail && (kind == TV_JFIF_HEADER || kind == TV_JFIF_EXTENSION))
        tv_report(ctx, TV_JFIF_IN_THUMBNAIL, segment->bytes, "a %s segment inside a JFXX thumbnail",
                  kind == TV_JFIF_HEADER ? "JFIF" : "JFXX");
    else if (kind == TV_JFIF_HEADER)
        observe_header(ctx, state, segment);
    else if (kind == TV_JFIF_EXTENSION)
        observe_extension(ctx, state, segment);
    else if (kind == TV_JFIF_APPLICATION)
        observe_application(ctx, state, segment);
    else if (segment->marker == TV_JPEG_APP14)
        observe_adobe(ctx, state, segment);
    else if (tv_jpeg_is_frame(segment->marker))
        observe_frame(ctx, state, segment);
    state->jfxx_allowed =
        kind == TV_JFIF_HEADER || (kind == TV_JFIF_EXTENSION && state->jfxx_allowed);
    state->previous_marker = segment->marker;
}
