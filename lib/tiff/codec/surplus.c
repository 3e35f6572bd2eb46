/* Reports on data that decodes to fewer or more bytes than its strip or tile holds. */
#include "core/hidden.h"
#include "core/region.h"
#include "tiff/codec/codec.h"

uint64_t tv_tiff_row_after(const tv_tiff_segment *segment, uint64_t decoded)
{
    /* In subsampled data, a stored row stands for several rows of pixels. */
    const uint64_t rows_in_one = tv_divide_up(segment->height, segment->size / segment->row_size);
    return segment->y + decoded / segment->row_size * rows_in_one;
}

static void report_short(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                         tv_span at)
{
    tv_data_ends_after(ctx, decoded);
    tv_report(ctx, TV_TIFF_SEGMENT_SHORT, at,
              "%s row %" PRIu64 ": the data gives %" PRIu64 " bytes, but %" PRIu32 "x%" PRIu32
              " pixels take %" PRIu64,
              at.size == 0 && tv_ends_input(ctx, at)
                  ? "the file is cut short, and the picture stops at"
                  : "pixels are missing at or before",
              tv_tiff_row_after(segment, decoded), decoded, segment->width, segment->height,
              segment->size);
}

void tv_tiff_check_decoded_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                tv_span at)
{
    if (decoded < segment->size)
        report_short(ctx, segment, decoded, at);
    else if (decoded > segment->size)
        tv_report(ctx, TV_TIFF_SEGMENT_SURPLUS, at,
                  "the data gives %" PRIu64 " bytes, but %" PRIu32 "x%" PRIu32
                  " pixels take only %" PRIu64 "%s",
                  decoded, segment->width, segment->height, segment->size,
                  decoded - segment->size >= segment->row_size ? ": it has too many rows" : "");
}

bool tv_tiff_is_in_step(const tv_tiff_segment *segment, uint64_t decoded)
{
    return decoded >= segment->size && (decoded - segment->size) % segment->row_size <= 1;
}

void tv_tiff_report_out_of_step(tv_context *ctx, const tv_tiff_segment *segment, tv_span at)
{
    tv_report(ctx, TV_TIFF_SEGMENT_OUT_OF_STEP, at,
              "the picture is damaged: data is left over after the %" PRIu32
              " row%s from row %" PRIu32 "; the damage begins before this place",
              segment->height, tv_plural(segment->height), segment->y);
}

void tv_tiff_report_surplus_rows(tv_context *ctx, uint64_t count, tv_span at)
{
    tv_report(ctx, TV_TIFF_CODEC_SURPLUS_ROWS, at, "the data has %" PRIu64 " row%s too many", count,
              tv_plural(count));
}

void tv_tiff_check_unpacked_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                 tv_span at)
{
    if (decoded > segment->size && !tv_tiff_is_in_step(segment, decoded)) {
        tv_tiff_report_out_of_step(ctx, segment, at);
        return;
    }
    tv_tiff_check_decoded_size(ctx, segment, decoded, at);
    /* One surplus byte may be a writer's habit or may be damage. check/surplus_habit.c decides
     * which, once it can compare all the segments of the image. */
    ctx->marks.has_exact_segment |= decoded == segment->size;
    if (decoded > segment->size && (decoded - segment->size) % segment->row_size == 1 &&
        ctx->marks.first_one_byte_surplus == 0)
        ctx->marks.first_one_byte_surplus = segment->index + 1;
}

void tv_tiff_check_rest(tv_context *ctx, tv_span rest, const char *last)
{
    if (rest.size == 0)
        return;
    if (tv_all_zero(rest))
        tv_report(ctx, TV_TIFF_CODEC_TRAILING_ZEROS, rest, "%zu unused zero byte%s after %s",
                  rest.size, tv_plural(rest.size), last);
    else
        tv_report(ctx, TV_TIFF_CODEC_TRAILING, rest, "%zu unused byte%s after %s", rest.size,
                  tv_plural(rest.size), last);
    tv_search_hidden(ctx, rest, "after the compressed data");
}
