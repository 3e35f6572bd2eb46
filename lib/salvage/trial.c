#include "salvage/trial.h"

#include <stdio.h>

void tv_begin_trial(tv_context *ctx, tv_trial *trial)
{
    *trial = (tv_trial){ctx->findings, ctx->faults};
    ctx->findings = (tv_findings){.verdict = TV_VALID};
}

/* Once the context has stopped, the limit is the fault that matters. */
static const tv_finding *first_fault(const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        if (ctx->stopped ? tv_rule_matches(finding->rule, "limit")
                         : finding->rule->severity == TV_ERROR || finding->rule->unverified)
            return finding;
    }
    return NULL;
}

static void repeat_limit(tv_context *ctx, const tv_fault *limit)
{
    ctx->stopped = false; /* or else nothing would be recorded */
    tv_report(ctx, (tv_rule_code)(limit->rule - tv_rule_at(0)),
              tv_clip(ctx->input, limit->loss.offset, limit->length), "%s", limit->loss.cause);
    ctx->stopped = true;
}

bool tv_end_trial(tv_context *ctx, const tv_trial *trial, tv_fault *fault)
{
    const bool is_sound = ctx->faults == trial->faults && !ctx->stopped;
    const tv_finding *finding = is_sound ? NULL : first_fault(ctx);
    if (!is_sound)
        *fault = (tv_fault){.loss = {.kind = TV_LOST_DAMAGED, .cause = "the data is damaged"}};
    if (finding) {
        fault->rule = finding->rule;
        fault->length = finding->length;
        fault->loss.offset = finding->offset;
        snprintf(fault->loss.cause, sizeof fault->loss.cause, "%s", finding->message);
    }
    tv_free_findings(ctx);
    ctx->findings = trial->findings;
    ctx->faults = trial->faults;
    if (finding && ctx->stopped)
        repeat_limit(ctx, fault);
    return is_sound;
}
