/* The budget, the path and the tasks at limits that no small file reaches. */
#include "core/parallel.h"
#include "tests/common/heap.h"
#include "unit.h"

static const tv_span nowhere = {0};

static void memory_that_is_released_can_be_used_again(void **state)
{
    (void)state;
    heap used = {0};
    tv_options options = options_on(&used);
    options.max_memory = 10000;
    tv_context *ctx = tv_context_new(nowhere, &options);
    for (int i = 0; i < 3; i++) {
        void *block = tv_allocate(ctx, options.max_memory, 1, nowhere);
        assert_non_null(block);
        tv_release(ctx, block, options.max_memory, 1);
    }
    used.doomed = used.requests + 1;
    assert_null(tv_allocate(ctx, 5, 1, nowhere));
    assert_string_equal(tv_finding_at(ctx, 0)->message, "could not allocate 5 bytes");
    assert_int_equal(ctx->memory, 0);
    tv_context_free(ctx);
}

/* C cannot subtract pointers into a larger block. */
static void no_block_passes_ptrdiff_max(void **state)
{
    (void)state;
    heap used = {.doomed = 2};
    tv_options options = options_on(&used);
    options.max_memory = UINT64_MAX;
    tv_context *ctx = tv_context_new(nowhere, &options);
    assert_null(tv_reallocate(ctx, NULL, 0, (uint64_t)PTRDIFF_MAX + 1));
    assert_int_equal(used.requests, 1);
    assert_null(tv_reallocate(ctx, NULL, 0, PTRDIFF_MAX));
    assert_int_equal(used.requests, 2);
    tv_context_free(ctx);
}

static void a_path_that_is_too_deep_shows_its_start(void **state)
{
    (void)state;
    enum { NAMES = 2 * TV_PATH_NAMES };
    tv_context *ctx = tv_context_new(nowhere, NULL);
    char path[TV_PATH_SIZE];
    for (int i = 0; i < NAMES; i++)
        tv_push(ctx, "a", TV_NO_INDEX);
    tv_format_path(ctx, path);
    assert_int_equal(strlen(path), 2 * TV_PATH_NAMES - 1);
    for (int i = 1; i < NAMES; i++)
        tv_pop(ctx);
    tv_format_path(ctx, path);
    assert_string_equal(path, "a");
    tv_context_free(ctx);
}

static void count_task(tv_context *ctx, const void *state, uint64_t index)
{
    (void)state, (void)index;
    assert_true(tv_work(ctx, 1, nowhere));
}

static void count_jobs(void *user, tv_job *job, void *argument, size_t count)
{
    *(size_t *)user += count;
    for (size_t i = 0; i < count; i++)
        job(argument, i);
}

static void one_task_needs_no_thread(void **state)
{
    (void)state;
    size_t jobs = 0;
    tv_options options;
    tv_options_init(&options);
    options.runner = count_jobs;
    options.runner_user = &jobs;
    tv_context *ctx = tv_context_new(nowhere, &options);
    tv_run_tasks(ctx, count_task, NULL, 5, 6);
    assert_int_equal(jobs, 0);
    tv_run_tasks(ctx, count_task, NULL, 5, 7);
    assert_int_equal(jobs, 2);
    assert_int_equal(ctx->spent[TV_WORK], 3);
    tv_context_free(ctx);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_that_is_released_can_be_used_again),
        cmocka_unit_test(no_block_passes_ptrdiff_max),
        cmocka_unit_test(a_path_that_is_too_deep_shows_its_start),
        cmocka_unit_test(one_task_needs_no_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
