#include "write/output.h"

bool tv_output_reserve(tv_output *output, uint64_t more)
{
    enum { SPARE_BYTES = 512 };
    const uint64_t needed = tv_saturating_add(output->size, more);
    if (needed <= output->capacity)
        return true;
    /* Little is spared, because the output shares max_memory with everything else. */
    const uint64_t capacity =
        tv_saturating_add(tv_max(needed, (uint64_t)output->capacity * 9 / 8), SPARE_BYTES);
    uint8_t *moved =
        output->budget->resize(output->owner, output->data, output->capacity, capacity);
    if (!moved)
        return false;
    output->data = moved;
    output->capacity = (size_t)capacity;
    return true;
}

void tv_output_bytes(tv_output *output, tv_span bytes)
{
    if (bytes.size == 0 || !output->budget->charge(output->owner, bytes.size) ||
        !tv_output_reserve(output, bytes.size))
        return;
    memcpy(output->data + output->size, bytes.data, bytes.size);
    output->size += bytes.size;
}

void tv_output_number(tv_output *output, uint64_t value, size_t size)
{
    const size_t offset = output->size;
    tv_output_bytes(output, tv_clip(TV_LITERAL("\0\0\0\0\0\0\0\0"), 0, size));
    tv_output_patch(output, offset, value, size);
}

void tv_output_patch(tv_output *output, size_t offset, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size && offset + i < output->size; i++) {
        const size_t place = output->order == TV_BIG_ENDIAN ? size - 1 - i : i;
        output->data[offset + i] = (uint8_t)(value >> 8 * place);
    }
}

tv_span tv_output_view(const tv_output *output)
{
    return (tv_span){output->data, output->size};
}

void tv_output_free(tv_output *output)
{
    if (output->data)
        output->budget->resize(output->owner, output->data, output->capacity, 0);
    *output = (tv_output){.budget = output->budget, .owner = output->owner};
}
