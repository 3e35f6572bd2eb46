/* Counts all the memory of a decoder in one total, and builds pools on top of that. */
#include "decode/base/memory.h"

#include <stdlib.h>

/* A pool's blocks have spare bytes for alignment. They are poisoned, because AddressSanitizer would
 * otherwise miss an overflow into them. */
#if defined(__has_feature)
#define TV_HAS_FEATURE(feature) __has_feature(feature)
#else
#define TV_HAS_FEATURE(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || TV_HAS_FEATURE(address_sanitizer)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#endif

static bool fits(const tv_decoder *decoder, size_t old_size, uint64_t new_size)
{
    const uint64_t total = tv_saturating_add(decoder->memory - old_size, new_size);
    return total <= tv_min(decoder->options.max_memory, PTRDIFF_MAX);
}

static void *reallocate(const tv_options *options, void *block, size_t old_size, size_t new_size)
{
    if (options->allocator)
        return options->allocator(options->allocator_user, block, old_size, new_size);
    if (new_size > 0)
        return realloc(block, new_size);
    free(block);
    return NULL;
}

void *tv_resize_block(tv_decoder *decoder, void *block, size_t old_size, uint64_t new_size)
{
    /* The first check enforces max_memory itself, and reports a failed allocation as a finding. */
    const bool enforces_limit = decoder->checked && new_size > 0;
    if (enforces_limit && !fits(decoder, old_size, new_size)) {
        tv_record_refusal(decoder, TV_REFUSED_LIMIT,
                          "decoding needs at least %" PRIu64
                          " bytes, and the memory limit is %" PRIu64,
                          tv_saturating_add(decoder->memory - old_size, new_size),
                          tv_min(decoder->options.max_memory, PTRDIFF_MAX));
        return NULL;
    }
    void *moved = reallocate(&decoder->options, block, old_size, (size_t)new_size);
    if (moved || new_size == 0)
        /* unsigned, so this subtracts when a block shrinks */
        decoder->memory += (size_t)new_size - old_size;
    else if (enforces_limit)
        tv_record_refusal(decoder, TV_REFUSED_LIMIT, "could not allocate %" PRIu64 " bytes",
                          new_size);
    return moved;
}

void *tv_metered_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    return tv_resize_block(user, block, old_size, new_size);
}

tv_context *tv_metered_context(tv_decoder *decoder, tv_span input)
{
    tv_options options = decoder->options;
    options.allocator = tv_metered_allocator;
    options.allocator_user = decoder;
    return tv_context_new(input, &options);
}

tv_decoder *tv_decoder_allocate(const tv_options *options)
{
    return reallocate(options, NULL, 0, sizeof(tv_decoder));
}

void tv_decoder_deallocate(tv_decoder *decoder)
{
    (void)reallocate(&decoder->options, decoder, sizeof *decoder, 0);
}

struct tv_pool_block {
    struct tv_pool_block *next;
    size_t size;
};

void *tv_pool_take(tv_pool *pool, uint64_t count, uint64_t item_size)
{
    const uint64_t units =
        tv_divide_up(tv_saturating_multiply(count, item_size), TV_POOL_ALIGNMENT);
    /* The extra unit leaves room to move the start up to an aligned address. */
    const uint64_t size = tv_saturating_add(tv_saturating_multiply(units + 1, TV_POOL_ALIGNMENT),
                                            sizeof(struct tv_pool_block));
    struct tv_pool_block *block = tv_resize_block(pool->decoder, NULL, 0, size);
    if (!block)
        return NULL;
    memset(block, 0, (size_t)size);
    *block = (struct tv_pool_block){pool->blocks, (size_t)size};
    pool->blocks = block;
    uint8_t *room = (uint8_t *)(block + 1);
    uint8_t *start = room + TV_POOL_ALIGNMENT - (uintptr_t)room % TV_POOL_ALIGNMENT;
    ASAN_POISON_MEMORY_REGION(room, (size_t)size - sizeof *block);
    ASAN_UNPOISON_MEMORY_REGION(start, (size_t)(count * item_size));
    return start;
}

void tv_pool_empty(tv_pool *pool)
{
    while (pool->blocks) {
        struct tv_pool_block *block = pool->blocks;
        pool->blocks = block->next;
        ASAN_UNPOISON_MEMORY_REGION(block, block->size);
        tv_resize_block(pool->decoder, block, block->size, 0);
    }
}
