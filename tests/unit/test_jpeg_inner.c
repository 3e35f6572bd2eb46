/* The tables behind JPEG's fast loop. If they went unused or were built again and again, every
 * finding would still be right, and only a clock would tell. */
#include "jpeg/scan/walk.h"

#include "codecs.h"

enum { ENOUGH_DATA = 1024, MAX_AC_SIZE = 10 };

/* A table of two codes: `first` is 0, and `second` is 1 followed by zeros, `length` bits in all. */
static void build(tv_huffman *huffman, uint8_t first, uint8_t second, unsigned length)
{
    const uint8_t symbols[] = {first, second};
    tv_jpeg_huffman_table table = {.counts = {1}, .symbols = {symbols, 2}};
    table.counts[length - 1]++;
    tv_huffman_build(huffman, &table);
}

static void a_table_is_built_again_only_if_it_changes(void **state)
{
    (void)state;
    static tv_huffman dc, ac;
    static tv_skip_tables skip;
    build(&dc, 0, 1, 2);
    build(&ac, 0, 1, 2);
    assert_null(tv_skip_tables_for(&skip, &dc, &ac, MAX_AC_SIZE, ENOUGH_DATA - 1));
    assert_non_null(tv_skip_tables_for(&skip, &dc, &ac, MAX_AC_SIZE, 1));
    build(&ac, 0, 1, 2);
    assert_non_null(tv_skip_tables_for(&skip, &dc, &ac, MAX_AC_SIZE, 1));
    build(&ac, 0, 2, 2);
    assert_null(tv_skip_tables_for(&skip, &dc, &ac, MAX_AC_SIZE, 1));
}

/* The entry for a window that begins with the second code of both tables, and goes on in zeros. */
static unsigned entry_for(bool is_dc, uint8_t symbol, unsigned length)
{
    static tv_huffman huffman;
    static tv_skip_tables skip;
    build(&huffman, 0, symbol, length);
    assert_non_null(tv_skip_tables_for(&skip, &huffman, &huffman, MAX_AC_SIZE, ENOUGH_DATA));
    return (is_dc ? skip.start : skip.inside)[1 << (TV_SKIP_BITS - 1)];
}

/* T.81 Tables F.1 and F.2 */
static void every_legal_code_that_fits_is_skipped(void **state)
{
    (void)state;
    const unsigned one_coefficient = 1 << TV_SKIP_ADVANCE_SHIFT;
    assert_int_equal(entry_for(true, 11, 2), TV_SKIP_STAGE + one_coefficient + 2 + 11);
    assert_int_equal(entry_for(true, 12, 2), TV_SKIP_STOP);
    assert_int_equal(entry_for(false, 10, 2), one_coefficient + 2 + 10);
    assert_int_equal(entry_for(false, 11, 2), TV_SKIP_STOP);
    assert_int_equal(entry_for(false, 1, TV_SKIP_BITS), one_coefficient + TV_SKIP_BITS + 1);
    assert_int_equal(entry_for(false, 1, TV_SKIP_BITS + 1), TV_SKIP_STOP);
}

/* A grey row of blocks of two bits each, with one segment of 1000 bytes. The caller frees it. */
static tv_context *check_row(uint8_t marker, tv_code_path path, bytes *file)
{
    static const uint8_t frame[] = {0xFF, 0xC0, 0, 11, 8, 0, 8, 0xFA, 0, 1, 1, 0x11, 0};
    static const uint8_t scan[] = {0xFF, 0xDA, 0, 8, 1, 1, 0, 0, 63, 0};
    static const uint8_t zeros[0xFA00 / 8 / 4] = {0};
    uint8_t quant[5 + 64] = {0xFF, 0xDB, 0, 67};
    memset(quant + 5, 1, 64);
    *file = (bytes){0};
    bytes_append(file, (uint8_t[]){0xFF, TV_JPEG_SOI, 0xFF, marker, 1000 / 256, 1000 % 256}, 6);
    bytes_append(file, zeros, 1000 - 2);
    bytes_append(file, quant, sizeof quant);
    for (uint8_t kind = 0; kind <= 0x10; kind += 0x10)
        bytes_append(file, (uint8_t[22]){0xFF, 0xC4, 0, 20, kind, 1}, 22);
    bytes_append(file, frame, sizeof frame);
    bytes_append(file, scan, sizeof scan);
    bytes_append(file, zeros, sizeof zeros);
    bytes_append(file, (uint8_t[]){0xFF, TV_JPEG_EOI}, 2);
    const tv_options options = options_for(path);
    const tv_span stream = {file->data, file->size};
    tv_context *ctx = tv_context_new(stream, &options);
    assert_int_equal(tv_jpeg_check(ctx, stream), TV_VALID);
    return ctx;
}

static void a_long_scan_gets_skip_tables(void **state)
{
    (void)state;
    for (tv_code_path path = TV_PATH_FASTEST; path <= TV_PATH_CAREFUL; path++) {
        bytes file;
        tv_context *ctx = check_row(TV_JPEG_COM, path, &file);
        const tv_jpeg_workspace *space = (const void *)ctx->scratch[TV_SCRATCH_JPEG].data;
        assert_int_equal(space->skip[0].built, path != TV_PATH_CAREFUL);
        tv_context_free(ctx);
        free(file.data);
    }
}

static uint64_t work_with(uint8_t marker)
{
    bytes file;
    tv_context *ctx = check_row(marker, TV_PATH_FASTEST, &file);
    const uint64_t work = ctx->spent[TV_WORK];
    tv_context_free(ctx);
    free(file.data);
    return work;
}

static void a_segment_that_is_skipped_is_not_charged_as_a_table(void **state)
{
    (void)state;
    assert_int_equal(work_with(TV_JPEG_APP0), work_with(TV_JPEG_COM));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_table_is_built_again_only_if_it_changes),
        cmocka_unit_test(every_legal_code_that_fits_is_skipped),
        cmocka_unit_test(a_long_scan_gets_skip_tables),
        cmocka_unit_test(a_segment_that_is_skipped_is_not_charged_as_a_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
