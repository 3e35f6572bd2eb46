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

/* Swaps the halves of each byte, then the halves of those, and then neighbouring bits. */
static uint64_t reverse_each_byte(uint64_t bits)
{
    const uint64_t each_byte = UINT64_MAX / UINT8_MAX;
    bits = (bits >> 4 & each_byte * 0x0F) | (bits & each_byte * 0x0F) << 4;
    bits = (bits >> 2 & each_byte * 0x33) | (bits & each_byte * 0x33) << 2;
    return (bits >> 1 & each_byte * 0x55) | (bits & each_byte * 0x55) << 1;
}

bool tv_store_reversed(tv_context *ctx, tv_buffer out, tv_span bytes)
{
    tv_span fitting = tv_clip(bytes, 0, out.size);
    if (!tv_work(ctx, tv_saturating_multiply(fitting.size, REVERSED_BYTE_WORK), bytes))
        return false;
    uint8_t *to = out.data;
    uint64_t word;
    for (tv_span eight; tv_take(&fitting, sizeof word, &eight); to += sizeof word) {
        memcpy(&word, eight.data, sizeof word);
        word = reverse_each_byte(word);
        memcpy(to, &word, sizeof word);
    }
    for (uint8_t byte; tv_take_u8(&fitting, &byte); to++)
        *to = (uint8_t)reverse_each_byte(byte);
    return true;
}
