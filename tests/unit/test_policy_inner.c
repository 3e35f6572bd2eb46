/* How a policy and the caller's own options combine. */
#include "core/context.h"
#include "unit.h"

static uint64_t work_allowed(const char *policy, uint64_t max_work, size_t input_size)
{
    tv_options options;
    tv_options_init(&options);
    options.policy = policy;
    options.max_work = max_work;
    /* Nothing is checked, so the input is never read. */
    tv_context *ctx = tv_context_new((tv_span){(const uint8_t *)"", input_size}, &options);
    const uint64_t limit = ctx->limit[TV_WORK];
    tv_context_free(ctx);
    return limit;
}

static void a_policy_caps_the_automatic_work_and_never_raises_it(void **state)
{
    (void)state;
    const uint64_t ceiling = tv_policy_find("upload")->max_work;
    const size_t large = (size_t)1 << 30;
    assert_int_equal(work_allowed("upload", TV_WORK_BY_SIZE, 1000),
                     work_allowed(NULL, TV_WORK_BY_SIZE, 1000));
    assert_true(work_allowed(NULL, TV_WORK_BY_SIZE, large) > ceiling);
    assert_int_equal(work_allowed("upload", TV_WORK_BY_SIZE, large), ceiling);
    assert_int_equal(work_allowed("upload", ceiling + 1, large), ceiling + 1);
}

static void a_mistyped_policy_is_refused(void **state)
{
    (void)state;
    tv_options options;
    tv_options_init(&options);
    options.policy = "uplaod";
    assert_non_null(tv_options_problem(&options));
    assert_null(tv_context_new(BYTES(""), &options));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_policy_caps_the_automatic_work_and_never_raises_it),
        cmocka_unit_test(a_mistyped_policy_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
