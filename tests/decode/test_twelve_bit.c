/* 12-bit DCT. With libjpeg-turbo 3 each test asserts the samples, and with 2.1 the refusal. */
#include "design.h"
#include "tests/common/heap.h"

/* True if this build has no 12-bit JPEG. It must then have refused, and said what it needs. */
static bool needs_version_3(const outcome *result)
{
    if (!HAS_12_BIT_JPEG)
        assert_refused(result, TV_REFUSED_UNSUPPORTED, "12 bits need libjpeg-turbo 3 or later");
    return !HAS_12_BIT_JPEG;
}

/* The same all over each MCU, so that quantisers of 1 keep it. It uses all twelve bits. */
static uint64_t flat(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    return (x / (8u * plan->h) * 1367 + y / (8u * plan->v) * 2741 + sample * 911 + 4095) % 4096;
}

static void keep_everything(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    jpeg_set_quality(codec, 100, TRUE);
}

static void code_progressively(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    jpeg_simple_progression(codec);
}

/* T.81 B.2.4.1 allows quantisers of 16 bits only with 12-bit samples. */
static void use_wide_quantisers(j_compress_ptr codec, uint32_t segment)
{
    jpeg_set_quality(codec, 5, FALSE);
    code_progressively(codec, segment);
}

static const design files[] = {
    {.samples = 1},
    {.samples = 1, .width = 1, .height = 1},
    {.samples = 1, .tune = code_progressively},
    {.samples = 1, .tune = use_wide_quantisers},
    {.samples = 3},
    {.samples = 3, .photometric = PHOTOMETRIC_RGB},
    {.samples = 3, .h = 2},
    {.samples = 3, .h = 4, .v = 2},
    {.samples = 3, .h = 2, .v = 2, .width = 1001},
    {.samples = 3, .h = 2, .v = 2, .tune = code_progressively},
};

static tv_buffer make_12_bit_jpeg(design plan)
{
    plan.bits = 12;
    return make_jpeg(&plan);
}

static void assert_pixels_of(tv_buffer file, tv_buffer jpeg)
{
    const picture ours = decode_file(span_of(file), false);
    if (needs_version_3(&ours.outcome))
        return;
    assert_int_equal(ours.image.bits_per_sample, 16);
    assert_int_equal(ours.image.max_value, 4095);
    assert_same_picture(ours, libjpeg_picture(span_of(jpeg)));
}

static void pixels_are_libjpeg_turbos(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const tv_buffer file = make_12_bit_jpeg(files[i]);
        assert_pixels_of(file, file);
        free(file.data);
    }
}

static void code_as_ycck(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    jpeg_set_colorspace(codec, JCS_YCCK);
}

/* The inks are multiplied out here, so the result has the whole range of 16 bits. */
static void four_components_give_rgb(void **state)
{
    (void)state;
    for (int ycck = 0; ycck <= 1; ycck++) {
        const tv_buffer file =
            make_12_bit_jpeg((design){.samples = 4, .tune = ycck ? code_as_ycck : NULL});
        const picture ours = decode_file(span_of(file), false);
        if (!needs_version_3(&ours.outcome)) {
            assert_int_equal(ours.image.max_value, 65535);
            assert_same_picture(ours, libjpeg_picture(span_of(file)));
        }
        free(file.data);
    }
}

/* A sequential stream is copied, which needs no libjpeg-turbo. A progressive one is recoded. */
static void conversion_keeps_the_coefficients(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const tv_buffer file = make_12_bit_jpeg(files[i]);
        const converted tiff = convert_file(span_of(file));
        if (!files[i].tune || !needs_version_3(&tiff.outcome)) {
            assert_accepted(tiff);
            assert_pixels_of(tiff.file, file);
            const converted back = must_convert(tiff.file);
            assert_true(!HAS_12_BIT_JPEG || same_coefficients(span_of(file), span_of(back.file)));
            free(back.file.data);
        }
        free(tiff.file.data);
        free(file.data);
    }
}

static const design pages[] = {
    {.photometric = PHOTOMETRIC_MINISBLACK},
    {.photometric = PHOTOMETRIC_MINISBLACK, .tile = 16},
    {.photometric = PHOTOMETRIC_RGB, .samples = 3, .tile = 32},
    {.photometric = PHOTOMETRIC_RGB, .samples = 3, .planar = true},
    {.photometric = PHOTOMETRIC_YCBCR, .samples = 3, .h = 2, .v = 2},
    {.photometric = PHOTOMETRIC_YCBCR, .samples = 3, .h = 2, .tile = 16, .big_endian = true},
};

static tv_buffer make_12_bit_tiff(design *plan)
{
    plan->bits = 12;
    plan->compression = COMPRESSION_JPEG;
    plan->by_hand = true;
    plan->sample = flat;
    plan->tune = plan->tune ? plan->tune : keep_everything;
    return make_tiff(plan);
}

static void assert_designed_samples(tv_buffer file, const design *plan)
{
    const picture raw = decode_file(span_of(file), true);
    if (needs_version_3(&raw.outcome))
        return;
    assert_accepted(raw);
    assert_int_equal(raw.image.bits_per_sample, 12);
    assert_int_equal(raw.image.row_size, divide_up(plan->width * plan->samples * 12, 8));
    for (uint32_t y = 0; y < plan->height; y++)
        for (uint32_t x = 0; x < plan->width; x++)
            for (unsigned i = 0; i < plan->samples; i++)
                assert_int_equal(sample_at(&raw, x, y, i), designed_sample(plan, x, y, i));
    free(raw.data);
}

static void strips_tiles_and_planes_give_their_samples(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        design plan = pages[i];
        const tv_buffer file = make_12_bit_tiff(&plan);
        assert_designed_samples(file, &plan);
        const converted jpeg = convert_file(span_of(file));
        const bool may_be_joined = !plan.tile && !plan.planar;
        if (may_be_joined || !needs_version_3(&jpeg.outcome)) {
            assert_accepted(jpeg);
            assert_designed_samples(jpeg.file, &plan);
        }
        free(jpeg.file.data);
        free(file.data);
    }
}

static void give_green_8_bits(j_compress_ptr codec, uint32_t segment)
{
    codec->data_precision = segment == 1 ? 8 : 12;
}

/* In a 12-bit frame the coefficients of an 8-bit plane would give a flat grey. */
static void planes_of_two_precisions_are_not_made_one_frame(void **state)
{
    (void)state;
    design plan = {.photometric = PHOTOMETRIC_RGB,
                   .samples = 3,
                   .planar = true,
                   .height = 16,
                   .tune = give_green_8_bits};
    const tv_buffer file = make_12_bit_tiff(&plan);
    patch_tag(file, TV_TAG_BITS_PER_SAMPLE, 1, 8);
    const converted jpeg = convert_file(span_of(file));
    if (!needs_version_3(&jpeg.outcome))
        assert_refused(&jpeg.outcome, TV_REFUSED_LOSSY, "precision");
    const picture raw = decode_file(span_of(file), true);
    if (!needs_version_3(&raw.outcome)) {
        assert_accepted(raw);
        assert_int_equal(raw.image.bits_per_pixel, 12 + 8 + 12);
    }
    free(raw.data);
    free(file.data);
}

static outcome decode_within(tv_buffer file, heap *used, uint64_t max_memory, uint64_t max_output)
{
    tv_options options;
    tv_options_init(&options);
    options.allocator = heap_allocator;
    options.allocator_user = used;
    options.max_memory = max_memory;
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.max_output = max_output;
    tv_decoder *decoder = tv_decoder_new(span_of(file), &options);
    const picture result = decode_page(decoder, &request);
    tv_decoder_free(decoder);
    free(result.data);
    assert_int_equal(used->live, 0);
    return result.outcome;
}

enum { MIB = 1 << 20, PLENTY = 64 * MIB };

/* libjpeg-turbo keeps a row of blocks as samples, which is 8 rows at two bytes a sample. Of a
 * progressive frame it also keeps every coefficient, in two bytes. */
static void memory_is_charged_at_two_bytes_a_sample(void **state)
{
    (void)state;
    static const struct {
        design plan;
        size_t least;
    } cases[] = {{{.width = 65500, .height = 24}, (size_t)65500 * 8 * 2},
                 {{.width = 1024, .height = 1024, .tune = code_progressively}, (size_t)2 * MIB}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const tv_buffer file = make_12_bit_jpeg(cases[i].plan);
        const size_t least = cases[i].least + file.size; /* the decoder copies the stream */
        heap used = {0}, limited = {0};
        outcome result = decode_within(file, &used, PLENTY, PLENTY);
        if (!needs_version_3(&result)) {
            assert_string_equal(result.message, "");
            assert_in_range(used.peak, least, least + MIB);
            result = decode_within(file, &limited, least, PLENTY);
            assert_refused(&result, TV_REFUSED_LIMIT, "memory limit");
            assert_in_range(limited.peak, 1, least);
        }
        free(file.data);
    }
}

/* Otherwise a TIFF of many tiny tiles would buy more time with 12 bits than with 8. */
static void setting_up_for_a_stream_is_charged(void **state)
{
    (void)state;
    const tv_buffer file = make_12_bit_jpeg((design){.width = 1, .height = 1});
    outcome result = decode_within(file, &(heap){0}, PLENTY, 65536 + 1024);
    if (!needs_version_3(&result)) {
        assert_string_equal(result.message, "");
        result = decode_within(file, &(heap){0}, PLENTY, 65536);
        assert_refused(&result, TV_REFUSED_LIMIT, "output");
    }
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pixels_are_libjpeg_turbos),
        cmocka_unit_test(four_components_give_rgb),
        cmocka_unit_test(conversion_keeps_the_coefficients),
        cmocka_unit_test(strips_tiles_and_planes_give_their_samples),
        cmocka_unit_test(planes_of_two_precisions_are_not_made_one_frame),
        cmocka_unit_test(memory_is_charged_at_two_bytes_a_sample),
        cmocka_unit_test(setting_up_for_a_stream_is_charged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
