#include "differential.h"

#include "oracles/reference/compare.h"
#include "oracles/reference/promise.h"

#include <stdio.h>

/* Of the reference's output. The work budget keeps nearly all passing inputs below it. */
enum { LIMIT = 1 << 22 };

static void check_file(fuzz_run *run)
{
    fuzz_concluded(run, tv_check(run->ctx));
}

static void require_promise(const fuzz_run *run)
{
    char breach[REFERENCE_BREACH_SIZE];
    const bool promise_is_kept = reference_promise_is_kept(run->input, LIMIT, breach);
    if (!promise_is_kept) {
        fuzz_print_findings(run);
        fprintf(stderr, "the file passes, but %s\n", breach);
    }
    REQUIRE(promise_is_kept);
}

static void require_same_values(tv_span file)
{
    char difference[REFERENCE_MESSAGE_SIZE];
    const bool same_values = reference_compare(file.data, file.size, LIMIT, difference);
    if (!same_values)
        fprintf(stderr, "the file is valid, but the reference differs: %s\n", difference);
    REQUIRE(same_values);
}

void fuzz_keep_promise(tv_span file, tv_format format)
{
    if (tv_identify(file) != format)
        return;
    fuzz_run run;
    fuzz_prepare(&run, file);
    fuzz_perform(&run, check_file);
    if (tv_passes(fuzz_verdict(&run)))
        require_promise(&run);
    if (fuzz_verdict(&run) == TV_VALID)
        require_same_values(file);
    fuzz_end(&run);
}
