/* Single flipped bits in JPEG scan data, with libjpeg-turbo as the witness; and damaged TIFFs on
 * a job runner. With file names as arguments, the flips are made in those JPEGs instead. */
#include "oracles/reference/reference.h"
#include "tests/properties/writers.h"
#include "unit.h"

#include <stdio.h>

enum { JPEG_COUNT = 300, FLIPS = 10, SIDE = 96, SAMPLE_LIMIT = 1 << 28 };

typedef struct flip_counts {
    unsigned files, flips, both, ours_alone;
} flip_counts;

static tv_context *check_on_path(tv_span file, tv_code_path path, tv_verdict *verdict)
{
    tv_options options;
    tv_options_init(&options);
    options.code_path = path;
    tv_context *ctx = tv_context_new(file, &options);
    *verdict = tv_jpeg_check(ctx, file);
    return ctx;
}

static tv_verdict check_on_every_path(tv_span file)
{
    tv_verdict verdict;
    tv_context *careful = check_on_path(file, TV_PATH_CAREFUL, &verdict);
    for (int path = TV_PATH_FASTEST; path <= TV_PATH_PORTABLE; path++) {
        tv_context *fast = check_on_path(file, (tv_code_path)path, &verdict);
        assert_same_findings(fast, careful);
        tv_context_free(fast);
    }
    tv_context_free(careful);
    return verdict;
}

static bool reference_is_clean(tv_span file)
{
    return reference_jpeg(file.data, file.size, SAMPLE_LIMIT, NULL).outcome == REFERENCE_CLEAN;
}

/* Each byte of scan data is as likely as any other. */
static size_t pick_scan_byte(generator *g, tv_span file)
{
    tv_span rest = file;
    tv_jpeg_segment segment;
    unsigned seen = 0;
    size_t chosen = 0;
    while (tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_EOI) {
        const unsigned size = (unsigned)segment.scan_data.size;
        seen += size;
        if (size > 0 && pick(g, 1, seen) <= size)
            chosen = (size_t)(segment.scan_data.data - file.data) + pick(g, 0, size - 1);
    }
    return chosen;
}

static void flip_bits(generator *g, bytes jpeg, flip_counts *counts)
{
    const tv_span file = {jpeg.data, jpeg.size};
    if (check_on_every_path(file) != TV_VALID || !reference_is_clean(file))
        return;
    counts->files++;
    for (int i = 0; i < FLIPS; i++) {
        const size_t offset = pick_scan_byte(g, file);
        const uint8_t bit = (uint8_t)(1U << pick(g, 0, 7));
        jpeg.data[offset] ^= bit;
        const tv_verdict verdict = check_on_every_path(file);
        const bool noticed = verdict == TV_INVALID || verdict == TV_NONCONFORMING;
        const bool complains = !reference_is_clean(file);
        if (complains && !noticed)
            fail_msg("file %u: only libjpeg-turbo minds bit 0x%02X at offset %zu", counts->files,
                     bit, offset);
        counts->flips++;
        counts->both += complains;
        counts->ours_alone += noticed && !complains;
        jpeg.data[offset] ^= bit;
    }
}

static void a_flip_that_libjpeg_minds_is_found_and_so_are_others(void **state)
{
    char **paths = *state;
    generator g = {1};
    flip_counts counts = {0};
    for (int i = 0; paths[0] ? paths[i] != NULL : i < JPEG_COUNT; i++) {
        bytes jpeg = paths[0] ? read_file(paths[i]) : write_jpeg(&g, SIDE);
        flip_bits(&g, jpeg, &counts);
        free(jpeg.data);
    }
    printf("%u flips in %u files: %u found by both, %u by tiffvet alone\n", counts.flips,
           counts.files, counts.both, counts.ours_alone);
    /* The generated files show both outcomes. A few flips in a user's own need not. */
    assert_true(paths[0] ? counts.flips > 0 : counts.both > 0 && counts.ours_alone > 0);
}

static void run_backwards(void *user, tv_job *job, void *argument, size_t count)
{
    ++*(unsigned *)user;
    while (count > 0)
        job(argument, --count);
}

static void a_job_runner_changes_no_finding_at_any_limit(void **state)
{
    (void)state;
    generator g = {2};
    unsigned runs = 0;
    for (int i = 0; runs < 400; i++) {
        assert_in_range(i, 0, 1000);
        bytes tiff = write_tiff(&g, SIDE);
        const tv_span file = {tiff.data, tiff.size};
        for (int round = 0; round < 4; round++) {
            tv_options options;
            tv_options_init(&options);
            options.code_path = TV_PATH_PORTABLE;
            if (round == 2)
                options.max_work = (uint64_t)pick(&g, 1, 200) * tiff.size;
            if (round == 3)
                options.max_findings = 1;
            tv_context *serial = tv_context_new(file, &options);
            options.runner = run_backwards;
            options.runner_user = &runs;
            tv_context *parallel = tv_context_new(file, &options);
            const unsigned runs_before = runs;
            assert_int_equal(tv_check(parallel), tv_check(serial));
            assert_same_findings(parallel, serial);
            tv_context_free(serial);
            tv_context_free(parallel);
            if (runs == runs_before)
                break; /* uncompressed, or one segment */
            for (int n = 0; n < 8; n++)
                tiff.data[pick(&g, 8, (unsigned)tiff.size * 9 / 10)] ^= 0x55;
        }
        free(tiff.data);
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(a_flip_that_libjpeg_minds_is_found_and_so_are_others, argv + 1),
        cmocka_unit_test(a_job_runner_changes_no_finding_at_any_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
