/* Runs the chosen cases, and decides whether the run fails. */
#define _POSIX_C_SOURCE 200809L
#include "runner.h"

#include <sys/stat.h>

static bool is_failure(const request *r, const json *baseline, const result *outcome)
{
    const result_kind before = baseline_result(baseline, outcome->name);
    return before == RESULT_KINDS ? r->fails_on[outcome->kind] : outcome->kind > before;
}

/* Such a baseline is for other cases, and the run would seem to have been held against it. */
static void require_shared_case(const request *r, const json *baseline, const suite *s,
                                const bool *wanted)
{
    for (size_t i = 0; i < s->count; i++)
        if (wanted[i] && baseline_result(baseline, s->cases[i].name) != RESULT_KINDS)
            return;
    die("%s: the baseline shares no case with this run", r->baseline);
}

static void run_case(const request *r, hooks with, const test_case *c, result *outcome)
{
    if (r->verbose)
        fprintf(stderr, "%s\n", c->name);
    *outcome = (result){.name = c->name, .group = c->format, .subject = c};
    if (!r->target.command) {
        with.judge_library(c, r->target.limits, outcome);
        return;
    }
    expected_pixels expected = {0};
    const bool has_pixels = r->pixels && with.find_pixels(c, &expected);
    judge_target(&r->target, c, has_pixels ? &expected : NULL, outcome);
    free_expected_pixels(&expected);
}

static void run_cases(report *all, hooks with, const json *baseline, const bool *wanted)
{
    const request *r = all->request;
    for (size_t i = 0; i < all->suite->count; i++) {
        if (!wanted[i])
            continue;
        result *outcome = &all->results[all->count++];
        run_case(r, with, &all->suite->cases[i], outcome);
        outcome->failed = is_failure(r, baseline, outcome);
        if (outcome->failed && r->fail_fast)
            return;
    }
    if (r->target.command) {
        const tally sum = tally_results(all, NULL);
        all->accepts_nothing = sum.valid > 0 && sum.valid_accepted == 0;
    } else if (r->only.count + r->skip.count == 0) {
        with.judge_suite(all->suite, all->results + all->count);
        for (size_t i = 0; i < SUITE_TESTS; i++, all->count++)
            all->results[all->count].failed = is_failure(r, baseline, &all->results[all->count]);
    }
}

static bool is_same_file(const char *first, const char *second)
{
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* If a failing run replaced its baseline, the next run would pass with nothing mended. */
static bool may_write(const report *all, const char *path)
{
    const char *baseline = all->request->baseline;
    if (!baseline || count_failures(all) == 0 || !is_same_file(path, baseline))
        return true;
    fprintf(stderr, "%s is left as it was: it is the baseline that this run failed against\n",
            path);
    return false;
}

int run_suite(const request *r, const suite *s, hooks with)
{
    arena memory = {0};
    const json *baseline = r->baseline ? read_baseline(&memory, r->baseline) : NULL;
    const bool *wanted = select_cases(r, s, &memory);
    if (baseline)
        require_shared_case(r, baseline, s, wanted);
    report all = {.request = r, .suite = s};
    all.results = arena_take(&memory, (s->count + SUITE_TESTS) * sizeof *all.results);
    run_cases(&all, with, baseline, wanted);
    print_report(&all);
    fflush(stdout);
    if (r->json && may_write(&all, r->json))
        write_json(&all, r->json);
    if (r->junit && may_write(&all, r->junit))
        write_junit(&all, r->junit);
    const bool failed = count_failures(&all) > 0;
    arena_free(&memory);
    return failed;
}
