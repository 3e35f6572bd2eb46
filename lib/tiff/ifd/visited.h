/* The IFDs that a walk has met: a hash map from a key to the chain that it was met in. */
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

/* The key's chain, or 0. */
uint64_t tv_visited_find(tv_context *ctx, const tv_visited *visited, uint64_t key, tv_span at);

/* The key is new, and `chain` is not 0. False at a limit. */
bool tv_visited_add(tv_context *ctx, tv_visited *visited, tv_visit visit, tv_span at);

void tv_visited_free(tv_context *ctx, tv_visited *visited);

#endif
