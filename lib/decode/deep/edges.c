#include "decode/deep/edges.h"

#include <math.h>

enum { BLOCK_WORK = 10, MCU_WORK = 30, ROWS = 8 };

/* The arrays of a map are one block of memory, with this much for each MCU. */
static const size_t item_size = sizeof(uint64_t) + sizeof(tv_edge) + sizeof(bool) + sizeof(int8_t);

/* What each coefficient of a block's first column adds to a border, for each unit that it has. */
typedef struct weights {
    float top[ROWS], bottom[ROWS], detail[ROWS];
    float least_noise;
} weights;

/* What coefficient (0, v) adds to the average of row y, for each unit (T.81 A.3.3). This is
 * cos((2y + 1) v pi / 16) / (4 sqrt 2), or 1/8 for the DC coefficient. The last two rows are the
 * same, but with the opposite sign where v is odd. */
static const float first_row[ROWS] = {0.125F, 0.17338F, 0.16332F, 0.14698F,
                                      0.125F, 0.09821F, 0.06765F, 0.03449F};
static const float second_row[ROWS] = {0.125F,  0.14698F,  0.06765F,  -0.03449F,
                                       -0.125F, -0.17338F, -0.16332F, -0.09821F};

/* How much noise an edge gets from each source. The first two are shares of a coefficient: of the
 * slope that it gives the border, and of the coefficient itself. The others allow for what
 * quantisation rounded away, even where a block is flat. */
static const float slope_noise = 0.25F;
static const float coefficient_noise = 0.01F;
static const float base_noise = 0.3F;
static const float dc_step_noise = 0.5F;
static const float ac_quantum_noise = 0.05F;

static weights weights_for(const tv_deep_component *component)
{
    static const uint8_t zigzag[ROWS] = {0, 2, 3, 9, 10, 20, 21, 35};
    const float blocks = component->plane->h; /* a border is the average over these */
    weights result;
    for (size_t v = 0; v < ROWS; v++) {
        const float quantum = tv_quantum(component, zigzag[v]) / blocks;
        const float slope = first_row[v] - second_row[v];
        /* The edge is half a row beyond the middle of the outer row. */
        result.top[v] = quantum * (first_row[v] + slope / 2);
        result.bottom[v] = v % 2 == 0 ? result.top[v] : -result.top[v];
        result.detail[v] = v == 0 ? 0 : quantum * (fabsf(slope) * slope_noise + coefficient_noise);
    }
    result.least_noise = base_noise + dc_step_noise * tv_dc_step(component) +
                         ac_quantum_noise * tv_quantum(component, zigzag[1]);
    return result;
}

/* Measures one border from the `count` blocks that lie along it. */
static inline tv_border measure_border(const tv_jpeg_column *blocks, size_t count,
                                       const float level_weights[ROWS],
                                       const float detail_weights[ROWS])
{
    /* The sums are kept apart until the end, so that the compiler can use vector instructions. */
    float level[ROWS] = {0};
    float detail[ROWS] = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t v = 0; v < ROWS; v++) {
            const float value = blocks[i].at[v];
            level[v] += value * level_weights[v];
            detail[v] += fabsf(value) * detail_weights[v];
        }
    tv_border border = {0};
    for (size_t v = 0; v < ROWS / 2; v++) {
        border.level += level[v] + level[v + ROWS / 2];
        border.detail += detail[v] + detail[v + ROWS / 2];
    }
    return border;
}

static void add_row(tv_edge_map *map, const tv_jpeg_plane *plane, const weights *weight, size_t y)
{
    const tv_jpeg_column *upper = plane->blocks + y * plane->v * plane->blocks_across;
    const tv_jpeg_column *lower = upper + (size_t)(plane->v - 1) * plane->blocks_across;
    tv_edge *edges = map->edges + map->count;
    int8_t *trends = map->trends + map->count;
    float left_above = 0;
    float left_below = 0;
    for (size_t x = 0; x < map->across; x++) {
        const tv_border top =
            measure_border(upper + x * plane->h, plane->h, weight->top, weight->detail);
        tv_border *above = &map->last_row[x];
        if (map->count == 0)
            *above = top;
        const float agreement = (above->level - left_above) * (top.level - left_below);
        trends[x] = (int8_t)(x == 0 ? 0 : (agreement > 0) - (agreement < 0));
        left_above = above->level;
        left_below = top.level;
        edges[x] =
            (tv_edge){top.level - above->level, weight->least_noise + top.detail + above->detail};
        *above = measure_border(lower + x * plane->h, plane->h, weight->bottom, weight->detail);
    }
    map->count += map->across;
}

static bool make_room(tv_context *ctx, tv_edge_map *map, uint64_t count)
{
    if (count <= map->capacity)
        return true;
    const uint64_t capacity = tv_max(count, (uint64_t)map->capacity * 2);
    uint64_t *offsets = tv_resize_memory(ctx, NULL, 0, tv_saturating_multiply(capacity, item_size));
    if (!offsets)
        return false;
    tv_edge *edges = (tv_edge *)(offsets + capacity);
    bool *restarts = (bool *)(edges + capacity);
    int8_t *trends = (int8_t *)(restarts + capacity);
    if (map->count > 0) {
        memcpy(trends, map->trends, map->count * sizeof *trends);
        memcpy(offsets, map->offsets, map->count * sizeof *offsets);
        memcpy(edges, map->edges, map->count * sizeof *edges);
        memcpy(restarts, map->restarts, map->count * sizeof *restarts);
    }
    tv_resize_memory(ctx, map->offsets, map->capacity * item_size, 0);
    map->offsets = offsets;
    map->edges = edges;
    map->restarts = restarts;
    map->trends = trends;
    map->capacity = (size_t)capacity;
    return true;
}

bool tv_continues_map(const tv_edge_map *map, const tv_deep_component *component)
{
    if (map->across == 0)
        return true;
    const tv_jpeg_plane *plane = component->plane;
    const size_t rows = map->count / map->across;
    return plane->mcus_across == map->across && component->left == map->left &&
           plane->h * tv_block_width(component) == map->mcu_width &&
           plane->v * tv_block_height(component) == map->mcu_height &&
           component->top == map->top + (double)rows * map->mcu_height;
}

void tv_extend_map(tv_context *ctx, tv_edge_map *map, const tv_deep_component *component)
{
    const tv_jpeg_plane *plane = component->plane;
    const size_t added = (size_t)plane->mcus_across * plane->mcus_down;
    if (!tv_add_work(ctx, (uint64_t)added * (MCU_WORK + 2U * plane->h * BLOCK_WORK)))
        return;
    if (map->across == 0) {
        tv_border *last_row = tv_resize_memory(ctx, NULL, 0, plane->mcus_across * sizeof *last_row);
        if (!last_row)
            return;
        *map = (tv_edge_map){.across = plane->mcus_across,
                             .last_row = last_row,
                             .left = component->left,
                             .top = component->top,
                             .mcu_width = plane->h * tv_block_width(component),
                             .mcu_height = plane->v * tv_block_height(component)};
    }
    if (!make_room(ctx, map, (uint64_t)map->count + added))
        return;

    map->dc_step = fmaxf(map->dc_step, tv_dc_step(component));
    memcpy(map->offsets + map->count, plane->mcu_offsets, added * sizeof *map->offsets);
    memset(map->restarts + map->count, 0, added * sizeof *map->restarts);
    const size_t step = plane->restart_interval > 0 ? plane->restart_interval : added;
    for (size_t i = 0; i < added; i += step)
        map->restarts[map->count + i] = true;
    const weights weight = weights_for(component);
    for (size_t y = 0; y < plane->mcus_down; y++)
        add_row(map, plane, &weight, y);
}

void tv_empty_map(tv_context *ctx, tv_edge_map *map)
{
    tv_resize_memory(ctx, map->offsets, map->capacity * item_size, 0);
    tv_resize_memory(ctx, map->last_row, map->across * sizeof *map->last_row, 0);
    *map = (tv_edge_map){0};
}
