#include "decode/base/budget.h"

static const uint64_t base_output = UINT64_C(256) << 20;
static const uint64_t output_per_byte = 1024; /* about the most that Deflate can give */

/* A request follows a check, and the two together are to end in the time that SECURITY.md gives. So
 * it gets half the base allowance of a check. What each byte of the input adds is enough to read
 * every segment a few times, and so it is added to the caller's own max_work too. */
static const uint64_t base_work = 300000000;
static const uint64_t work_per_byte = 300;

void tv_start_budget(tv_decoder *decoder)
{
    const uint64_t max_work = decoder->options.max_work;
    decoder->spent = 0;
    decoder->work_left =
        tv_saturating_add(max_work == TV_WORK_BY_SIZE ? base_work : max_work,
                          tv_saturating_multiply(work_per_byte, decoder->file.size));
    if (decoder->request.max_output == TV_OUTPUT_BY_SIZE)
        decoder->request.max_output = tv_saturating_add(
            base_output, tv_saturating_multiply(output_per_byte, decoder->file.size));
}

bool tv_charge_output(tv_decoder *decoder, uint64_t bytes)
{
    decoder->spent = tv_saturating_add(decoder->spent, bytes);
    return decoder->spent <= decoder->request.max_output ||
           tv_refuse(decoder, TV_REFUSED_LIMIT,
                     "the image counts for %" PRIu64
                     " bytes or more, and the output limit is %" PRIu64,
                     decoder->spent, decoder->request.max_output);
}

bool tv_charge_work(tv_decoder *decoder, uint64_t work)
{
    if (work > decoder->work_left)
        return tv_refuse(decoder, TV_REFUSED_LIMIT,
                         "the page has so much padding, shared data or so many scans that decoding "
                         "it would pass the limit on work");
    decoder->work_left -= work;
    return true;
}
