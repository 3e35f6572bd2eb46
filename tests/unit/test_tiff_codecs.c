/* PackBits, LZW and CCITT against libtiff, and their code paths against each other. */
#define _POSIX_C_SOURCE 200809L
#include "codecs.h"
#include "tests/common/first_page.h"

#include <tiffio.h>
#include <unistd.h>

typedef struct coding {
    uint16_t compression;
    unsigned bits, fax_options;
} coding;

static const coding codings[] = {{COMPRESSION_PACKBITS, 8, 0},  {COMPRESSION_LZW, 8, 0},
                                 {COMPRESSION_CCITTRLE, 1, 0},  {COMPRESSION_CCITTFAX3, 1, 0},
                                 {COMPRESSION_CCITTFAX3, 1, 1}, {COMPRESSION_CCITTFAX3, 1, 4},
                                 {COMPRESSION_CCITTFAX3, 1, 5}, {COMPRESSION_CCITTFAX4, 1, 0}};

typedef struct picture {
    coding coding;
    unsigned width, height;
} picture;

static size_t size_of(picture image)
{
    return (size_t)(image.width * image.coding.bits + 7) / 8 * image.height;
}

typedef tmsize_t strip_writer(TIFF *tiff, uint32_t strip, void *data, tmsize_t size);

/* A file of one strip. */
static bytes write_picture(picture image, strip_writer *put, uint8_t *data, size_t size)
{
    FILE *file = tmpfile();
    assert_non_null(file);
    TIFF *tiff = TIFFFdOpen(dup(fileno(file)), "picture", "w");
    assert_non_null(tiff);
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image.width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image.height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, image.coding.bits);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, image.coding.compression);
    if (image.coding.fax_options)
        TIFFSetField(tiff, TIFFTAG_GROUP3OPTIONS, image.coding.fax_options);
    assert_true(put(tiff, 0, data, (tmsize_t)size) > 0);
    TIFFClose(tiff);
    assert_int_equal(fseek(file, 0, SEEK_SET), 0);
    return read_stream(file, "a temporary file");
}

static tv_tiff_segment find_strip(bytes file, tv_tiff_layout *layout)
{
    tv_tiff_segment strip = {0};
    assert_true(first_segment((tv_span){file.data, file.size}, layout, &strip));
    return strip;
}

/* The strip is copied, so that a sanitizer guards its ends. */
static outcome read_strip(bytes file, tv_code_path path, tv_buffer out)
{
    tv_tiff_layout layout;
    tv_tiff_segment strip = find_strip(file, &layout);
    uint8_t *exact = exact_block(strip.data.size);
    if (strip.data.size > 0)
        memcpy(exact, strip.data.data, strip.data.size);
    strip.data.data = exact;
    const tv_options options = options_for(path);
    tv_context *ctx = tv_context_new(strip.data, &options);
    const bool whole = tv_tiff_read_segment(ctx, &layout, &strip, out);
    const outcome result = conclude(ctx);
    assert_int_equal(whole, result.verdict >= TV_NONCONFORMING);
    free(exact);
    return result;
}

static void keep_samples(void *user, uint64_t index, const uint8_t *samples, size_t size)
{
    (void)index;
    bytes_append(user, samples, size);
}

/* libtiff leaves the bits that pad a row as it found them. */
static void assert_same_pixels(picture image, const uint8_t *ours, const uint8_t *theirs,
                               size_t size)
{
    const size_t row_size = size_of(image) / image.height;
    const unsigned padding = (0U - image.width * image.coding.bits) & 7;
    for (size_t i = 0; i < size; i++)
        if ((ours[i] ^ theirs[i]) >> ((i + 1) % row_size == 0 ? padding : 0))
            fail_msg("compression %u: byte %zu differs", image.coding.compression, i);
}

/* The findings are the same on each path, with room for all, some or none of the output. A valid
 * strip is clean in libtiff, and any that both can read has the same pixels. */
static outcome agree_with_libtiff(generator *g, picture image, bytes file)
{
    bytes theirs = {0};
    const reference_tiff_visitor visitor = {.segment = keep_samples, .user = &theirs};
    const reference_result witness = reference_tiff(file.data, file.size, 1 << 26, &visitor);
    const outcome first = read_strip(file, TV_PATH_CAREFUL, (tv_buffer){0});
    if (first.verdict == TV_VALID)
        assert_string_equal(witness.message, "");
    const size_t rooms[] = {0, pick(g, 0, (unsigned)size_of(image)), size_of(image)};
    for (size_t i = 0; i < COUNT_OF(rooms) + 1; i++) {
        const bool is_last = i == COUNT_OF(rooms);
        const size_t room = is_last ? size_of(image) : rooms[i];
        uint8_t *ours = exact_block(room);
        const outcome next =
            read_strip(file, is_last ? TV_PATH_PORTABLE : TV_PATH_FASTEST, (tv_buffer){ours, room});
        assert_string_equal(next.findings, first.findings);
        if (first.verdict >= TV_NONCONFORMING && theirs.size == size_of(image) &&
            (witness.outcome == REFERENCE_CLEAN || image.coding.bits == 8))
            assert_same_pixels(image, ours, theirs.data, room);
        free(ours);
    }
    free(theirs.data);
    return first;
}

/* libtiff misplaces the last row of Compression 2 if that is one byte, so none is so narrow. */
static picture draw_picture(generator *g, unsigned round, unsigned side)
{
    return (picture){codings[round % COUNT_OF(codings)], pick(g, 65, side), pick(g, 1, side / 8)};
}

static bytes encode_drawing(generator *g, picture image)
{
    uint8_t *samples = draw_samples(g, size_of(image));
    const bytes file = write_picture(image, TIFFWriteEncodedStrip, samples, size_of(image));
    free(samples);
    return file;
}

static void what_libtiff_writes_is_valid_and_has_its_pixels(void **state)
{
    (void)state;
    generator g = {1};
    for (unsigned round = 0; round < 160; round++) {
        const picture image = draw_picture(&g, round, 1200);
        const bytes file = encode_drawing(&g, image);
        assert_string_equal(agree_with_libtiff(&g, image, file).findings, "");
        free(file.data);
    }
}

/* Row n is n white pixels, n black ones, and white to the end. */
static void every_run_length_has_libtiffs_code(void **state)
{
    (void)state;
    generator g = {2};
    const picture image = {{COMPRESSION_CCITTRLE, 1, 0}, 5400, 2700};
    uint8_t *samples = exact_block(size_of(image));
    for (size_t y = 0; y < image.height; y++)
        for (size_t x = y; x < 2 * y; x++)
            samples[y * (image.width / 8) + x / 8] |= (uint8_t)(0x80 >> x % 8);
    const bytes file = write_picture(image, TIFFWriteEncodedStrip, samples, size_of(image));
    assert_string_equal(agree_with_libtiff(&g, image, file).findings, "");
    free(file.data);
    free(samples);
}

/* Flips some bits of the strip, one at a time, and counts the verdicts. */
static void flip_bits(generator *g, picture image, bytes file, unsigned *verdicts)
{
    tv_tiff_layout layout;
    const tv_span strip = find_strip(file, &layout).data;
    for (unsigned flip = 0; flip < 15; flip++) {
        uint8_t *byte = file.data + (strip.data - file.data) + pick(g, 0, (unsigned)strip.size - 1);
        const uint8_t bit = (uint8_t)(1 << pick(g, 0, 7));
        *byte ^= bit;
        verdicts[agree_with_libtiff(g, image, file).verdict]++;
        *byte ^= bit;
    }
}

static void damage_is_never_valid_where_libtiff_complains(void **state)
{
    (void)state;
    generator g = {3};
    unsigned verdicts[TV_VALID + 1] = {0};
    for (unsigned round = 0; round < 240; round++) {
        const picture image = draw_picture(&g, round, round % 5 ? 80 : 400);
        const bytes file = encode_drawing(&g, image);
        flip_bits(&g, image, file, verdicts);
        free(file.data);
    }
    assert_true(verdicts[TV_INVALID] > 0 && verdicts[TV_NONCONFORMING] > 0 &&
                verdicts[TV_VALID] > 0);
}

/* Strokes whose edges drift by up to three pixels from row to row, so that they meet, part and
 * vanish. Such rows are nearly all vertical modes, which is what the fast loops take. */
static bytes encode_strokes(generator *g, picture image)
{
    const size_t row_size = size_of(image) / image.height;
    const unsigned drift = pick(g, 1, 3);
    uint8_t *samples = exact_block(size_of(image));
    for (unsigned stroke = 0; stroke < image.width / 8; stroke++) {
        unsigned edges[2] = {pick(g, 0, image.width)};
        edges[1] = edges[0] + pick(g, 1, 6);
        for (size_t y = pick(g, 0, image.height); y < image.height && pick(g, 0, 20); y++) {
            for (size_t i = 0; i < 2; i++) {
                const unsigned moved = edges[i] + pick(g, 0, 2 * drift);
                edges[i] = moved > drift ? moved - drift : 0;
            }
            for (size_t x = edges[0]; x < edges[1] && x < image.width; x++)
                samples[y * row_size + x / 8] |= (uint8_t)(0x80 >> x % 8);
        }
    }
    const bytes file = write_picture(image, TIFFWriteEncodedStrip, samples, size_of(image));
    free(samples);
    return file;
}

static void strokes_read_alike_on_every_path_whole_or_damaged(void **state)
{
    (void)state;
    generator g = {7};
    for (unsigned round = 0; round < 36; round++) {
        const picture image = {codings[2 + round % 6], pick(&g, 400, 700), 32};
        const bytes file = encode_strokes(&g, image);
        tv_tiff_layout layout;
        const tv_span strip = find_strip(file, &layout).data;
        assert_true(strip.size > 256); /* less is left to the careful loops */
        assert_string_equal(agree_with_libtiff(&g, image, file).findings, "");
        unsigned verdicts[TV_VALID + 1] = {0};
        flip_bits(&g, image, file, verdicts);
        free(file.data);
    }
}

/* Clear, `count` codes drawn from those that are defined, and EndOfInformation. Gives the number of
 * bytes that they stand for. */
static unsigned put_lzw(generator *g, bit_writer *writer, unsigned count)
{
    void (*const put)(bit_writer *, unsigned, unsigned) = writer->high_first ? put_code : put_field;
    unsigned lengths[4096];
    unsigned width = 9;
    unsigned size = 0;
    put(writer, 256, width);
    for (unsigned next = 258; next < 258 + count; next++) {
        const unsigned drawn = pick(g, 0, (next < 4096 ? next : 4096) - 1);
        const unsigned code = drawn == 256 || drawn == 257 ? 0 : drawn;
        const unsigned length = code < 256 ? 1 : lengths[code];
        put(writer, code, width);
        size += length;
        if (next < 4096)
            lengths[next] = length + 1;
        if (next + writer->high_first == 1U << width && width < 12)
            width++;
    }
    put(writer, 257, width);
    return size;
}

/* TIFF 6.0 has the writer send Clear once it has used entry 4094; 3838 codes use one more. */
static void lzw_codes_widen_and_fill_the_table_in_either_order(void **state)
{
    (void)state;
    static const unsigned counts[] = {1,   253,  254,  255,  256,  766,
                                      767, 1790, 1791, 3838, 3840, 4862};
    generator g = {4};
    for (size_t i = 0; i < 2 * COUNT_OF(counts); i++) {
        bit_writer writer = {.high_first = i % 2};
        const picture image = {{COMPRESSION_LZW, 8, 0}, put_lzw(&g, &writer, counts[i / 2]), 1};
        const bytes file =
            write_picture(image, TIFFWriteRawStrip, writer.out.data, writer.out.size);
        const outcome result = agree_with_libtiff(&g, image, file);
        const bool overfull = counts[i / 2] > 3838;
        assert_int_equal(result.verdict,
                         writer.high_first && !overfull ? TV_VALID : TV_NONCONFORMING);
        assert_int_equal(strstr(result.findings, "old-bit-order") != NULL, !writer.high_first);
        assert_int_equal(strstr(result.findings, "table-full") != NULL, overfull);
        assert_null(strstr(result.findings, "missing-eoi"));
        free(file.data);
        free(writer.out.data);
    }
}

static void lzw_overflows_at_the_code_where_libtiff_gives_up(void **state)
{
    (void)state;
    generator g = {5};
    for (unsigned count = 4860; count <= 4865; count++) {
        bit_writer writer = {.high_first = true};
        const picture image = {{COMPRESSION_LZW, 8, 0}, put_lzw(&g, &writer, count), 1};
        const bytes file =
            write_picture(image, TIFFWriteRawStrip, writer.out.data, writer.out.size);
        const bool fails =
            reference_tiff(file.data, file.size, 1 << 26, NULL).outcome == REFERENCE_FAILS;
        assert_int_equal(fails, count > 4862);
        assert_int_equal(agree_with_libtiff(&g, image, file).verdict,
                         fails ? TV_INVALID : TV_NONCONFORMING);
        free(file.data);
        free(writer.out.data);
    }
}

/* One row, read as many narrower ones, has runs that cross them. A no-op may end the data. */
static void packbits_runs_that_cross_rows_lose_nothing(void **state)
{
    (void)state;
    generator g = {6};
    const bytes line = encode_drawing(&g, (picture){codings[0], 6000, 1});
    tv_tiff_layout layout;
    const tv_span runs = find_strip(line, &layout).data;
    bytes strip = {0};
    bytes_append(&strip, runs.data, runs.size);
    bytes_append(&strip, "\x80", 1);
    for (unsigned rows = 1; rows <= 1000; rows *= 10) {
        const picture image = {codings[0], 6000 / rows, rows};
        const bytes file = write_picture(image, TIFFWriteRawStrip, strip.data, strip.size);
        assert_int_equal(agree_with_libtiff(&g, image, file).verdict,
                         rows == 1 ? TV_VALID : TV_NONCONFORMING);
        free(file.data);
    }
    free(strip.data);
    free(line.data);
}

/* The fast loop takes series of repeats, and of the longest literals, in ways of their own. Among
 * eight repeats, one count is the no-op code, so the row is short, even at the width that a run of
 * 129 bytes would fill. Eight literals are read in rows that end at a run's end, or just before. */
static void packbits_series_end_where_their_counts_say(void **state)
{
    (void)state;
    enum { RUNS = 8, NO_OPERATION = 0x80 };
    generator g = {8};
    for (unsigned round = 0; round < 2 * RUNS; round++) {
        const bool literal = round >= RUNS;
        bytes strip = {0};
        for (unsigned run = 0; run < RUNS; run++) {
            const uint8_t repeat = run == round ? NO_OPERATION : 0x81;
            const uint8_t coded[129] = {literal ? 127 : repeat, (uint8_t)run};
            bytes_append(&strip, coded, literal ? sizeof coded : 2);
        }
        for (unsigned spare = 0; spare <= 2; spare++) {
            const picture image = literal
                                      ? (picture){codings[0], 128 * (round - RUNS + 1) - spare, 2}
                                      : (picture){codings[0], 128 * RUNS + spare, 1};
            const bytes file = write_picture(image, TIFFWriteRawStrip, strip.data, strip.size);
            const outcome result = agree_with_libtiff(&g, image, file);
            if (literal)
                assert_int_equal(strstr(result.findings, "passes the end of row") != NULL,
                                 spare > 0);
            else
                assert_int_equal(result.verdict, TV_INVALID);
            free(file.data);
        }
        free(strip.data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_libtiff_writes_is_valid_and_has_its_pixels),
        cmocka_unit_test(every_run_length_has_libtiffs_code),
        cmocka_unit_test(damage_is_never_valid_where_libtiff_complains),
        cmocka_unit_test(strokes_read_alike_on_every_path_whole_or_damaged),
        cmocka_unit_test(lzw_codes_widen_and_fill_the_table_in_either_order),
        cmocka_unit_test(lzw_overflows_at_the_code_where_libtiff_gives_up),
        cmocka_unit_test(packbits_runs_that_cross_rows_lose_nothing),
        cmocka_unit_test(packbits_series_end_where_their_counts_say),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
