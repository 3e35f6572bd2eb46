#include "decode/write/output.h"

#include "decode/base/budget.h"
#include "decode/base/memory.h"

static bool make_room(tv_output *output, size_t more)
{
    const uint64_t needed = tv_saturating_add(output->size, more);
    if (needed <= output->capacity)
        return true;
    /* Little is spared, because the output shares max_memory with the coefficients. */
    const uint64_t capacity = tv_max(needed, (uint64_t)output->capacity * 9 / 8) + 4096;
    uint8_t *moved = tv_resize_block(output->decoder, output->data, output->capacity, capacity);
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
        tv_resize_block(output->decoder, output->data, output->capacity, 0);
    *output = (tv_output){.decoder = output->decoder};
}
