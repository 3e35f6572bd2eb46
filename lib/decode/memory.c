/* One meter for all the memory of a decoder, and the pools and outputs that draw on it. */
#include "decode/decoder.h"

#include <stdlib.h>

/* A pool's blocks have slack for alignment, in which an overflow would hide from ASan. */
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

static void *resize(tv_decoder *decoder, void *block, size_t old_size, uint64_t new_size)
{
    /* The check keeps to max_memory by itself, and has its own way to report a failure. */
    const bool ours = decoder->checked && new_size > 0;
    if (ours && !fits(decoder, old_size, new_size)) {
        tv_record_refusal(decoder, TV_REFUSED_LIMIT,
                          "%" PRIu64 " bytes or more are needed, past the memory limit of %" PRIu64,
                          tv_saturating_add(decoder->memory - old_size, new_size),
                          tv_min(decoder->options.max_memory, PTRDIFF_MAX));
        return NULL;
    }
    void *moved = reallocate(&decoder->options, block, old_size, (size_t)new_size);
    if (moved || new_size == 0)
        decoder->memory += (size_t)new_size - old_size; /* wraps round to subtract */
    else if (ours)
        tv_record_refusal(decoder, TV_REFUSED_LIMIT, "could not allocate %" PRIu64 " bytes",
                          new_size);
    return moved;
}

void *tv_metered_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    return resize(user, block, old_size, new_size);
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
    const uint64_t size = tv_saturating_add(tv_saturating_multiply(units + 1, TV_POOL_ALIGNMENT),
                                            sizeof(struct tv_pool_block));
    struct tv_pool_block *block = resize(pool->decoder, NULL, 0, size);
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
        resize(pool->decoder, block, block->size, 0);
    }
}

static bool make_room(tv_output *output, size_t more)
{
    const uint64_t needed = tv_saturating_add(output->size, more);
    if (needed <= output->capacity)
        return true;
    /* Little is spared, because the output shares max_memory with the coefficients. */
    const uint64_t capacity = tv_max(needed, (uint64_t)output->capacity * 9 / 8) + 4096;
    uint8_t *moved = resize(output->decoder, output->data, output->capacity, capacity);
    if (!moved)
        return false;
    output->data = moved;
    output->capacity = (size_t)capacity;
    return true;
}

void tv_output_bytes(tv_output *output, tv_span bytes)
{
    if (bytes.size == 0 || tv_decoder_refusal(output->decoder) ||
        !tv_charge_output(output->decoder, bytes.size) || !make_room(output, bytes.size))
        return;
    memcpy(output->data + output->size, bytes.data, bytes.size);
    output->size += bytes.size;
}

void tv_output_number(tv_output *output, uint32_t value, size_t size)
{
    const size_t offset = output->size;
    tv_output_bytes(output, tv_clip(TV_LITERAL("\0\0\0\0"), 0, size));
    tv_output_patch(output, offset, value, size);
}

void tv_output_patch(tv_output *output, size_t offset, uint32_t value, size_t size)
{
    for (size_t i = 0; i < size && offset + i < output->size; i++)
        output->data[offset + i] = (uint8_t)(value >> 8 * (size - 1 - i));
}

void tv_output_free(tv_output *output)
{
    if (output->data)
        resize(output->decoder, output->data, output->capacity, 0);
    *output = (tv_output){.decoder = output->decoder};
}
