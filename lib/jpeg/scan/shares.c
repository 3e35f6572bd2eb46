/* The data is cut into shares of equal size, one for each job. A job records where its walk entered
 * its share and where it left it. A share counts only if it was entered where the one before it was
 * left, and the first begins at the start of the scan, so no guess is ever relied on.
 *
 * With restarts, a share is entered at its first marker. Without them, its job starts from a guess
 * a little before the share, and has usually fallen into step by then (see pieces.c). */
#include "jpeg/scan/shares.h"

enum {
    MAX_SHARES = 16,
    /* A share has about this many bytes or more. The portable path shares short scans too. */
    SHARE_BYTES = 256 << 10,
    SMALL_SHARE_BYTES = 512,
    /* The walk that leads into a share has this fraction of that least size. */
    LEAD_IN_DIVISOR = 8,
    /* So many bytes are sure to hold the bits of one step, even if all of them are stuffed. */
    STEP_BYTES = 2 * (TV_MAX_STEP_BITS / 8 + 2)
};

_Static_assert(STEP_BYTES < SMALL_SHARE_BYTES / LEAD_IN_DIVISOR, "a lead-in must hold a step");

/* A place between two shares. Both jobs come to the same one if their walks agree. */
typedef struct border {
    size_t offset; /* in the scan's data */
    /* Without restarts: how many bits before `offset` the lane stands, and its state. With them:
     * 0, and the n of the marker RSTn that ends at `offset`. */
    uint32_t bits_before, state;
} border;

typedef struct share {
    bool is_sound;
    border entry, exit;
    uint32_t count; /* the blocks, or the intervals, between the two */
    tv_scan_piece pieces[TV_PIECES];
    uint8_t buffer[TV_JPEG_BITS_BUFFER_SIZE];
} share;

typedef struct sharing {
    const tv_jpeg_walk *walk;
    size_t count;
    size_t lead_in; /* in bytes */
    share *shares;
} sharing;

/* The offset, or the one after it if it lies between a 0xFF and its stuffed zero. */
static size_t outside_stuffing(tv_span data, size_t offset)
{
    const bool is_inside =
        offset > 0 && tv_starts_with(tv_from(data, offset - 1), TV_LITERAL("\xFF\x00"));
    return is_inside ? offset + 1 : offset;
}

/* Where share `index` starts. The last ends a little before the data does, because a share
 * that reaches the end of the scan's last block does not count. */
static size_t start_of(const sharing *all, size_t index)
{
    const tv_span data = all->walk->data;
    return outside_stuffing(data, (data.size - STEP_BYTES) / all->count * index);
}

/* Moves the lane through all the data of `bits`, or to the start of `end_block`. Returns false at a
 * code that the careful loop would report. If `to_very_end`, its last step may pass the end of the
 * data; otherwise it stops at tv_jpeg_safe_limit. */
static bool skip_all(const tv_skipper *skipper, tv_jpeg_bits *bits, tv_lane *lane,
                     uint32_t end_block, bool to_very_end)
{
    for (;;) {
        const bool is_last = bits->refill_at == SIZE_MAX;
        const uint32_t limit =
            is_last && to_very_end ? (uint32_t)bits->end : tv_jpeg_safe_limit(bits);
        tv_jpeg_skip_codes(skipper, lane, limit, end_block);
        bits->position = lane->position;
        const bool is_finished = tv_lane_block(lane) == end_block;
        if (is_finished || lane->position < limit || is_last)
            return is_finished || lane->position >= limit;
        tv_jpeg_bits_refill(bits);
        lane->position = (uint32_t)bits->position;
    }
}

static tv_skipper skipper_for(const tv_jpeg_walk *walk, share *own)
{
    return (tv_skipper){walk->ctx, walk->schedule, own->buffer, own->pieces};
}

static border border_at(size_t offset, const tv_jpeg_bits *bits, const tv_lane *lane)
{
    return (border){offset, (uint32_t)bits->end - lane->position, lane->state};
}

static uint32_t blocks_in(const tv_jpeg_walk *walk, uint32_t mcus)
{
    return mcus * (uint32_t)walk->unit_count;
}

static void walk_codes(void *argument, size_t index)
{
    const sharing *all = argument;
    const tv_jpeg_walk *walk = all->walk;
    share *own = memset(&all->shares[index], 0, sizeof *own);
    tv_skipper skipper = skipper_for(walk, own);
    const size_t start = start_of(all, index);
    const size_t end = start_of(all, index + 1);
    const size_t first = index == 0 ? 0 : outside_stuffing(walk->data, start - all->lead_in);

    tv_jpeg_bits bits;
    tv_lane lane = {0};
    tv_jpeg_bits_start(walk->ctx, &bits, own->buffer, tv_clip(walk->data, first, start - first));
    /* A fault stops the lane more than a byte before the end, so the next guess is in the data. */
    for (; !skip_all(&skipper, &bits, &lane, UINT32_MAX, false); skipper.pieces = NULL) {
        tv_lane_guess_again(&lane);
        tv_lane_end_round(walk->schedule, &lane);
    }
    own->entry = border_at(start, &bits, &lane);

    skipper.pieces = own->pieces;
    tv_jpeg_bits_extend(&bits, end - start);
    lane.position = (uint32_t)bits.position;
    lane.blocks = 0;
    const uint32_t total = blocks_in(walk, walk->mcu_count);
    own->is_sound = skip_all(&skipper, &bits, &lane, total, false) &&
                    tv_lane_block(&lane) < total && bits.unread.size == 0;
    own->exit = border_at(end, &bits, &lane);
    own->count = lane.blocks;
}

/* Takes a restart marker off `rest`, and sets `*after` to the place that follows it. */
static bool take_any_restart(tv_span data, tv_span *rest, border *after)
{
    tv_span bytes;
    uint8_t marker;
    if (!tv_jpeg_take_marker(rest, &marker, &bytes) || !tv_jpeg_is_restart(marker))
        return false;
    *after = (border){data.size - rest->size, 0, (uint32_t)(marker - TV_JPEG_RST0)};
    return true;
}

/* Whether the interval at own->exit is faultless, and the right marker follows it. If so,
 * own->exit moves past that marker. */
static bool pass_interval(const tv_jpeg_walk *walk, share *own)
{
    const tv_skipper skipper = skipper_for(walk, own);
    const uint32_t total = blocks_in(walk, walk->stream->restart_interval);
    tv_jpeg_bits bits;
    tv_lane lane = {0};
    tv_jpeg_bits_start(walk->ctx, &bits, own->buffer, tv_from(walk->data, own->exit.offset));
    if (!skip_all(&skipper, &bits, &lane, total, true) || tv_lane_block(&lane) != total ||
        tv_divide_up(bits.position, 8) != bits.end / 8)
        return false;
    const unsigned spare = (unsigned)(bits.end - bits.position);
    const uint32_t padding =
        tv_jpeg_bits_top(tv_jpeg_bits_window(own->buffer, bits.position), spare);
    border next;
    if (padding != (1U << spare) - 1 || !take_any_restart(walk->data, &bits.unread, &next) ||
        next.state != (own->exit.state + 1) % 8)
        return false;
    own->exit = next;
    return true;
}

/* A share has the intervals that follow the markers that start in it. What it has passed before a
 * fault counts. */
static void walk_intervals(void *argument, size_t index)
{
    const sharing *all = argument;
    const tv_span data = all->walk->data;
    share *own = memset(&all->shares[index], 0, sizeof *own);
    const size_t start = start_of(all, index);
    const size_t end = start_of(all, index + 1);
    own->entry = (border){.state = 7}; /* the scan's first marker is RST0 */
    own->is_sound = true;
    if (index > 0) {
        tv_span rest = tv_clip(data, start, end - start);
        rest = tv_from(data, start + tv_jpeg_take_coded(&rest).size);
        own->is_sound = take_any_restart(data, &rest, &own->entry);
    }
    own->exit = own->entry;
    while (own->is_sound && own->exit.offset < end + 2 && pass_interval(all->walk, own))
        own->count++;
}

static bool are_equal(border a, border b)
{
    return a.offset == b.offset && a.bits_before == b.bits_before && a.state == b.state;
}

/* Runs the jobs, and follows their shares from `*reached` for as long as they join up and their
 * counts add up to at most `most`. Returns that sum. */
static uint32_t run_jobs(const tv_jpeg_walk *walk, tv_job *job, uint32_t most, border *reached)
{
    tv_context *ctx = walk->ctx;
    const size_t least =
        ctx->options.code_path == TV_PATH_FASTEST ? SHARE_BYTES : SMALL_SHARE_BYTES;
    sharing all = {walk, (size_t)tv_min(walk->data.size / least, MAX_SHARES),
                   least / LEAD_IN_DIVISOR, NULL};
    if (!ctx->options.runner || ctx->sequential || all.count < 2 || most == 0)
        return 0;
    /* Without the memory, the ordinary walk does it all. */
    all.shares = tv_reallocate(ctx, NULL, 0, all.count * sizeof *all.shares);
    if (!all.shares)
        return 0;
    ctx->options.runner(ctx->options.runner_user, job, &all, all.count);
    uint32_t sum = 0;
    for (const share *next = all.shares; next < all.shares + all.count; next++)
        if (next->is_sound && are_equal(next->entry, *reached) && next->count <= most - sum) {
            sum += next->count;
            *reached = next->exit;
        }
    tv_release(ctx, all.shares, all.count, sizeof *all.shares);
    return sum;
}

void tv_jpeg_share_codes(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, tv_lane *lane)
{
    /* A lane's `blocks` is a multiple of the schedule's period, as the total is. So if it is below
     * the total, then so is the block that the lane is in. */
    border reached = {0};
    const uint32_t blocks =
        run_jobs(walk, walk_codes, blocks_in(walk, walk->mcu_count) - 1, &reached);
    if (reached.offset == 0)
        return;
    const size_t first = outside_stuffing(walk->data, reached.offset - STEP_BYTES);
    tv_jpeg_bits_start(walk->ctx, bits, bits->buffer,
                       tv_clip(walk->data, first, reached.offset - first));
    /* The bits are all there, unless the input has changed since a job read them. */
    bits->position = bits->end - (size_t)tv_min(reached.bits_before, bits->end);
    tv_jpeg_bits_extend(bits, walk->data.size - reached.offset);
    *lane = (tv_lane){(uint32_t)bits->position, reached.state, blocks};
}

uint32_t tv_jpeg_share_intervals(tv_jpeg_walk *walk, uint32_t most)
{
    border reached = {.state = 7};
    const uint32_t count = run_jobs(walk, walk_intervals, most, &reached);
    tv_skip(&walk->data, reached.offset);
    return count;
}
