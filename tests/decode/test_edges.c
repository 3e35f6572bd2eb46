/* What decoding refuses by name, each beside the nearest image that it takes. */
#include "design.h"

/* `words` are those of the refusal, or NULL if there is none. It frees the file. */
static void assert_outcome(tv_buffer file, bool raw, const char *words)
{
    const picture result = decode_file(span_of(file), raw);
    if (words)
        assert_refused(&result.outcome, TV_REFUSED_UNSUPPORTED, words);
    else
        assert_accepted(result);
    free(result.data);
    free(file.data);
}

/* One uncompressed pixel of grey and an extra sample, cut from a larger one. */
static tv_buffer pixel_of(uint16_t first, uint16_t second, uint16_t extra_kind)
{
    const tv_buffer file = make_tiff(&(design){.width = 1,
                                               .height = 2,
                                               .samples = 2,
                                               .bits = 64,
                                               .photometric = 1,
                                               .extra_count = 1,
                                               .extra_kind = extra_kind});
    patch_tag(file, TV_TAG_IMAGE_LENGTH, 0, 1);
    patch_tag(file, TV_TAG_BITS_PER_SAMPLE, 0, first);
    patch_tag(file, TV_TAG_BITS_PER_SAMPLE, 1, second);
    return file;
}

static void samples_of_more_than_64_bits(void **state)
{
    (void)state;
    assert_outcome(pixel_of(64, 1, 0), true, NULL);
    assert_outcome(pixel_of(65, 1, 0), true, "samples of 65 bits");
    assert_outcome(pixel_of(72, 8, 0), true, NULL);
    assert_outcome(pixel_of(64, 8, 0), false, NULL);
    assert_outcome(pixel_of(72, 8, 0), false, "at 72 bits");
    assert_outcome(pixel_of(8, 72, 0), false, NULL);
    assert_outcome(pixel_of(8, 72, EXTRASAMPLE_UNASSALPHA), false, "at 72 bits");
}

static void sample_formats(void **state)
{
    (void)state;
    assert_outcome(make_tiff(&(design){.format = SAMPLEFORMAT_VOID}), false, NULL);
    assert_outcome(make_tiff(&(design){.bits = 32, .format = SAMPLEFORMAT_COMPLEXINT}), false,
                   "SampleFormat 5");
    design plan = {
        .samples = 3, .bits = 32, .format = SAMPLEFORMAT_IEEEFP, .photometric = PHOTOMETRIC_YCBCR};
    assert_outcome(make_tiff(&plan), false, "floating-point YCbCr");
    plan.photometric = PHOTOMETRIC_ICCLAB;
    plan.bits = 16;
    assert_outcome(make_tiff(&plan), false, "L*a*b* is defined");
    assert_outcome(make_tiff(&(design){.photometric = PHOTOMETRIC_CIELAB, .bits = 12}), false,
                   "L*a*b* is defined");
}

static void add_ramp(TIFF *tiff)
{
    static uint16_t ramp[1 << 16];
    for (size_t i = 0; i < COUNT_OF(ramp); i++)
        ramp[i] = (uint16_t)i;
    TIFFSetField(tiff, TIFFTAG_COLORMAP, ramp, ramp, ramp);
}

static void a_palette_of_16_bits(void **state)
{
    (void)state;
    design plan = {.bits = 16, .photometric = PHOTOMETRIC_PALETTE, .add_tags = add_ramp};
    tv_buffer file = make_tiff(&plan);
    picture ours = decode_file(span_of(file), false);
    assert_accepted(ours);
    assert_int_equal(sample_at(&ours, 3, 5, 2), designed_sample(&plan, 3, 5, 0));
    free(ours.data);
    patch_tag(file, TV_TAG_SAMPLE_FORMAT, 0, SAMPLEFORMAT_IEEEFP);
    assert_outcome(file, false, "cannot be used with an index");
}

static uint32_t real_tag;
static const float *reals;

static void add_reals(TIFF *tiff)
{
    TIFFSetField(tiff, real_tag, reals);
}

static tv_buffer with_reals(uint16_t photometric, uint32_t tag, const float *values)
{
    real_tag = tag;
    reals = values;
    return make_tiff(&(design){.samples = 3, .photometric = photometric, .add_tags = add_reals});
}

static void colour_tags_that_mean_nothing(void **state)
{
    (void)state;
    assert_outcome(with_reals(6, TIFFTAG_YCBCRCOEFFICIENTS, (float[]){0.5f, 0, 0.5f}), false,
                   "green no weight");
    assert_outcome(with_reals(6, TIFFTAG_REFERENCEBLACKWHITE, (float[]){0, 255, 128, 255, 9, 9}),
                   false, "sample 2 no range");
    static const float not_white[][2] = {{0, 0.3f},           {0.3f, 0},     {0.5f, 0.5f},
                                         {0.01f, 0.01f},      {0.9f, 0.05f}, {0, 0.6f},
                                         {0.65625f, 0.34375f}};
    for (size_t i = 0; i < COUNT_OF(not_white); i++)
        assert_outcome(with_reals(8, TIFFTAG_WHITEPOINT, not_white[i]), false, "not a white");
    assert_outcome(with_reals(8, TIFFTAG_WHITEPOINT, (float[]){0.3127f, 0.329f}), false, NULL);

    /* One value with a denominator of 0 voids the whole tag. */
    tv_buffer spoilt =
        with_reals(6, TIFFTAG_REFERENCEBLACKWHITE, (float[]){16, 235, 128, 240, 128, 240});
    tv_buffer plain = make_tiff(&(design){.samples = 3, .photometric = 6});
    patch_tag(spoilt, TV_TAG_REFERENCE_BLACK_WHITE, 5, 240);
    assert_same_picture(decode_file(span_of(spoilt), false), decode_file(span_of(plain), false));
    free(spoilt.data);
    free(plain.data);
}

static void add_other_inks(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_INKSET, INKSET_MULTIINK);
}

static void colour_spaces_with_no_conversion(void **state)
{
    (void)state;
    design plan = {.samples = 4, .photometric = PHOTOMETRIC_SEPARATED, .add_tags = add_other_inks};
    assert_outcome(make_tiff(&plan), false, "InkSet");
    plan.photometric = PHOTOMETRIC_RGB;
    plan.extra_count = 1;
    assert_outcome(make_tiff(&plan), false, NULL);
    assert_outcome(make_tiff(&(design){.samples = 3, .photometric = PHOTOMETRIC_SEPARATED}), false,
                   "Photometric 5");
    assert_outcome(make_tiff(&(design){.samples = 3, .photometric = PHOTOMETRIC_ITULAB}), false,
                   "Photometric 10");
    assert_outcome(make_jpeg(&(design){.samples = 2}), false, "2 components of this JPEG");
    assert_outcome(make_jpeg(&(design){.samples = 2}), true, NULL);
}

static void the_largest_frames(void **state)
{
    (void)state;
    assert_outcome(make_jpeg(&(design){.width = JPEG_MAX_DIMENSION, .height = 1}), true, NULL);
    assert_outcome(make_jpeg(&(design){.width = 1, .height = JPEG_MAX_DIMENSION}), true, NULL);
    /* One more pixel is in the same block. */
    for (size_t field = 1; field <= 3; field += 2) {
        const tv_buffer file = make_jpeg(&(design){.width = field == 3 ? JPEG_MAX_DIMENSION : 1,
                                                   .height = field == 1 ? JPEG_MAX_DIMENSION : 1});
        tv_jpeg_segment frame;
        assert_true(find_segment(file, TV_JPEG_SOF0, &frame));
        file.data[(size_t)(frame.payload.data - file.data) + field + 1]++;
        assert_outcome(file, true, "at most 65500");
    }
}

static const char *component_ids;

static void name_components(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    codec->write_JFIF_header = codec->write_Adobe_marker = FALSE;
    for (int i = 0; i < 3; i++)
        codec->comp_info[i].component_id = (uint8_t)component_ids[i];
}

static void only_r_g_and_b_name_rgb(void **state)
{
    (void)state;
    static const char *const ids[] = {"RGB", "XGB", "RXB", "RGX"};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        component_ids = ids[i];
        design plan = {.samples = 3, .rows = 48, .by_hand = true, .tune = name_components};
        tv_buffer jpeg = make_jpeg(&plan);
        assert_same_picture(decode_file(span_of(jpeg), false), libjpeg_picture(span_of(jpeg)));

        /* So it is in a strip, but only where no tag says otherwise. */
        plan.photometric = PHOTOMETRIC_YCBCR;
        tv_buffer tiff = make_tiff(&plan);
        picture tagged = decode_file(span_of(tiff), true);
        assert_int_equal(tagged.image.photometric, PHOTOMETRIC_YCBCR);
        rename_tag(tiff, TV_TAG_PHOTOMETRIC, TV_TAG_PHOTOMETRIC - 1);
        picture untagged = decode_file(span_of(tiff), true);
        assert_int_equal(untagged.image.photometric, i == 0 ? PHOTOMETRIC_RGB : PHOTOMETRIC_YCBCR);
        free(tagged.data);
        free(untagged.data);
        free(jpeg.data);
        free(tiff.data);
    }
}

static void old_style_pieces_that_are_marked_rgb_are_described_as_rgb(void **state)
{
    (void)state;
    component_ids = "RGB";
    const tv_buffer tiff = make_tiff(&(design){.samples = 3,
                                               .photometric = PHOTOMETRIC_YCBCR,
                                               .compression = COMPRESSION_JPEG,
                                               .rows = 16,
                                               .by_hand = true,
                                               .tune = name_components});
    patch_tag(tiff, TV_TAG_COMPRESSION, 0, TV_COMPRESSION_OLD_JPEG);
    rename_tag(tiff, TV_TAG_PHOTOMETRIC, TV_TAG_PHOTOMETRIC - 1);
    const picture raw = decode_file(span_of(tiff), true);
    assert_accepted(raw);
    assert_int_equal(raw.image.photometric, PHOTOMETRIC_RGB);
    free(raw.data);
    free(tiff.data);
}

static void old_style_jpeg_goes_by_its_markers_only_for_plain_colours(void **state)
{
    (void)state;
    static const struct {
        uint16_t samples, extra_count, photometric, format;
        bool decoded;
    } rows[] = {{1, 0, 0, 1, true},  {1, 0, 1, 2, true},  {3, 0, 6, 1, true},  {4, 0, 5, 1, true},
                {1, 0, 8, 1, false}, {3, 0, 8, 1, false}, {3, 0, 5, 1, false}, {4, 1, 2, 1, false},
                {3, 2, 1, 1, false}, {4, 0, 2, 1, false}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        design plan = {.samples = rows[i].samples,
                       .extra_count = rows[i].extra_count,
                       .photometric = rows[i].photometric,
                       .format = rows[i].format,
                       .compression = COMPRESSION_JPEG,
                       .by_hand = true,
                       .rows = 48};
        tv_buffer old = make_tiff(&plan), modern = make_tiff(&plan);
        patch_tag(old, TV_TAG_COMPRESSION, 0, TV_COMPRESSION_OLD_JPEG);
        assert_same_picture(decode_file(span_of(old), true), decode_file(span_of(modern), true));
        if (rows[i].decoded)
            assert_same_picture(decode_file(span_of(old), false),
                                decode_file(span_of(modern), false));
        assert_outcome(old, false, rows[i].decoded ? NULL : "only the raw samples");
        free(modern.data);
    }
}

static void heighten_second_strip_mcus(j_compress_ptr codec, uint32_t segment)
{
    codec->comp_info[0].v_samp_factor = segment == 1 ? 2 : 1;
}

static void segments_that_differ_in_sampling(void **state)
{
    (void)state;
    design plan = {.samples = 3,
                   .photometric = PHOTOMETRIC_YCBCR,
                   .compression = COMPRESSION_JPEG,
                   .by_hand = true,
                   .tune = heighten_second_strip_mcus};
    assert_outcome(make_tiff(&plan), false, NULL);
    plan.add_tags = add_cositing;
    assert_outcome(make_tiff(&plan), false, "segment 1 is subsampled differently");
    assert_outcome(make_tiff(&plan), true, NULL);
    plan.photometric = PHOTOMETRIC_CIELAB;
    assert_outcome(make_tiff(&plan), false, "segment 1 is subsampled differently");
}

/* Grey, but for a second strip of red. */
static uint64_t red_below(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    (void)x;
    return sample == 2 && y >= plan->rows ? 200 : 128;
}

static void strips_out_of_step_with_their_chroma_do_not_bleed(void **state)
{
    (void)state;
    tv_buffer file = make_tiff(&(design){.width = 2,
                                         .height = 6,
                                         .rows = 3,
                                         .samples = 3,
                                         .h = 2,
                                         .v = 2,
                                         .photometric = PHOTOMETRIC_YCBCR,
                                         .compression = COMPRESSION_ADOBE_DEFLATE,
                                         .by_hand = true,
                                         .sample = red_below,
                                         .add_tags = add_cositing});
    picture ours = decode_file(span_of(file), false);
    assert_accepted(ours);
    for (uint32_t y = 0; y < 3; y++)
        assert_int_equal(sample_at(&ours, 0, y, 0), 128);
    assert_int_equal(sample_at(&ours, 0, 5, 0), 229); /* 128 + 1.402 * 72 */
    free(ours.data);
    free(file.data);
}

static void predictors_with_no_meaning(void **state)
{
    (void)state;
    design plan = {.samples = 3,
                   .h = 2,
                   .photometric = PHOTOMETRIC_YCBCR,
                   .compression = COMPRESSION_ADOBE_DEFLATE,
                   .predictor = PREDICTOR_HORIZONTAL,
                   .by_hand = true};
    assert_outcome(make_tiff(&plan), true, "chunky subsampled");
    plan.planar = true;
    assert_outcome(make_tiff(&plan), true, NULL);

    const tv_buffer wide = make_tiff(&(design){
        .width = 9, .bits = 64, .compression = COMPRESSION_LZW, .predictor = PREDICTOR_HORIZONTAL});
    patch_tag(wide, TV_TAG_IMAGE_WIDTH, 0, 8);
    patch_tag(wide, TV_TAG_BITS_PER_SAMPLE, 0, 72);
    assert_outcome(wide, true, "samples of 72 bits");
}

static uint16_t orientation_of(uint32_t stored)
{
    const tv_buffer file = make_tiff(&(design){0});
    rename_tag(file, TV_TAG_PLANAR_CONFIGURATION, TV_TAG_ORIENTATION);
    patch_tag(file, TV_TAG_ORIENTATION, 0, stored);
    const picture ours = decode_file(span_of(file), true);
    free(ours.data);
    free(file.data);
    return ours.image.orientation;
}

static void orientations_run_from_1_to_8(void **state)
{
    (void)state;
    for (uint32_t stored = 0; stored <= 9; stored++)
        assert_int_equal(orientation_of(stored), stored % 9 ? stored : 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samples_of_more_than_64_bits),
        cmocka_unit_test(sample_formats),
        cmocka_unit_test(a_palette_of_16_bits),
        cmocka_unit_test(colour_tags_that_mean_nothing),
        cmocka_unit_test(colour_spaces_with_no_conversion),
        cmocka_unit_test(the_largest_frames),
        cmocka_unit_test(only_r_g_and_b_name_rgb),
        cmocka_unit_test(old_style_pieces_that_are_marked_rgb_are_described_as_rgb),
        cmocka_unit_test(old_style_jpeg_goes_by_its_markers_only_for_plain_colours),
        cmocka_unit_test(segments_that_differ_in_sampling),
        cmocka_unit_test(strips_out_of_step_with_their_chroma_do_not_bleed),
        cmocka_unit_test(predictors_with_no_meaning),
        cmocka_unit_test(orientations_run_from_1_to_8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
