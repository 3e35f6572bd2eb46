/* Allocates a decoder's memory, and counts it against max_memory. */
#ifndef TV_DECODE_MEMORY_H
#define TV_DECODE_MEMORY_H

#include "decode/base/refusal.h"

/* Works as realloc does, and frees the block if `new_size` is 0. On failure it returns NULL and
 * leaves the block as it was. It also refuses the request, except during the first check, which
 * reports the failure as a finding. */
void *tv_resize_block(tv_decoder *decoder, void *block, size_t old_size, uint64_t new_size);

/* tv_resize_block in the form of a tv_allocator. `user` is the decoder. */
void *tv_metered_allocator(void *user, void *block, size_t old_size, size_t new_size);

/* Allocate and free the tv_decoder struct itself, which is not counted against max_memory. The new
 * struct is not initialised, and is NULL if the allocator fails. */
tv_decoder *tv_decoder_allocate(const tv_options *options);
void tv_decoder_deallocate(tv_decoder *decoder);

/* Makes a context that has the caller's limits and allocates through tv_metered_allocator. Returns
 * NULL on failure. Free it with tv_context_free. */
tv_context *tv_metered_context(tv_decoder *decoder, tv_span input);

/* libjpeg-turbo's vector code needs its buffers to start and end on this boundary. */
enum { TV_POOL_ALIGNMENT = 32 };

/* Returns zeroed memory for `count` items, aligned to TV_POOL_ALIGNMENT, which the pool owns. On
 * failure it refuses the request and returns NULL. */
void *tv_pool_take(tv_pool *pool, uint64_t count, uint64_t item_size);

/* Frees every block of the pool, which can then be used again. */
void tv_pool_empty(tv_pool *pool);

#endif
