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

/* Stores a run of `length` bytes, whose count byte is the first of `run`, at the start of `out`.
 * The caller has checked that both hold it. Where there is room, this stores as much as the longest
 * run would. A copy of a fixed size has no branches, and the next run overwrites the excess. */
TV_INLINE void store_run(tv_span run, bool literal, size_t length, tv_buffer out)
{
    const bool has_room = run.size > LONGEST_RUN && out.size >= LONGEST_RUN;
    if (has_room && literal)
        memcpy(out.data, run.data + 1, LONGEST_RUN);
    else if (has_room)
        memset(out.data, run.data[1], LONGEST_RUN);
    else if (literal)
        memcpy(out.data, run.data + 1, length);
    else
        memset(out.data, run.data[1], length);
}

/* Whether a run is literal, and whether it ends a row, cannot be predicted. So both are worked out
 * by arithmetic, and the only branches are those that leave the loop. Each count byte is read once,
 * at an index below `data->size`. A run is stored only once it is known to end inside the data and
 * inside its row, and so inside `out`. */
TV_INLINE bool take_rows(tv_span *data, uint64_t size, uint64_t row_size, tv_buffer out,
                         bool stores)
{
    /* The place of each count byte depends on the one before, so the processor cannot fetch ahead
     * by itself. A long run covers two cache lines. */
    enum { FETCH_AHEAD = 2048, CACHE_LINE = 64 };
    const uint8_t *const bytes = data->data;
    const size_t end = data->size;
    size_t at = 0;
    uint64_t produced = 0;
    for (uint64_t row_end = row_size; produced < size;) {
        if (TV_UNLIKELY(at >= end))
            return false;
        /* NOLINTBEGIN(performance-no-int-to-ptr): a pointer may not be made beyond its array */
        __builtin_prefetch((const void *)((uintptr_t)bytes + at + FETCH_AHEAD));
        __builtin_prefetch((const void *)((uintptr_t)bytes + at + FETCH_AHEAD + CACHE_LINE));
        /* NOLINTEND(performance-no-int-to-ptr) */
        /* As a signed number, the count is n for n + 1 literal bytes, and -n for n + 1 repeats. */
        const ptrdiff_t count = (int8_t)bytes[at];
        const size_t further_literals = (size_t)(count > 0 ? count : 0);
        const size_t length = 2 * further_literals - (size_t)count + 1;
        const size_t next = at + 2 + further_literals;
        if (TV_UNLIKELY(length > LONGEST_RUN || produced + length > row_end))
            return false; /* the no-operation code has a length of 129 here */
        if (stores && TV_UNLIKELY(next > end || produced + length > size))
            return false;
        if (stores)
            store_run((tv_span){bytes + at, end - at}, count >= 0, length,
                      (tv_buffer){out.data + produced, (size_t)(size - produced)});
        produced += length;
        row_end += row_size & -(uint64_t)(produced == row_end);
        at = next;
    }
    if (produced > size || at > end)
        return false;
    *data = tv_from(*data, at);
    return true;
}

bool tv_packbits_take_rows(tv_span *data, uint64_t size, uint64_t row_size, tv_buffer out)
{
    if (out.size == 0)
        return take_rows(data, size, row_size, out, false);
    return out.size >= size && take_rows(data, size, row_size, out, true);
}

void tv_packbits_skip_no_ops(tv_span *data)
{
    while (tv_take_prefix(data, TV_LITERAL("\x80")))
        continue;
}
