/* A TIFF file, a JPEG file or a zlib stream: the fast loops, the portable ones, the careful ones,
 * a job runner and a table cache must all give the same findings and the same output, at a limit
 * too. */
#include "../support/segments.h"

#include <stdlib.h>

/* NULL, or a cache that the runs on one input share. */
static tv_table_cache *cache;

static void check_and_read(fuzz_run *run)
{
    tv_context_use_cache(run->ctx, cache);
    if (tv_identify(run->input) != TV_FORMAT_UNKNOWN) {
        fuzz_concluded(run, tv_check(run->ctx));
        if (tv_identify(run->input) == TV_FORMAT_TIFF)
            fuzz_read_first_image(run);
        return;
    }
    const tv_buffer out = fuzz_buffer(fuzz_room(run, run->input.size * UINT64_C(8)));
    tv_zlib_result result = {0};
    fuzz_concluded(run, tv_zlib_check(run->ctx, run->input, TV_ZLIB_ANY_SIZE, out, &result));
    fuzz_number(run, result.inflated << 1 | result.complete);
    fuzz_number(run, result.consumed);
    fuzz_bytes(run, out.data, out.size < result.inflated ? out.size : (size_t)result.inflated);
    free(out.data);
}

/* Runs the jobs backwards from a chosen one, so that a fault shows without the luck of threads. */
static void run_out_of_order(void *user, tv_job *job, void *argument, size_t count)
{
    const size_t start = count ? (size_t)fuzz_choose(user, count) : 0;
    for (size_t i = count; i > 0; i--)
        job(argument, (start + i - 1) % count);
}

static void prepare(fuzz_run *run, tv_span input, tv_code_path path)
{
    fuzz_prepare(run, input);
    run->options.code_path = path;
    uint64_t *const limits[] = {&run->options.max_work, &run->options.max_inflated,
                                &run->options.max_blocks, &run->options.max_findings};
    const uint64_t which = fuzz_choose(&run->choices, 4 * FUZZ_COUNT_OF(limits));
    if (which < FUZZ_COUNT_OF(limits))
        *limits[which] = 1 + fuzz_choose_limit(&run->choices, 18);
}

static void compare(const fuzz_run *careful, tv_code_path path, tv_job_runner *runner)
{
    fuzz_run other;
    prepare(&other, careful->input, path);
    uint64_t order = other.choices;
    other.options.runner = runner;
    other.options.runner_user = &order;
    fuzz_perform(&other, check_and_read);
    fuzz_require_same(careful, &other);
    fuzz_end(&other);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    fuzz_run careful;
    prepare(&careful, input, TV_PATH_CAREFUL);
    fuzz_perform(&careful, check_and_read);
    compare(&careful, TV_PATH_FASTEST, NULL);
    cache = tv_table_cache_new();
    compare(&careful, TV_PATH_PORTABLE, NULL);
    if (tv_identify(input) != TV_FORMAT_UNKNOWN)
        compare(&careful, TV_PATH_PORTABLE, run_out_of_order);
    tv_table_cache_free(cache);
    cache = NULL;
    fuzz_end(&careful);
    return 0;
}
