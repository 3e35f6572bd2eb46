/* What all the harnesses share: running the library with a watched allocator, and the properties
 * that every run must have. */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#include <tiffvet/tiffvet.h>

/* Each file in harnesses/ defines this, and every engine calls it. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define FUZZ_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Unlike assert, this holds in release builds too. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *what);

/* What the watched allocator has handed out, and which requests it is to fail. */
typedef struct fuzz_heap {
    uint64_t live, peak;
    uint64_t requests;
    uint64_t refuse_from, refuse_to; /* requests in this half-open range fail */
    bool refused;
} fuzz_heap;

/* The state of one context, from its creation to its release. The allocator points into this
 * struct, so it must not be moved in between. */
typedef struct fuzz_run {
    tv_span input;
    tv_options options;
    tv_context *ctx; /* NULL if its own allocation was refused */
    fuzz_heap heap;
    uint64_t choices; /* state for fuzz_choose; starts the same in every run of one input */
    uint64_t digest;  /* a hash of all that the library returned, for comparing runs */
} fuzz_run;

/* Calls the library with run->ctx, and passes what comes back to the functions below. */
typedef void fuzz_body(fuzz_run *run);

/* ---- Whole harnesses (exercise.c) ---- */

/* Runs `body`, runs it again under a variation (the same options, `quick`, a tight limit, a failing
 * allocator ...), and requires the two runs to relate as core.h promises. */
void fuzz_exercise(tv_span input, fuzz_body *body);

/* Like fuzz_exercise, for a body that calls only parsers and iterators. It also requires that they
 * allocate nothing except findings, and that they give the same results with a NULL context. */
void fuzz_exercise_parsers(tv_span input, fuzz_body *body);

/* Whether every variation is tried on each input. The replay program sets it, and so does
 * FUZZ_EVERY_VARIATION in the environment. Otherwise the input's hash picks one variation. */
extern bool fuzz_every_variation;

/* ---- Single runs (run.c) ---- */

/* Prepares a run, with budgets small enough for thousands a second. Its options and heap may then
 * be changed. */
void fuzz_prepare(fuzz_run *run, tv_span input);
/* Makes the context, calls `body` and checks the findings, which stay readable until fuzz_end. */
void fuzz_perform(fuzz_run *run, fuzz_body *body);
/* Frees the context, and requires that nothing has leaked. */
void fuzz_end(fuzz_run *run);

/* Hashes the input. The hash seeds the pseudo-random choices, so an input always gets the same
 * ones. */
uint64_t fuzz_hash(tv_span input);
/* Returns the next pseudo-random number below `bound`, and advances `*choices`. */
uint64_t fuzz_choose(uint64_t *choices, uint64_t bound);
/* Returns a pseudo-random number below 2^bits. Small magnitudes are as likely as large ones. */
uint64_t fuzz_choose_limit(uint64_t *choices, unsigned bits);

/* These add to the digest. They read every byte, so that sanitizers see each one. */
void fuzz_number(fuzz_run *run, uint64_t number);
void fuzz_bytes(fuzz_run *run, const void *bytes, size_t size);
/* Requires printable ASCII. NULL is accepted. */
void fuzz_text(fuzz_run *run, const char *text);
/* Requires `view` to lie inside `outer`, unless it is empty and points nowhere. */
void fuzz_view(fuzz_run *run, tv_span outer, tv_span view);
/* Requires `rest` to be a shorter tail of `*before`, and makes it the new `*before`. */
void fuzz_advanced(tv_span *before, tv_span rest);

/* A heap block of exactly this size, so that a sanitizer sees any access past it. Free `data`. */
tv_buffer fuzz_buffer(size_t size);
tv_buffer fuzz_copy(tv_span bytes);

/* Chooses the size of the buffer for `size` bytes of output, which may be smaller. The library
 * still verifies the data that does not fit, so a small buffer hides nothing from it. */
size_t fuzz_room(fuzz_run *run, uint64_t size);

/* ---- Findings (findings.c) ---- */

/* The verdict that the table in the manual gives for the findings so far. */
tv_verdict fuzz_verdict(const fuzz_run *run);
/* Requires the `verdict` that a check returned to equal fuzz_verdict(run). */
void fuzz_concluded(const fuzz_run *run, tv_verdict verdict);
/* Whether a rule that matches `pattern` has been reported. */
bool fuzz_found(const fuzz_run *run, const char *pattern);
/* Whether a limit was reached, or may have been: its finding can be among those dropped. */
bool fuzz_cut_short(const fuzz_run *run);

void fuzz_require_sound_findings(fuzz_run *run);
void fuzz_require_same(const fuzz_run *a, const fuzz_run *b);
/* Requires every finding of `part` to be in `whole`, except those that say why `part` is
 * incomplete. */
void fuzz_require_subset(const fuzz_run *part, const fuzz_run *whole);
void fuzz_print_findings(const fuzz_run *run);

#endif
