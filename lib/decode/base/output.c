#include "decode/base/output.h"

#include "decode/base/budget.h"
#include "decode/base/memory.h"

static bool charge(void *decoder, size_t bytes)
{
    return !tv_decoder_refusal(decoder) && tv_charge_output(decoder, bytes);
}

static void *resize(void *decoder, void *block, size_t old_size, uint64_t new_size)
{
    return tv_resize_block(decoder, block, old_size, new_size);
}

tv_output tv_new_output(tv_decoder *decoder)
{
    static const tv_output_budget budget = {charge, resize};
    return (tv_output){.budget = &budget, .owner = decoder};
}
