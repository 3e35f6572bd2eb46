/* Work that adds nothing to the picture is bounded, and blank pictures are not taken for it. */
#include "design.h"

static uint64_t black(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    (void)plan, (void)x, (void)y, (void)sample;
    return 0;
}

static outcome try_decode(tv_buffer file, uint64_t max_work)
{
    tv_options options;
    tv_options_init(&options);
    options.max_work = max_work;
    tv_decoder *decoder = tv_decoder_new(span_of(file), &options);
    assert_true(tv_passes(tv_decoder_verdict(decoder)));
    const picture result = decode_page(decoder, NULL);
    tv_decoder_free(decoder);
    free(result.data);
    return result.outcome;
}

/* The two files have the same tile. Only the second shows what is decoded. */
static void padding_counts_as_work_and_the_picture_does_not(void **state)
{
    (void)state;
    enum { SIDE = 1024, MAX_WORK = 2000000 };
    design plan = {.width = SIDE,
                   .height = SIDE,
                   .tile = SIDE,
                   .photometric = 1,
                   .compression = COMPRESSION_LZW,
                   .sample = black};
    const tv_buffer file = make_tiff(&plan);
    assert_false(try_decode(file, MAX_WORK).refused);
    patch_tag(file, TV_TAG_IMAGE_WIDTH, 0, 1);
    const outcome result = try_decode(file, MAX_WORK);
    assert_refused(&result, TV_REFUSED_LIMIT, "limit on work");
    assert_false(try_decode(file, TV_WORK_BY_SIZE).refused);
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(padding_counts_as_work_and_the_picture_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
