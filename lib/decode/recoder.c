/* tv_recode_jpeg: new codes for a JPEG stream that tv_clean cannot mend in place. */
#include "decode/base/budget.h"
#include "decode/base/output.h"
#include "decode/turbo/turbo.h"
#include "write/jpeg.h"

#include <stdio.h>

/* A quantizer must be at least 1, and at most 255 for samples of 8 bits. A decoder uses only its
 * product with a coefficient, so a factor can be moved from the one to the other. */
static bool mend_quantizer(tv_coefficients *component, size_t k, uint8_t precision)
{
    const uint16_t old = component->quantizers[k];
    uint16_t quantizer = (uint16_t)tv_max(1, tv_min(old, precision == 8 ? UINT8_MAX : UINT16_MAX));
    if (quantizer == old)
        return true;
    while (old % quantizer != 0)
        quantizer--;
    component->quantizers[k] = quantizer;
    for (size_t i = 0; i < (size_t)component->across * component->down; i++) {
        const int32_t value = component->blocks[i][k] * (old / quantizer);
        if (value < INT16_MIN || value > INT16_MAX)
            return false;
        component->blocks[i][k] = (int16_t)value;
    }
    return true;
}

static bool mend_quantizers(tv_decoder *decoder, const tv_jpeg_frame *frame,
                            tv_coefficients *components)
{
    for (size_t i = 0; i < frame->component_count; i++)
        for (size_t k = 0; k < TV_COUNT_OF(components->quantizers); k++)
            if (!mend_quantizer(&components[i], k, frame->precision))
                return tv_refuse(decoder, TV_REFUSED_LOSSY,
                                 "a coefficient is too large for a quantization table of 8 bits");
    return true;
}

static bool recode(tv_decoder *decoder, const tv_jpeg_frame *wanted, tv_output *output)
{
    tv_checked_jpeg jpeg = {.stream = decoder->file};
    if (!tv_jpeg_find_frame(NULL, jpeg.stream, &jpeg.frame) || jpeg.frame.mode == TV_JPEG_LOSSLESS)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED, "lossless JPEG is not recoded");
    /* The wanted frame was read from the input separately, and that may have changed in between. */
    if (wanted->component_count != jpeg.frame.component_count || wanted->width > jpeg.frame.width ||
        wanted->height > jpeg.frame.height || !tv_has_same_sampling(wanted, &jpeg.frame) ||
        wanted->max_h > jpeg.frame.max_h || wanted->max_v > jpeg.frame.max_v)
        return tv_refuse(decoder, TV_REFUSED_INVALID, "the file changed while it was being read");
    if (!tv_turbo_supports(decoder, &jpeg.frame))
        return false;
    tv_coefficients components[TV_MAX_RECODED_COMPONENTS];
    tv_turbo *turbo = tv_turbo_open(decoder, &jpeg);
    tv_write_marker(output, TV_JPEG_SOI);
    const bool recoded = turbo && tv_turbo_read_coefficients(turbo, components) &&
                         mend_quantizers(decoder, &jpeg.frame, components) &&
                         tv_turbo_write_coefficients(wanted, components, output);
    tv_turbo_close(turbo);
    return recoded;
}

bool tv_recode_jpeg(tv_recode_job *job)
{
    tv_decoder *decoder = tv_decoder_new(job->stream, job->options);
    tv_output output = tv_new_output(decoder);
    bool recoded = false;
    if (!tv_decoder_refusal(decoder)) {
        tv_start_budget(decoder);
        recoded =
            recode(decoder, job->frame, &output) && job->deliver(job, tv_output_view(&output));
    }
    const tv_refusal *refusal = tv_decoder_refusal(decoder);
    if (refusal) {
        job->reached_limit = refusal->kind == TV_REFUSED_LIMIT;
        snprintf(job->reason, sizeof job->reason, "%s", refusal->message);
    }
    tv_output_free(&output);
    tv_decoder_free(decoder);
    return recoded;
}
