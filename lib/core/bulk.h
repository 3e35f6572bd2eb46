/* Filling buffers whose size the input decides. Each function here charges the work budget first.
 * If the budget is used up, it reports that, stores nothing and returns false. Use these in place
 * of memcpy and memset wherever the input can ask for the same bytes again and again, as strips
 * that share their data do. */
#ifndef TV_CORE_BULK_H
#define TV_CORE_BULK_H

#include "core/context.h"

/* Only charges, for `size` bytes that the caller is about to store itself, as a decompressor
 * does. */
bool tv_charge_storing(tv_context *ctx, uint64_t size, tv_span at);

/* Fills `out` with zeros. */
bool tv_store_zeros(tv_context *ctx, tv_buffer out, tv_span at);

/* Copies as much of `bytes` as fits in `out`. */
bool tv_store_copy(tv_context *ctx, tv_buffer out, tv_span bytes);

/* Copies as much of `bytes` as fits in `out`, reversing the order of the bits in each byte. */
bool tv_store_reversed(tv_context *ctx, tv_buffer out, tv_span bytes);

#endif
