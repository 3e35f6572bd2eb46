#include "core/packbits.h"

#include "core/fast.h"

enum { NO_OPERATION = 128, LONGEST_RUN = 128 };

tv_packbits_result tv_packbits_walk(tv_span *data, uint64_t wanted, tv_buffer out)
{
    const uint64_t room = tv_min(out.size, wanted);
    tv_span rest = *data;
    tv_packbits_result result = {TV_PACKBITS_SHORT, 0, tv_clip(rest, 0, 0)};
    uint8_t header;
    for (tv_span start = rest; result.produced < wanted && tv_take_u8(&rest, &header);
         start = rest) {
        if (header == NO_OPERATION)
            continue;
        const bool literal = header < NO_OPERATION;
        const size_t length = literal ? header + 1U : 257U - header;
        tv_span bytes;
        if (!tv_take(&rest, literal ? length : 1, &bytes)) {
            *data = tv_end_of(rest);
            return (tv_packbits_result){TV_PACKBITS_CUT, result.produced, start};
        }
        if (result.produced < room) {
            const size_t stored = (size_t)tv_min(length, room - result.produced);
            if (literal)
                memcpy(out.data + result.produced, bytes.data, stored);
            else
                memset(out.data + result.produced, bytes.data[0], stored);
        }
        result.produced += length;
        result.last_run = tv_taken(start, rest);
    }
    if (result.produced >= wanted)
        result.end = result.produced == wanted ? TV_PACKBITS_EXACT : TV_PACKBITS_OVERRUN;
    *data = rest;
    return result;
}

/* ---- The fast loop ---- */

typedef struct row_walk {
    tv_span data;
    uint8_t *out; /* holds `size` bytes; NULL if they are not wanted */
    uint64_t size, row_size;
    size_t at;         /* the index of the next count byte */
    uint64_t produced; /* at most `row_end` */
    uint64_t row_end;  /* a multiple of `row_size`, and at most `size` while `produced` is less */
} row_walk;

/* Whether `taken` more bytes are in the data, and `given` more fit the row. */
TV_INLINE bool has_room(const row_walk *walk, size_t taken, uint64_t given)
{
    return given <= walk->row_end - walk->produced && taken <= walk->data.size - walk->at;
}

TV_INLINE void move_on(row_walk *walk, size_t taken, uint64_t given)
{
    walk->at += taken;
    walk->produced += given;
}

/* Stores a run for which has_room is true. `bytes` follow its count byte.
 *
 * Where there is room, this stores as much as the longest run would, and the next run overwrites
 * the excess. It then makes both the copy and the repeated byte, and picks one by a mask, so that
 * no branch depends on the run's length or kind. */
TV_INLINE void store_run(const row_walk *walk, const uint8_t *bytes, bool literal, size_t length)
{
    typedef uint64_t chunk __attribute__((vector_size(16)));
    _Static_assert(LONGEST_RUN % sizeof(chunk) == 0, "the chunks end where the longest run does");
    uint8_t *to = walk->out + walk->produced;
    if (TV_LIKELY(walk->data.size - walk->at > LONGEST_RUN &&
                  walk->size - walk->produced >= LONGEST_RUN)) {
        const uint64_t copied = -(uint64_t)literal;
        const uint64_t repeated = UINT64_MAX / UINT8_MAX * *bytes & ~copied;
#pragma GCC unroll 8
        for (size_t done = 0; done < LONGEST_RUN; done += sizeof(chunk)) {
            chunk next;
            memcpy(&next, bytes + done, sizeof next);
            next = (next & copied) | repeated;
            memcpy(to + done, &next, sizeof next);
        }
    } else if (literal) {
        memcpy(to, bytes, length);
    } else {
        memset(to, *bytes, length);
    }
}

/* A photograph is nearly all literal runs of the greatest length. Here the place of the next count
 * byte comes from a branch, which the processor predicts, so it need not wait for each count before
 * it loads the next. */
TV_INLINE void take_longest_literals(row_walk *walk, bool stores)
{
    enum { STEP = 1 + LONGEST_RUN, FETCH_AHEAD = 64 * STEP };
    while (has_room(walk, STEP, 0) && walk->data.data[walk->at] == LONGEST_RUN - 1 &&
           has_room(walk, STEP, LONGEST_RUN)) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be made beyond its array */
        __builtin_prefetch((const void *)((uintptr_t)walk->data.data + walk->at + FETCH_AHEAD));
        if (stores)
            memcpy(walk->out + walk->produced, walk->data.data + walk->at + 1, LONGEST_RUN);
        move_on(walk, STEP, LONGEST_RUN);
    }
}

/* Flat areas are series of repeat runs, of two bytes each, so one word holds four of them. This
 * asks for room for the longest four, so that in the narrow rows of a bilevel page, where such
 * series are rare, it ends at a branch that is easily predicted. */
TV_INLINE void take_repeats(row_walk *walk)
{
    enum { STEP = sizeof(uint64_t), LANE_BITS = 16, MOST_GIVEN = 4 * LONGEST_RUN, BASE = 4 * 257 };
    const uint64_t each_lane = UINT64_MAX / UINT16_MAX;
    while (has_room(walk, STEP, MOST_GIVEN)) {
        const uint64_t counts = tv_load_le64(walk->data.data + walk->at) & each_lane * UINT8_MAX;
        /* A count is above NO_OPERATION if adding this much to it carries into the ninth bit. */
        if (~(counts + each_lane * (UINT8_MAX - NO_OPERATION)) & each_lane << 8)
            return;
        /* Each gives 257 less its count. The product's top lane is the sum of the four lanes. */
        const uint64_t given = BASE - (counts * each_lane >> (64 - LANE_BITS));
        move_on(walk, STEP, given);
    }
}

/* Takes one run of any kind, or returns false. Whether it is literal cannot be predicted, so its
 * sizes are worked out by arithmetic. */
TV_INLINE bool take_run(row_walk *walk, bool stores)
{
    if (TV_UNLIKELY(!has_room(walk, 1, 0)))
        return false;
    /* As a signed number, the count is n for n + 1 literal bytes, and -n for n + 1 repeats. That
     * makes NO_OPERATION too long a run. */
    /* NOLINTNEXTLINE(bugprone-signed-char-misuse,cert-str34-c): the sign is meant */
    const ptrdiff_t count = (int8_t)walk->data.data[walk->at];
    const size_t further_literals = (size_t)(count > 0 ? count : 0);
    const size_t length = 2 * further_literals - (size_t)count + 1;
    if (TV_UNLIKELY(length > LONGEST_RUN || !has_room(walk, 2 + further_literals, length)))
        return false;
    if (stores)
        store_run(walk, walk->data.data + walk->at + 1, count >= 0, length);
    move_on(walk, 2 + further_literals, length);
    return true;
}

/* An encoder ends a literal run because a repeat comes next. So a branch on that is well predicted,
 * and again spares the wait for a count. */
TV_INLINE void take_one_repeat(row_walk *walk, bool stores)
{
    if (!has_room(walk, 2, 0))
        return;
    const size_t length = 257U - walk->data.data[walk->at];
    if (length > LONGEST_RUN || !has_room(walk, 2, length))
        return;
    if (stores)
        store_run(walk, walk->data.data + walk->at + 1, false, length);
    move_on(walk, 2, length);
}

/* Every read and every store follows a test of has_room, and each count byte is used as it was read
 * for that test. */
TV_INLINE bool take_rows(row_walk *walk, bool stores)
{
    while (walk->produced < walk->size) {
        if (!take_run(walk, stores))
            return false;
        take_one_repeat(walk, stores);
        take_longest_literals(walk, stores);
        if (!stores)
            take_repeats(walk);
        walk->row_end += walk->row_size & -(uint64_t)(walk->produced == walk->row_end);
    }
    return true;
}

bool tv_packbits_take_rows(tv_span *data, uint64_t size, uint64_t row_size, tv_buffer out)
{
    if (size % row_size != 0 || (out.size > 0 && out.size < size))
        return false;
    row_walk walk = {
        .data = *data, .out = out.data, .size = size, .row_size = row_size, .row_end = row_size};
    if (!(out.size > 0 ? take_rows(&walk, true) : take_rows(&walk, false)))
        return false;
    *data = tv_from(*data, walk.at);
    return true;
}

void tv_packbits_skip_no_ops(tv_span *data)
{
    while (tv_take_prefix(data, TV_LITERAL("\x80")))
        continue;
}
