/* Data that gives fewer or more bytes than its strip or tile holds. */
#include "tiff/codec.h"

void tv_tiff_check_decoded_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                tv_span at)
{
    if (decoded != segment->size)
        tv_report(
            ctx, decoded < segment->size ? TV_TIFF_SEGMENT_SHORT : TV_TIFF_SEGMENT_SURPLUS, at,
            "the data gives %" PRIu64 " bytes, and %" PRIu32 "x%" PRIu32 " pixels take %" PRIu64,
            decoded, segment->width, segment->height, segment->size);
}

void tv_tiff_check_rest(tv_context *ctx, tv_span rest, const char *last)
{
    if (rest.size == 0)
        return;
    if (tv_all_zero(rest))
        tv_report(ctx, TV_TIFF_CODEC_TRAILING_ZEROS, rest, "%zu zero byte%s after %s", rest.size,
                  tv_plural(rest.size), last);
    else
        tv_report(ctx, TV_TIFF_CODEC_TRAILING, rest, "%zu byte%s after %s", rest.size,
                  tv_plural(rest.size), last);
}
