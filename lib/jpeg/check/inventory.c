/* The notes on comments and application segments, which a reader of the picture passes over. */
#include "core/hidden.h"
#include "jpeg/stream.h"

/* clang-format off */
#define KNOWN(number, text) {TV_JPEG_APP0 + (number), {(const uint8_t *)(text), sizeof(text) - 1}}
/* clang-format on */

static const struct {
    uint8_t marker;
    tv_span identifier;
} known_segments[] = {
    KNOWN(0, "JFIF\0"),
    KNOWN(0, "JFXX\0"),
    KNOWN(1, "Exif\0"),
    KNOWN(1, "http://ns.adobe.com/xap/1.0/\0"),
    KNOWN(1, "http://ns.adobe.com/xmp/extension/\0"),
    KNOWN(2, TV_JPEG_ICC_IDENTIFIER "\0"),
    KNOWN(2, "MPF\0"),
    KNOWN(2, "urn:iso:std:iso:ts:21496:-1\0"), /* a gain map */
    KNOWN(13, "Photoshop 3.0\0"),
    KNOWN(14, "Adobe"),
};

static bool is_known(const tv_jpeg_segment *segment)
{
    for (size_t i = 0; i < TV_COUNT_OF(known_segments); i++)
        if (segment->marker == known_segments[i].marker &&
            tv_starts_with(segment->payload, known_segments[i].identifier))
            return true;
    return false;
}

bool tv_jpeg_take_inventory(tv_context *ctx, const tv_jpeg_segment *segment)
{
    const size_t size = segment->payload.size;
    const bool is_comment = segment->marker == TV_JPEG_COM;
    if (!is_comment && !tv_jpeg_is_application(segment->marker))
        return false;
    if (is_comment)
        tv_report(ctx, TV_INVENTORY_COMMENT, segment->bytes, "a comment of %zu byte%s", size,
                  tv_plural(size));
    else if (!is_known(segment))
        tv_report(ctx, TV_INVENTORY_UNKNOWN_SEGMENT, segment->bytes,
                  "an %s segment of an unknown kind holds %zu byte%s",
                  tv_jpeg_marker_name(segment->marker), size, tv_plural(size));
    tv_search_hidden(ctx, segment->payload,
                     is_comment ? "in a comment" : "in an application segment");
    return true;
}
