/* All the memory of a decoder, counted against max_memory. Each failure is a refusal. */
#ifndef TV_DECODE_MEMORY_H
#define TV_DECODE_MEMORY_H

#include "decode/base/refusal.h"

/* Works as realloc does, and frees the block if `new_size` is 0. NULL if it is refused. */
void *tv_resize_block(tv_decoder *decoder, void *block, size_t old_size, uint64_t new_size);

/* A tv_allocator whose user is the decoder: the caller's allocator, within max_memory. */
void *tv_metered_allocator(void *user, void *block, size_t old_size, size_t new_size);

/* The decoder itself, which is not metered and not initialised. */
tv_decoder *tv_decoder_allocate(const tv_options *options);
void tv_decoder_deallocate(tv_decoder *decoder);

/* A context with the caller's limits, on that allocator. */
tv_context *tv_metered_context(tv_decoder *decoder, tv_span input);

/* libjpeg-turbo's vector code needs its buffers to start and end on this boundary. */
enum { TV_POOL_ALIGNMENT = 32 };

/* Zeroed and aligned memory for `count` items, or NULL. */
void *tv_pool_take(tv_pool *pool, uint64_t count, uint64_t item_size);
void tv_pool_empty(tv_pool *pool);

#endif
