#include "salvage/wipe.h"

#include <stdio.h>

/* A wipe may seem a few bytes longer than its sectors, if the data beside it has zeros too. */
enum { SHORTEST_WIPE = 64, SECTOR = 512, NEIGHBOURING_ZEROS = 2 };

static tv_span take_zeros(tv_span *rest)
{
    const uint8_t *found = memchr(rest->data, 0, rest->size);
    const tv_span start = found ? tv_from(*rest, (size_t)(found - rest->data)) : tv_end_of(*rest);
    *rest = start;
    while (tv_take_prefix(rest, TV_LITERAL("\0")))
        continue;
    return tv_taken(start, *rest);
}

tv_span tv_find_wipe(tv_span data, bool may_be_data)
{
    for (tv_span rest = data; rest.size >= SHORTEST_WIPE;) {
        const tv_span zeros = take_zeros(&rest);
        const bool fits_sectors =
            zeros.size >= SECTOR && (zeros.size % SECTOR <= NEIGHBOURING_ZEROS || rest.size == 0);
        if (may_be_data ? fits_sectors : zeros.size >= SHORTEST_WIPE)
            return zeros;
        /* A zero that memchr found may have gone since, if the input is a mapped file. */
        if (zeros.size == 0)
            tv_skip(&rest, 1);
    }
    return tv_end_of(data);
}

void tv_blame_wipe(const tv_context *ctx, tv_span wipe, tv_loss *loss)
{
    *loss = (tv_loss){.kind = TV_LOST_DAMAGED, .offset = tv_offset_of(ctx, wipe)};
    snprintf(loss->cause, sizeof loss->cause,
             "%zu bytes of zeros stand in place of the picture's data", wipe.size);
}
