/* An input that changes after its check, as a mapped file can. */
#include "design.h"
#include "tests/common/heap.h"

static outcome outcome_of(const tv_decoder *decoder)
{
    const tv_refusal *refusal = tv_decoder_refusal(decoder);
    outcome result = {.refused = refusal != NULL, .kind = refusal ? refusal->kind : 0};
    snprintf(result.message, sizeof result.message, "%s", refusal ? refusal->message : "");
    return result;
}

/* Planes of 8 and 16 bits, where the second shrinks once the decoder has taken note of it. */
typedef struct rewriter {
    tv_buffer file;
    size_t calls_left;
} rewriter;

static void *rewrite_depth(void *user, void *block, size_t old_size, size_t new_size)
{
    rewriter *state = user;
    (void)old_size;
    if (state->calls_left-- == 0)
        patch_tag(state->file, TV_TAG_BITS_PER_SAMPLE, 1, 1);
    if (new_size > 0)
        return realloc(block, new_size);
    free(block);
    return NULL;
}

static void a_depth_that_changes_is_never_decoded(void **state)
{
    (void)state;
    design plan = {.samples = 3, .bits = 16, .photometric = PHOTOMETRIC_RGB, .planar = true};
    rewriter changer = {.file = make_tiff(&plan)};
    patch_tag(changer.file, TV_TAG_BITS_PER_SAMPLE, 0, 8);
    for (size_t strip = 0; strip < 3; strip++)
        patch_tag(changer.file, TV_TAG_STRIP_BYTE_COUNTS, strip,
                  plan.width * (strip < 2 ? plan.rows : plan.height % plan.rows));
    tv_options options;
    tv_options_init(&options);
    options.allocator = rewrite_depth;
    options.allocator_user = &changer;

    /* The change comes at each of the request's first allocations in turn. */
    size_t noticed = 0;
    for (size_t call = 0; call < 8; call++) {
        patch_tag(changer.file, TV_TAG_BITS_PER_SAMPLE, 1, 16);
        changer.calls_left = SIZE_MAX;
        tv_decoder *decoder = tv_decoder_new(span_of(changer.file), &options);
        assert_true(tv_passes(tv_decoder_verdict(decoder)));
        changer.calls_left = call;
        const picture result = decode_page(decoder, NULL);
        noticed += strstr(result.outcome.message, "the file changed") != NULL;
        free(result.data);
        tv_decoder_free(decoder);
    }
    assert_int_not_equal(noticed, 0);
    free(changer.file.data);
}

static void damage_after_the_check_is_found_in_the_copy(void **state)
{
    (void)state;
    design plan = {.photometric = 1, .compression = COMPRESSION_JPEG, .by_hand = true, .rows = 48};
    const tv_buffer files[] = {make_jpeg(&(design){0}), make_tiff(&plan)};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        tv_decoder *decoder = tv_decoder_new(span_of(files[i]), NULL);
        assert_true(tv_passes(tv_decoder_verdict(decoder)));
        memcpy(files[i].data + 600, "\xFF\xD9", 2); /* in the middle of the scan */
        const picture decoded = decode_page(decoder, NULL);
        assert_refused(&decoded.outcome, TV_REFUSED_INVALID, "copy");
        const converted written = convert_page(decoder, NULL);
        assert_refused(&written.outcome, TV_REFUSED_INVALID, "copy");
        tv_decoder_free(decoder);
        free(decoded.data);
        free(files[i].data);
    }
}

static void a_stream_that_is_being_read_cannot_change(void **state)
{
    (void)state;
    const tv_buffer file = make_jpeg(&(design){0});
    const picture expected = libjpeg_picture(span_of(file));
    tv_decoder *decoder = tv_decoder_new(span_of(file), NULL);
    const tv_image *image = tv_decode_begin(decoder, NULL);
    assert_non_null(image);
    const size_t size = image->row_size * image->height;
    uint8_t *rows = must_allocate(size, 1);
    assert_true(tv_decode_read(decoder, 1, (tv_buffer){rows, size}));
    memset(file.data, 0, file.size);
    assert_true(tv_decode_read(decoder, image->height - 1,
                               (tv_buffer){rows + image->row_size, size - image->row_size}));
    assert_memory_equal(rows, expected.data, size);
    tv_decoder_free(decoder);
    free(rows);
    free(expected.data);
    free(file.data);
}

static void a_jpeg_does_not_become_a_tiff(void **state)
{
    (void)state;
    const tv_buffer file = make_jpeg(&(design){0});
    tv_decoder *decoder = tv_decoder_new(span_of(file), NULL);
    memcpy(file.data, "II*\0\x08\0\0\0", 8);
    assert_null(tv_decode_begin(decoder, NULL));
    const outcome result = outcome_of(decoder);
    assert_refused(&result, TV_REFUSED_UNSUPPORTED, "the JPEG holds no image");
    tv_decoder_free(decoder);
    free(file.data);
}

static void only_private_input_is_not_copied(void **state)
{
    (void)state;
    const tv_buffer file = make_jpeg(&(design){.width = 1024, .height = 2048});
    for (int is_private = 0; is_private <= 1; is_private++) {
        heap used = {0};
        tv_options options = options_on(&used);
        options.input_is_private = is_private;
        tv_decoder *decoder = tv_decoder_new(span_of(file), &options);
        const picture result = decode_page(decoder, NULL);
        assert_accepted(result);
        assert_int_equal(used.peak < file.size, is_private);
        tv_decoder_free(decoder);
        free(result.data);
    }
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_depth_that_changes_is_never_decoded),
        cmocka_unit_test(damage_after_the_check_is_found_in_the_copy),
        cmocka_unit_test(a_stream_that_is_being_read_cannot_change),
        cmocka_unit_test(a_jpeg_does_not_become_a_tiff),
        cmocka_unit_test(only_private_input_is_not_copied),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
