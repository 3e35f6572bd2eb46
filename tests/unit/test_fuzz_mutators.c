/* The mutators stay inside their buffer, and resize data without breaking what frames it. */
#include "fuzz/mutators/mutate.h"
#include "tests/common/first_page.h"
#include "unit.h"

enum { TRIALS = 1000, ROOM = 600 };

/* One stored block. The Adler-32 of "abc" is 0x024D0127. */
#define ZLIB "\x78\x01\1\3\0\xFC\xFF\x61\x62\x63\x02\x4D\x01\x27"
#define RESOURCE "8BIM\4\4\0\0\0\0\0\6values"
#define JPEG "\xFF\xD8\xFF\xFE\0\x08remark\xFF\xED\0\x22Photoshop 3.0\0" RESOURCE "\xFF\xD9"
#define SOURCE_DATA                                                                                \
    "Adobe Photoshop Document Data Block\0"                                                        \
    "8BIMLMsk\0\0\0\5value\0\0\0"
#define SHORT_ENTRY(tag, value) "\1" tag "\0\3\0\0\0\1\0" value "\0\0"
/* A 3x1 image whose one strip is the zlib stream. */
#define TIFF                                                                                       \
    "MM\0*\0\0\0\x16" ZLIB "\0\6" SHORT_ENTRY("\0", "\3") SHORT_ENTRY("\1", "\1")                  \
        SHORT_ENTRY("\2", "\x08") SHORT_ENTRY("\3", "\x08") SHORT_ENTRY("\x11", "\x08")            \
            SHORT_ENTRY("\x17", "\x0E") "\0\0\0\0"

/* The size of the part that the mutator should resize, or 0 if its framing is broken. */
typedef size_t framed_size(tv_span data);

static size_t zlib_size(tv_span data)
{
    tv_context *ctx = tv_context_new(data, NULL);
    const tv_verdict verdict = tv_zlib_check(ctx, data, TV_ZLIB_ANY_SIZE, (tv_buffer){0}, NULL);
    tv_context_free(ctx);
    return verdict == TV_VALID ? data.size : 0;
}

static size_t strip_size(tv_span data)
{
    tv_tiff_layout layout;
    tv_tiff_segment strip;
    return first_segment(data, &layout, &strip) ? zlib_size(strip.data) : 0;
}

static size_t resource_size(tv_span data)
{
    tv_photoshop_resource resource;
    return tv_photoshop_next_resource(NULL, &data, &resource) && data.size == 0 ? resource.data.size
                                                                                : 0;
}

static size_t app13_resource_size(tv_span data)
{
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &data, &segment))
        if (segment.marker == TV_JPEG_APP13 && segment.payload.size > 14 && data.size == 2)
            return resource_size((tv_span){segment.payload.data + 14, segment.payload.size - 14});
    return 0;
}

static size_t block_size(tv_span data)
{
    tv_photoshop_blocks blocks;
    tv_photoshop_block block;
    const bool found = tv_photoshop_parse_source_data(NULL, data, &blocks) &&
                       tv_photoshop_next_block(NULL, &blocks, &block);
    return found && blocks.rest.size == 0 && data.size % 4 == 0 ? block.data.size : 0;
}

/* A blind edit that resizes the part breaks a length or a checksum, but for a rare accident. */
static void assert_resizes(tv_span seed, framed_size *measure)
{
    const size_t before = measure(seed);
    assert_int_not_equal(before, 0);
    unsigned resized = 0;
    for (unsigned i = 0; i < TRIALS; i++) {
        uint8_t data[ROOM];
        memcpy(data, seed.data, seed.size);
        const size_t after = measure((tv_span){data, tvm_mutate(data, seed.size, ROOM, i, NULL)});
        resized += after > before;
    }
    assert_in_range(resized, TRIALS / 100, TRIALS);
}

static void lengths_and_checksums_are_mended(void **state)
{
    (void)state;
    assert_resizes(BYTES(ZLIB), zlib_size);
    assert_resizes(BYTES(TIFF), strip_size);
    assert_resizes(BYTES(RESOURCE), resource_size);
    assert_resizes(BYTES(JPEG), app13_resource_size);
    assert_resizes(BYTES(SOURCE_DATA), block_size);
}

/* After a prefix, which stays: Clear, 1, 2 and EndOfInformation. */
#define LZW "head\x80\x00\x40\x50\x10"

/* Below 254 codes all have nine bits, so EndOfInformation must end in the last byte. */
static size_t lzw_size(tv_span data)
{
    const size_t codes = data.size > 4 ? (data.size - 4) * 8 / 9 : 0;
    if (codes == 0 || codes >= 254 || memcmp(data.data, "head", 4) != 0)
        return 0;
    const unsigned last = (unsigned)data.data[data.size - 2] << 8 | data.data[data.size - 1];
    const size_t padding = (data.size - 4) * 8 - codes * 9;
    return padding > 0 && padding < 8 && (last >> padding & 0x1FF) == 257 ? codes : 0;
}

static void lzw_codes_are_added_whole(void **state)
{
    (void)state;
    assert_resizes(BYTES(LZW), lzw_size);
}

/* Edits pile up, in two heap blocks of just the size allowed. */
static void assert_contained(tv_span seed, size_t room)
{
    uint8_t *first = malloc(room + !room), *second = malloc(room + !room);
    assert_true(first && second);
    size_t size = 0;
    for (unsigned i = 0; first && second && i < 2 * TRIALS; i++) {
        if (i % 20 == 0) {
            size = seed.size < room ? seed.size : room;
            memcpy(first, seed.data, size);
        }
        memcpy(second, first, size);
        const size_t repeated = tvm_mutate(second, size, room, i, NULL);
        size = tvm_mutate(first, size, room, i, NULL);
        assert_true(size <= room && size == repeated && memcmp(first, second, size) == 0);
    }
    free(first);
    free(second);
}

static void edits_fit_and_repeat(void **state)
{
    (void)state;
    const tv_span seeds[] = {BYTES(ZLIB),        BYTES(TIFF), BYTES(JPEG),
                             BYTES(SOURCE_DATA), BYTES(LZW),  BYTES("")};
    for (size_t i = 0; i < sizeof seeds / sizeof seeds[0]; i++) {
        assert_contained(seeds[i], seeds[i].size);
        assert_contained(seeds[i], ROOM);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(lengths_and_checksums_are_mended),
                                       cmocka_unit_test(lzw_codes_are_added_whole),
                                       cmocka_unit_test(edits_fit_and_repeat)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
