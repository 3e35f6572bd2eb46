/* The public JPEG checks. Each describes its kind of stream in a request to
 * tv_jpeg_check_stream. */
#include "jpeg/stream.h"

static tv_verdict run(tv_context *ctx, tv_span stream, const tv_jpeg_request *request)
{
    if (ctx)
        tv_jpeg_report_trailing(ctx, tv_jpeg_check_stream(ctx, stream, request));
    return tv_conclude(ctx);
}

static tv_verdict run_abbreviated(tv_context *ctx, tv_span tables, tv_span stream,
                                  tv_jpeg_request request)
{
    tv_jpeg_slots slots = {0};
    if (tables.size > 0) {
        tv_push(ctx, "tables", TV_NO_INDEX);
        run(ctx, tables, &(tv_jpeg_request){.tables_only = &slots});
        tv_pop(ctx);
    }
    request.shared = &slots;
    return run(ctx, stream, &request);
}

tv_verdict tv_jpeg_check(tv_context *ctx, tv_span stream)
{
    return run(ctx, stream, &(tv_jpeg_request){0});
}

tv_verdict tv_jpeg_check_tables(tv_context *ctx, tv_span tables)
{
    tv_jpeg_slots slots;
    return run(ctx, tables, &(tv_jpeg_request){.tables_only = &slots});
}

tv_verdict tv_jpeg_check_abbreviated(tv_context *ctx, tv_span tables, tv_span stream)
{
    return run_abbreviated(ctx, tables, stream, (tv_jpeg_request){0});
}

bool tv_jpeg_read_lossless(tv_context *ctx, tv_span tables, tv_span stream, uint16_t *samples,
                           size_t capacity)
{
    tv_jpeg_frame frame;
    if (!ctx || !tv_jpeg_find_frame(NULL, stream, &frame) || frame.mode != TV_JPEG_LOSSLESS ||
        (uint64_t)frame.width * frame.height * frame.component_count > capacity) {
        tv_jpeg_check_abbreviated(ctx, tables, stream);
        return false;
    }
    const uint64_t faults = ctx->faults;
    tv_jpeg_request request = {.sample_capacity = capacity};
    request.samples = samples;
    run_abbreviated(ctx, tables, stream, request);
    return ctx->faults == faults && !ctx->stopped;
}
