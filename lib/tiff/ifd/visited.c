#include "tiff/ifd/visited.h"

enum { PROBE_WORK = 2 };

/* Returns the slot that holds the key, or else the free slot where it belongs. The map is never
 * more than half full, so the search ends. Each probe is charged to the budget, because a file can
 * choose offsets that collide. */
static tv_visit *slot_for(tv_context *ctx, const tv_visited *visited, uint64_t key, tv_span at)
{
    const size_t mask = visited->capacity - 1;
    size_t index = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 32) & mask;
    uint64_t probes = 1;
    for (; visited->slots[index].chain != 0 && visited->slots[index].key != key; probes++)
        index = (index + 1) & mask;
    tv_work(ctx, probes * PROBE_WORK, at);
    return &visited->slots[index];
}

uint64_t tv_visited_find(tv_context *ctx, const tv_visited *visited, uint64_t key, tv_span at)
{
    return visited->count > 0 ? slot_for(ctx, visited, key, at)->chain : 0;
}

static bool enlarge(tv_context *ctx, tv_visited *visited, tv_span at)
{
    tv_visited larger = {.count = visited->count,
                         .capacity = visited->capacity ? visited->capacity * 2 : 16};
    larger.slots = tv_allocate(ctx, larger.capacity, sizeof *larger.slots, at);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < visited->capacity && !ctx->stopped; i++)
        if (visited->slots[i].chain != 0)
            *slot_for(ctx, &larger, visited->slots[i].key, at) = visited->slots[i];
    tv_visited_free(ctx, visited);
    *visited = larger;
    return true;
}

bool tv_visited_add(tv_context *ctx, tv_visited *visited, tv_visit visit, tv_span at)
{
    if (visited->count >= visited->capacity / 2 && !enlarge(ctx, visited, at))
        return false;
    *slot_for(ctx, visited, visit.key, at) = visit;
    visited->count++;
    return !ctx->stopped;
}

void tv_visited_free(tv_context *ctx, tv_visited *visited)
{
    tv_release(ctx, visited->slots, visited->capacity, sizeof *visited->slots);
}
