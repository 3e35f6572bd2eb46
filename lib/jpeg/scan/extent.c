/* The check of a scan ends at its first fault. To learn how far the damage reaches, the data is
 * walked again as a trial, whose findings are thrown away. */
#include "jpeg/scan/extent.h"

#include "core/parallel.h"
#include "core/region.h"

typedef struct trial {
    const tv_jpeg_walk *walk;
    tv_span data;
    uint32_t *mcu; /* receives the answer */
} trial;

uint64_t tv_jpeg_row_of(const tv_jpeg_walk *walk, uint64_t mcu)
{
    const tv_jpeg_frame *frame = walk->frame;
    const uint64_t side = frame->mode == TV_JPEG_LOSSLESS ? 1 : 8;
    const uint64_t v = walk->member_count == 1 ? frame->components[walk->members[0].index].v : 1;
    return tv_min(mcu / walk->mcus_across * side * frame->max_v / v, frame->height);
}

void tv_jpeg_risk_frame(const tv_jpeg_stream *stream)
{
    const tv_jpeg_frame *frame = &stream->frame;
    if (stream->request->image_height > 0) {
        tv_risk_rows(stream->ctx, 0, UINT64_MAX);
        return;
    }
    tv_enter_image(stream->ctx, frame->width, frame->height);
    tv_enter_piece(stream->ctx, (tv_image_piece){.area = {0, 0, frame->width, frame->height},
                                                 .stored_rows = frame->height,
                                                 .is_cut = true});
}

/* Puts at risk the rows of the MCUs from `first` up to, but not including, `end`. */
static void risk_mcus(const tv_jpeg_walk *walk, uint32_t first, uint32_t end)
{
    tv_jpeg_risk_frame(walk->stream);
    /* A DNG may give a lossless frame another shape than its tile, and then its rows are not the
     * tile's. */
    if (walk->frame->mode == TV_JPEG_LOSSLESS &&
        walk->frame->height != walk->ctx->place.image.piece.stored_rows)
        return;
    tv_risk_rows(walk->ctx, tv_jpeg_row_of(walk, first),
                 end == walk->mcu_count
                     ? UINT64_MAX
                     : tv_jpeg_row_of(walk, (uint64_t)end + walk->mcus_across - 1));
}

/* A progressive scan changes the record of non-zero coefficients as it goes, so it can be walked
 * only once. In metadata no region is wanted. */
static bool can_try(const tv_jpeg_walk *walk)
{
    return walk->ends_at_fault && walk->frame->mode != TV_JPEG_PROGRESSIVE &&
           walk->ctx->place.metadata == 0;
}

/* Makes a copy of the walk that reports to `ctx`, and stores nothing. */
static tv_jpeg_walk begin_trial(tv_context *ctx, const trial *asked, tv_jpeg_stream *stream)
{
    tv_jpeg_walk walk = *asked->walk;
    *stream = *walk.stream;
    stream->ctx = walk.ctx = ctx;
    walk.stream = stream;
    walk.samples = NULL;
    walk.sketcher = NULL;
    walk.data = asked->data;
    walk.ends_at_fault = false;
    return walk;
}

/* Finds the MCU after the last interval that is not sound. It gives no answer if a restart marker
 * is missing or out of order, because a decoder may then misplace everything that follows. */
static void find_end_of_damage(tv_context *ctx, const void *state, uint64_t index)
{
    const trial *asked = state;
    (void)index;
    tv_jpeg_stream stream;
    tv_jpeg_walk walk = begin_trial(ctx, asked, &stream);
    const uint32_t interval = stream.restart_interval;
    uint32_t end = walk.end_mcu;
    tv_span rest = asked->data;
    tv_jpeg_take_coded(&rest);
    while (walk.end_mcu < walk.mcu_count) {
        tv_span at;
        uint8_t marker;
        if (ctx->stopped || !tv_jpeg_take_marker(&rest, &marker, &at) ||
            marker != TV_JPEG_RST0 + (walk.end_mcu / interval - 1) % 8)
            return;
        walk.first_mcu = walk.end_mcu;
        walk.end_mcu += (uint32_t)tv_min(interval, walk.mcu_count - walk.end_mcu);
        walk.data = tv_jpeg_take_coded(&rest);
        if (!tv_jpeg_walk_interval(&walk) || walk.data.size > 0)
            end = walk.end_mcu;
    }
    if (!ctx->stopped)
        *asked->mcu = end;
}

void tv_jpeg_risk_interval(const tv_jpeg_walk *walk)
{
    /* The damage may run on into the next scan of a progressive frame, which starts at the top
     * again, and whose data is not checked after this fault. */
    if (walk->frame->mode == TV_JPEG_PROGRESSIVE && !tv_jpeg_is_complete(walk->stream)) {
        tv_jpeg_risk_frame(walk->stream);
        return;
    }
    uint32_t end = walk->mcu_count;
    if (walk->end_mcu < walk->mcu_count && can_try(walk))
        tv_try_task(walk->ctx, find_end_of_damage, &(trial){walk, walk->interval_data, &end});
    risk_mcus(walk, walk->first_mcu, end);
}

void tv_jpeg_risk_rest(const tv_jpeg_walk *walk)
{
    /* Arithmetic-coded data reads as zeros past its end, so the walk has gone on beyond the cut. */
    const bool is_exact = !walk->frame->arithmetic && walk->ctx->place.image.piece.is_cut;
    risk_mcus(walk, is_exact ? walk->mcu : walk->first_mcu, walk->mcu_count);
}

static void find_end_of_data(tv_context *ctx, const void *state, uint64_t index)
{
    const trial *asked = state;
    (void)index;
    tv_jpeg_stream stream;
    tv_jpeg_walk walk = begin_trial(ctx, asked, &stream);
    if (tv_work(ctx, (uint64_t)walk.data.size * TV_JPEG_CODED_BYTE_WORK, walk.data) &&
        !tv_jpeg_walk_interval(&walk) && !ctx->stopped)
        *asked->mcu = walk.mcu;
}

void tv_jpeg_risk_after(const tv_jpeg_walk *walk, tv_span sound)
{
    uint32_t first = walk->first_mcu;
    if (can_try(walk) && !walk->frame->arithmetic)
        tv_try_task(walk->ctx, find_end_of_data, &(trial){walk, sound, &first});
    risk_mcus(walk, first, walk->mcu_count);
}
