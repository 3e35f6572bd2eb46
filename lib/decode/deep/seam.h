/* Finds the seam that a wrong DC difference leaves in a JPEG picture. */
#ifndef TV_DEEP_SEAM_H
#define TV_DEEP_SEAM_H

#include "decode/deep/edges.h"

typedef struct tv_seam {
    float evidence; /* 0 if no seam has been found */
    float shift;    /* in levels */
    tv_damage_place place;
    uint64_t last_row; /* of the MCUs that are shifted, in pixels; it may lie in their padding */
} tv_seam;

/* Replaces `*best` if the map has a seam with more evidence, and returns whether it did. `first` is
 * the map of the frame's first component, which usually has the most detail. It may be `map`. */
bool tv_find_seam(tv_context *ctx, const tv_edge_map *map, const tv_edge_map *first, tv_seam *best);

#endif
