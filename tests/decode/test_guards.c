/* The gate, the limits, the allocator and misuse. */
#include "design.h"
#include "tests/common/heap.h"

static outcome try_decode(tv_buffer file, const tv_options *options,
                          const tv_decode_options *request)
{
    tv_decoder *decoder = tv_decoder_new(span_of(file), options);
    const picture result = decode_page(decoder, request);
    tv_decoder_free(decoder);
    free(result.data);
    return result.outcome;
}

static outcome try_convert(tv_buffer file, const tv_options *options,
                           const tv_decode_options *request)
{
    tv_decoder *decoder = tv_decoder_new(span_of(file), options);
    const converted result = convert_page(decoder, request);
    tv_decoder_free(decoder);
    assert_true(result.outcome.refused == (result.file.data == NULL));
    free(result.file.data);
    return result.outcome;
}

static void assert_both_refused(tv_buffer file, const tv_options *options,
                                const tv_decode_options *request, tv_refusal_kind kind,
                                const char *words)
{
    outcome result = try_decode(file, options, request);
    assert_refused(&result, kind, words);
    result = try_convert(file, options, request);
    assert_refused(&result, kind, words);
}

static void make_progressive(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    jpeg_simple_progression(codec);
}

static void no_option_lets_damage_through(void **state)
{
    (void)state;
    tv_buffer file = make_jpeg(&(design){0});
    memcpy(file.data + file.size - 200, "\xFF\xD9", 2); /* only a walk of the scan can tell */
    file.size -= 198;
    tv_options options;
    tv_options_init(&options);
    options.quick = true;
    options.max_findings = 0;
    options.overrides =
        (tv_override[]){{"jpeg", TV_ALLOW}, {"file", TV_ALLOW}, {"limit", TV_ALLOW}};
    options.override_count = 3;
    assert_both_refused(file, &options, NULL, TV_REFUSED_INVALID, "invalid");
    options.max_blocks = 1;
    assert_both_refused(file, &options, NULL, TV_REFUSED_LIMIT, "limit.blocks");
    free(file.data);
}

static void old_style_jpeg_is_checked_before_it_is_decoded(void **state)
{
    (void)state;
    design plan = {.photometric = 1, .compression = COMPRESSION_JPEG, .by_hand = true, .rows = 48};
    tv_buffer file = make_tiff(&plan);
    const picture expected = read_with_libtiff(file, false);
    patch_tag(file, TV_TAG_COMPRESSION, 0, TV_COMPRESSION_OLD_JPEG);
    assert_same_picture(decode_file(span_of(file), false), expected);
    memcpy(file.data + 600, "\xFF\xD9", 2); /* in the middle of the scan */
    assert_both_refused(file, NULL, NULL, TV_REFUSED_INVALID, "jpeg.");
    file.data[8] = 0; /* with no SOI it is bare scan data, which has no tables */
    assert_both_refused(file, NULL, NULL, TV_REFUSED_INVALID, "tiff.old-jpeg.no-tables");
    patch_tag(file, TV_TAG_COMPRESSION, 0, 50000);
    assert_both_refused(file, NULL, NULL, TV_REFUSED_UNSUPPORTED, "Compression 50000");
    free(file.data);
}

static void huge_empty_image_meets_a_limit(void **state)
{
    (void)state;
    design plan = {.width = 1, .height = 1, .rows = 1, .photometric = 1};
    tv_buffer file = make_tiff(&plan);
    patch_tag(file, TV_TAG_STRIP_OFFSETS, 0, 0);
    patch_tag(file, TV_TAG_STRIP_BYTE_COUNTS, 0, 0);
    static const uint16_t sizes[] = {TV_TAG_IMAGE_WIDTH, TV_TAG_IMAGE_LENGTH,
                                     TV_TAG_ROWS_PER_STRIP};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        patch_tag(file, sizes[i], 0, 60000);
    const outcome result = try_decode(file, NULL, NULL);
    assert_refused(&result, TV_REFUSED_LIMIT, "3600000000 bytes");

    tv_decode_options request;
    tv_decode_options_init(&request);
    request.max_output = UINT64_C(3600000000);
    tv_decoder *decoder = tv_decoder_new(span_of(file), NULL);
    assert_non_null(tv_decode_begin(decoder, &request));
    tv_decoder_free(decoder);
    free(file.data);
}

static void scans_count_against_the_output_limit(void **state)
{
    (void)state;
    design plan = {.width = 512, .height = 512, .sample = flat_blocks};
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.max_output = 300000;
    tv_buffer file = make_jpeg(&plan);
    assert_false(try_decode(file, NULL, &request).refused);
    free(file.data);
    plan.tune = make_progressive;
    file = make_jpeg(&plan);
    assert_both_refused(file, NULL, &request, TV_REFUSED_LIMIT, "output limit");
    free(file.data);
}

/* Each image has 4 MiB of samples. */
static void memory_follows_a_band(void **state)
{
    (void)state;
    design plan = {.width = 1024, .height = 4096, .photometric = 1, .sample = flat_blocks};
    for (unsigned i = 0; i < 4; i++) {
        plan.compression = i == 0 ? COMPRESSION_NONE : i == 1 ? COMPRESSION_LZW : COMPRESSION_JPEG;
        plan.tile = i == 1 || i == 2 ? 64 : 0;
        plan.rows = plan.height;
        tv_buffer file = i == 3 ? make_jpeg(&plan) : make_tiff(&plan);
        heap used = {0};
        const tv_options options = options_on(&used);
        assert_false(try_decode(file, &options, NULL).refused);
        assert_in_range(used.peak, 1, 512 << 10);
        free(file.data);
    }
}

static size_t peak_of(tv_buffer file, bool raw, bool convert)
{
    heap used = {0};
    const tv_options options = options_on(&used);
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.raw = raw;
    assert_false((convert ? try_convert : try_decode)(file, &options, &request).refused);
    return used.peak;
}

static void samples_that_need_no_conversion_are_not_copied(void **state)
{
    (void)state;
    tv_buffer file =
        make_tiff(&(design){.width = 1 << 16, .height = 1, .bits = 16, .photometric = 1});
    assert_int_equal(peak_of(file, false, false), peak_of(file, true, false));
    free(file.data);
}

static void one_stream_is_recoded_in_place(void **state)
{
    (void)state;
    tv_buffer file = make_jpeg(
        &(design){.width = 1024, .height = 1024, .sample = flat_blocks, .tune = make_progressive});
    assert_in_range(peak_of(file, false, true), 2 << 20, 3 << 20); /* two bytes a coefficient */
    free(file.data);
}

static void libjpeg_keeps_to_the_memory_limit(void **state)
{
    (void)state;
    tv_buffer file = make_jpeg(
        &(design){.width = 1024, .height = 1024, .sample = flat_blocks, .tune = make_progressive});
    heap used = {0};
    tv_options options = options_on(&used);
    assert_false(try_decode(file, &options, NULL).refused);
    assert_in_range(used.peak, 2 << 20, 3 << 20); /* two bytes a coefficient */
    used.peak = 0;
    options.max_memory = 1 << 20;
    assert_both_refused(file, &options, NULL, TV_REFUSED_LIMIT, "memory limit is 1048576");
    assert_in_range(used.peak, 1, 1 << 20);
    free(file.data);
}

static void fail_each_allocation(tv_buffer file, outcome (*attempt)(tv_buffer, const tv_options *,
                                                                    const tv_decode_options *))
{
    for (size_t call = 1;; call++) {
        heap used = {.doomed = call};
        const tv_options options = options_on(&used);
        const outcome result = attempt(file, &options, NULL);
        assert_int_equal(used.live, 0);
        if (used.requests < call) {
            assert_string_equal(result.message, "");
            return;
        }
        assert_refused(&result, TV_REFUSED_LIMIT, "");
        assert_int_equal(used.requests, call); /* nothing goes on after a failure */
    }
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    design plan = {.width = 20, .height = 20, .samples = 3, .photometric = 6, .h = 2, .v = 2};
    tv_buffer files[7] = {make_tiff(&plan), make_jpeg(&plan)};
    plan.tile = 16;
    files[2] = make_tiff(&plan);
    plan.tune = make_progressive;
    files[3] = make_jpeg(&plan);
    files[4] = make_tiff(&(design){.photometric = 1, .compression = COMPRESSION_JPEG});
    files[5] = make_tiff(
        &(design){.photometric = 1, .compression = COMPRESSION_JPEG, .by_hand = true, .rows = 48});
    patch_tag(files[5], TV_TAG_COMPRESSION, 0, TV_COMPRESSION_OLD_JPEG);
    files[6] = make_tiff(&(design){.samples = 3,
                                   .photometric = 2,
                                   .planar = true,
                                   .bits = 32,
                                   .format = SAMPLEFORMAT_IEEEFP,
                                   .compression = COMPRESSION_LZW,
                                   .predictor = PREDICTOR_FLOATINGPOINT});
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        fail_each_allocation(files[i], try_decode);
        if (i > 0 && i < 6)
            fail_each_allocation(files[i], try_convert);
        free(files[i].data);
    }
}

static void a_row_must_fit_the_memory_limit(void **state)
{
    (void)state;
    /* The stored row is an eighth of the converted one. */
    tv_buffer file = make_tiff(&(design){.width = 1 << 20, .height = 1, .bits = 1});
    tv_options options;
    tv_options_init(&options);
    options.max_memory = 1 << 20;
    assert_false(try_decode(file, &options, NULL).refused);
    options.max_memory--;
    const outcome result = try_decode(file, &options, NULL);
    assert_refused(&result, TV_REFUSED_LIMIT, "a row of 1048576 bytes");
    free(file.data);
}

static void the_memory_limit_is_exact(void **state)
{
    (void)state;
    tv_buffer file = make_jpeg(&(design){.width = 512, .height = 512, .tune = make_progressive});
    heap empty = {0}, used = {0};
    tv_options options = options_on(&used);
    assert_false(try_decode(file, &options, NULL).refused);
    /* The first allocation is the decoder itself, which is not counted. */
    empty.doomed = 2;
    const tv_options starved = options_on(&empty);
    assert_null(tv_decoder_new(span_of(file), &starved));
    options.max_memory = used.peak - empty.peak;
    assert_false(try_decode(file, &options, NULL).refused);
    options.max_memory--;
    assert_true(try_decode(file, &options, NULL).refused);
    free(file.data);
}

static void options_of_a_later_release_are_refused(void **state)
{
    (void)state;
    tv_buffer file = make_jpeg(&(design){0});
    struct {
        tv_options known;
        uint8_t later;
    } options;
    struct {
        tv_decode_options known;
        uint8_t later;
    } request;
    tv_options_init_sized(&options.known, sizeof options);
    tv_decode_options_init_sized(&request.known, sizeof request);
    assert_false(try_decode(file, &options.known, &request.known).refused);
    request.later = 1;
    assert_both_refused(file, &options.known, &request.known, TV_REFUSED_ARGUMENT, "later release");
    options.later = 1;
    assert_null(tv_decoder_new(span_of(file), &options.known));
    free(file.data);
}

static bool fail_to_write(void *user, tv_span piece)
{
    (void)user, (void)piece;
    return false;
}

static void assert_kind(const tv_decoder *decoder, bool result, tv_refusal_kind kind)
{
    const tv_refusal *refusal = tv_decoder_refusal(decoder);
    assert_false(result);
    assert_true(refusal && refusal->kind == kind);
}

static void misuse_is_refused(void **state)
{
    (void)state;
    uint8_t row[37];
    const tv_buffer out = {row, sizeof row};
    assert_kind(NULL, tv_decode_begin(NULL, NULL) || tv_decode_read(NULL, 1, out),
                TV_REFUSED_LIMIT);
    assert_int_equal(tv_decoder_verdict(NULL), TV_UNVERIFIED);

    tv_buffer file = make_jpeg(&(design){.height = 1});
    assert_null(tv_decoder_new(span_of(file), &(tv_options){0}));
    tv_decoder *decoder = tv_decoder_new(span_of(file), NULL);
    assert_kind(decoder, tv_decode_read(decoder, 1, out), TV_REFUSED_ARGUMENT);
    assert_kind(decoder, tv_decode_begin(decoder, &(tv_decode_options){0}), TV_REFUSED_ARGUMENT);
    assert_kind(decoder,
                tv_decode_begin(decoder,
                                &(tv_decode_options){.size = sizeof(tv_decode_options), .page = 1}),
                TV_REFUSED_ARGUMENT);
    assert_non_null(tv_decode_begin(decoder, NULL));
    assert_kind(decoder, tv_decode_read(decoder, 1, (tv_buffer){row, 36}), TV_REFUSED_ARGUMENT);
    assert_false(tv_decode_read(decoder, 1, out)); /* the request has ended */
    assert_kind(decoder, tv_convert(decoder, NULL, fail_to_write, NULL, NULL), TV_REFUSED_WRITE);
    assert_non_null(tv_decode_begin(decoder, NULL));
    assert_true(tv_decode_read(decoder, 1, out));
    assert_null(tv_decoder_refusal(decoder));
    assert_kind(decoder, tv_decode_read(decoder, 1, out), TV_REFUSED_ARGUMENT);
    tv_decoder_free(decoder);
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_option_lets_damage_through),
        cmocka_unit_test(old_style_jpeg_is_checked_before_it_is_decoded),
        cmocka_unit_test(huge_empty_image_meets_a_limit),
        cmocka_unit_test(scans_count_against_the_output_limit),
        cmocka_unit_test(memory_follows_a_band),
        cmocka_unit_test(samples_that_need_no_conversion_are_not_copied),
        cmocka_unit_test(one_stream_is_recoded_in_place),
        cmocka_unit_test(libjpeg_keeps_to_the_memory_limit),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(a_row_must_fit_the_memory_limit),
        cmocka_unit_test(the_memory_limit_is_exact),
        cmocka_unit_test(options_of_a_later_release_are_refused),
        cmocka_unit_test(misuse_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
