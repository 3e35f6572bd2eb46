/* The variations: each repeats a run with one thing changed, and says how the two must relate. */
#include "harness.h"

#include <stdlib.h>

bool fuzz_every_variation;

/* The engines call this at their start. */
int LLVMFuzzerInitialize(const int *argc, char **const *argv);
int LLVMFuzzerInitialize(const int *argc, char **const *argv)
{
    (void)argc;
    (void)argv;
    fuzz_every_variation = getenv("FUZZ_EVERY_VARIATION") != NULL;
    return 0;
}

/* `second` is prepared, and not yet performed. */
typedef void variation(const fuzz_run *first, fuzz_run *second, fuzz_body *body, uint64_t *choices);

static void repeat(const fuzz_run *first, fuzz_run *second, fuzz_body *body, uint64_t *choices)
{
    second->options.code_path = (tv_code_path)fuzz_choose(choices, TV_PATH_CAREFUL + 1);
    fuzz_perform(second, body);
    fuzz_require_same(first, second);
}

/* A run that was cut short invents no fault, and one that was not changes nothing. */
static void require_consistent(const fuzz_run *first, const fuzz_run *second)
{
    if (fuzz_cut_short(first) || fuzz_cut_short(second))
        fuzz_require_subset(second, first);
    else
        fuzz_require_same(first, second);
}

static void quick(const fuzz_run *first, fuzz_run *second, fuzz_body *body, uint64_t *choices)
{
    second->options.quick = true;
    second->options.code_path = (tv_code_path)fuzz_choose(choices, TV_PATH_CAREFUL + 1);
    fuzz_perform(second, body);
    fuzz_require_subset(second, first);
    if (!fuzz_found(second, "file.quick") && !fuzz_found(first, "limit"))
        REQUIRE(fuzz_verdict(second) == fuzz_verdict(first));
}

static void failing_allocator(const fuzz_run *first, fuzz_run *second, fuzz_body *body,
                              uint64_t *choices)
{
    fuzz_heap *heap = &second->heap;
    heap->refuse_from = fuzz_choose(choices, first->heap.requests);
    heap->refuse_to = fuzz_choose(choices, 2) ? heap->refuse_from + 1 : UINT64_MAX;
    fuzz_perform(second, body);
    REQUIRE(heap->refused);
    require_consistent(first, second);
}

static void tight_limit(const fuzz_run *first, fuzz_run *second, fuzz_body *body, uint64_t *choices)
{
    tv_options *options = &second->options;
    const struct {
        uint64_t *limit;
        unsigned bits;
    } limits[] = {
        {&options->max_memory, 18}, {&options->max_depth, 2},     {&options->max_ifds, 2},
        {&options->max_entries, 6}, {&options->max_scans, 3},     {&options->max_tables, 4},
        {&options->max_blocks, 10}, {&options->max_inflated, 14}, {&options->max_pixels, 12}};
    const uint64_t which = fuzz_choose(choices, FUZZ_COUNT_OF(limits));
    *limits[which].limit = fuzz_choose_limit(choices, limits[which].bits);
    fuzz_perform(second, body);
    require_consistent(first, second);
}

static void little_work(const fuzz_run *first, fuzz_run *second, fuzz_body *body, uint64_t *choices)
{
    second->options.max_work = 1 + fuzz_choose_limit(choices, 17);
    fuzz_perform(second, body);
    require_consistent(first, second);
}

static void few_findings(const fuzz_run *first, fuzz_run *second, fuzz_body *body,
                         uint64_t *choices)
{
    second->options.max_findings = fuzz_choose(choices, 3);
    fuzz_perform(second, body);
    REQUIRE(fuzz_verdict(second) == fuzz_verdict(first));
    fuzz_require_subset(second, first);
}

/* Denying a reported rule makes the input invalid. Allowing one lifts a warning at most. */
static void override(const fuzz_run *first, fuzz_run *second, fuzz_body *body, uint64_t *choices)
{
    const size_t count = tv_finding_count(first->ctx);
    const tv_rule *rule = count
                              ? tv_finding_at(first->ctx, (size_t)fuzz_choose(choices, count))->rule
                              : tv_rule_at((size_t)fuzz_choose(choices, tv_rule_count()));
    REQUIRE(tv_rule_find(rule->id) == rule);
    const tv_override change = {rule->id, fuzz_choose(choices, 2) ? TV_DENY : TV_ALLOW};
    second->options.overrides = &change;
    second->options.override_count = 1;
    fuzz_perform(second, body);
    second->options.overrides = NULL;

    const tv_verdict before = fuzz_verdict(first), after = fuzz_verdict(second);
    if (change.action == TV_DENY)
        REQUIRE(after == (count ? TV_INVALID : before));
    else
        REQUIRE(after == before || (before == TV_NONCONFORMING && after == TV_VALID));
}

void fuzz_exercise(tv_span input, fuzz_body *body)
{
    static variation *const variations[] = {
        repeat, quick, failing_allocator, tight_limit, little_work, few_findings, override};
    fuzz_run first;
    fuzz_prepare(&first, input);
    uint64_t picker = ~first.choices;
    const uint64_t picked = fuzz_choose(&picker, FUZZ_COUNT_OF(variations));
    fuzz_perform(&first, body);

    for (size_t i = 0; i < FUZZ_COUNT_OF(variations); i++) {
        if (i != picked && !fuzz_every_variation)
            continue;
        uint64_t choices = picker ^ i;
        fuzz_run second;
        fuzz_prepare(&second, input);
        variations[i](&first, &second, body, &choices);
        fuzz_end(&second);
    }
    fuzz_end(&first);
}

void fuzz_exercise_parsers(tv_span input, fuzz_body *body)
{
    fuzz_run with, without;
    fuzz_prepare(&with, input);
    fuzz_perform(&with, body);
    fuzz_prepare(&without, input);
    body(&without);
    REQUIRE(with.digest == without.digest || fuzz_found(&with, "limit"));
    REQUIRE(with.heap.requests == 1 || tv_finding_count(with.ctx) > 0);
    fuzz_end(&with);
}
