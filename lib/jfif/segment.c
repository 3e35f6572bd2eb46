/* Parses one JFIF or JFXX segment. The rules that involve several segments are in stream.c. */
#include "jfif/stream.h"

enum { IDENTIFIER_SIZE = 5, HEADER_SIZE = 14, PALETTE_SIZE = 768 };

tv_jfif_kind tv_jfif_identify(const tv_jpeg_segment *segment)
{
    if (segment->marker != TV_JPEG_APP0)
        return TV_JFIF_NONE;
    if (tv_starts_with(segment->payload, TV_LITERAL("JFIF\0")))
        return TV_JFIF_HEADER;
    if (tv_starts_with(segment->payload, TV_LITERAL("JFXX\0")))
        return TV_JFIF_EXTENSION;
    return TV_JFIF_APPLICATION;
}

/* Takes the palette and pixels from `rest`, for a `thumbnail` whose width and height are set and
 * were stored at `place`. Returns a zeroed thumbnail if it is cut short or has no pixels. */
static tv_jfif_thumbnail read_thumbnail(tv_context *ctx, tv_jfif_thumbnail thumbnail, tv_span place,
                                        tv_span rest, bool indexed)
{
    const size_t palette_size = indexed ? PALETTE_SIZE : 0;
    const size_t pixel_size = (size_t)thumbnail.width * thumbnail.height * (indexed ? 1 : 3);
    const size_t available = rest.size;
    if (!tv_take(&rest, palette_size, &thumbnail.palette) ||
        !tv_take(&rest, pixel_size, &thumbnail.pixels)) {
        tv_report(ctx, TV_JFIF_THUMBNAIL_TRUNCATED, place,
                  "a %ux%u %s thumbnail needs %zu bytes, the segment has %zu", thumbnail.width,
                  thumbnail.height, indexed ? "palette" : "RGB", palette_size + pixel_size,
                  available);
        return (tv_jfif_thumbnail){0};
    }
    if (rest.size > 0)
        tv_report(ctx, TV_JFIF_TRAILING_BYTES, rest, "%zu bytes follow the segment's last field",
                  rest.size);
    return pixel_size > 0 ? thumbnail : (tv_jfif_thumbnail){0};
}

static void check_header_values(tv_context *ctx, const tv_jfif *jfif, tv_span fields)
{
    if (jfif->major != 1)
        tv_report(ctx, TV_JFIF_VERSION, tv_clip(fields, 0, 2), "JFIF version %u.%02u, expected 1.x",
                  jfif->major, jfif->minor);
    else if (jfif->minor > 2)
        tv_report(ctx, TV_JFIF_NEWER_VERSION, tv_clip(fields, 0, 2),
                  "JFIF version 1.%02u is newer than 1.02", jfif->minor);
    if (jfif->units > TV_JFIF_DOTS_PER_CM)
        tv_report(ctx, TV_JFIF_UNITS, tv_clip(fields, 2, 1),
                  "density units are %u, expected 0 (none), 1 (inch) or 2 (cm)", jfif->units);
    if (jfif->x_density == 0 || jfif->y_density == 0)
        tv_report(ctx, TV_JFIF_DENSITY_ZERO, tv_clip(fields, jfif->x_density == 0 ? 3 : 5, 2),
                  "the resolution (density) is %ux%u; neither number should be 0", jfif->x_density,
                  jfif->y_density);
}

bool tv_jfif_parse_header(tv_context *ctx, const tv_jpeg_segment *segment, tv_jfif *jfif)
{
    *jfif = (tv_jfif){0};
    if (tv_jfif_identify(segment) != TV_JFIF_HEADER)
        return false;
    const tv_span fields = tv_from(segment->payload, IDENTIFIER_SIZE);
    tv_span rest = fields;
    tv_jfif_thumbnail size = {0};
    if (!tv_take_u8(&rest, &jfif->major) || !tv_take_u8(&rest, &jfif->minor) ||
        !tv_take_u8(&rest, &jfif->units) || !tv_take_u16(&rest, TV_BIG_ENDIAN, &jfif->x_density) ||
        !tv_take_u16(&rest, TV_BIG_ENDIAN, &jfif->y_density) || !tv_take_u8(&rest, &size.width) ||
        !tv_take_u8(&rest, &size.height))
        return tv_fail(ctx, TV_JFIF_TRUNCATED, segment->bytes,
                       "the JFIF segment's length is %zu, expected at least %d",
                       segment->payload.size + 2, HEADER_SIZE + 2);

    check_header_values(ctx, jfif, fields);
    const tv_span dimensions = tv_clip(fields, 7, 2);
    if ((size.width == 0) != (size.height == 0))
        tv_report(ctx, TV_JFIF_THUMBNAIL_EMPTY, dimensions,
                  "the thumbnail is %ux%u; 0x0 says that there is none", size.width, size.height);
    jfif->thumbnail = read_thumbnail(ctx, size, dimensions, rest, false);
    return true;
}

static void read_extension_thumbnail(tv_context *ctx, const tv_jpeg_segment *segment, tv_jfxx *jfxx)
{
    tv_span rest = jfxx->data;
    tv_jfif_thumbnail size = {0};
    if (!tv_take_u8(&rest, &size.width) || !tv_take_u8(&rest, &size.height)) {
        tv_report(ctx, TV_JFIF_TRUNCATED, segment->bytes,
                  "the JFXX segment ends before its thumbnail's dimensions");
        return;
    }
    const tv_span dimensions = tv_taken(jfxx->data, rest);
    if (size.width == 0 || size.height == 0)
        tv_report(ctx, TV_JFIF_THUMBNAIL_EMPTY, dimensions, "the JFXX thumbnail is %ux%u",
                  size.width, size.height);
    jfxx->thumbnail = read_thumbnail(ctx, size, dimensions, rest, jfxx->code == TV_JFXX_PALETTE);
}

bool tv_jfif_parse_extension(tv_context *ctx, const tv_jpeg_segment *segment, tv_jfxx *jfxx)
{
    *jfxx = (tv_jfxx){0};
    if (tv_jfif_identify(segment) != TV_JFIF_EXTENSION)
        return false;
    jfxx->data = tv_from(segment->payload, IDENTIFIER_SIZE);
    if (!tv_take_u8(&jfxx->data, &jfxx->code))
        return tv_fail(ctx, TV_JFIF_TRUNCATED, segment->bytes,
                       "the JFXX segment ends before its extension code");
    if (jfxx->code == TV_JFXX_PALETTE || jfxx->code == TV_JFXX_RGB)
        read_extension_thumbnail(ctx, segment, jfxx);
    else if (jfxx->code != TV_JFXX_JPEG)
        tv_report(ctx, TV_JFIF_EXTENSION_UNKNOWN, tv_clip(segment->payload, IDENTIFIER_SIZE, 1),
                  "JFXX extension 0x%02X is unknown, and was skipped", jfxx->code);
    return true;
}
