/* Choices inside libtiffvet-decode that a later step would hide if they were wrong. */
#include "decode/convert/convert.h"
#include "decode/pixels/color.h"
#include "design.h"

/* tv_convert checks a join, and recodes if it is not valid. A wrong join could still be valid. */
static bool joins(design plan, uint32_t height)
{
    plan.photometric = PHOTOMETRIC_MINISBLACK;
    plan.compression = COMPRESSION_JPEG;
    plan.by_hand = true;
    const tv_buffer file = make_tiff(&plan);
    patch_tag(file, TV_TAG_IMAGE_LENGTH, 0, height);
    tv_decoder *decoder = tv_decoder_new(span_of(file), NULL);
    tv_conversion conversion = {.output = tv_new_output(decoder)};
    assert_true(tv_decode_begin(decoder, NULL) && tv_page_open(decoder, &conversion.page));
    tv_jpeg_frame *frame = &conversion.frame;
    *frame = conversion.page.frame;
    frame->height = (uint16_t)height;
    frame->max_h = frame->max_v = frame->components[0].h = frame->components[0].v = 1;
    const bool joined = tv_join_strips(&conversion);
    assert_null(tv_decoder_refusal(decoder));
    tv_output_free(&conversion.output);
    tv_decoder_free(decoder);
    free(file.data);
    return joined;
}

static void restart_last_strip(j_compress_ptr codec, uint32_t segment)
{
    codec->restart_interval = segment == 2;
}

static void optimise_last_strip(j_compress_ptr codec, uint32_t segment)
{
    codec->optimize_coding = segment == 2;
}

static void double_the_factors(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    codec->comp_info[0].h_samp_factor = codec->comp_info[0].v_samp_factor = 2;
}

/* Technical Note 2: the strips are whole rows of MCUs, with the same tables and no restarts. */
static void only_like_strips_are_joined(void **state)
{
    (void)state;
    assert_true(joins((design){.height = 48}, 48));
    assert_true(joins((design){.height = 48, .tune = double_the_factors}, 48));
    assert_true(joins((design){.height = 48}, 41));
    assert_false(joins((design){.height = 48}, 40)); /* the last has a row of MCUs to spare */
    assert_false(joins((design){.height = 48, .rows = 12}, 48));
    assert_false(joins((design){.height = 48, .tile = 16}, 48));
    assert_false(joins((design){.height = 48, .tune = restart_last_strip}, 48));
    assert_false(joins((design){.height = 48, .tune = optimise_last_strip}, 48));
}

/* TIFF 6.0 section 21. A neighbour of no weight would still be read, perhaps before it is there. */
static void a_pixel_on_a_chroma_sample_has_no_neighbour(void **state)
{
    (void)state;
    double weight;
    assert_int_equal(tv_chroma_neighbour(4, 8, 2, true, &weight), 4);
    assert_true(weight == 0);
    assert_int_equal(tv_chroma_neighbour(5, 8, 2, true, &weight), 7);
    assert_true(weight == 0.5);
    assert_int_equal(tv_chroma_neighbour(4, 8, 2, false, &weight), 2);
    assert_true(weight == 0.25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_like_strips_are_joined),
        cmocka_unit_test(a_pixel_on_a_chroma_sample_has_no_neighbour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
