#include "jpeg/peek.h"

#include "jpeg/stream.h"

enum { MAX_FILL_BYTES = 16 };

bool tv_jpeg_peek_marker(tv_span rest, uint8_t *marker, tv_span *bytes)
{
    const tv_span start = tv_clip(rest, 0, MAX_FILL_BYTES + 2);
    tv_span cursor = start;
    if (!tv_jpeg_take_marker(&cursor, marker, bytes) || *marker < TV_JPEG_SOF0 ||
        tv_jpeg_is_restart(*marker))
        return false;
    const size_t used = start.size - cursor.size;
    uint16_t length = 0;
    cursor = tv_from(rest, used);
    if (*marker != TV_JPEG_SOI && *marker != TV_JPEG_EOI)
        length = tv_take_u16(&cursor, TV_BIG_ENDIAN, &length) && length > 2 ? length : 2;
    *bytes = tv_clip(rest, 0, used + length);
    return true;
}

bool tv_jpeg_peek_frame(tv_context *ctx, tv_span rest, tv_jpeg_frame *frame)
{
    uint8_t marker = 0;
    tv_span bytes;
    tv_jpeg_segment segment;
    for (unsigned i = 0; i < TV_JPEG_PEEK_MAX_MARKERS && marker != TV_JPEG_SOS &&
                         marker != TV_JPEG_EOI && tv_jpeg_peek_marker(rest, &marker, &bytes);
         i++) {
        if (ctx && !tv_work(ctx, TV_JPEG_PEEK_MARKER_WORK, bytes))
            return false;
        if (tv_jpeg_is_frame(marker))
            return tv_jpeg_next_segment(NULL, &bytes, &segment) &&
                   tv_jpeg_parse_frame(NULL, &segment, frame);
        tv_skip(&rest, bytes.size);
    }
    return false;
}
