/* The IFDs that a walk has met. It is a hash map from a key, which stands for an IFD, to the number
 * of the chain in which the IFD was met. In each function, `at` is where a limit is reported. */
#ifndef TV_TIFF_VISITED_H
#define TV_TIFF_VISITED_H

#include "core/context.h"

typedef struct tv_visit {
    uint64_t key;
    uint64_t chain; /* 0 marks a free slot */
} tv_visit;

/* Starts zeroed. */
typedef struct tv_visited {
    tv_visit *slots;
    size_t count, capacity;
} tv_visited;

/* Returns the number of the key's chain, or 0 if the key is not in the map. */
uint64_t tv_visited_find(tv_context *ctx, const tv_visited *visited, uint64_t key, tv_span at);

/* Adds a visit. Its key must not be in the map yet, and its chain must not be 0. Returns false at a
 * limit. */
bool tv_visited_add(tv_context *ctx, tv_visited *visited, tv_visit visit, tv_span at);

void tv_visited_free(tv_context *ctx, tv_visited *visited);

#endif
