/* tv_clean's options and budget. oracles/cleaning tests what it writes. */
#include "tests/common/heap.h"
#include "unit.h"

enum { STRIPS = 1000, STRIP_SIZE = 1000, ARRAYS_AT = 86, DATA_AT = ARRAYS_AT + 8 * STRIPS };

static uint8_t *put(uint8_t *at, uint32_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        *at++ = (uint8_t)(value >> 8 * i);
    return at;
}

/* A TIFF of 9 KB whose strips all share one row, so that it takes 1 MB once each has its own. */
static tv_span shared_strips(void)
{
    static const uint32_t entries[][4] = {
        {256, 4, 1, STRIP_SIZE},     {257, 4, 1, STRIPS}, {258, 3, 1, 8},
        {273, 4, STRIPS, ARRAYS_AT}, {278, 4, 1, 1},      {279, 4, STRIPS, ARRAYS_AT + 4 * STRIPS}};
    static uint8_t file[DATA_AT + STRIP_SIZE] = "II*\0\10\0\0\0\6";
    uint8_t *at = file + 10;
    for (size_t i = 0; i < sizeof entries / sizeof *entries; i++)
        for (size_t field = 0; field < 4; field++)
            at = put(at, entries[i][field], field < 2 ? 2 : 4);
    at = file + ARRAYS_AT;
    for (size_t i = 0; i < (size_t)2 * STRIPS; i++)
        at = put(at, i < STRIPS ? DATA_AT : STRIP_SIZE, 4);
    return (tv_span){file, sizeof file};
}

static tv_clean_status clean_within(uint64_t memory, uint64_t work)
{
    enum { CONTEXTS_AND_RESULT = 16 << 10 };
    heap used = {0};
    tv_options options = options_on(&used);
    options.max_memory = memory;
    options.max_work = work;
    const tv_cleaned *cleaned = tv_clean(shared_strips(), &options, NULL);
    const tv_clean_status status = cleaned->status;
    assert_int_equal(cleaned->verdict, TV_NONCONFORMING);
    assert_int_equal(cleaned->file.size > (size_t)STRIPS * STRIP_SIZE, status == TV_CLEAN_DONE);
    tv_cleaned_free(cleaned);
    assert_in_range(used.peak, 1, memory + CONTEXTS_AND_RESULT);
    assert_int_equal(used.live, 0);
    return status;
}

static void the_output_counts_against_the_limits(void **state)
{
    (void)state;
    assert_int_equal(clean_within(2 << 20, TV_WORK_BY_SIZE), TV_CLEAN_DONE);
    assert_int_equal(clean_within(1 << 19, TV_WORK_BY_SIZE), TV_CLEAN_LIMIT);
    assert_int_equal(clean_within(2 << 20, 4000000), TV_CLEAN_LIMIT);
}

static void any_failed_allocation_is_a_limit(void **state)
{
    (void)state;
    for (size_t doomed = 1;; doomed++) {
        heap used = {.doomed = doomed};
        const tv_options options = options_on(&used);
        const tv_cleaned *cleaned = tv_clean(shared_strips(), &options, NULL);
        const tv_clean_status status = cleaned ? cleaned->status : TV_CLEAN_LIMIT;
        tv_cleaned_free(cleaned);
        assert_int_equal(used.live, 0);
        assert_int_equal(status, used.requests < doomed ? TV_CLEAN_DONE : TV_CLEAN_LIMIT);
        if (status == TV_CLEAN_DONE)
            return;
    }
}

static void faulty_options_are_refused(void **state)
{
    (void)state;
    tv_clean_options request = {0};
    assert_null(tv_clean(shared_strips(), NULL, &request));
    tv_clean_options_init(&request);
    request.keep = TV_KEEP_ALL + 1;
    assert_null(tv_clean(shared_strips(), NULL, &request));
    assert_null(tv_change_at(NULL, 0));
    tv_cleaned_free(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_output_counts_against_the_limits),
                                       cmocka_unit_test(any_failed_allocation_is_a_limit),
                                       cmocka_unit_test(faulty_options_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
