#include "decode/base/refusal.h"

#include <stdarg.h>
#include <stdio.h>

void tv_record_refusal(tv_decoder *decoder, tv_refusal_kind kind, const char *format, ...)
{
    if (decoder->refusal.message)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(decoder->message, sizeof decoder->message, format, arguments);
    va_end(arguments);
    decoder->refusal = (tv_refusal){kind, decoder->message};
}

static bool is_limit(const tv_finding *finding)
{
    return finding->severity != TV_ERROR && tv_rule_matches(finding->rule, "limit");
}

bool tv_is_unchecked_codec(const tv_finding *finding)
{
    return tv_rule_matches(finding->rule, "tiff.codec.unsupported") ||
           tv_rule_matches(finding->rule, "tiff.old-jpeg.pieces");
}

/* The kinds of finding, from the least to the most useful as the reason for a refusal. */
typedef enum rank { NOTE, WARNING, UNCHECKED_CODEC, UNVERIFIED, LIMIT, ERROR } rank;

static rank rank_of(const tv_finding *finding)
{
    if (finding->severity == TV_ERROR)
        return ERROR;
    if (!finding->unverified)
        return finding->severity == TV_WARNING ? WARNING : NOTE;
    if (is_limit(finding))
        return LIMIT;
    return tv_is_unchecked_codec(finding) ? UNCHECKED_CODEC : UNVERIFIED;
}

const tv_finding *tv_worst_finding(const tv_context *ctx)
{
    const tv_finding *worst = tv_finding_at(ctx, 0);
    for (size_t i = 1; i < tv_finding_count(ctx); i++)
        if (rank_of(tv_finding_at(ctx, i)) > rank_of(worst))
            worst = tv_finding_at(ctx, i);
    return worst;
}

void tv_record_worst_finding(tv_decoder *decoder, tv_refusal_kind kind, const char *what,
                             const tv_context *ctx)
{
    const tv_finding *worst = tv_worst_finding(ctx);
    if (worst)
        tv_record_refusal(decoder, is_limit(worst) ? TV_REFUSED_LIMIT : kind, "%s: %s [%s]", what,
                          worst->message, worst->rule->id);
    else
        tv_record_refusal(decoder, kind, "%s", what);
}

const tv_refusal *tv_decoder_refusal(const tv_decoder *decoder)
{
    static const tv_refusal no_decoder = {
        TV_REFUSED_LIMIT, "there is no decoder: memory ran out, or the options are unusable "
                          "(see tv_options_problem)"};
    if (!decoder)
        return &no_decoder;
    return decoder->refusal.message ? &decoder->refusal : NULL;
}
