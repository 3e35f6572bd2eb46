/* The data is cut into pieces at every marker. A piece is a sound interval if it holds exactly the
 * right number of MCUs, and the restart markers on its two sides have consecutive numbers.
 *
 * Those numbers only count to 8 (T.81 B.2.1), so they do not say how many intervals the damage
 * took. Each sound interval is first given the lowest index that its number allows. If the last
 * interval of the scan then has the right index, so have all the others. If not, the intervals
 * before the first break are counted from the start, those after the last break are counted from
 * the end, and any between are given up. */
#include "salvage/intervals.h"

#include "jpeg/scan/leftover.h"
#include "salvage/wipe.h"

/* Overwritten data soon has an illegal code or a stray marker. The damage is taken to begin at most
 * this many bytes before that, which allows for a sector of 4,096 bytes that has neither. */
enum { FAULT_MARGIN = 4096 + 512 };
enum { RESTART_NUMBERS = 8, NO_NUMBER = -1 };
enum { CODED_BYTE_WORK = 55, PIECE_WORK = 500 };

typedef struct piece {
    tv_span data;
    uint8_t marker; /* the one that follows it, or 0 if none does */
    bool ends_file; /* nothing follows it, or only half of a marker */
} piece;

static piece take_piece(const tv_context *ctx, tv_span *rest)
{
    piece taken = {.data = tv_jpeg_take_coded(rest)};
    tv_span bytes;
    taken.ends_file = rest->size < 2 && tv_ends_input(ctx, *rest);
    if (!tv_jpeg_take_marker(rest, &taken.marker, &bytes)) {
        taken.marker = 0;
        *rest = tv_from(*rest, 1);
        while (tv_take_prefix(rest, TV_LITERAL("\xFF")))
            continue;
    }
    return taken;
}

static bool may_follow_scan(const tv_jpeg_walk *walk, uint8_t marker)
{
    const bool has_more_scans = walk->frame->mode == TV_JPEG_PROGRESSIVE ||
                                walk->member_count < walk->frame->component_count;
    return marker == TV_JPEG_EOI || marker == TV_JPEG_DNL ||
           (has_more_scans && (marker == TV_JPEG_SOS || marker == TV_JPEG_DHT ||
                               marker == TV_JPEG_DQT || marker == TV_JPEG_DRI));
}

bool tv_zeros_may_be_data(const tv_jpeg_walk *walk)
{
    bool is_flat = true;
    for (size_t i = 0; i < walk->member_count; i++) {
        const tv_jpeg_member *member = &walk->members[i];
        is_flat &= !member->dc || tv_huffman_decode(member->dc, 0).symbol == 0;
        is_flat &= !member->ac || (tv_huffman_decode(member->ac, 0).symbol & 15) == 0;
    }
    return is_flat || walk->refining;
}

static uint32_t mcus_in(const tv_intervals *found, uint32_t index)
{
    return (uint32_t)tv_min(found->length, found->walk->mcu_count - index * found->length);
}

/* Walks `mcus` MCUs of `data`. If `is_exact`, nothing but padding may follow them. */
static bool try_walking(tv_jpeg_walk *walk, tv_span data, uint32_t mcus, bool is_exact,
                        tv_fault *fault)
{
    tv_trial trial;
    tv_begin_trial(walk->ctx, &trial);
    walk->data = data;
    walk->mcu = walk->first_mcu = 0;
    walk->end_mcu = mcus;
    if (tv_work(walk->ctx, PIECE_WORK + (uint64_t)data.size * CODED_BYTE_WORK, data) &&
        tv_jpeg_walk_interval(walk) && is_exact)
        (void)tv_jpeg_take_leftover(walk);
    return tv_end_trial(walk->ctx, &trial, fault);
}

static bool is_whole(tv_jpeg_walk *walk, tv_span data, uint32_t mcus)
{
    tv_fault fault;
    return data.size > 0 && try_walking(walk, data, mcus, true, &fault) &&
           (tv_zeros_may_be_data(walk) || tv_find_wipe(walk->taken, false).size == 0);
}

static void keep(tv_intervals *found, tv_interval interval)
{
    if (found->count == found->capacity) {
        tv_interval *grown =
            tv_grow(found->walk->ctx, found->sound, &found->capacity, sizeof *grown, interval.data);
        if (!grown)
            return;
        found->sound = grown;
    }
    found->sound[found->count++] = interval;
}

/* Lists the sound intervals, each with the lowest index that it can have. Returns the first piece
 * that is not one. */
static piece list_intervals(tv_intervals *found, tv_span rest)
{
    tv_jpeg_walk *walk = found->walk;
    const uint32_t last = found->total - 1;
    piece first_break = {0};
    bool follows_break = false;
    uint32_t next_index = 0;
    /* `number` is the one that the marker after the next piece should have. */
    for (int number = 0; rest.size > 0 && !found->reached_end && next_index <= 2 * last + 8 &&
                         tv_work(walk->ctx, PIECE_WORK, rest);) {
        const piece next = take_piece(walk->ctx, &rest);
        const bool is_last =
            number == (int)(last % RESTART_NUMBERS) && may_follow_scan(walk, next.marker);
        const uint32_t mcus = mcus_in(found, is_last ? last : 0);
        if (number != NO_NUMBER && (is_last || next.marker == TV_JPEG_RST0 + number) &&
            is_whole(walk, next.data, mcus)) {
            next_index += ((uint32_t)number - next_index) % RESTART_NUMBERS;
            keep(found, (tv_interval){walk->taken, next_index++, mcus, follows_break});
            found->reached_end = is_last;
            follows_break = false;
        } else {
            first_break = first_break.data.data ? first_break : next;
            follows_break = true;
        }
        /* Another picture follows, whose intervals could pass for this one's. */
        if (next.marker == TV_JPEG_SOI && tv_starts_with(rest, TV_LITERAL("\xFF")))
            break;
        number = tv_jpeg_is_restart(next.marker)
                     ? (next.marker - TV_JPEG_RST0 + 1) % RESTART_NUMBERS
                     : NO_NUMBER;
    }
    return first_break;
}

/* Corrects the indexes, and drops the intervals whose place cannot be known. */
static void place_intervals(tv_intervals *found, bool has_break)
{
    tv_interval *sound = found->sound;
    size_t head = 0;
    while (head < found->count && !sound[head].follows_break)
        head++;
    /* With no break to blame for the fault, intervals were dropped or repeated at an unknown place.
     * That is so if the scan has its end, or has more intervals than it should. */
    if ((!has_break && found->reached_end) || head >= found->total) {
        found->count = 0;
        return;
    }
    /* Damaged arithmetic-coded data too often passes for whole. */
    if (!found->reached_end || found->walk->frame->arithmetic) {
        found->count = head;
        return;
    }
    if (sound[found->count - 1].index == found->total - 1)
        return;
    size_t tail = found->count - 1;
    while (!sound[tail].follows_break)
        tail--;
    const size_t tail_count = found->count - tail;
    found->count = head;
    for (size_t i = 0; head + tail_count <= found->total && i < tail_count; i++) {
        sound[found->count] = sound[tail + i];
        sound[found->count++].index = (uint32_t)(found->total - tail_count + i);
    }
}

static bool is_illegal_code(const tv_fault *fault)
{
    return tv_fault_is(fault, TV_JPEG_DATA_UNDEFINED_CODE) ||
           tv_fault_is(fault, TV_JPEG_DATA_SYMBOL) || tv_fault_is(fault, TV_JPEG_DATA_RUN);
}

/* Returns how many bytes of the piece come before the damage, as far as can be known. Data that
 * ends early at a proper marker, or is left over, has lost or gained bytes at an unknown place. */
static uint64_t count_trusted_bytes(const tv_jpeg_walk *walk, const piece *broken, tv_span wipe,
                                    const tv_fault *fault)
{
    const uint64_t start = tv_offset_of(walk->ctx, broken->data);
    const uint64_t fault_at = is_illegal_code(fault)
                                  ? fault->loss.offset - tv_min(fault->loss.offset, start)
                                  : broken->data.size;
    const uint64_t wipe_at = (uint64_t)(wipe.data - broken->data.data);
    const bool ends_early = tv_fault_is(fault, TV_JPEG_DATA_TRUNCATED);
    if (wipe.size > 0 && wipe_at <= fault_at)
        return wipe_at;
    if (broken->ends_file && (ends_early || !fault->rule))
        return broken->data.size;
    if (is_illegal_code(fault) || (ends_early && !tv_jpeg_is_restart(broken->marker) &&
                                   !may_follow_scan(walk, broken->marker)))
        return fault_at - tv_min(fault_at, FAULT_MARGIN);
    return 0;
}

/* Keeps the MCUs of the broken interval that come before its damage. */
static void keep_start_of(tv_intervals *found, const piece *broken, tv_span wipe)
{
    tv_jpeg_walk *walk = found->walk;
    const uint32_t index = (uint32_t)found->count;
    uint32_t mcus = mcus_in(found, index);
    tv_fault fault = {0};
    bool has_all = try_walking(walk, broken->data, mcus, true, &fault);
    const tv_span trusted =
        tv_clip(broken->data, 0, count_trusted_bytes(walk, broken, wipe, &fault));
    if (trusted.size < broken->data.size)
        has_all = try_walking(walk, trusted, mcus, true, &fault);
    if (!has_all)
        mcus = tv_fault_is(&fault, TV_JPEG_DATA_TRUNCATED) ? walk->mcu : 0;
    if (mcus > 0)
        keep(found, (tv_interval){trusted, index, mcus, false});
}

void tv_find_intervals(tv_jpeg_walk *walk, tv_span data, tv_intervals *found, tv_loss *first_loss)
{
    const uint32_t interval = walk->stream->restart_interval;
    const uint32_t length = interval > 0 ? interval : walk->mcu_count;
    *found = (tv_intervals){
        .walk = walk, .length = length, .total = (uint32_t)tv_divide_up(walk->mcu_count, length)};
    const piece broken =
        found->total > 1 ? list_intervals(found, data) : take_piece(walk->ctx, &data);
    if (walk->ctx->stopped)
        return;
    const bool has_break = broken.data.data != NULL;
    const bool starts_broken = found->count == 0 || found->sound[0].follows_break;
    place_intervals(found, has_break);
    if (!has_break || (found->count == 0 && !starts_broken))
        return;

    const tv_span wipe = tv_find_wipe(broken.data, tv_zeros_may_be_data(walk));
    if (wipe.size > 0)
        tv_blame_wipe(walk->ctx, wipe, first_loss);
    else if (broken.ends_file &&
             tv_offset_of(walk->ctx, tv_end_of(broken.data)) <= first_loss->offset)
        first_loss->kind = TV_LOST_MISSING;
    /* Only the last interval of the new stream can be short. Arithmetic-coded data has no byte at
     * which an MCU ends, so it cannot be shortened at all. */
    const bool has_later = found->count > 0 && found->sound[found->count - 1].index >= found->count;
    if (!has_later && found->count < found->total && !walk->frame->arithmetic)
        keep_start_of(found, &broken, wipe);
}

void tv_free_intervals(tv_intervals *found)
{
    tv_release(found->walk->ctx, found->sound, found->capacity, sizeof *found->sound);
}

tv_span tv_shorten_interval(const tv_intervals *found, const tv_interval *interval, uint32_t mcus)
{
    tv_fault fault;
    if (mcus == mcus_in(found, interval->index) && mcus == interval->mcus)
        return interval->data;
    return try_walking(found->walk, interval->data, mcus, false, &fault)
               ? found->walk->taken
               : tv_end_of(interval->data);
}
