/* What a check takes of memory and of threads, and what it leaves alone once it has stopped. */
#include "codecs.h"
#include "tests/common/first_page.h"
#include "tests/common/heap.h"

#include <zlib.h>

typedef struct strips {
    uint16_t compression;
    uint32_t count, size; /* of strips, each a row of `size` bytes before compression */
    tv_span data;         /* of each */
} strips;

static void put(bytes *file, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++)
        bytes_append(file, &(uint8_t){(uint8_t)(value >> 8 * i)}, 1);
}

/* There are two strips or more, each on an even offset. The caller frees `data`. */
static bytes make_tiff(strips plan)
{
    enum { ENTRIES = 8, ARRAYS = 8 + 2 + 12 * ENTRIES + 4 };
    const uint32_t entries[ENTRIES][4] = {
        {256, 4, 1, plan.size}, {257, 4, 1, plan.count},
        {258, 3, 1, 8},         {259, 3, 1, plan.compression},
        {262, 3, 1, 1},         {273, 4, plan.count, ARRAYS},
        {278, 4, 1, 1},         {279, 4, plan.count, ARRAYS + 4 * plan.count}};
    const size_t step = plan.data.size + plan.data.size % 2;
    bytes file = {0};
    bytes_append(&file, "II*\0\x08\0\0\0\x08\0", 10);
    for (size_t i = 0; i < (size_t)4 * ENTRIES; i++)
        put(&file, i % 4 < 2 ? 2 : 4, entries[i / 4][i % 4]);
    put(&file, 4, 0);
    for (size_t i = 0; i < (size_t)2 * plan.count; i++)
        put(&file, 4, i < plan.count ? ARRAYS + 8 * plan.count + i * step : plan.data.size);
    for (size_t i = 0; i < plan.count; i++) {
        bytes_append(&file, plan.data.data, plan.data.size);
        put(&file, plan.data.size % 2, 0);
    }
    return file;
}

/* The bytes 7 and 8 in each codec. */
static const strips coded[] = {
    {TV_COMPRESSION_PACKBITS, 2, 2, {(const uint8_t *)"\1\7\x08", 3}},
    {TV_COMPRESSION_LZW, 2, 2, {(const uint8_t *)"\x80\x01\xC1\x10\x10", 5}},
    {TV_COMPRESSION_DEFLATE,
     2,
     2,
     {(const uint8_t *)"\x78\1\1\2\0\xFD\xFF\7\x08\0\x18\0\x10", 13}}};

typedef struct usage {
    heap memory;
    size_t runs;
    tv_verdict verdict;
    char last[256]; /* the last finding's message */
} usage;

static void count_runs(void *user, tv_job *job, void *argument, size_t count)
{
    ((usage *)user)->runs++;
    for (size_t i = 0; i < count; i++)
        job(argument, i);
}

static bool look(void *user, const tv_node *node)
{
    (void)user, (void)node;
    return true;
}

static usage measure(strips plan, tv_options options, tv_visitor *visitor)
{
    usage used = {0};
    const bytes file = make_tiff(plan);
    options.allocator = heap_allocator;
    options.runner = count_runs;
    options.allocator_user = &used.memory;
    options.runner_user = &used;
    tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, &options);
    used.verdict = tv_walk(ctx, visitor, NULL);
    snprintf(used.last, sizeof used.last, "%s",
             tv_finding_at(ctx, tv_finding_count(ctx) - 1)->message);
    tv_context_free(ctx);
    free(file.data);
    return used;
}

static void max_memory_is_exact(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(coded); i++) {
        tv_options options = options_for(TV_PATH_FASTEST);
        const usage free_run = measure(coded[i], options, NULL);
        options.max_memory = free_run.memory.peak - free_run.memory.first;
        assert_int_equal(measure(coded[i], options, NULL).verdict, TV_VALID);
        options.max_memory--;
        const usage tight = measure(coded[i], options, NULL);
        assert_int_equal(tight.verdict, TV_UNVERIFIED);
        assert_null(strstr(tight.last, "could not allocate"));
    }
}

static void more_strips_take_no_more_memory(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(coded); i++) {
        strips many = coded[i];
        many.count = 500;
        const usage few_used = measure(coded[i], options_for(TV_PATH_FASTEST), NULL);
        const usage many_used = measure(many, options_for(TV_PATH_FASTEST), NULL);
        assert_int_equal(many_used.verdict, TV_VALID);
        assert_int_equal(many_used.memory.peak, few_used.memory.peak);
        assert_int_equal(many_used.memory.requests, few_used.memory.requests);
    }
}

static void only_large_compressed_images_go_to_the_runner(void **state)
{
    (void)state;
    enum { HALF_MIB = 1 << 19, RUNS = HALF_MIB / 2 };
    uint8_t *data = exact_block(HALF_MIB + 1); /* as PackBits, runs of one literal byte */
    data[HALF_MIB] = 0x80;
    const tv_options fastest = options_for(TV_PATH_FASTEST);
    strips plan = {TV_COMPRESSION_PACKBITS, 2, RUNS, {data, HALF_MIB}};
    assert_int_equal(measure(plan, fastest, NULL).runs, 0);
    plan.data.size++;
    assert_int_equal(measure(plan, fastest, NULL).runs, 1);
    assert_int_equal(measure(plan, fastest, look).runs, 0);
    plan.compression = TV_COMPRESSION_NONE;
    assert_int_equal(measure(plan, fastest, NULL).runs, 0);
    assert_int_equal(measure(coded[0], options_for(TV_PATH_CAREFUL), NULL).runs, 1);
    free(data);
}

/* Returns whether it was read. */
static bool read_first_strip(strips plan, const tv_options *options, uint8_t out[2])
{
    const bytes file = make_tiff(plan);
    const tv_span input = {file.data, file.size};
    tv_context *ctx = tv_context_new(input, options);
    tv_tiff_layout layout;
    tv_tiff_segment segment;
    const bool read = first_segment(input, &layout, &segment) &&
                      tv_tiff_read_segment(ctx, &layout, &segment, (tv_buffer){out, 2});
    if (plan.compression == TV_COMPRESSION_JPEG)
        assert_string_equal(tv_finding_at(ctx, 0)->rule->id, "tiff.codec.unsupported");
    tv_context_free(ctx);
    free(file.data);
    return read;
}

static void work_that_is_refused_is_not_done(void **state)
{
    (void)state;
    tv_options options = options_for(TV_PATH_FASTEST);
    options.max_work = 1;
    for (size_t i = 0; i < COUNT_OF(coded); i++) {
        uint8_t out[2] = {0};
        assert_false(read_first_strip(coded[i], &options, out));
        assert_memory_equal(out, "\0\0", 2);
        assert_true(read_first_strip(coded[i], NULL, out));
        assert_memory_equal(out, "\7\x08", 2);
    }
    strips other = coded[0];
    other.compression = TV_COMPRESSION_JPEG;
    assert_false(read_first_strip(other, NULL, (uint8_t[2]){0}));
}

static void a_limit_ends_a_zlib_stream_at_once(void **state)
{
    (void)state;
    enum { SIZE = 4 << 20 };
    uint8_t *plain = exact_block(SIZE);
    uint8_t *packed = exact_block(compressBound(SIZE));
    tv_options options = options_for(TV_PATH_FASTEST);
    options.max_inflated = 1;
    for (int level = Z_NO_COMPRESSION; level <= Z_BEST_SPEED; level++) {
        uLongf size = compressBound(SIZE);
        assert_int_equal(compress2(packed, &size, plain, SIZE, level), Z_OK);
        const tv_span stream = {packed, size};
        tv_context *ctx = tv_context_new(stream, &options);
        tv_zlib_result result;
        assert_int_equal(tv_zlib_check(ctx, stream, SIZE, (tv_buffer){0}, &result), TV_UNVERIFIED);
        assert_in_range(result.inflated, 2, SIZE / 4);
        tv_context_free(ctx);
    }
    free(plain);
    free(packed);
}

static void an_absent_strip_needs_no_buffer(void **state)
{
    (void)state;
    const tv_tiff_layout layout = {.compression = TV_COMPRESSION_NONE};
    const tv_tiff_segment absent = {.absent = true, .size = 2};
    uint8_t out[3] = {1, 1, 1};
    tv_context *ctx = tv_context_new((tv_span){0}, NULL);
    assert_true(tv_tiff_read_segment(ctx, &layout, &absent, (tv_buffer){0}));
    assert_true(tv_tiff_read_segment(ctx, &layout, &absent, (tv_buffer){out, sizeof out}));
    assert_memory_equal(out, "\0\0\1", 3);
    tv_context_free(ctx);
}

/* Each way of filling a buffer is refused before it starts, if the budget is far too small. */
static void storing_is_charged(void **state)
{
    (void)state;
    enum { SIZE = 1 << 20 };
    uint8_t *data = exact_block(SIZE), *out = exact_block(SIZE);
    memset(data, 0x81, SIZE); /* as PackBits, runs of 128 of that byte */
    const struct {
        tv_tiff_layout layout;
        tv_tiff_segment segment;
        uint64_t max_work;
    } ways[] = {
        {{.compression = TV_COMPRESSION_NONE}, {.absent = true}, SIZE / 100},
        {{.compression = TV_COMPRESSION_NONE}, {.data = {data, SIZE}}, SIZE / 100},
        {{.compression = TV_COMPRESSION_NONE, .reversed_bits = true}, {.data = {data, SIZE}}, SIZE},
        /* The data is cut short, so that reading it costs next to nothing. */
        {{.compression = TV_COMPRESSION_PACKBITS}, {.data = {data, 2}}, SIZE / 100},
    };
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        tv_tiff_segment segment = ways[i].segment;
        segment.size = segment.row_size = SIZE;
        tv_options options = options_for(TV_PATH_FASTEST);
        options.max_work = ways[i].max_work;
        out[0] = 1;
        tv_context *ctx = tv_context_new((tv_span){data, SIZE}, &options);
        assert_false(tv_tiff_read_segment(ctx, &ways[i].layout, &segment, (tv_buffer){out, SIZE}));
        assert_string_equal(tv_finding_at(ctx, 0)->rule->id, "limit.work");
        assert_int_equal(out[0], 1);
        tv_context_free(ctx);
    }
    free(data);
    free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(max_memory_is_exact),
        cmocka_unit_test(more_strips_take_no_more_memory),
        cmocka_unit_test(only_large_compressed_images_go_to_the_runner),
        cmocka_unit_test(work_that_is_refused_is_not_done),
        cmocka_unit_test(a_limit_ends_a_zlib_stream_at_once),
        cmocka_unit_test(an_absent_strip_needs_no_buffer),
        cmocka_unit_test(storing_is_charged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
