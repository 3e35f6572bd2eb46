/* Named sets of limits and denials. To use one, put its name in tv_options.policy:
 *
 *     tv_options options;
 *     tv_options_init(&options);
 *     options.policy = "upload";
 *
 * The policy applies first, and the other options adjust it. An override can allow what the policy
 * denies, and a limit that is not at its default replaces the policy's. */
#ifndef TIFFVET_POLICY_H
#define TIFFVET_POLICY_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Static and owned by the library, which may add fields at the end. */
typedef struct tv_policy {
    const char *name;
    const char *summary; /* one sentence */
    /* Applies if tv_options.max_pixels is UINT64_MAX. To lift it, set that to UINT64_MAX - 1. */
    uint64_t max_pixels;
    /* Applies if tv_options.max_work is TV_WORK_BY_SIZE. The allowance still grows with the input,
     * and stops growing here. */
    uint64_t max_work;
    const char *const *denied; /* patterns, as for tv_rule_matches */
    size_t denied_count;
    /* Whether an error stays one inside metadata, where it would otherwise be a warning. */
    bool denies_metadata_errors;
} tv_policy;

/* The policies, by an index from 0 and by name. Both return NULL if there is no such policy.
 * `name` may be NULL. */
TV_API const tv_policy *tv_policy_at(size_t index);
TV_API const tv_policy *tv_policy_find(const char *name);

#ifdef __cplusplus
}
#endif

#endif
