/* Runs a part of a check only to learn whether the data is sound. Its findings are not kept. */
#ifndef TV_SALVAGE_TRIAL_H
#define TV_SALVAGE_TRIAL_H

#include "core/context.h"

#include <tiffvet/salvage.h>

/* What the context held before the trial. Trials may be nested. */
typedef struct tv_trial {
    tv_findings findings;
    uint64_t faults;
} tv_trial;

/* The first fault of a trial. `loss` has an offset and a cause, and an empty rectangle. */
typedef struct tv_fault {
    const tv_rule *rule;
    uint64_t length; /* of the offending bytes */
    tv_loss loss;
} tv_fault;

void tv_begin_trial(tv_context *ctx, tv_trial *trial);

/* Returns true if the data had no fault and no limit was reached. Otherwise it fills in `*fault`.
 * A limit stays in the context as a finding. */
bool tv_end_trial(tv_context *ctx, const tv_trial *trial, tv_fault *fault);

static inline bool tv_fault_is(const tv_fault *fault, tv_rule_code rule)
{
    return fault->rule == tv_rule_at(rule);
}

#endif
