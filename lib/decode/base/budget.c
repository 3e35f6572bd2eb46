#include "decode/base/budget.h"

static const uint64_t base_output = UINT64_C(256) << 20;
static const uint64_t output_per_byte = 1024; /* about the most that Deflate can give */

/* A check and the request after it must together end in the time that SECURITY.md gives, so a
 * request's base allowance is half that of a check. The allowance for each byte of the input is
 * enough to read every segment a few times. Any request needs that much, so it is added even when
 * the caller has set max_work. */
static const uint64_t base_work = 300000000;
static const uint64_t work_per_byte = 300;

void tv_start_budget(tv_decoder *decoder)
{
    const uint64_t max_work = decoder->options.max_work;
    decoder->output_charged = 0;
    decoder->work_left =
        tv_saturating_add(max_work == TV_WORK_BY_SIZE ? base_work : max_work,
                          tv_saturating_multiply(work_per_byte, decoder->file.size));
    if (decoder->request.max_output == TV_OUTPUT_BY_SIZE)
        decoder->request.max_output = tv_saturating_add(
            base_output, tv_saturating_multiply(output_per_byte, decoder->file.size));
}

bool tv_charge_output(tv_decoder *decoder, uint64_t bytes)
{
    decoder->output_charged = tv_saturating_add(decoder->output_charged, bytes);
    return decoder->output_charged <= decoder->request.max_output ||
           tv_refuse(decoder, TV_REFUSED_LIMIT,
                     "the image is too large: it counts for at least %" PRIu64
                     " bytes, and the output limit is %" PRIu64,
                     decoder->output_charged, decoder->request.max_output);
}

bool tv_charge_work(tv_decoder *decoder, uint64_t work)
{
    if (work > decoder->work_left)
        return tv_refuse(
            decoder, TV_REFUSED_LIMIT,
            "decoding the page would exceed the limit on work: it has too much padding, "
            "too much shared data, or too many scans");
    decoder->work_left -= work;
    return true;
}
