/* Streams that are inflated side by side: against zlib, and against the careful path. */
#include "zlib/preview.h"

#include "zlib_streams.h"

enum { STREAMS = 3 * TV_LANES + 1, ROOM = 1 << 20, ZLIB_HEADER_SIZE = 2, ADLER_SIZE = 4 };

/* Few values and short repeats, as in a photograph, so that an encoder writes dynamic blocks. */
static uint8_t *draw_grain(generator *g, size_t size)
{
    uint8_t *data = exact_block(size);
    const unsigned values = 8U << pick(g, 0, 4);
    for (size_t i = 0; i < size;) {
        const size_t distance = pick(g, 1, 1U << pick(g, 0, 15));
        if (distance > i || pick(g, 0, 3) > 0) {
            data[i++] = (uint8_t)pick(g, 0, values - 1);
            continue;
        }
        for (unsigned left = pick(g, 3, 4U << pick(g, 0, 3)); left > 0 && i < size; left--, i++)
            data[i] = data[i - distance];
    }
    return data;
}

/* Its header declares the largest window, whatever the encoder used, since lanes take no other. */
static bytes draw_stream(generator *g, size_t size)
{
    uint8_t *data = draw_grain(g, size);
    const bytes stream =
        pick(g, 0, 2) ? deflated(data, size, (int)pick(g, 1, 9)) : write_zlib(g, data, size);
    memcpy(stream.data, "\x78\x9C", ZLIB_HEADER_SIZE);
    free(data);
    return stream;
}

/* What zlib makes of Deflate data that is sound and has no checksum after it. */
static tv_preview foresee(tv_span stream)
{
    static uint8_t plain[ROOM];
    reference_inflated sizes;
    reference_zlib(stream.data, stream.size, plain, ROOM, &sizes);
    return (tv_preview){.stream = stream,
                        .expected_size = sizes.produced,
                        .adler = (uint32_t)adler32(1, plain, (uInt)sizes.produced)};
}

/* Each stream is put in a block that ends with its last code, where a sanitizer guards the margin.
 * Returns how many of them were previewed on both fast paths. Frees the streams. */
static unsigned agree_with_zlib(bytes streams[STREAMS])
{
    tv_preview expected[STREAMS];
    for (size_t i = 0; i < STREAMS; i++) {
        uint8_t *exact = memcpy(exact_block(streams[i].size), streams[i].data, streams[i].size);
        free(streams[i].data);
        streams[i].data = exact;
        expected[i] = foresee((tv_span){exact, streams[i].size});
    }
    unsigned ended = 0;
    for (tv_code_path path = TV_PATH_FASTEST; path <= TV_PATH_PORTABLE; path++) {
        const tv_options options = options_for(path);
        tv_context *ctx = tv_context_new(expected[0].stream, &options);
        tv_preview previews[STREAMS];
        for (size_t i = 0; i < STREAMS; i++)
            previews[i] = (tv_preview){.stream = expected[i].stream,
                                       .expected_size = expected[i].expected_size};
        tv_preview_streams(ctx, previews, STREAMS);
        for (size_t i = 0; i < STREAMS; i++) {
            if (!previews[i].has_ended)
                continue;
            ended++;
            assert_int_equal(previews[i].adler, expected[i].adler);
            assert_int_equal(previews[i].spent[TV_INFLATED], expected[i].expected_size);
            assert_int_equal(tv_divide_up(previews[i].end_position, 8),
                             streams[i].size - ZLIB_HEADER_SIZE);
        }
        assert_int_equal(ctx->spent[TV_WORK] + ctx->memory + tv_finding_count(ctx), 0);
        tv_context_free(ctx);
    }
    for (size_t i = 0; i < STREAMS; i++)
        free(streams[i].data);
    return ended / 2;
}

/* The long ones make their windows slide, at different times in each lane. */
static void sound_streams_are_all_previewed_as_zlib_reads_them(void **state)
{
    (void)state;
    generator g = {1};
    for (unsigned round = 0; round < 24; round++) {
        bytes streams[STREAMS];
        for (size_t i = 0; i < STREAMS; i++) {
            streams[i] = draw_stream(&g, pick(&g, 1000, round ? 6000 : 400000));
            streams[i].size -= ADLER_SIZE;
        }
        assert_int_equal(agree_with_zlib(streams), STREAMS);
    }
}

/* These have the longest codes, lengths and distances. Those that expand a lot are passed over. */
static void codes_of_any_shape_are_previewed_as_zlib_reads_them(void **state)
{
    (void)state;
    enum { ROUNDS = 6, SOUND_AND_SHORT = 2, SOUND_AND_LONG = 1 };
    generator g = {2};
    unsigned ended = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        bytes streams[STREAMS];
        for (size_t i = 0; i < STREAMS; i++)
            streams[i] = draw_odd_stream(&g, i % 4 ? SOUND_AND_SHORT : SOUND_AND_LONG);
        ended += agree_with_zlib(streams);
    }
    assert_in_range(ended, ROUNDS * STREAMS / 2, ROUNDS * STREAMS);
}

static void put_long(bit_writer *writer, size_t value)
{
    put_field(writer, (unsigned)value, 32);
}

/* A grey image with one of the streams for each row. The last ends the file. Frees the streams. */
static bytes wrap_in_tiff(bytes streams[STREAMS], unsigned width)
{
    enum { ENTRIES = 8, OFFSETS = 8 + 2 + 12 * ENTRIES + 4, COUNTS = OFFSETS + 4 * STREAMS };
    const unsigned entries[ENTRIES][3] = {{TV_TAG_IMAGE_WIDTH, 1, width},
                                          {TV_TAG_IMAGE_LENGTH, 1, STREAMS},
                                          {TV_TAG_BITS_PER_SAMPLE, 1, 8},
                                          {TV_TAG_COMPRESSION, 1, TV_COMPRESSION_DEFLATE},
                                          {TV_TAG_PHOTOMETRIC, 1, TV_PHOTOMETRIC_WHITE_IS_ZERO},
                                          {TV_TAG_STRIP_OFFSETS, STREAMS, OFFSETS},
                                          {TV_TAG_ROWS_PER_STRIP, 1, 1},
                                          {TV_TAG_STRIP_BYTE_COUNTS, STREAMS, COUNTS}};
    bit_writer writer = {0};
    bytes_append(&writer.out, "II*\0\10\0\0\0", 8);
    put_field(&writer, ENTRIES, 16);
    for (size_t i = 0; i < ENTRIES; i++) {
        const bool is_short = i >= 2 && i <= 4;
        put_field(&writer, entries[i][0], 16);
        put_field(&writer, is_short ? TV_TYPE_SHORT : TV_TYPE_LONG, 16);
        put_long(&writer, entries[i][1]);
        put_long(&writer, entries[i][2]);
    }
    put_long(&writer, 0);
    for (size_t i = 0, offset = COUNTS + 4 * STREAMS; i < STREAMS; offset += streams[i++].size)
        put_long(&writer, offset);
    for (size_t i = 0; i < STREAMS; i++)
        put_long(&writer, streams[i].size);
    for (size_t i = 0; i < STREAMS; i++) {
        bytes_append(&writer.out, streams[i].data, streams[i].size);
        free(streams[i].data);
    }
    return writer.out;
}

static bytes draw_tiff(generator *g, unsigned width)
{
    bytes streams[STREAMS];
    for (size_t i = 0; i < STREAMS; i++)
        streams[i] = draw_stream(g, width);
    return wrap_in_tiff(streams, width);
}

typedef struct account {
    outcome outcome;
    uint64_t spent[TV_COUNTER_COUNT];
    uint64_t memory;
    bool used_lanes;
} account;

/* Notes whether a block as large as the lanes is asked for. */
static void *watch_for_lanes(void *user, void *block, size_t old_size, size_t new_size)
{
    (void)old_size;
    *(bool *)user |= new_size >= TV_LANES * sizeof(tv_inflate_lane);
    if (new_size > 0)
        return realloc(block, new_size);
    free(block);
    return NULL;
}

static account check_with(tv_options options, tv_code_path path, bytes file)
{
    account done = {0};
    options.code_path = path;
    options.allocator = watch_for_lanes;
    options.allocator_user = &done.used_lanes;
    tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, &options);
    tv_check(ctx);
    memcpy(done.spent, ctx->spent, sizeof done.spent);
    done.memory = ctx->memory;
    done.outcome = conclude(ctx);
    return done;
}

/* Returns the account of the fastest path. */
static account agree_with_careful(tv_options options, bytes file)
{
    const account careful = check_with(options, TV_PATH_CAREFUL, file);
    const account fast[] = {check_with(options, TV_PATH_FASTEST, file),
                            check_with(options, TV_PATH_PORTABLE, file)};
    assert_false(careful.used_lanes);
    for (size_t i = 0; i < COUNT_OF(fast); i++) {
        assert_string_equal(fast[i].outcome.findings, careful.outcome.findings);
        assert_memory_equal(fast[i].spent, careful.spent, sizeof careful.spent);
        assert_int_equal(fast[i].memory, careful.memory);
    }
    return fast[0];
}

static void a_sound_image_costs_the_same_in_lanes(void **state)
{
    (void)state;
    generator g = {3};
    for (unsigned width = 1000; width < 300000; width *= 6) {
        const bytes file = draw_tiff(&g, width);
        const account done = agree_with_careful(options_for(TV_PATH_FASTEST), file);
        assert_int_equal(done.outcome.verdict, TV_VALID);
        assert_true(done.used_lanes);
        free(file.data);
    }
}

static void damage(generator *g, bytes *stream, unsigned width)
{
    switch (pick(g, 0, 4)) {
    case 0:
        stream->size = pick(g, 1, (unsigned)stream->size - 1);
        break;
    case 1: /* a window of 256 bytes, which some match will pass */
        memcpy(stream->data, "\x08\x1D", ZLIB_HEADER_SIZE);
        break;
    case 2: /* sound, but too short or too long */
        free(stream->data);
        *stream = draw_stream(g, pick(g, 0, 1) ? width - 1 : width + 1);
        break;
    default:
        stream->data[pick(g, 0, (unsigned)stream->size - 1)] ^= (uint8_t)(1 << pick(g, 0, 7));
    }
}

static void a_damaged_strip_gets_the_same_findings_in_lanes(void **state)
{
    (void)state;
    enum { ROUNDS = 150, WIDTH = 1200 };
    generator g = {4};
    unsigned faulty = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        bytes streams[STREAMS];
        for (size_t i = 0; i < STREAMS; i++)
            streams[i] = draw_stream(&g, WIDTH);
        damage(&g, &streams[round % STREAMS], WIDTH);
        const bytes file = wrap_in_tiff(streams, WIDTH);
        const account done = agree_with_careful(options_for(TV_PATH_FASTEST), file);
        assert_true(done.used_lanes);
        faulty += done.outcome.verdict != TV_VALID;
        free(file.data);
    }
    assert_in_range(faulty, ROUNDS * 3 / 4, ROUNDS);
}

/* The encoder is given a dictionary that the header does not declare. The data repeats its opening
 * together with the dictionary's last byte, so one match begins one byte before the output. */
static bytes draw_stream_reaching_too_far(generator *g, unsigned size)
{
    enum { REPEATED = 24, RAW = -15, DICTIONARY = 2 };
    uint8_t *data = exact_block(DICTIONARY + size);
    for (size_t i = DICTIONARY; i < DICTIONARY + size; i++)
        data[i] = (uint8_t)pick(g, 1, 60);
    memcpy(data + size / 2, data + DICTIONARY - 1, REPEATED);
    bytes stream = {.data = exact_block((size_t)2 * size)};
    memcpy(stream.data, "\x78\x9C", ZLIB_HEADER_SIZE);
    z_stream encoder = {.next_in = data + DICTIONARY,
                        .avail_in = size,
                        .next_out = stream.data + ZLIB_HEADER_SIZE,
                        .avail_out = size};
    assert_int_equal(deflateInit2(&encoder, 9, Z_DEFLATED, RAW, 9, Z_DEFAULT_STRATEGY), Z_OK);
    assert_int_equal(deflateSetDictionary(&encoder, data, DICTIONARY), Z_OK);
    assert_int_equal(deflate(&encoder, Z_FINISH), Z_STREAM_END);
    stream.size = ZLIB_HEADER_SIZE + encoder.total_out;
    deflateEnd(&encoder);
    free(data);
    return stream;
}

static void a_match_from_before_the_start_is_refused_in_lanes(void **state)
{
    (void)state;
    enum { WIDTH = 1200 };
    generator g = {7};
    bytes streams[STREAMS];
    for (size_t i = 0; i < STREAMS; i++)
        streams[i] = draw_stream_reaching_too_far(&g, WIDTH);
    const bytes file = wrap_in_tiff(streams, WIDTH);
    const account done = agree_with_careful(options_for(TV_PATH_FASTEST), file);
    assert_true(done.used_lanes);
    assert_non_null(strstr(done.outcome.findings, "zlib.data.distance-before-start"));
    free(file.data);
}

static void a_limit_is_reached_at_the_same_byte_in_lanes(void **state)
{
    (void)state;
    enum { STEPS = 29 };
    generator g = {5};
    const bytes file = draw_tiff(&g, 2000);
    const account whole = agree_with_careful(options_for(TV_PATH_FASTEST), file);
    const tv_counter counters[] = {TV_WORK, TV_INFLATED, TV_TABLES};
    for (size_t i = 0; i < COUNT_OF(counters); i++)
        for (uint64_t step = 1; step <= STEPS; step++) {
            tv_options options = options_for(TV_PATH_FASTEST);
            uint64_t *limits[] = {&options.max_work, &options.max_inflated, &options.max_tables};
            *limits[i] = whole.spent[counters[i]] * step / STEPS;
            assert_int_equal(agree_with_careful(options, file).outcome.verdict,
                             step < STEPS ? TV_UNVERIFIED : TV_VALID);
        }
    free(file.data);
}

static void a_check_goes_without_lanes_where_memory_is_short(void **state)
{
    (void)state;
    generator g = {6};
    const bytes file = draw_tiff(&g, 2000);
    tv_options options = options_for(TV_PATH_FASTEST);
    options.max_memory = 2 * sizeof(tv_inflate_space);
    const account done = agree_with_careful(options, file);
    assert_int_equal(done.outcome.verdict, TV_VALID);
    assert_false(done.used_lanes);
    options.max_memory = sizeof(tv_inflate_space) / 2;
    assert_int_equal(agree_with_careful(options, file).outcome.verdict, TV_UNVERIFIED);
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_streams_are_all_previewed_as_zlib_reads_them),
        cmocka_unit_test(codes_of_any_shape_are_previewed_as_zlib_reads_them),
        cmocka_unit_test(a_sound_image_costs_the_same_in_lanes),
        cmocka_unit_test(a_damaged_strip_gets_the_same_findings_in_lanes),
        cmocka_unit_test(a_match_from_before_the_start_is_refused_in_lanes),
        cmocka_unit_test(a_limit_is_reached_at_the_same_byte_in_lanes),
        cmocka_unit_test(a_check_goes_without_lanes_where_memory_is_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
