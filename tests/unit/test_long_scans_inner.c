/* Scans that are long enough to be cut into pieces and shares. libjpeg-turbo writes them, and the
 * careful loop is the witness. */
#include "jpeg/scan/shares.h"
#include "tests/properties/writers.h"
#include "unit.h"

#include <stdio.h>

#include <jpeglib.h>

/* A picture with the detail of a photograph. The caller frees the file. */
static bytes write_long_jpeg(generator *g, unsigned side, int quality, unsigned restart_interval)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct c = {.err = jpeg_std_error(&errors)};
    unsigned char *data = NULL;
    unsigned long size = 0;
    jpeg_create_compress(&c);
    jpeg_mem_dest(&c, &data, &size);
    c.image_width = c.image_height = side;
    c.in_color_space = JCS_RGB;
    c.input_components = 3;
    jpeg_set_defaults(&c);
    jpeg_set_quality(&c, quality, TRUE);
    c.restart_interval = restart_interval;
    jpeg_start_compress(&c, TRUE);
    JSAMPARRAY row = c.mem->alloc_sarray((j_common_ptr)&c, JPOOL_IMAGE, 3 * side, 1);
    while (c.next_scanline < side) {
        for (unsigned x = 0; x < 3 * side; x++)
            row[0][x] = (JSAMPLE)(x / 5 + c.next_scanline + pick(g, 0, x / 24 % 9 * 8));
        jpeg_write_scanlines(&c, row, 1);
    }
    jpeg_finish_compress(&c);
    jpeg_destroy_compress(&c);
    return (bytes){data, size, size};
}

static void run_backwards(void *user, tv_job *job, void *argument, size_t count)
{
    (void)user;
    while (count > 0)
        job(argument, --count);
}

static tv_context *check(bytes file, tv_options options, tv_table_cache *cache)
{
    tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, &options);
    tv_context_use_cache(ctx, cache);
    tv_check(ctx);
    return ctx;
}

/* Returns the work that the check is charged. */
static uint64_t compare_paths(bytes file, tv_options options, tv_table_cache *cache)
{
    options.code_path = TV_PATH_CAREFUL;
    tv_context *careful = check(file, options, NULL);
    for (unsigned variant = 0; variant < 4; variant++) {
        options.code_path = variant % 2 ? TV_PATH_PORTABLE : TV_PATH_FASTEST;
        options.runner = variant / 2 ? run_backwards : NULL;
        tv_context *fast = check(file, options, variant == 1 ? NULL : cache);
        assert_same_findings(fast, careful);
        assert_memory_equal(fast->spent, careful->spent, sizeof fast->spent);
        tv_context_free(fast);
    }
    const uint64_t work = careful->spent[TV_WORK];
    tv_context_free(careful);
    return work;
}

static void spoil(generator *g, bytes *file)
{
    uint8_t *at = file->data + pick(g, (unsigned)file->size / 20, (unsigned)file->size - 1);
    const size_t left = (size_t)(file->data + file->size - at);
    const size_t length = (size_t)tv_min(pick(g, 1, 600), left);
    switch (pick(g, 0, 3)) {
    case 0:
        *at ^= (uint8_t)(1U << pick(g, 0, 7));
        break;
    case 1:
        memset(at, 0, length);
        break;
    case 2:
        memmove(at, at + length, left - length);
        file->size -= length;
        break;
    default: /* the next marker's number, or a stuffed zero */
        at = memchr(at, 0xFF, left - 1);
        if (at)
            at[1] = (uint8_t)(TV_JPEG_RST0 + pick(g, 0, 7));
    }
}

static void every_path_agrees_on_long_scans_whole_and_damaged(void **state)
{
    (void)state;
    generator g = {3};
    tv_table_cache *cache = tv_table_cache_new();
    for (unsigned i = 0; i < 60; i++) {
        /* The first two are long enough for the fastest path's shares. */
        bytes file = i < 2       ? write_long_jpeg(&g, 900, 97, i * 57)
                     : i % 3 > 0 ? write_jpeg(&g, 300)
                                 : write_long_jpeg(&g, 320, (int)pick(&g, 30, 100), i % 2 * 20);
        tv_options options;
        tv_options_init(&options);
        const uint64_t work = compare_paths(file, options, cache);
        tv_options limited = options;
        limited.max_work = work - pick(&g, 1, 3000) % work;
        compare_paths(file, limited, cache);
        limited = options;
        limited.max_memory = pick(&g, 1, 200) << 10;
        compare_paths(file, limited, cache);
        for (int round = 0; round < 3 && file.size > 2000; round++) {
            spoil(&g, &file);
            compare_paths(file, options, cache);
        }
        free(file.data);
    }
    tv_table_cache_free(cache);
}

/* Finding how far such damage reaches takes a second walk, which the limit may stop anywhere. */
static void every_path_agrees_on_a_zeroed_tail_at_each_work_limit(void **state)
{
    (void)state;
    bytes file = write_long_jpeg(&(generator){5}, 64, 90, 0);
    const size_t tail = file.size / 2;
    bytes_append(&file, (uint8_t[4000]){0}, 4000);
    memset(file.data + tail, 0, file.size - tail);
    tv_options options;
    tv_options_init(&options);
    tv_context *ctx = check(file, options, NULL);
    bool is_overwritten = false;
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        is_overwritten |= strcmp(tv_finding_at(ctx, i)->rule->id, "jpeg.data.overwritten") == 0;
    assert_true(is_overwritten);
    const uint64_t work = ctx->spent[TV_WORK];
    tv_context_free(ctx);
    for (options.max_work = work / 2; options.max_work < work; options.max_work += 140)
        compare_paths(file, options, NULL);
    free(file.data);
}

/* If pieces and shares never joined up, every finding would still be right, and only a clock would
 * tell. So these look at a scan that has just been walked, from its start. */
typedef void scan_test(tv_jpeg_walk *walk, tv_jpeg_bits *bits);

static bool walk_and_test(void *user, tv_jpeg_walk *walk)
{
    scan_test *const *test = user;
    tv_jpeg_walk again = *walk;
    const bool goes_on = tv_jpeg_check_scan_data(walk);
    again.schedule = walk->schedule;
    tv_jpeg_bits bits;
    tv_jpeg_bits_start(walk->ctx, &bits, walk->workspace->unstuffed, again.data);
    (*test)(&again, &bits);
    function_called();
    return goes_on;
}

static void test_scan(scan_test *test, unsigned restart_interval)
{
    bytes file = write_long_jpeg(&(generator){4}, 2000, 80, restart_interval);
    const tv_span stream = {file.data, file.size};
    tv_options options;
    tv_options_init(&options);
    options.runner = run_backwards;
    tv_context *ctx = tv_context_new(stream, &options);
    expect_function_call(walk_and_test);
    tv_jpeg_check_stream(ctx, stream,
                         &(tv_jpeg_request){.check_scan_data = walk_and_test, .user = &test});
    assert_int_equal(ctx->faults, 0);
    tv_context_free(ctx);
    free(file.data);
}

static void pieces_end_on_the_true_walk(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    tv_scan_piece *pieces = walk->workspace->pieces;
    tv_skipper skipper = {walk->ctx, walk->schedule, bits->buffer, pieces};
    tv_jpeg_skip_codes(&skipper, &(tv_lane){0}, tv_jpeg_safe_limit(bits), UINT32_MAX);
    skipper.pieces = NULL;
    tv_lane lane = {0};
    for (size_t i = 0; i < TV_PIECES; i++) {
        assert_true(pieces[i].last.position > bits->end / TV_PIECES * (i + 1) / 10 * 9);
        tv_jpeg_skip_codes(&skipper, &lane, pieces[i].last.position, UINT32_MAX);
        assert_int_equal(lane.position, pieces[i].last.position);
        assert_int_equal(lane.state, pieces[i].last.state);
    }
}

static void shares_reach_the_last_row(tv_jpeg_walk *walk, tv_jpeg_bits *bits)
{
    tv_lane lane = {0};
    if (walk->stream->restart_interval > 0) {
        const uint32_t markers = walk->mcu_count / walk->stream->restart_interval - 1;
        assert_int_equal(tv_jpeg_share_intervals(walk, markers), markers);
        return;
    }
    tv_jpeg_share_codes(walk, bits, &lane);
    assert_in_range(tv_lane_block(&lane) / walk->unit_count, walk->mcu_count - walk->mcus_across,
                    walk->mcu_count - 1);
}

static void guesses_fall_into_step(void **state)
{
    (void)state;
    test_scan(pieces_end_on_the_true_walk, 0);
    test_scan(shares_reach_the_last_row, 0);
    test_scan(shares_reach_the_last_row, 125);
}

static void a_cache_serves_the_next_file_and_stands_in_for_scratch(void **state)
{
    (void)state;
    tv_table_cache *cache = tv_table_cache_new();
    const tv_jpeg_workspace *space = (const void *)cache;
    tv_options options;
    tv_options_init(&options);
    for (uint64_t seed = 1; seed <= 2; seed++) {
        bytes file = write_long_jpeg(&(generator){seed}, 160, 75, 0);
        tv_context *ctx = check(file, options, cache);
        assert_null(ctx->scratch[TV_SCRATCH_JPEG].data);
        assert_true(space->skip[0].built);
        assert_int_equal(space->huffman[1][0].version, 1);
        tv_context_free(ctx);
        free(file.data);
    }
    tv_context_use_cache(NULL, cache);
    tv_table_cache_free(cache);
    tv_table_cache_free(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_agrees_on_long_scans_whole_and_damaged),
        cmocka_unit_test(every_path_agrees_on_a_zeroed_tail_at_each_work_limit),
        cmocka_unit_test(guesses_fall_into_step),
        cmocka_unit_test(a_cache_serves_the_next_file_and_stands_in_for_scratch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
