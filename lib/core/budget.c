/* The limits on work and memory. */
#include "core/bulk.h"
#include "core/context.h"

/* tv_scratch charges no work for this much of a request. The fixed workspaces of the codecs are
 * smaller than this, and a context sets up each of them only once. */
enum { FREE_SCRATCH = 256 << 10 };

static const struct {
    tv_rule_code rule;
    const char *unit;
} counters[TV_COUNTER_COUNT] = {
    [TV_WORK] = {TV_LIMIT_WORK, "steps of work"},
    [TV_IFDS] = {TV_LIMIT_IFDS, "IFDs"},
    [TV_ENTRIES] = {TV_LIMIT_ENTRIES, "entries"},
    [TV_TABLES] = {TV_LIMIT_TABLES, "Huffman tables"},
    [TV_INFLATED] = {TV_LIMIT_INFLATED, "decompressed bytes"},
    [TV_BLOCKS] = {TV_LIMIT_BLOCKS, "JPEG blocks"},
};

static bool charge(tv_context *ctx, tv_counter counter, uint64_t amount, tv_span at)
{
    if (ctx->stopped)
        return false;
    if (amount <= ctx->limit[counter] - ctx->spent[counter]) {
        ctx->spent[counter] += amount;
        return true;
    }
    tv_report(ctx, counters[counter].rule, at,
              "the check is incomplete: it stopped at the limit of %" PRIu64 " %s",
              ctx->limit[counter], counters[counter].unit);
    ctx->stopped = true;
    return false;
}

bool tv_spend(tv_context *ctx, tv_counter counter, uint64_t count, uint64_t work, tv_span at)
{
    return charge(ctx, counter, count, at) && charge(ctx, TV_WORK, work, at);
}

bool tv_work(tv_context *ctx, uint64_t work, tv_span at)
{
    return charge(ctx, TV_WORK, work, at);
}

bool tv_add_work(tv_context *ctx, uint64_t work)
{
    return tv_work(ctx, work, tv_clip(ctx->input, 0, 0));
}

bool tv_admit_size(tv_context *ctx, uint32_t width, uint32_t height, tv_span at)
{
    if ((uint64_t)width * height <= ctx->options.max_pixels)
        return true;
    tv_report(ctx, TV_LIMIT_PIXELS, at,
              "the image was not checked: %" PRIu32 "x%" PRIu32 " is past the limit of %" PRIu64
              " pixels",
              width, height, ctx->options.max_pixels);
    ctx->stopped = true;
    return false;
}

bool tv_descend(tv_context *ctx, tv_span at)
{
    const uint64_t limit = tv_min(ctx->options.max_depth, TV_DEPTH_CEILING);
    if (ctx->place.depth >= limit) {
        ctx->too_deep = true;
        return tv_fail(ctx, TV_LIMIT_DEPTH, at,
                       "this part was not checked: it is nested more than %" PRIu64 " deep", limit);
    }
    ctx->place.depth++;
    return true;
}

void tv_ascend(tv_context *ctx)
{
    ctx->place.depth--;
}

static bool fits_memory(const tv_context *ctx, size_t old_size, uint64_t new_size)
{
    return new_size <= PTRDIFF_MAX &&
           new_size <= ctx->options.max_memory - (ctx->memory - old_size);
}

bool tv_has_memory_for(const tv_context *ctx, uint64_t size)
{
    return fits_memory(ctx, 0, size);
}

void *tv_reallocate(tv_context *ctx, void *block, size_t old_size, uint64_t new_size)
{
    if (!fits_memory(ctx, old_size, new_size))
        return NULL;
    void *moved =
        ctx->options.allocator(ctx->options.allocator_user, block, old_size, (size_t)new_size);
    if (moved || new_size == 0)
        ctx->memory = ctx->memory - old_size + new_size;
    return moved;
}

void *tv_resize(tv_context *ctx, void *block, size_t old_size, uint64_t new_size, tv_span at)
{
    void *moved = tv_reallocate(ctx, block, old_size, new_size);
    if (moved)
        return moved;
    if (fits_memory(ctx, old_size, new_size))
        tv_report(ctx, TV_LIMIT_MEMORY, at, "could not allocate %" PRIu64 " bytes", new_size);
    else
        tv_report(ctx, TV_LIMIT_MEMORY, at,
                  "the check is incomplete: %" PRIu64
                  " more bytes would pass the memory limit of %" PRIu64,
                  new_size - old_size, ctx->options.max_memory);
    ctx->stopped = true;
    return NULL;
}

void *tv_resize_memory(tv_context *ctx, void *block, size_t old_size, uint64_t new_size)
{
    if (new_size > 0)
        return tv_resize(ctx, block, old_size, new_size, tv_clip(ctx->input, 0, 0));
    tv_release(ctx, block, old_size, 1);
    return NULL;
}

static void *allocate_zeroed(tv_context *ctx, uint64_t size, tv_span at)
{
    void *block = tv_resize(ctx, NULL, 0, size, at);
    return block ? memset(block, 0, (size_t)size) : NULL;
}

void *tv_allocate(tv_context *ctx, uint64_t count, size_t item_size, tv_span at)
{
    const uint64_t size = tv_saturating_multiply(count, item_size);
    /* Zeroing new memory takes time, so it is charged as work. A request that is over the memory
     * limit is not charged, so that it is reported as limit.memory rather than limit.work. */
    if (fits_memory(ctx, 0, size) && !tv_work(ctx, size, at))
        return NULL;
    return allocate_zeroed(ctx, size, at);
}

void tv_release(tv_context *ctx, void *block, uint64_t count, size_t item_size)
{
    if (block)
        tv_reallocate(ctx, block, (size_t)(count * item_size), 0);
}

void *tv_grow(tv_context *ctx, void *array, size_t *capacity, size_t item_size, tv_span at)
{
    const uint64_t larger = (uint64_t)*capacity + *capacity / 2 + 32;
    const size_t old_size = *capacity * item_size;
    /* Growing is charged as a copy, because the allocator may have to move the array. */
    if (!tv_charge_storing(ctx, old_size, at))
        return NULL;
    void *moved = tv_resize(ctx, array, old_size, tv_saturating_multiply(larger, item_size), at);
    if (moved)
        *capacity = (size_t)larger;
    return moved;
}

void *tv_scratch(tv_context *ctx, tv_scratch_slot slot, uint64_t size, tv_span at)
{
    /* A large request is charged for zeroing even when an existing block serves it. Each parallel
     * batch has scratch blocks of its own, so charging only for new blocks would make the total
     * depend on the job runner. A request that is over the memory limit is not charged, so that it
     * is reported as limit.memory rather than limit.work. */
    const bool is_charged = size > FREE_SCRATCH && size <= ctx->options.max_memory;
    if (!tv_charge_storing(ctx, is_charged ? size - FREE_SCRATCH : 0, at))
        return NULL;
    tv_buffer *scratch = &ctx->scratch[slot];
    if (scratch->size < size) {
        tv_release(ctx, scratch->data, scratch->size, 1);
        scratch->data = allocate_zeroed(ctx, size, at);
        scratch->size = scratch->data ? (size_t)size : 0;
    }
    return scratch->data;
}

void tv_free_scratch(tv_context *ctx)
{
    for (size_t slot = 0; slot < TV_SCRATCH_COUNT; slot++) {
        tv_release(ctx, ctx->scratch[slot].data, ctx->scratch[slot].size, 1);
        ctx->scratch[slot] = (tv_buffer){0};
    }
}
