#include "core/bulk.h"

/* One byte of Deflate data can inflate to 1032. The charges for inflating and storing those bytes
 * must together stay within the default allowance for one byte of input, so that a blank image of
 * any size can be read. */
enum { STORED_BYTES_PER_WORK = 16, REVERSED_BYTE_WORK = 4 };

bool tv_charge_storing(tv_context *ctx, uint64_t size, tv_span at)
{
    return tv_work(ctx, size / STORED_BYTES_PER_WORK, at);
}

bool tv_store_zeros(tv_context *ctx, tv_buffer out, tv_span at)
{
    if (!tv_charge_storing(ctx, out.size, at))
        return false;
    if (out.size > 0)
        memset(out.data, 0, out.size);
    return true;
}

bool tv_store_copy(tv_context *ctx, tv_buffer out, tv_span bytes)
{
    const tv_span fitting = tv_clip(bytes, 0, out.size);
    if (!tv_charge_storing(ctx, fitting.size, bytes))
        return false;
    if (fitting.size > 0)
        memcpy(out.data, fitting.data, fitting.size);
    return true;
}

bool tv_store_reversed(tv_context *ctx, tv_buffer out, tv_span bytes)
{
    tv_span fitting = tv_clip(bytes, 0, out.size);
    if (!tv_work(ctx, tv_saturating_multiply(fitting.size, REVERSED_BYTE_WORK), bytes))
        return false;
    uint8_t byte;
    for (size_t i = 0; tv_take_u8(&fitting, &byte); i++) {
        unsigned bits = (byte & 0xF0U) >> 4 | (byte & 0x0FU) << 4;
        bits = (bits & 0xCCU) >> 2 | (bits & 0x33U) << 2;
        out.data[i] = (uint8_t)((bits & 0xAAU) >> 1 | (bits & 0x55U) << 1);
    }
    return true;
}
