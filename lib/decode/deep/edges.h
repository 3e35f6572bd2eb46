/* Measures how well each MCU of a component joins the one above it. The strips of a TIFF are often
 * a single row of MCUs, so they are put together into one map, in which each strip begins a new
 * restart interval. */
#ifndef TV_DEEP_EDGES_H
#define TV_DEEP_EDGES_H

#include "decode/deep/frame.h"

/* The top edge of an MCU. Both numbers are in levels, and mean nothing in the first row. */
typedef struct tv_edge {
    float jump;  /* from the row of samples above to the row below, beyond the picture's slope */
    float noise; /* about how large a jump the detail on both sides would explain */
} tv_edge;

/* The top or bottom row of samples of an MCU, in levels. */
typedef struct tv_border {
    float level; /* its average, carried on to the edge along the picture's slope */
    float detail;
} tv_border;

/* A zeroed map is empty. */
typedef struct tv_edge_map {
    size_t across, count, capacity; /* in MCUs */
    /* Each of these has an item for every MCU, in the order of the data. */
    tv_edge *edges;
    uint64_t *offsets;
    bool *restarts; /* the MCU is the first of an interval, where DC values start afresh */
    /* 1 if the samples on both sides of the edge have changed in the same direction since the MCU
     * to the left, -1 if in opposite directions, and 0 if either side has not changed. */
    int8_t *trends;
    tv_border *last_row; /* the bottom of the last row of MCUs */

    uint32_t left, top; /* in the picture, in pixels */
    double mcu_width, mcu_height;
    float dc_step; /* the largest tv_dc_step of any strip */
} tv_edge_map;

/* Whether the map is empty, or the component lies directly below it with MCUs of the same size. */
bool tv_continues_map(const tv_edge_map *map, const tv_deep_component *component);

/* Adds a component that continues the map. At a limit it adds nothing. */
void tv_extend_map(tv_context *ctx, tv_edge_map *map, const tv_deep_component *component);

/* Frees the map's memory, and leaves it empty. */
void tv_empty_map(tv_context *ctx, tv_edge_map *map);

#endif
