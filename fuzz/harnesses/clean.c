/* Any file, cleaned. oracles/cleaning/judge.h has what must hold of the result. With little memory,
 * a failing allocator or an input that is not private, the result is the same or a limit. */
#include "../support/harness.h"
#include "oracles/cleaning/judge.h"

#include <stdio.h>
#include <tiffvet/decode.h>

/* The contexts and the result are allocated outside max_memory. */
enum { LIMIT = 1 << 20, UNCHARGED_MEMORY = 1 << 16, WORK = 9000000 };

static void prepare(fuzz_run *run, tv_span input)
{
    fuzz_prepare(run, input);
    run->options.max_work = WORK;
    run->options.input_is_private = true;
}

static tv_clean_status perform(fuzz_run *run, uint64_t keep, tv_recoder *recoder)
{
    tv_clean_options request;
    tv_clean_options_init(&request);
    request.keep = keep;
    request.recoder = recoder;
    const tv_cleaned *cleaned = tv_clean(run->input, &run->options, &request);
    REQUIRE(cleaned || run->heap.refused);
    const tv_clean_status status = cleaned ? cleaned->status : TV_CLEAN_LIMIT;
    const tv_change *change;
    for (size_t i = 0; (change = tv_change_at(cleaned, i)); i++)
        fuzz_text(run, change->what);
    if (cleaned) {
        fuzz_text(run, cleaned->refusal);
        fuzz_bytes(run, cleaned->file.data, cleaned->file.size);
    }
    REQUIRE(run->heap.peak <= run->options.max_memory + UNCHARGED_MEMORY);
    tv_cleaned_free(cleaned);
    fuzz_end(run);
    return status;
}

static void vary(tv_span input, uint64_t keep)
{
    enum { NOT_PRIVATE, NO_RECODER, LITTLE_MEMORY, FAILING_ALLOCATOR, VARIATIONS };
    fuzz_run first;
    prepare(&first, input);
    uint64_t choices = ~first.choices;
    if (perform(&first, keep, tv_recode_jpeg) != TV_CLEAN_DONE)
        return;
    const uint64_t picked = fuzz_choose(&choices, VARIATIONS);
    for (uint64_t i = 0; i < VARIATIONS; i++) {
        if (i != picked && !fuzz_every_variation)
            continue;
        fuzz_run second;
        prepare(&second, input);
        second.options.input_is_private = i != NOT_PRIVATE;
        if (i == LITTLE_MEMORY)
            second.options.max_memory = fuzz_choose(&choices, first.heap.peak);
        if (i == FAILING_ALLOCATOR) {
            second.heap.refuse_from = fuzz_choose(&choices, first.heap.requests);
            second.heap.refuse_to = second.heap.refuse_from + 1;
        }
        const tv_clean_status status =
            perform(&second, keep, i == NO_RECODER ? NULL : tv_recode_jpeg);
        if (status != TV_CLEAN_LIMIT && !(i == NO_RECODER && status == TV_CLEAN_UNSUPPORTED))
            REQUIRE(status == TV_CLEAN_DONE && second.digest == first.digest);
    }
}

static void exercise(tv_span input, uint64_t keep)
{
    fuzz_run run;
    prepare(&run, input);
    cleaning_result result;
    const bool kept = cleaning_keeps_promises(input, &run.options, keep, LIMIT, &result);
    if (!kept)
        fprintf(stderr, "keeping 0x%x: %s\n", (unsigned)keep, result.message);
    REQUIRE(kept);
    fuzz_end(&run);
    if (result.status == TV_CLEAN_DONE)
        vary(input, keep);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    uint64_t choices = fuzz_hash(input);
    const uint64_t keeps[] = {0, TV_KEEP_ALL, fuzz_choose(&choices, TV_KEEP_ALL)};
    const uint64_t picked = fuzz_choose(&choices, FUZZ_COUNT_OF(keeps));
    for (size_t i = 0; i < FUZZ_COUNT_OF(keeps); i++)
        if (i == picked || (fuzz_every_variation && i < 2))
            exercise(input, keeps[i]);
    return 0;
}
