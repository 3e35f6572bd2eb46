/* tv_jfif_check: a walk over the markers alone, for a caller that wants only the JFIF rules. */
#include "jfif/stream.h"
#include "jpeg/markers.h"

enum { SEGMENT_WORK = 200 };

static void check_stream(tv_context *ctx, tv_span stream, bool thumbnail);

/* A thumbnail's own extensions are not entered, so this nests only once. */
static void check_jpeg_thumbnail(tv_context *ctx, const tv_jpeg_segment *segment)
{
    tv_jfxx jfxx;
    if (!tv_jfif_parse_extension(NULL, segment, &jfxx) || jfxx.code != TV_JFXX_JPEG)
        return;
    tv_push(ctx, "thumbnail", TV_NO_INDEX);
    tv_begin_metadata(ctx);
    check_stream(ctx, jfxx.data, true);
    tv_end_metadata(ctx);
    tv_pop(ctx);
}

static void check_stream(tv_context *ctx, tv_span stream, bool thumbnail)
{
    if (!tv_jpeg_require_soi(ctx, stream))
        return;
    tv_jfif_state state = {.thumbnail = thumbnail};
    tv_jpeg_segment segment;
    while (state.previous_marker != TV_JPEG_EOI && tv_jpeg_next_segment(ctx, &stream, &segment) &&
           tv_spend(ctx, TV_ENTRIES, 1, SEGMENT_WORK + (uint64_t)segment.scan_data.size,
                    segment.bytes)) {
        tv_push(ctx, tv_jpeg_marker_name(segment.marker), TV_NO_INDEX);
        tv_jfif_observe(ctx, &state, &segment);
        if (!thumbnail)
            check_jpeg_thumbnail(ctx, &segment);
        tv_pop(ctx);
    }
}

tv_verdict tv_jfif_check(tv_context *ctx, tv_span stream)
{
    if (ctx)
        check_stream(ctx, stream, false);
    return tv_conclude(ctx);
}
