/* Builds a sound JPEG stream from a damaged one, out of the original's own bytes.
 *
 * The stream is checked as usual up to its first fault, and the whole scans before that are kept.
 * If the fault is in the first scan, its sound restart intervals are kept instead. A lost interval
 * is replaced by a copy of a sound one, which is legal because intervals do not depend on one
 * another. Lost rows at the bottom are left out, by giving the frame a smaller height. */
#include "salvage/intervals.h"
#include "salvage/wipe.h"

#include <stdio.h>

enum { WRITTEN_BYTE_WORK = 5, WRITE_WORK = 100, SEARCHED_BYTE_WORK = 5 };

typedef struct salvager {
    tv_context *ctx;
    const tv_jpeg_salvage_job *job;
    uint64_t faults; /* the context's count before the check */
    tv_jpeg_frame frame;
    tv_span frame_bytes;
    size_t kept_size; /* the bytes of the stream that hold whole scans, or 0 if none does */
    bool coded[255];  /* by component: whether one of those scans has it */
    bool is_complete; /* those scans hold the whole picture */
    bool has_bad_scan;
    tv_loss cause;
    bool has_rebuilt_scan;
    bool gave_up; /* a callback returned false */
} salvager;

static bool is_going(const salvager *state)
{
    return !state->gave_up && !state->ctx->stopped;
}

static void put(salvager *state, tv_span bytes)
{
    if (is_going(state) &&
        tv_work(state->ctx, WRITE_WORK + (uint64_t)bytes.size * WRITTEN_BYTE_WORK, bytes))
        state->gave_up = !state->job->write(state->job->user, bytes);
}

static void put_marker(salvager *state, unsigned marker)
{
    put(state, (tv_span){(const uint8_t[]){0xFF, (uint8_t)marker}, 2});
}

static void lose(salvager *state, tv_loss loss, uint64_t left, uint64_t top, uint64_t right,
                 uint64_t bottom)
{
    right = tv_min(right, state->frame.width);
    bottom = tv_min(bottom, state->frame.height);
    if (left >= right || top >= bottom || !is_going(state))
        return;
    loss.x = (uint32_t)left;
    loss.y = (uint32_t)top;
    loss.width = (uint32_t)(right - left);
    loss.height = (uint32_t)(bottom - top);
    state->gave_up = !state->job->lose(state->job->user, &loss);
}

static size_t position_of(const salvager *state, tv_span bytes)
{
    return (size_t)(bytes.data - state->job->stream.data);
}

/* Writes the first `size` bytes of the stream, with `height` in the frame header. */
static void put_start(salvager *state, size_t size, uint32_t height)
{
    enum { HEIGHT_AT = 5 };
    const tv_span start = tv_clip(state->job->stream, 0, size);
    const size_t at = position_of(state, state->frame_bytes) + HEIGHT_AT;
    put(state, tv_clip(start, 0, at));
    put(state, (tv_span){(const uint8_t[]){(uint8_t)(height >> 8), (uint8_t)height}, 2});
    put(state, tv_from(start, at + 2));
}

/* ---- Components that no sound scan has ---- */

/* Whether the picture can be shown. Without its colour, it can still be shown in grey. */
static bool has_picture(const salvager *state)
{
    const tv_jpeg_frame *frame = &state->frame;
    if (!memchr(state->coded, false, frame->component_count))
        return true;
    return state->coded[0] && frame->component_count == 3 && frame->components[0].id != 'R' &&
           frame->components[0].id != frame->components[1].id &&
           frame->components[0].id != frame->components[2].id &&
           frame->components[1].id != frame->components[2].id && !frame->arithmetic &&
           frame->mode != TV_JPEG_LOSSLESS;
}

/* Adds a scan in which every block of the component is 0, the neutral colour. Its tables have the
 * one code "0", for no difference and for the end of a block, so its data is all zeros. */
static void put_neutral_scan(salvager *state, const tv_jpeg_component *component, uint32_t height)
{
    static const uint8_t tables[2 + 2 + 2 * 18] = {0xFF, TV_JPEG_DHT,     0, 2 + 2 * 18, 0x00,
                                                   1,    [4 + 18] = 0x10, 1};
    static const uint8_t no_restarts[] = {0xFF, TV_JPEG_DRI, 0, 4, 0, 0};
    static const uint8_t zeros[256];
    const tv_jpeg_frame *frame = &state->frame;
    const bool has_ac = frame->mode == TV_JPEG_SEQUENTIAL;
    const uint8_t header[] = {0xFF, TV_JPEG_SOS, 0, 8, 1, component->id, 0, 0, has_ac ? 63 : 0, 0};
    put(state, (tv_span){tables, sizeof tables});
    put(state, (tv_span){no_restarts, sizeof no_restarts});
    put(state, (tv_span){header, sizeof header});
    const uint64_t blocks =
        tv_divide_up((uint64_t)frame->width * component->h, UINT64_C(8) * frame->max_h) *
        tv_divide_up((uint64_t)height * component->v, UINT64_C(8) * frame->max_v);
    const uint64_t size = tv_divide_up(blocks * (has_ac ? 2 : 1), 8);
    for (uint64_t done = 0; done < size && is_going(state); done += sizeof zeros)
        put(state, (tv_span){zeros, (size_t)tv_min(sizeof zeros, size - done)});
}

static void put_end(salvager *state, uint32_t height)
{
    for (size_t i = 0; i < state->frame.component_count; i++)
        if (!state->coded[i])
            put_neutral_scan(state, &state->frame.components[i], height);
    put_marker(state, TV_JPEG_EOI);
    if (state->is_complete)
        return;
    tv_loss detail = state->cause;
    detail.kind = TV_LOST_DETAIL;
    lose(state, detail, 0, 0, state->frame.width, height);
}

/* ---- A damaged first scan ---- */

typedef struct mcu_grid {
    uint32_t across;
    uint32_t width, height; /* of an MCU, in pixels */
} mcu_grid;

/* Returns false if an MCU does not cover a whole number of pixels. */
static bool measure_grid(const tv_jpeg_walk *walk, mcu_grid *grid)
{
    const tv_jpeg_frame *frame = walk->frame;
    const tv_jpeg_component *first = &frame->components[walk->members[0].index];
    const uint32_t side = frame->mode == TV_JPEG_LOSSLESS ? 1 : 8;
    const uint32_t h = walk->member_count == 1 ? first->h : 1;
    const uint32_t v = walk->member_count == 1 ? first->v : 1;
    *grid = (mcu_grid){walk->mcus_across, side * frame->max_h / h, side * frame->max_v / v};
    return frame->max_h % h == 0 && frame->max_v % v == 0;
}

/* Lists the MCUs from `first` up to `end`: the end of a row, whole rows, and the start of a row. */
static void lose_mcus(salvager *state, const tv_loss *loss, const mcu_grid *grid, uint64_t first,
                      uint64_t end)
{
    while (first < end) {
        const uint64_t row = first / grid->across, column = first % grid->across;
        const uint64_t rows = column == 0 ? tv_max((end - first) / grid->across, 1) : 1;
        const uint64_t columns = tv_min(grid->across - column, end - first);
        lose(state, *loss, column * grid->width, row * grid->height,
             (column + columns) * grid->width, (row + rows) * grid->height);
        first += rows * columns;
    }
}

/* Lists the gaps between the sound intervals, and everything from MCU `end` on. */
static void lose_gaps(salvager *state, const tv_intervals *found, const mcu_grid *grid,
                      uint32_t end)
{
    tv_loss loss = state->cause;
    uint64_t reached = 0;
    for (size_t i = 0; i < found->count; i++) {
        const tv_interval *interval = &found->sound[i];
        const uint64_t first = (uint64_t)interval->index * found->length;
        if (first >= end)
            break;
        lose_mcus(state, &loss, grid, reached, first);
        if (first > reached)
            loss = (tv_loss){.kind = TV_LOST_DAMAGED,
                             .cause = "restart intervals are damaged or missing, or their place "
                                      "in the picture cannot be known"};
        if (loss.offset != state->cause.offset)
            loss.offset = tv_offset_of(state->ctx, tv_end_of(interval->data));
        reached = tv_min(first + interval->mcus, end);
    }
    lose_mcus(state, &loss, grid, reached, found->walk->mcu_count);
}

/* The shortest interval that has all its MCUs. There is one whenever there is a gap to fill, unless
 * the only sound interval is the scan's short last one. */
static const tv_interval *choose_filler(const tv_intervals *found)
{
    const tv_interval *filler = NULL;
    for (size_t i = 0; i < found->count; i++)
        if (found->sound[i].mcus == found->length &&
            (!filler || found->sound[i].data.size < filler->data.size))
            filler = &found->sound[i];
    return filler;
}

/* Returns how many MCUs the new scan has, which is whole rows of them, or 0 if none is sound. */
static uint32_t count_kept_mcus(const tv_intervals *found, const mcu_grid *grid)
{
    if (found->count == 0 || (found->sound[0].index > 0 && !choose_filler(found)))
        return 0;
    const tv_interval *last = &found->sound[found->count - 1];
    uint32_t mcus = (last->index * found->length + last->mcus) / grid->across * grid->across;
    while (found->walk->frame->arithmetic && mcus % found->length != 0)
        mcus -= grid->across;
    return mcus > found->sound[0].index * found->length ? mcus : 0;
}

static void put_intervals(salvager *state, const tv_intervals *found, uint32_t mcus)
{
    const tv_interval *filler = choose_filler(found);
    const tv_interval *next = found->sound;
    for (uint32_t index = 0; mcus > 0 && is_going(state); index++) {
        const uint32_t wanted = (uint32_t)tv_min(mcus, found->length);
        if (index > 0)
            put_marker(state, TV_JPEG_RST0 + (index - 1) % 8);
        put(state, tv_shorten_interval(found, next->index == index ? next++ : filler, wanted));
        mcus -= wanted;
    }
}

static void rebuild_first_scan(salvager *state, tv_jpeg_walk *walk, size_t data_position)
{
    mcu_grid grid;
    tv_intervals found;
    tv_find_intervals(walk, tv_from(state->job->stream, data_position), &found, &state->cause);
    const uint32_t mcus = measure_grid(walk, &grid) ? count_kept_mcus(&found, &grid) : 0;
    state->has_rebuilt_scan = mcus > 0 && has_picture(state) && is_going(state);
    if (state->has_rebuilt_scan) {
        const uint32_t height =
            (uint32_t)tv_min((uint64_t)mcus / grid.across * grid.height, state->frame.height);
        put_start(state, data_position, height);
        put_intervals(state, &found, mcus);
        put_end(state, height);
        lose_gaps(state, &found, &grid, mcus);
    }
    tv_free_intervals(&found);
}

/* ---- The check ---- */

/* Checks the scan's data. If it is not whole, this sets state->cause. */
static bool is_scan_whole(salvager *state, tv_jpeg_walk *walk, bool *goes_on)
{
    const tv_span data = walk->data;
    tv_trial trial;
    tv_fault fault;
    tv_begin_trial(state->ctx, &trial);
    *goes_on = tv_jpeg_check_scan_data(walk);
    /* Arithmetic-coded data reads as zeros after its end, so only a marker shows that it is whole.
     */
    if (walk->frame->arithmetic && walk->stream->rest.size < 2)
        tv_report(state->ctx, TV_JPEG_STREAM_TRUNCATED, walk->stream->rest,
                  "the file is cut short inside a scan");
    if (!tv_end_trial(state->ctx, &trial, &fault)) {
        state->cause = fault.loss;
        return false;
    }
    const tv_span used = tv_clip(data, 0, (size_t)(tv_end_of(walk->taken).data - data.data));
    if (tv_zeros_may_be_data(walk) ||
        !tv_work(state->ctx, (uint64_t)used.size * SEARCHED_BYTE_WORK, used))
        return true;
    const tv_span wipe = tv_find_wipe(used, false);
    if (wipe.size > 0)
        tv_blame_wipe(state->ctx, wipe, &state->cause);
    return wipe.size == 0;
}

static bool on_scan_data(void *user, tv_jpeg_walk *walk)
{
    salvager *state = user;
    const tv_jpeg_stream *stream = walk->stream;
    if (state->ctx->faults != state->faults)
        return false;
    state->frame = stream->frame;
    state->frame_bytes = stream->frame_bytes;
    const size_t data_position = position_of(state, walk->data);
    bool goes_on;
    state->has_bad_scan = !is_scan_whole(state, walk, &goes_on);
    if (state->has_bad_scan && state->kept_size > 0)
        return false;
    /* Stray coded bytes may be a scan that has lost its marker, so nothing after them is kept. The
     * check goes on, because the stream may yet prove to be whole. */
    if (stream->unclaimed.size > 0)
        return goes_on && !state->has_bad_scan;
    memcpy(state->coded, stream->coded, sizeof state->coded);
    state->is_complete = tv_jpeg_is_complete(stream);
    if (state->has_bad_scan)
        rebuild_first_scan(state, walk, data_position);
    else
        state->kept_size = position_of(state, tv_end_of(walk->taken));
    return goes_on && !state->has_bad_scan;
}

/* Returns false, and sets `*fault`, if something other than a scan's data is faulty. */
static bool check_around_scans(salvager *state, tv_fault *fault)
{
    tv_context *ctx = state->ctx;
    const tv_jpeg_salvage_job *job = state->job;
    tv_jpeg_slots slots = {0};
    tv_trial trial;
    tv_begin_trial(ctx, &trial);
    if (job->tables.size > 0)
        (void)tv_jpeg_check_stream(ctx, job->tables, &(tv_jpeg_request){.tables_only = &slots});
    (void)tv_jpeg_check_stream(ctx, job->stream,
                               &(tv_jpeg_request){.shared = job->tables.size > 0 ? &slots : NULL,
                                                  .check_scan_data = on_scan_data,
                                                  .user = state,
                                                  .top = job->top,
                                                  .image_height = job->image_height});
    return tv_end_trial(ctx, &trial, fault);
}

tv_kept tv_jpeg_salvage(tv_context *ctx, const tv_jpeg_salvage_job *job)
{
    if (!ctx)
        return TV_KEPT_NOTHING;
    salvager state = {.ctx = ctx, .job = job, .faults = ctx->faults};
    tv_fault fault = {0};
    if (check_around_scans(&state, &fault) && !state.has_bad_scan)
        return TV_KEPT_ALL;
    if (!state.has_bad_scan)
        state.cause = fault.loss;
    const bool keeps_scans = state.kept_size > 0 && has_picture(&state);
    if (keeps_scans) {
        put_start(&state, state.kept_size, state.frame.height);
        put_end(&state, state.frame.height);
    }
    if (!is_going(&state))
        return TV_KEPT_NOTHING;
    if (keeps_scans || state.has_rebuilt_scan)
        return TV_KEPT_PART;
    (void)job->lose(job->user, &state.cause);
    return TV_KEPT_NOTHING;
}
