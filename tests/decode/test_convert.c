/* Conversion: what is kept, by libjpeg-turbo and libtiff, and what is refused. */
#include "design.h"

/* Each bit of `variant` turns one coding option on. */
static unsigned variant;

static void vary_coding(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    codec->arith_code = (variant & 1) != 0;
    codec->arith_dc_L[0] = codec->arith_dc_U[0] = variant & 2 ? 3 : 1;
    codec->optimize_coding = (variant & 3) == 2;
    codec->restart_interval = variant & 4 ? 3 : 0;
    if (variant & 8)
        jpeg_simple_progression(codec);
}

static void assert_round_trip(design plan)
{
    tv_buffer jpeg = make_jpeg(&plan);
    assert_same_picture(decode_file(span_of(jpeg), false), libjpeg_picture(span_of(jpeg)));
    converted tiff = must_convert(jpeg), back = must_convert(tiff.file);
    assert_string_equal(tiff.omitted, "");
    assert_string_equal(back.omitted, "");
    assert_true(same_coefficients(span_of(jpeg), span_of(back.file)));

    tiff_witness witness;
    open_witness(&witness, span_of(tiff.file));
    assert_non_null(witness.tiff);
    const bool ycbcr = plan.samples == 3 && plan.photometric != PHOTOMETRIC_RGB;
    assert_same_picture(libtiff_picture(&witness, ycbcr), libjpeg_picture(span_of(jpeg)));
    assert_int_equal(witness.warnings + witness.errors, 0);
    close_witness(&witness);
    free(jpeg.data);
    free(tiff.file.data);
    free(back.file.data);
}

static void every_process_survives_a_round_trip(void **state)
{
    (void)state;
    for (variant = 0; variant < 16; variant++) {
        assert_round_trip((design){.tune = vary_coding});
        assert_round_trip((design){.tune = vary_coding, .h = 2, .v = 2});
        assert_round_trip((design){.tune = vary_coding, .samples = 3, .photometric = 2});
        for (uint16_t i = 0; i < 5; i++) /* 1x1, 2x1, 2x2, 4x1, 4x2 */
            assert_round_trip((design){.tune = vary_coding,
                                       .samples = 3,
                                       .h = (uint16_t)(1 << (i + 1) / 2),
                                       .v = i == 2 || i == 4 ? 2 : 1});
    }
}

static void double_the_rows(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    for (int i = 0; i < 3; i++)
        codec->comp_info[i].v_samp_factor = 2;
}

static void sampling_is_put_in_lowest_terms(void **state)
{
    (void)state;
    assert_round_trip((design){.samples = 3, .h = 2, .tune = double_the_rows});
}

static void scan_each_component(j_compress_ptr codec, uint32_t segment)
{
    static const jpeg_scan_info scans[] = {
        {1, {0}, 0, 63, 0, 0}, {1, {1}, 0, 63, 0, 0}, {1, {2}, 0, 63, 0, 0}};
    (void)segment;
    codec->scan_info = scans;
    codec->num_scans = 3;
    codec->arith_code = (variant & 1) != 0;
}

static void ten_blocks_take_one_scan(void **state)
{
    (void)state;
    variant = 1; /* arithmetic, so that it is recoded */
    tv_buffer jpeg = make_jpeg(&(design){.samples = 3, .h = 4, .v = 2, .tune = vary_coding});
    converted tiff = must_convert(jpeg), back = must_convert(tiff.file);
    tv_jpeg_segment segment;
    tv_jpeg_scan scan = {0};
    assert_true(find_segment(back.file, TV_JPEG_SOS, &segment) &&
                tv_jpeg_parse_scan(NULL, &segment, &scan));
    assert_int_equal(scan.component_count, 3);
    /* Luma and chroma have their own statistics, and so their own tables. */
    assert_true(scan.components[0].ac_table == 0 && scan.components[1].ac_table == 1);
    free(jpeg.data);
    free(tiff.file.data);
    free(back.file.data);
}

static void eighteen_blocks_take_three_scans(void **state)
{
    (void)state;
    for (variant = 0; variant < 2; variant++)
        assert_round_trip((design){.samples = 3, .h = 4, .v = 4, .tune = scan_each_component});
}

/* The design's samples, coded as one JPEG, have the coefficients of its strips or tiles. */
static void assert_becomes_one_frame(design plan, unsigned restart_interval)
{
    plan.compression = COMPRESSION_JPEG;
    plan.by_hand = true;
    tv_buffer tiff = make_tiff(&plan);
    converted jpeg = must_convert(tiff);
    assert_same_picture(decode_file(span_of(jpeg.file), true), decode_file(span_of(tiff), true));

    plan.planar = false;
    plan.tune = NULL;
    tv_buffer whole = make_jpeg(&plan);
    assert_true(same_coefficients(span_of(whole), span_of(jpeg.file)));
    tv_jpeg_segment segment;
    uint16_t interval = 0;
    if (find_segment(jpeg.file, TV_JPEG_DRI, &segment))
        assert_true(tv_jpeg_parse_number(NULL, &segment, &interval));
    assert_int_equal(interval, restart_interval);
    free(whole.data);
    free(tiff.data);
    free(jpeg.file.data);
}

static void use_chroma_tables(j_compress_ptr codec, uint32_t segment)
{
    /* As libjpeg-turbo does for YCbCr. A planar design here has 20 segments in a plane. */
    for (int i = 0; i < codec->num_components; i++)
        codec->comp_info[i].quant_tbl_no = i > 0 || (codec->num_components == 1 && segment >= 20);
    vary_coding(codec, segment);
}

static void strips_are_joined_with_restarts(void **state)
{
    (void)state;
    variant = 0;
    assert_becomes_one_frame((design){.photometric = 1, .height = 150, .rows = 8}, 5);
    assert_becomes_one_frame((design){.photometric = 2, .samples = 3}, 10);
    assert_becomes_one_frame(
        (design){.photometric = 6, .samples = 3, .h = 2, .v = 2, .tune = use_chroma_tables}, 3);
}

static void other_segments_are_recoded(void **state)
{
    (void)state;
    design plan = {.width = 80, .height = 64, .photometric = 6, .samples = 3, .h = 2, .v = 2};
    plan.tune = use_chroma_tables;
    for (variant = 1; variant <= 4; variant *= 2)
        assert_becomes_one_frame(plan, 0);
    variant = 0;
    plan.tile = 32;
    assert_becomes_one_frame(plan, 0);
    plan.tile = 16;
    plan.planar = true;
    assert_becomes_one_frame(plan, 0);
    /* A restart interval has 16 bits, and these strips have 65536 MCUs. */
    assert_becomes_one_frame(
        (design){.photometric = 1, .width = 2048, .height = 2056, .rows = 2048}, 0);
}

static void vary_last_strip(j_compress_ptr codec, uint32_t segment)
{
    use_chroma_tables(codec, 0);
    codec->arith_code = segment == 2 && variant == 16;
    codec->optimize_coding = segment == 2 && variant == 32;
    codec->restart_interval = segment == 2 && variant == 64;
    if (segment == 2 && variant == 128)
        scan_each_component(codec, segment);
}

static void one_odd_strip_rules_out_joining(void **state)
{
    (void)state;
    const design plan = {.photometric = 6, .samples = 3, .tune = vary_last_strip};
    for (variant = 16; variant <= 128; variant *= 2)
        assert_becomes_one_frame(plan, 0);
    assert_becomes_one_frame(plan, 10);
}

static void assert_converts_to(design plan, uint16_t restart_interval)
{
    plan.photometric = PHOTOMETRIC_MINISBLACK;
    plan.compression = COMPRESSION_JPEG;
    plan.by_hand = true;
    plan.sample = flat_blocks;
    tv_buffer tiff = make_tiff(&plan);
    converted jpeg = must_convert(tiff);
    tv_jpeg_frame frame = {0};
    tv_jpeg_segment segment;
    uint16_t interval = 0;
    assert_true(tv_jpeg_find_frame(NULL, span_of(jpeg.file), &frame));
    assert_true(frame.width == plan.width && frame.height == plan.height);
    assert_true(find_segment(jpeg.file, TV_JPEG_DRI, &segment) &&
                tv_jpeg_parse_number(NULL, &segment, &interval));
    assert_int_equal(interval, restart_interval);
    free(tiff.data);
    free(jpeg.file.data);
}

static void the_largest_sizes_fit(void **state)
{
    (void)state;
    assert_converts_to((design){.width = 1, .height = 65535, .rows = 32768}, 4096);
    assert_converts_to((design){.width = 255 * 8, .height = 257 * 8 + 1, .rows = 257 * 8}, 65535);
}

static void shared_tables_move_into_the_stream(void **state)
{
    (void)state;
    for (uint32_t tile = 0; tile <= 16; tile += 16) {
        design plan = {
            .photometric = 2, .samples = 3, .compression = COMPRESSION_JPEG, .tile = tile};
        tv_buffer tiff = make_tiff(&plan);
        converted jpeg = must_convert(tiff);
        assert_same_picture(libjpeg_picture(span_of(jpeg.file)), read_with_libtiff(tiff, false));
        free(tiff.data);
        free(jpeg.file.data);
    }
}

/* ---- Refusals ---- */

static void assert_lossy(tv_buffer file, const char *words)
{
    const converted result = convert_file(span_of(file));
    assert_refused(&result.outcome, TV_REFUSED_LOSSY, words);
    assert_null(result.file.data);
    assert_string_equal(result.omitted, "");
    free(file.data);
}

static void assert_lossy_jpeg_tiff(design plan, const char *words)
{
    plan.compression = COMPRESSION_JPEG;
    plan.by_hand = true;
    assert_lossy(make_tiff(&plan), words);
}

static void vary_quality(j_compress_ptr codec, uint32_t segment)
{
    jpeg_set_quality(codec, 50 + (int)segment, TRUE);
}

static void widen_second_strip_mcus(j_compress_ptr codec, uint32_t segment)
{
    codec->comp_info[0].h_samp_factor = segment == 1 ? 2 : 1;
}

static void subsample_only_cr(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    codec->comp_info[1].h_samp_factor = 2;
}

static void add_studio_range(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_REFERENCEBLACKWHITE, (float[]){16, 235, 128, 240, 128, 240});
}

static void loss_is_refused(void **state)
{
    (void)state;
    assert_lossy(make_jpeg(&(design){.samples = 4}), "CMYK");
    assert_lossy(make_jpeg(&(design){.samples = 2}), "2 components of this JPEG");
    assert_lossy(make_jpeg(&(design){.samples = 3, .h = 2, .tune = subsample_only_cr}),
                 "sampled 2x1, 2x1, 1x1");
    assert_lossy(make_jpeg(&(design){.samples = 3, .h = 1, .v = 2}), "sampled 1x2");
    assert_lossy(make_jpeg(&(design){.samples = 3, .h = 3}), "sampled 3x1");
    assert_lossy(make_jpeg(&(design){.samples = 3, .h = 2, .photometric = 2}), "RGB sampled");
    assert_lossy(make_tiff(&(design){.compression = COMPRESSION_LZW}), "LZW");
    assert_lossy_jpeg_tiff((design){.photometric = PHOTOMETRIC_MINISWHITE}, "WhiteIsZero");
    assert_lossy_jpeg_tiff((design){.photometric = 8, .samples = 3}, "Photometric 8");
    assert_lossy_jpeg_tiff((design){.photometric = 2, .samples = 4, .extra_count = 1}, "extra");
    assert_lossy_jpeg_tiff((design){.photometric = 1, .tune = vary_quality}, "quantisation");
    assert_lossy_jpeg_tiff(
        (design){.photometric = 6, .samples = 3, .tune = widen_second_strip_mcus},
        "segment 1 differs");
    assert_lossy_jpeg_tiff((design){.photometric = 1, .format = SAMPLEFORMAT_INT}, "unsigned");
    assert_lossy_jpeg_tiff((design){.photometric = 1, .width = 65536, .height = 1, .tile = 1024},
                           "65535");
    assert_lossy(make_jpeg(&(design){.samples = 3, .h = 4, .v = 3, .tune = scan_each_component}),
                 "sampled 4x3");
    assert_lossy_jpeg_tiff((design){.photometric = 1, .rows = 12}, "inside a block");
    assert_lossy_jpeg_tiff((design){.photometric = 1, .width = 1, .height = 65536, .rows = 32768},
                           "65535");
    assert_lossy_jpeg_tiff((design){.photometric = 6, .samples = 3, .add_tags = add_studio_range},
                           "16 235");
    assert_lossy_jpeg_tiff(
        (design){.photometric = 6, .samples = 3, .h = 2, .add_tags = add_cositing}, "cosited");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_process_survives_a_round_trip),
        cmocka_unit_test(sampling_is_put_in_lowest_terms),
        cmocka_unit_test(ten_blocks_take_one_scan),
        cmocka_unit_test(eighteen_blocks_take_three_scans),
        cmocka_unit_test(one_odd_strip_rules_out_joining),
        cmocka_unit_test(the_largest_sizes_fit),
        cmocka_unit_test(strips_are_joined_with_restarts),
        cmocka_unit_test(other_segments_are_recoded),
        cmocka_unit_test(shared_tables_move_into_the_stream),
        cmocka_unit_test(loss_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
