/* Keeping the lanes supplied with streams, and taking the careful steps that their loop leaves. */
#include "zlib/preview.h"

enum {
    /* A shorter stream is nearly all header and margin. */
    SHORTEST_STREAM = 128,
    /* A stream that expands by more is mostly long matches, which one lane copies as quickly. */
    MOST_EXPANSION = 12
};

typedef struct previewer {
    /* The inflaters charge and report to this context, whose limits are what the real one has
     * left. It has no memory, so its first finding stops it, and that ends the whole preview. */
    tv_context trial;
    tv_preview *next, *end;        /* those that have not had a lane yet */
    tv_preview *running[TV_LANES]; /* for each lane, or NULL if it is idle */
    tv_inflate_lane lanes[TV_LANES];
} previewer;

static bool is_worthwhile(const tv_preview *preview)
{
    return preview->stream.size >= SHORTEST_STREAM &&
           preview->expected_size / MOST_EXPANSION <= preview->stream.size;
}

/* Gives the lane the next stream, or leaves it idle and returns false. A stream that declares a
 * smaller window than the largest is passed over, because the lanes do not enforce that. */
static bool start_stream(previewer *all, size_t index)
{
    all->running[index] = NULL;
    while (all->next < all->end) {
        tv_preview *preview = all->next++;
        tv_zlib_header header;
        if (!is_worthwhile(preview) || !tv_zlib_parse_header(NULL, preview->stream, &header) ||
            header.has_dictionary || header.window_size != TV_HISTORY)
            continue;
        tv_inflate_lane *lane = &all->lanes[index];
        lane->inflater = tv_inflater_for(&all->trial, preview->stream, &header);
        lane->inflater.space = &lane->space;
        lane->inflater.reader = TV_READ_IN_LANE;
        all->running[index] = preview;
        return true;
    }
    return false;
}

/* Takes at least one step, and goes on until the lane is ready or its stream has ended. That covers
 * blocks that are not dynamic, and the margins of the input and the window. */
static bool step_until_ready(tv_inflate_lane *lane)
{
    tv_inflater *inflater = &lane->inflater;
    do {
        if (inflater->codes)
            tv_inflate_fast(inflater);
        if (!tv_inflate_step(inflater))
            return false;
    } while (!tv_inflate_has_ended(inflater) && !tv_lane_is_ready(lane));
    return true;
}

/* Advances the lane alone: until it is ready, or with `to_end` through the rest of its stream. The
 * charges for that go to its preview. Returns false at a fault or a limit. */
static bool advance(previewer *all, size_t index, bool to_end)
{
    tv_inflater *inflater = &all->lanes[index].inflater;
    tv_preview *preview = all->running[index];
    uint64_t before[TV_COUNTER_COUNT];
    memcpy(before, all->trial.spent, sizeof before);
    if (!to_end && !step_until_ready(&all->lanes[index]))
        return false;
    if (to_end || tv_inflate_has_ended(inflater)) {
        inflater->reader = TV_READ_ALONE;
        if (!tv_inflate_rest(inflater))
            return false;
        preview->has_ended = true;
        preview->adler = inflater->adler;
        preview->end_position = inflater->bits.position;
    }
    for (size_t counter = 0; counter < TV_COUNTER_COUNT; counter++)
        preview->spent[counter] += all->trial.spent[counter] - before[counter];
    return true;
}

typedef enum lane_state { READY, IDLE, FAILED } lane_state;

/* Makes the lane ready, with as many new streams as that takes. */
static lane_state make_ready(previewer *all, size_t index)
{
    while (all->running[index] || start_stream(all, index)) {
        if (!advance(all, index, false))
            return FAILED;
        if (!all->running[index]->has_ended)
            return READY;
        all->running[index] = NULL;
    }
    return IDLE;
}

static void run_streams(previewer *all)
{
    lane_state state = READY;
    for (size_t index = 0; index < TV_LANES && state == READY; index++)
        state = make_ready(all, index);
    for (size_t stopped; state == READY;)
        state = tv_run_lanes(all->lanes, &stopped) ? make_ready(all, stopped) : FAILED;
    /* Too few streams are left to fill the lanes, so each is finished alone. */
    for (size_t index = 0; index < TV_LANES && state == IDLE; index++)
        if (all->running[index] && !advance(all, index, true))
            state = FAILED;
}

/* The spaces are too large to be zeroed for every few streams, and nothing in them is used before
 * it has been written. A shuffle does load bytes that it then leaves out, and MemorySanitizer
 * cannot see which those are, so for it the windows are zeroed. */
static void prepare_space(tv_inflate_space *space)
{
    space->has_fixed = false;
#ifdef __has_feature
#if __has_feature(memory_sanitizer)
    memset(space->window, 0, sizeof space->window);
#endif
#endif
}

void tv_preview_streams(tv_context *ctx, tv_preview *previews, size_t count)
{
    size_t worthwhile = 0;
    uint64_t expected = 0;
    for (size_t i = 0; i < count; i++)
        if (is_worthwhile(&previews[i])) {
            worthwhile++;
            expected = tv_saturating_add(expected, previews[i].expected_size);
        }
    if (worthwhile < TV_LANES || ctx->stopped || !tv_has_memory_for(ctx, sizeof(previewer)))
        return;
    previewer *all = tv_resize(ctx, NULL, 0, sizeof *all, tv_clip(previews[0].stream, 0, 0));
    if (!all)
        return;
    all->trial = (tv_context){.input = ctx->input, .options.code_path = ctx->options.code_path};
    for (size_t counter = 0; counter < TV_COUNTER_COUNT; counter++)
        all->trial.limit[counter] = ctx->limit[counter] - ctx->spent[counter];
    /* This stops a bomb early, which might otherwise be inflated twice. */
    all->trial.limit[TV_INFLATED] = tv_min(all->trial.limit[TV_INFLATED], expected);
    all->next = previews;
    all->end = previews + count;
    for (size_t index = 0; index < TV_LANES; index++) {
        all->running[index] = NULL;
        prepare_space(&all->lanes[index].space);
    }
    run_streams(all);
    tv_release(ctx, all, 1, sizeof *all);
}

bool tv_adopt_preview(tv_inflater *inflater, const tv_preview *preview)
{
    tv_context *ctx = inflater->ctx;
    if (!preview || !preview->has_ended)
        return false;
    for (size_t counter = 0; counter < TV_COUNTER_COUNT; counter++)
        if (preview->spent[counter] > ctx->limit[counter] - ctx->spent[counter])
            return false;
    for (size_t counter = 0; counter < TV_COUNTER_COUNT; counter++)
        ctx->spent[counter] += preview->spent[counter];
    inflater->inflated = preview->spent[TV_INFLATED];
    inflater->adler = preview->adler;
    inflater->bits.position = preview->end_position;
    return true;
}
