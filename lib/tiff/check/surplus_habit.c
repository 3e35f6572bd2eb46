/* One byte too many: a writer's habit if every segment has it, and damage if only some do. */
#include "core/region.h"
#include "tiff/check/check.h"
#include "tiff/layout/layout.h"

void tv_tiff_check_surplus_habit(tv_context *ctx, const tv_tiff_layout *layout)
{
    tv_tiff_segment segment;
    if (!ctx->marks.has_exact_segment || ctx->marks.first_one_byte_surplus == 0 ||
        !tv_tiff_segment_at(NULL, layout, ctx->marks.first_one_byte_surplus - 1, &segment))
        return;
    const char *noun = tv_tiff_segment_noun(layout);
    tv_push(ctx, noun, segment.index);
    tv_tiff_enter_segment(ctx, layout, segment.index);
    tv_report(ctx, TV_TIFF_SEGMENT_OUT_OF_STEP, segment.data,
              "the picture is damaged: the %s from row %" PRIu32
              " gives one byte too many, where other %ss do not",
              noun, segment.y, noun);
    tv_leave_piece(ctx);
    tv_pop(ctx);
}
