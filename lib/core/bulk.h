/* Filling buffers whose size the input decides. Each function here charges for its work before it
 * does any, and is false if that is refused. Use them in place of memcpy and memset wherever the
 * input can ask for the same bytes again and again, as strips that share their data do. */
#ifndef TV_CORE_BULK_H
#define TV_CORE_BULK_H

#include "core/context.h"

/* Pays for `size` bytes that the caller is about to store by itself, as a decompressor does. */
bool tv_charge_storing(tv_context *ctx, uint64_t size, tv_span at);

bool tv_store_zeros(tv_context *ctx, tv_buffer out, tv_span at);

/* These store as much of `bytes` as fits. The second reverses the order of the bits in each. */
bool tv_store_copy(tv_context *ctx, tv_buffer out, tv_span bytes);
bool tv_store_reversed(tv_context *ctx, tv_buffer out, tv_span bytes);

#endif
