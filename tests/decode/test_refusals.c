/* A refusal ends a request, wherever it comes. Arguments are more TIFFs to try that on. */
#include "design.h"
#include "tests/common/first_page.h"
#include "tests/common/heap.h"

static char **more_files;

typedef struct watch {
    heap memory;
    tv_decoder *decoder;
} watch;

static void *allocate_unless_refused(void *user, void *block, size_t old_size, size_t new_size)
{
    watch *state = user;
    if (new_size > 0 && state->decoder && tv_decoder_refusal(state->decoder))
        fail_msg("memory is asked for after: %s", tv_decoder_refusal(state->decoder)->message);
    return heap_allocator(&state->memory, block, old_size, new_size);
}

static void open_watched(watch *state, tv_buffer file)
{
    *state = (watch){0};
    tv_options options;
    tv_options_init(&options);
    options.allocator = allocate_unless_refused;
    options.allocator_user = state;
    state->decoder = tv_decoder_new(span_of(file), &options);
    assert_int_not_equal(tv_decoder_page_count(state->decoder), 0);
}

static outcome attempt(const watch *state, const tv_decode_options *request, bool convert)
{
    if (convert) {
        const converted result = convert_page(state->decoder, request);
        free(result.file.data);
        return result.outcome;
    }
    const picture result = decode_page(state->decoder, request);
    free(result.data);
    return result.outcome;
}

/* Tries `test` on strips and tiles in each kind of codec, both to decode and to convert. */
static void try_every_kind(void (*test)(tv_buffer file, bool convert))
{
    static const design plans[] = {
        {.compression = COMPRESSION_NONE},
        {.compression = COMPRESSION_LZW, .tile = 16},
        {.compression = COMPRESSION_JPEG},
        {.compression = COMPRESSION_JPEG, .tile = 16},
        {.compression = COMPRESSION_JPEG, .by_hand = true, .rows = 48, .tune = code_arithmetically},
    };
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        design plan = plans[i];
        plan.photometric = PHOTOMETRIC_MINISBLACK;
        const tv_buffer file = make_tiff(&plan);
        test(file, false);
        test(file, true);
        free(file.data);
    }
    for (char **path = more_files; *path; path++) {
        const bytes file = read_file(*path);
        test((tv_buffer){file.data, file.size}, false);
        test((tv_buffer){file.data, file.size}, true);
        free(file.data);
    }
}

typedef enum damage { OFFSET, BYTE_COUNT, NO_SOI, NARROW_FRAME, CUT_SCAN, DAMAGE_COUNT } damage;

/* False if the segment has nothing to damage in this way. */
static bool spoil(tv_buffer file, const tv_tiff_layout *layout, size_t index, damage kind)
{
    tv_tiff_segment segment = {0};
    assert_true(tv_tiff_segment_at(NULL, layout, index, &segment));
    const tv_buffer data = {file.data + (segment.data.data - file.data), segment.data.size};
    tv_jpeg_segment frame = {0};
    if (kind == OFFSET)
        patch_tag(file, layout->offsets.tag, index, 1 << 30);
    else if (kind == BYTE_COUNT)
        patch_tag(file, layout->byte_counts.tag, index, 3);
    else if (!find_segment(data, TV_JPEG_SOF0, &frame) && !find_segment(data, TV_JPEG_SOF3, &frame))
        return false;
    else if (kind == NO_SOI)
        data.data[1] = 0;
    else if (kind == NARROW_FRAME)
        data.data[frame.payload.data - data.data + 4] = 1;
    else
        memcpy(data.data + data.size - 4, (uint8_t[]){0xFF, TV_JPEG_EOI}, 2);
    return true;
}

static void change_after_check(tv_buffer original, bool convert)
{
    const tv_buffer file = {must_allocate(original.size, 1), original.size};
    for (unsigned i = 0; i < 2 * DAMAGE_COUNT; i++) {
        memcpy(file.data, original.data, file.size);
        watch state;
        open_watched(&state, file);
        tv_tiff_layout layout = {0};
        assert_true(first_segment(span_of(file), &layout, &(tv_tiff_segment){0}));
        if (spoil(file, &layout, layout.segment_count > 1 ? i % 2 : 0, (damage)(i / 2)))
            assert_true(attempt(&state, NULL, convert).refused);
        tv_decoder_free(state.decoder);
    }
    free(file.data);
}

/* The caller promises not to, but a mapped file can change under it. */
static void a_file_that_changes_after_its_check_is_refused(void **state)
{
    (void)state;
    try_every_kind(change_after_check);
}

static void raise_output_limit(tv_buffer file, bool convert)
{
    watch state;
    open_watched(&state, file);
    tv_decode_options request;
    tv_decode_options_init(&request);
    const outcome unlimited = attempt(&state, &request, convert);
    outcome limited;
    do {
        request.max_output += 1 + request.max_output / 50;
        limited = attempt(&state, &request, convert);
    } while (limited.refused && limited.kind == TV_REFUSED_LIMIT);
    assert_string_equal(limited.message, unlimited.message);
    tv_decoder_free(state.decoder);
}

static void the_output_limit_may_fall_anywhere(void **state)
{
    (void)state;
    try_every_kind(raise_output_limit);
}

static void fail_each_allocation(tv_buffer file, bool convert)
{
    bool failed = true;
    for (size_t call = 1; failed; call++) {
        watch state;
        open_watched(&state, file);
        state.memory.doomed = state.memory.requests + call;
        const outcome result = attempt(&state, NULL, convert);
        failed = state.memory.requests >= state.memory.doomed;
        assert_int_equal(result.refused && result.kind == TV_REFUSED_LIMIT, failed);
        tv_decoder_free(state.decoder);
        assert_int_equal(state.memory.live, 0);
    }
}

static void memory_may_run_out_anywhere(void **state)
{
    (void)state;
    try_every_kind(fail_each_allocation);
}

static void the_first_of_the_gravest_findings_is_named(void **state)
{
    (void)state;
    const tv_buffer file = make_tiff(&(design){.photometric = 1});
    patch_tag(file, TV_TAG_IMAGE_WIDTH, 0, 0);
    patch_tag(file, TV_TAG_IMAGE_LENGTH, 0, 0);
    const picture result = decode_file(span_of(file), false);
    assert_refused(&result.outcome, TV_REFUSED_INVALID, "ImageWidth");
    free(file.data);
}

static void use_coarse_tables(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    jpeg_set_quality(codec, 1, FALSE);
    codec->err->trace_level = -1; /* it cautions against them */
}

/* The TIFF would have a note as well, for a process that is not baseline. */
static void a_conversion_is_refused_for_a_warning_and_not_a_note(void **state)
{
    (void)state;
    const tv_buffer file = make_jpeg(&(design){.tune = use_coarse_tables});
    const converted result = convert_file(span_of(file));
    assert_refused(&result.outcome, TV_REFUSED_LOSSY, "[jpeg.dqt.precision]");
    free(file.data);
}

int main(int argc, char **argv)
{
    (void)argc;
    more_files = argv + 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_that_changes_after_its_check_is_refused),
        cmocka_unit_test(the_output_limit_may_fall_anywhere),
        cmocka_unit_test(memory_may_run_out_anywhere),
        cmocka_unit_test(the_first_of_the_gravest_findings_is_named),
        cmocka_unit_test(a_conversion_is_refused_for_a_warning_and_not_a_note),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
