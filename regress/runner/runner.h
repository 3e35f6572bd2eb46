/* The parts of the runner. docs/suite.md describes its use.
 *
 * It is built twice. standalone.c is the entry point in the suite's archive, where the cases come
 * from a manifest and only libc is at hand. checkout/main.c adds recipes and libtiffvet. */
#ifndef REGRESS_RUNNER_H
#define REGRESS_RUNNER_H

#include "../builder/suite.h"
#include "child.h"
#include "json.h"
#include "pixels.h"

/* From best to worst, which is how a result is held against a baseline's. */
typedef enum result_kind {
    RESULT_OK,
    RESULT_MISMATCH, /* tiffvet's verdict or findings are not the case's */
    RESULT_CONFORMING_REFUSED,
    RESULT_INVALID_ACCEPTED,
    RESULT_OUT_OF_MEMORY,
    RESULT_WRONG_PIXELS,
    RESULT_HANG,
    RESULT_CRASH,
    RESULT_KINDS
} result_kind;

typedef struct result {
    const char *name, *group;
    const test_case *subject; /* NULL for a test of the suite itself */
    result_kind kind;
    bool accepted; /* the target ended with a status of --accept */
    bool compared; /* its output was held against the expected pixels */
    bool failed;   /* it makes the run fail */
    char detail[2048];
} result;

/* ---- options.c ---- */

typedef struct target {
    const char *command; /* NULL for libtiffvet */
    caps limits;
    bool accepts[256], crashes[256]; /* by exit status */
} target;

typedef struct word_list {
    const char **words;
    size_t count;
} word_list;

typedef struct request {
    target target;
    word_list only, skip;
    bool fails_on[RESULT_KINDS];
    const char *manifest, *baseline, *json, *junit;
    bool pixels, fail_fast, verbose;
    char **operands; /* what follows the options */
    size_t operand_count;
    arena memory;
} request;

/* `heading` opens the help. Misuse ends the program. The caller frees `memory`. */
request read_options(int argc, char **argv, const char *heading);

/* ---- selection.c ---- */

bool needs_feature(const test_case *c, const char *name);

/* For each case, whether to run it. An unknown name or an empty choice ends the program. */
const bool *select_cases(const request *r, const suite *s, arena *memory);

/* ---- run.c ---- */

enum { SUITE_TESTS = 3 };

/* What the two entry points do differently. */
typedef struct hooks {
    /* False if the case has no expected pixels. It is NULL if no case has. */
    bool (*find_pixels)(const test_case *c, expected_pixels *out);
    /* These two are called only if there is no target. */
    void (*judge_library)(const test_case *c, caps limits, result *r);
    void (*judge_suite)(const suite *s, result results[SUITE_TESTS]);
} hooks;

/* Runs the cases and reports on them. Returns the exit status. */
int run_suite(const request *r, const suite *s, hooks with);

/* ---- manifest.c ---- */

/* Does the same for the cases of a manifest of version 1 or 2. `path` may name its folder. */
int run_manifest(const request *r, const char *path);

/* ---- target.c ---- */

/* `expected` is NULL if the target's output is not to be looked at. */
void judge_target(const target *t, const test_case *c, const expected_pixels *expected, result *r);

/* ---- baseline.c ---- */

/* The array of results in a file that write_json wrote. */
const json *read_baseline(arena *memory, const char *path);

/* RESULT_KINDS if the baseline is NULL, or does not have the case. */
result_kind baseline_result(const json *baseline, const char *name);

/* ---- report.c ---- */

const char *result_name(result_kind kind);

/* RESULT_KINDS if there is no such result. */
result_kind find_result(const char *name);

/* Adds a line to the detail, and sets the kind. */
void complain(result *r, result_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

typedef struct report {
    const request *request;
    const suite *suite;
    result *results;
    size_t count;
    bool accepts_nothing; /* valid files were run, and the target accepted none */
} report;

typedef struct tally {
    size_t cases, kinds[RESULT_KINDS];
    size_t valid, valid_ok, valid_refused, valid_accepted, compared, failed;
} tally;

void add_to_tally(tally *sum, const result *r);

/* Of the cases that need the feature; or of all, if it is NULL. */
tally tally_results(const report *all, const char *feature_name);

/* The number of failed cases; or 1 if none failed but the target accepts nothing. */
size_t count_failures(const report *all);

void write_json(const report *all, const char *path);
void write_junit(const report *all, const char *path);

/* ---- summary.c ---- */

void print_report(const report *all);

#endif
