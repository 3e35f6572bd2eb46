/* The zlib verifier against zlib, and its three code paths against each other. */
#include "zlib_streams.h"

enum { ROOM = 1 << 20 };

typedef struct inflation {
    outcome outcome;
    tv_zlib_result result;
} inflation;

static inflation inflate_with(const tv_options *options, bytes stream, uint64_t expected,
                              tv_buffer out)
{
    uint8_t *exact = memcpy(exact_block(stream.size), stream.data, stream.size);
    const tv_span input = {exact, stream.size};
    tv_context *ctx = tv_context_new(input, options);
    inflation done;
    tv_zlib_check(ctx, input, expected, out, &done.result);
    done.outcome = conclude(ctx);
    free(exact);
    return done;
}

/* Every path gives zlib's bytes, up to any fault, and accepts just what zlib does. The stream
 * declares the largest window or is sound: zlib enforces a smaller one only in part. */
static inflation agree_with_zlib(bytes stream)
{
    static uint8_t theirs[ROOM], ours[ROOM];
    reference_inflated sizes;
    const reference_result witness = reference_zlib(stream.data, stream.size, theirs, ROOM, &sizes);
    inflation first = {0};
    for (tv_code_path path = TV_PATH_FASTEST; path <= TV_PATH_CAREFUL; path++) {
        const tv_options options = options_for(path);
        memset(ours, 0xA5, sizes.produced);
        const inflation done =
            inflate_with(&options, stream, TV_ZLIB_ANY_SIZE, (tv_buffer){ours, ROOM});
        if (path == TV_PATH_FASTEST)
            first = done;
        assert_string_equal(done.outcome.findings, first.outcome.findings);
        assert_int_equal(done.result.consumed, first.result.consumed);
        assert_true(memcmp(ours, theirs, sizes.produced) == 0);
        if (witness.outcome == REFERENCE_TOO_LARGE)
            continue;
        assert_int_equal(done.result.inflated, sizes.produced);
        assert_int_equal(done.result.complete, witness.outcome == REFERENCE_CLEAN);
        assert_int_equal(done.outcome.verdict == TV_VALID,
                         done.result.complete && sizes.consumed == stream.size);
    }
    return first;
}

static void every_header_is_judged_as_zlib_judges_it(void **state)
{
    (void)state;
    uint8_t empty[] = {0, 0, 0x03, 0x00, 0, 0, 0, 1};
    unsigned sound = 0;
    for (unsigned number = 0; number <= 0xFFFF; number++) {
        empty[0] = (uint8_t)(number >> 8);
        empty[1] = (uint8_t)number;
        tv_zlib_header header;
        reference_inflated sizes;
        const bool usable = tv_zlib_parse_header(NULL, (tv_span){empty, sizeof empty}, &header) &&
                            !header.has_dictionary;
        assert_int_equal(usable, reference_zlib(empty, sizeof empty, NULL, 0, &sizes).outcome ==
                                     REFERENCE_CLEAN);
        if (usable)
            assert_int_equal(header.window_size, 256U << (number >> 12));
        sound += usable;
    }
    assert_true(sound >= 8 * 4);
}

static void sound_streams_of_any_length_give_their_data(void **state)
{
    (void)state;
    generator g = {1};
    for (unsigned round = 0; round < 60; round++) {
        const size_t size = pick(&g, 0, round % 3 ? 3000 : 500000);
        uint8_t *data = draw_samples(&g, size);
        const bytes stream = write_zlib(&g, data, size);
        assert_int_equal(agree_with_zlib(stream).outcome.verdict, TV_VALID);

        const size_t room = pick(&g, 0, (unsigned)size);
        uint8_t *part = exact_block(room);
        assert_int_equal(inflate_with(NULL, stream, size, (tv_buffer){part, room}).outcome.verdict,
                         TV_VALID);
        assert_true(memcmp(part, data, room) == 0);
        free(part);
        free(stream.data);
        free(data);
    }
}

static void damaged_streams_are_judged_as_zlib_judges_them(void **state)
{
    (void)state;
    generator g = {2};
    for (unsigned round = 0; round < 1500; round++) {
        const size_t size = pick(&g, 1, round % 50 ? 2000 : 300000);
        uint8_t *data = draw_samples(&g, size);
        bytes stream = deflated(data, size, (int)pick(&g, 0, 9));
        const unsigned last = (unsigned)stream.size - 1;
        if (round % 4 == 0)
            stream.size = pick(&g, 0, last);
        else /* half of the flips are in the first block's header */
            stream.data[pick(&g, 2, round % 2 && last > 60 ? 60 : last)] ^=
                (uint8_t)(1 << pick(&g, 0, 7));
        agree_with_zlib(stream);
        free(stream.data);
        free(data);
    }
}

static void codes_of_any_shape_are_read_as_zlib_reads_them(void **state)
{
    (void)state;
    generator g = {3};
    unsigned ended = 0;
    for (unsigned round = 0; round < 240; round++) {
        const bytes stream = draw_odd_stream(&g, round);
        ended += strstr(agree_with_zlib(stream).outcome.findings, "trailer.missing") != NULL;
        free(stream.data);
    }
    assert_in_range(ended, 120, 239);
}

static void the_checksum_holds_where_its_sums_are_largest(void **state)
{
    (void)state;
    static const size_t sizes[] = {63, 64, 255, 256, 5503, 5504, 5505, 5552, 5553, 300000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        uint8_t *data = memset(exact_block(sizes[i]), 0xFF, sizes[i]);
        const bytes stream = deflated(data, sizes[i], 6);
        assert_int_equal(agree_with_zlib(stream).outcome.verdict, TV_VALID);
        free(stream.data);
        free(data);
    }
}

static void a_limit_is_reached_at_the_same_byte_on_every_path(void **state)
{
    (void)state;
    generator g = {4};
    uint8_t *data = draw_samples(&g, ROOM);
    const bytes stream = deflated(data, ROOM, 1);
    for (uint64_t limit = 1000; limit < ROOM; limit *= 3) {
        inflation by_path[TV_PATH_CAREFUL + 1];
        for (tv_code_path path = TV_PATH_FASTEST; path <= TV_PATH_CAREFUL; path++) {
            tv_options options = options_for(path);
            options.max_inflated = limit;
            by_path[path] = inflate_with(&options, stream, ROOM, (tv_buffer){0});
            assert_int_equal(by_path[path].outcome.verdict, TV_UNVERIFIED);
            assert_string_equal(by_path[path].outcome.findings, by_path[0].outcome.findings);
        }
    }
    free(stream.data);
    free(data);
}

/* The default limit grows by 400 for each byte of input, so this holds for any size. */
static void a_blank_image_pays_for_itself(void **state)
{
    (void)state;
    const size_t size = (size_t)8 << 20;
    uint8_t *blank = exact_block(size);
    const bytes stream = deflated(blank, size, 6);
    assert_true(size / stream.size >= 1000);
    tv_options options = options_for(TV_PATH_FASTEST);
    options.max_work = (uint64_t)400 * stream.size;
    assert_int_equal(inflate_with(&options, stream, size, (tv_buffer){0}).outcome.verdict,
                     TV_VALID);
    free(stream.data);
    free(blank);
}

static void a_stream_cut_anywhere_is_only_called_cut(void **state)
{
    (void)state;
    generator source = {7};
    uint8_t *data = draw_samples(&source, 3000), packed[4000];
    uLongf size = sizeof packed;
    assert_int_equal(compress2(packed, &size, data, 3000, 9), Z_OK);
    for (size_t cut = 0; cut < size - 4; cut++) {
        const tv_span stream = {packed, cut};
        tv_context *ctx = tv_context_new(stream, NULL);
        assert_int_equal(tv_zlib_check(ctx, stream, TV_ZLIB_ANY_SIZE, (tv_buffer){0}, NULL),
                         TV_INVALID);
        assert_int_equal(tv_finding_count(ctx), 1);
        assert_string_equal(tv_finding_at(ctx, 0)->rule->id, "zlib.truncated");
        assert_null(strstr(tv_finding_at(ctx, 0)->message, "expected"));
        tv_context_free(ctx);
    }
    free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_header_is_judged_as_zlib_judges_it),
        cmocka_unit_test(sound_streams_of_any_length_give_their_data),
        cmocka_unit_test(damaged_streams_are_judged_as_zlib_judges_them),
        cmocka_unit_test(codes_of_any_shape_are_read_as_zlib_reads_them),
        cmocka_unit_test(the_checksum_holds_where_its_sums_are_largest),
        cmocka_unit_test(a_limit_is_reached_at_the_same_byte_on_every_path),
        cmocka_unit_test(a_blank_image_pays_for_itself),
        cmocka_unit_test(a_stream_cut_anywhere_is_only_called_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
