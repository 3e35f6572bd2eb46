/* Raw samples: every layout, depth, byte order, codec and predictor gives back what went in. */
#include "design.h"

static picture designed_picture(const design *plan)
{
    const size_t row_size = ((size_t)plan->width * plan->samples * plan->bits + 7) / 8;
    const picture result = {
        .image = {.width = plan->width, .height = plan->height, .row_size = row_size},
        .data = must_allocate(plan->height, row_size)};
    for (uint32_t y = 0; y < plan->height; y++)
        for (uint32_t i = 0; i < plan->width * plan->samples; i++)
            put_sample(result.data + y * row_size, i, plan->bits,
                       designed_sample(plan, i / plan->samples, y, i % plan->samples));
    return result;
}

static void assert_gives_samples(design plan)
{
    tv_buffer file = make_tiff(&plan);
    assert_same_picture(decode_file(span_of(file), true), designed_picture(&plan));
    free(file.data);
}

/* Strips and tiles, chunky and planar, in both byte orders. */
static void in_every_layout(design plan, void (*test)(design))
{
    for (unsigned layout = 0; layout < 8; layout++) {
        plan.tile = layout & 1 ? 16 : 0;
        plan.planar = layout & 2;
        plan.big_endian = layout & 4;
        if (!plan.planar || plan.samples > 1)
            test(plan);
    }
}

static void every_depth(void **state)
{
    (void)state;
    for (uint16_t bits = 1; bits <= 64; bits++)
        in_every_layout((design){.width = 19,
                                 .height = 18,
                                 .samples = 3,
                                 .bits = bits,
                                 .photometric = PHOTOMETRIC_RGB,
                                 .compression = COMPRESSION_ADOBE_DEFLATE,
                                 .predictor = bits % 2 ? PREDICTOR_HORIZONTAL : PREDICTOR_NONE,
                                 .by_hand = true},
                        assert_gives_samples);
}

static void every_codec(void **state)
{
    (void)state;
    static const uint16_t codecs[] = {COMPRESSION_NONE, COMPRESSION_PACKBITS, COMPRESSION_LZW,
                                      COMPRESSION_ADOBE_DEFLATE};
    static const uint16_t depths[] = {1, 8, 12, 16, 24};
    for (size_t i = 0; i < COUNT_OF(codecs) * COUNT_OF(depths); i++)
        in_every_layout((design){.samples = 2,
                                 .extra_count = 1,
                                 .bits = depths[i / COUNT_OF(codecs)],
                                 .compression = codecs[i % COUNT_OF(codecs)]},
                        assert_gives_samples);
}

static void reverse_bits(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_FILLORDER, FILLORDER_LSB2MSB);
}

static void fax_and_fill_order(void **state)
{
    (void)state;
    static const uint16_t codecs[] = {COMPRESSION_NONE, COMPRESSION_PACKBITS, COMPRESSION_CCITTRLE,
                                      COMPRESSION_CCITTFAX3, COMPRESSION_CCITTFAX4};
    for (size_t i = 0; i < 2 * COUNT_OF(codecs); i++)
        in_every_layout((design){.bits = 1,
                                 .compression = codecs[i / 2],
                                 .add_tags = i % 2 ? reverse_bits : NULL},
                        assert_gives_samples);
}

static void fax_planes(void **state)
{
    (void)state;
    for (uint16_t codec = COMPRESSION_CCITTFAX3; codec <= COMPRESSION_CCITTFAX4; codec++)
        for (uint32_t tile = 0; tile <= 16; tile += 16)
            assert_gives_samples((design){.samples = 4,
                                          .bits = 1,
                                          .photometric = PHOTOMETRIC_SEPARATED,
                                          .compression = codec,
                                          .tile = tile,
                                          .planar = true});
}

static void horizontal_predictor(void **state)
{
    (void)state;
    for (uint16_t bits = 8; bits <= 64; bits *= 2)
        in_every_layout((design){.samples = 3,
                                 .bits = bits,
                                 .photometric = PHOTOMETRIC_RGB,
                                 .compression = COMPRESSION_LZW,
                                 .predictor = PREDICTOR_HORIZONTAL},
                        assert_gives_samples);
}

static void assert_equals_libtiff(design plan)
{
    tv_buffer file = make_tiff(&plan);
    if (plan.h == 1)
        assert_same_picture(decode_file(span_of(file), true), read_with_libtiff(file, false));
    if (plan.compression == COMPRESSION_JPEG && plan.photometric == PHOTOMETRIC_YCBCR)
        assert_same_picture(decode_file(span_of(file), false), read_with_libtiff(file, true));
    free(file.data);
}

static void floating_point_predictor(void **state)
{
    (void)state;
    static const uint16_t depths[] = {16, 24, 32, 64};
    for (size_t i = 0; i < COUNT_OF(depths); i++) {
        const design plan = {.samples = 3,
                             .bits = depths[i],
                             .format = SAMPLEFORMAT_IEEEFP,
                             .photometric = PHOTOMETRIC_RGB,
                             .compression = COMPRESSION_ADOBE_DEFLATE,
                             .predictor = PREDICTOR_FLOATINGPOINT,
                             .by_hand = true};
        in_every_layout(plan, assert_gives_samples);
        in_every_layout(plan, assert_equals_libtiff);
    }
}

static void complex_samples_are_two_numbers(void **state)
{
    (void)state;
    in_every_layout((design){.bits = 32, .format = SAMPLEFORMAT_COMPLEXINT}, assert_gives_samples);
}

static void every_subsampling_at_odd_sizes(void **state)
{
    (void)state;
    for (uint16_t h = 1; h <= 4; h *= 2)
        for (uint16_t v = 1; v <= h; v *= 2)
            for (uint16_t variant = 0; variant < 3; variant++)
                in_every_layout((design){.width = 17u + variant,
                                         .height = 19u - variant,
                                         .samples = variant == 2 ? 4 : 3,
                                         .extra_count = variant == 2,
                                         .bits = variant == 1 ? 16 : 8,
                                         .h = h,
                                         .v = v,
                                         .photometric = PHOTOMETRIC_YCBCR,
                                         .compression = COMPRESSION_ADOBE_DEFLATE,
                                         .by_hand = true},
                                assert_gives_samples);
    assert_gives_samples((design){.samples = 3, .h = 4, .v = 2, .photometric = PHOTOMETRIC_YCBCR});
}

static void jpeg_segments(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 2; i++) {
        design plan = {.compression = COMPRESSION_JPEG, .by_hand = i}; /* with no JPEGTables */
        plan.photometric = PHOTOMETRIC_MINISBLACK;
        in_every_layout(plan, assert_equals_libtiff);
        plan.samples = 4;
        plan.photometric = PHOTOMETRIC_SEPARATED;
        in_every_layout(plan, assert_equals_libtiff);
        plan.samples = 3;
        plan.photometric = PHOTOMETRIC_RGB;
        in_every_layout(plan, assert_equals_libtiff);
        plan.photometric = PHOTOMETRIC_YCBCR;
        for (unsigned variant = 0; variant < 6; variant++) {
            plan.tile = variant % 2 * 16;
            plan.h = variant / 2 > 0 ? 2 : 1;
            plan.v = variant / 2 > 1 ? 2 : 1;
            assert_equals_libtiff(plan);
        }
    }
}

static void subsampled_jpeg(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 8; i++)
        assert_gives_samples((design){.width = 75,
                                      .height = 69,
                                      .samples = 3,
                                      .photometric = PHOTOMETRIC_YCBCR,
                                      .compression = COMPRESSION_JPEG,
                                      .h = i & 2 ? 2 : 4,
                                      .v = 2,
                                      .tile = i % 2 * 32,
                                      .planar = i & 4,
                                      .by_hand = true,
                                      .sample = flat_blocks});
}

/* libtiff cannot write 5-6-5, so six pixels of 8-8-8 are relabelled as nine. */
static void mixed_depths(void **state)
{
    (void)state;
    design plan = {.width = 6, .samples = 3, .photometric = PHOTOMETRIC_RGB, .rows = 45};
    tv_buffer file = make_tiff(&plan);
    patch_tag(file, TV_TAG_IMAGE_WIDTH, 0, 9);
    static const uint16_t depths[] = {5, 6, 5};
    for (size_t i = 0; i < 3; i++)
        patch_tag(file, TV_TAG_BITS_PER_SAMPLE, i, depths[i]);
    picture raw = decode_file(span_of(file), true), pixels = decode_file(span_of(file), false);
    assert_accepted(raw);
    assert_accepted(pixels);
    for (uint32_t x = 0; x < 9; x++) {
        const uint64_t high = designed_sample(&plan, 2 * x / 3, 7, 2 * x % 3);
        const uint64_t low = designed_sample(&plan, (2 * x + 1) / 3, 7, (2 * x + 1) % 3);
        assert_int_equal(raw.data[7 * 18 + 2 * x], high);
        assert_int_equal(sample_at(&pixels, x, 7, 0), ((high >> 3) * 255 + 15) / 31);
        assert_int_equal(sample_at(&pixels, x, 7, 1),
                         (((high & 7) << 3 | low >> 5) * 255 + 31) / 63);
        assert_int_equal(sample_at(&pixels, x, 7, 2), ((low & 31) * 255 + 15) / 31);
    }
    free(raw.data);
    free(pixels.data);
    free(file.data);
}

static void absent_tile_is_zeros(void **state)
{
    (void)state;
    static const uint16_t codecs[] = {COMPRESSION_NONE, COMPRESSION_LZW, COMPRESSION_JPEG};
    for (size_t i = 0; i < COUNT_OF(codecs); i++) {
        design plan = {.tile = 16, .photometric = PHOTOMETRIC_MINISBLACK, .compression = codecs[i]};
        tv_buffer file = make_tiff(&plan);
        picture expected = read_with_libtiff(file, false);
        for (size_t y = 16; y < 32; y++)
            memset(expected.data + y * plan.width + 16, 0, 16);
        patch_tag(file, TV_TAG_TILE_OFFSETS, 4, 0);
        patch_tag(file, TV_TAG_TILE_BYTE_COUNTS, 4, 0);
        assert_same_picture(decode_file(span_of(file), true), expected);
        free(file.data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_depth),
        cmocka_unit_test(every_codec),
        cmocka_unit_test(fax_and_fill_order),
        cmocka_unit_test(fax_planes),
        cmocka_unit_test(horizontal_predictor),
        cmocka_unit_test(floating_point_predictor),
        cmocka_unit_test(complex_samples_are_two_numbers),
        cmocka_unit_test(every_subsampling_at_odd_sizes),
        cmocka_unit_test(jpeg_segments),
        cmocka_unit_test(subsampled_jpeg),
        cmocka_unit_test(mixed_depths),
        cmocka_unit_test(absent_tile_is_zeros),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
