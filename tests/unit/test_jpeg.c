/* The values that the JPEG parsers give. The rules have their cases in regress/cases. */
#include "codecs.h"

#define SOI "\xFF\xD8"
#define EOI "\xFF\xD9"
#define SOF(precision, height) "\xFF\xC0\0\x0B" precision "\0" height "\0\x20\1\1\x11\0"
#define SOS "\xFF\xDA\0\x08\1\1\0\0\x3F\0"
#define DNL(lines) "\xFF\xDC\0\4\0" lines

/* `rule` is the one finding of a failure, or NULL for success. */
static tv_jpeg_frame find_frame(tv_span stream, const char *rule)
{
    tv_context *ctx = tv_context_new(stream, NULL);
    tv_jpeg_frame frame = {0};
    assert_int_equal(tv_jpeg_find_frame(ctx, stream, &frame), rule == NULL);
    assert_int_equal(tv_finding_count(ctx), rule != NULL);
    if (rule)
        assert_string_equal(tv_finding_at(ctx, 0)->rule->id, rule);
    tv_context_free(ctx);
    return frame;
}

static void the_frame_is_found_or_its_absence_explained(void **state)
{
    (void)state;
    tv_jpeg_frame frame = find_frame(BYTES(SOI SOF("\x08", "\x10") SOS "x" DNL("\x09")), NULL);
    assert_true(frame.width == 32 && frame.height == 9 && frame.declared_height == 16);
    find_frame(BYTES(SOF("\x08", "\x10") SOS EOI), "jpeg.soi.missing");
    find_frame(BYTES(SOI EOI), "jpeg.frame.missing");
    find_frame(BYTES(SOI SOF("\x09", "\x10") SOS EOI), "jpeg.frame.precision");
    find_frame(BYTES(SOI SOF("\x08", "\0") SOS EOI), "jpeg.dnl.missing");
}

static void a_parser_declines_other_segments_in_silence(void **state)
{
    (void)state;
    const tv_span payload = BYTES("\0\1");
    const tv_jpeg_segment comment = {.marker = TV_JPEG_COM, .bytes = payload, .payload = payload};
    tv_context *ctx = tv_context_new(payload, NULL);
    assert_false(tv_jpeg_parse_frame(ctx, &comment, &(tv_jpeg_frame){0}));
    assert_false(tv_jpeg_parse_scan(ctx, &comment, &(tv_jpeg_scan){0}));
    assert_false(tv_jpeg_parse_number(ctx, &comment, &(uint16_t){0}));
    assert_int_equal(tv_finding_count(ctx), 0);
    tv_context_free(ctx);

    tv_jpeg_segment adobe = {.marker = TV_JPEG_APP14, .payload = BYTES("Adobe\0\x64\0\0\0\0\2")};
    assert_memory_equal(tv_jpeg_adobe_transform(&adobe).data, "\2", 1);
    adobe.payload.size--;
    assert_int_equal(tv_jpeg_adobe_transform(&adobe).size, 0);
}

#define CHUNK(number, count, two_bytes) "\xFF\xE2\0\x12ICC_PROFILE\0" number count two_bytes

static void assert_profile(tv_span stream, const char *expected)
{
    tv_jpeg_icc profile;
    char joined[16] = "";
    assert_int_equal(tv_jpeg_find_icc(stream, &profile), expected != NULL);
    for (size_t i = 0; i < profile.chunk_count; i++)
        strncat(joined, (const char *)profile.chunks[i].data, profile.chunks[i].size);
    assert_string_equal(joined, expected ? expected : "");
    assert_int_equal(profile.size, strlen(joined));
}

static void a_profile_has_each_chunk_once(void **state)
{
    (void)state;
    assert_profile(BYTES(SOI EOI CHUNK("\1", "\1", "no")), "");
    assert_profile(BYTES(SOI CHUNK("\2", "\2", "yz") CHUNK("\1", "\2", "wx") SOS), "wxyz");
    assert_profile(BYTES(SOI CHUNK("\1", "\2", "wx") SOS CHUNK("\2", "\2", "yz")), NULL);
    assert_profile(BYTES(SOI CHUNK("\1", "\1", "wx") CHUNK("\1", "\1", "wx")), NULL);
    assert_profile(BYTES(SOI CHUNK("\2", "\3", "yz") CHUNK("\1", "\2", "wx")), NULL);
    assert_profile(BYTES(SOI CHUNK("\0", "\1", "wx")), NULL);
    assert_profile(BYTES(SOI CHUNK("\1", "\1", "wx") "\xFF\xE2\0\x0FICC_PROFILE\0\1"), NULL);
    assert_profile(BYTES(SOI "\xFF\xE2\0\x0FICC_PROFILE\0\1"), NULL);
}

/* ---- Lossless streams, coded here from T.81 Annex H ---- */

enum { WIDTH = 5, HEIGHT = 7, PRECISION = 12 };

typedef struct coder {
    bit_writer scan;
    unsigned predictor, h, v; /* the factors of the first of two components */
    unsigned interval;        /* in rows of MCUs */
} coder;

static int sample_of(unsigned component, unsigned x, unsigned y)
{
    return (int)((x * 2654435761u + y * 40503u + component * 977u) >> 7 & 0xFFF);
}

static int half_of(int value)
{
    return value < 0 ? -((1 - value) / 2) : value / 2;
}

static void code_sample(coder *out, unsigned component, unsigned x, unsigned y, bool first_row)
{
    const int a = sample_of(component, x - 1, y), b = sample_of(component, x, y - 1);
    const int c = sample_of(component, x - 1, y - 1);
    const int table[8] = {0,          a, b, c, a + b - c, a + half_of(b - c), b + half_of(a - c),
                          (a + b) / 2};
    const int prediction = first_row ? (x ? a : 1 << (PRECISION - 1))
                           : x       ? table[out->predictor]
                                     : b;
    const int difference = sample_of(component, x, y) - prediction;
    unsigned size = 0;
    while (abs(difference) >> size)
        size++;
    put_code(&out->scan, size, 5);
    put_code(&out->scan, (unsigned)(difference - (difference < 0)), size);
}

static void end_interval(coder *out, bytes *file)
{
    while (out->scan.used != 0)
        put_bit(&out->scan, 1);
    for (size_t i = 0; i < out->scan.out.size; i++)
        bytes_append(file, (uint8_t[]){out->scan.out.data[i], 0},
                     out->scan.out.data[i] == 0xFF ? 2 : 1);
    out->scan.out.size = 0;
}

static bytes code_lossless(coder *out)
{
    const unsigned across = (WIDTH + out->h - 1) / out->h, down = (HEIGHT + out->v - 1) / out->v;
    const uint8_t head[] = {0xFF,
                            0xD8,
                            0xFF,
                            0xC4,
                            0,
                            33,
                            0,
                            0,
                            0,
                            0,
                            0,
                            14,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            0,
                            1,
                            2,
                            3,
                            4,
                            5,
                            6,
                            7,
                            8,
                            9,
                            10,
                            11,
                            12,
                            13,
                            0xFF,
                            0xC3,
                            0,
                            14,
                            PRECISION,
                            0,
                            HEIGHT,
                            0,
                            WIDTH,
                            2,
                            1,
                            (uint8_t)(out->h << 4 | out->v),
                            0,
                            2,
                            0x11,
                            0,
                            0xFF,
                            0xDD,
                            0,
                            4,
                            0,
                            (uint8_t)(out->interval * across),
                            0xFF,
                            0xDA,
                            0,
                            10,
                            2,
                            1,
                            0,
                            2,
                            0,
                            (uint8_t)out->predictor,
                            0,
                            0};
    bytes file = {0};
    bytes_append(&file, head, sizeof head);
    for (unsigned row = 0; row < down; row++) {
        const bool first = row % out->interval == 0;
        if (first && row > 0) {
            end_interval(out, &file);
            bytes_append(&file, (uint8_t[]){0xFF, (uint8_t)(0xD0 + row / out->interval - 1)}, 2);
        }
        for (unsigned column = 0; column < across; column++) {
            for (unsigned i = 0; i < out->h * out->v; i++)
                code_sample(out, 0, column * out->h + i % out->h, row * out->v + i / out->h,
                            first && i < out->h);
            code_sample(out, 1, column, row, first);
        }
    }
    end_interval(out, &file);
    bytes_append(&file, EOI, 2);
    free(out->scan.out.data);
    return file;
}

static void lossless_samples_come_back(void **state)
{
    (void)state;
    enum { COUNT = WIDTH * HEIGHT * 2 };
    for (unsigned i = 0; i < 7 * 4 * 2; i++) {
        coder plan = {.scan.high_first = true,
                      .predictor = i % 7 + 1,
                      .h = i / 7 % 2 + 1,
                      .v = i / 14 % 2 + 1,
                      .interval = i < 28 ? 2 : HEIGHT};
        const bytes file = code_lossless(&plan);
        const tv_span stream = {file.data, file.size};
        uint16_t *samples = (uint16_t *)(void *)exact_block(COUNT * sizeof *samples);
        tv_context *ctx = tv_context_new(stream, NULL);
        assert_false(tv_jpeg_read_lossless(ctx, (tv_span){0}, stream, samples, COUNT - 1));
        assert_true(tv_jpeg_read_lossless(ctx, (tv_span){0}, stream, samples, COUNT));
        assert_int_equal(tv_finding_count(ctx), 1);
        assert_non_null(strstr(conclude(ctx).findings, "reader.jpeg.lossless"));
        for (unsigned at = 0; at < WIDTH * HEIGHT; at++) {
            const unsigned x = at % WIDTH, y = at / WIDTH;
            assert_int_equal(samples[(size_t)2 * at], sample_of(0, x, y));
            assert_int_equal(samples[(size_t)2 * at + 1], sample_of(1, x / plan.h, y / plan.v));
        }
        free(samples);
        free(file.data);
    }
}

/* ---- Damage ---- */

/* After a fault nothing in the scan can be trusted, so a second finding would be noise. */
static void noise_in_an_arithmetic_scan_is_one_error(void **state)
{
    (void)state;
    generator source = {1};
    unsigned refused = 0;
    for (unsigned i = 0; i < 1200; i++) {
        const bool lossless = i % 2;
        uint8_t head[] = {0xFF, 0xD8, 0xFF,        0xDB,
                          0,    67,   [71] = 0xFF, lossless ? 0xCB : 0xC9,
                          0,    11,   8,           0,
                          64,   0,    64,          1,
                          1,    0x11, 0,           0xFF,
                          0xDA, 0,    8,           1,
                          1,    0,    lossless,    lossless ? 0 : 63,
                          0};
        memset(head + 7, 1, 64);
        bytes file = {0};
        bytes_append(&file, head, sizeof head);
        for (unsigned left = 400; left > 0; left--)
            bytes_append(&file, &(uint8_t){(uint8_t)pick(&source, 0, 254)}, 1);
        bytes_append(&file, EOI, 2);
        tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, NULL);
        const bool invalid = tv_check(ctx) == TV_INVALID;
        uint64_t errors = 0;
        for (size_t at = 0; at < tv_finding_count(ctx); at++)
            if (tv_finding_at(ctx, at)->severity == TV_ERROR)
                errors += tv_finding_at(ctx, at)->count;
        assert_int_equal(errors, invalid);
        refused += invalid;
        tv_context_free(ctx);
        free(file.data);
    }
    assert_in_range(refused, 100, 1200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_frame_is_found_or_its_absence_explained),
        cmocka_unit_test(a_parser_declines_other_segments_in_silence),
        cmocka_unit_test(a_profile_has_each_chunk_once),
        cmocka_unit_test(lossless_samples_come_back),
        cmocka_unit_test(noise_in_an_arithmetic_scan_is_one_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
