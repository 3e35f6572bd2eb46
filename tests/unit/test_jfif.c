/* The values that the JFIF parsers give. The rules have their cases in regress/cases. */
#include "unit.h"

static tv_jpeg_segment app0(tv_span payload)
{
    return (tv_jpeg_segment){.marker = TV_JPEG_APP0, .bytes = payload, .payload = payload};
}

static void segments_are_told_apart_by_marker_and_identifier(void **state)
{
    (void)state;
    tv_jpeg_segment segment = app0(BYTES("JFIF\0"));
    assert_int_equal(tv_jfif_identify(&segment), TV_JFIF_HEADER);
    segment.marker = TV_JPEG_APP1;
    assert_int_equal(tv_jfif_identify(&segment), TV_JFIF_NONE);
    segment = app0(BYTES("JFXX\0"));
    assert_int_equal(tv_jfif_identify(&segment), TV_JFIF_EXTENSION);
    segment = app0(BYTES("JFIF"));
    assert_int_equal(tv_jfif_identify(&segment), TV_JFIF_APPLICATION);
    segment = app0((tv_span){0});
    assert_int_equal(tv_jfif_identify(&segment), TV_JFIF_APPLICATION);
}

static void the_header_gives_its_fields_and_whole_thumbnails_only(void **state)
{
    (void)state;
    const tv_span whole = BYTES("JFIF\0\1\2\2\x01\x2C\x00\x48\2\1RGBrgb");
    tv_jpeg_segment segment = app0(whole);
    tv_jfif jfif;
    assert_true(tv_jfif_parse_header(NULL, &segment, &jfif));
    assert_true(jfif.major == 1 && jfif.minor == 2 && jfif.units == TV_JFIF_DOTS_PER_CM);
    assert_true(jfif.x_density == 300 && jfif.y_density == 72);
    assert_true(jfif.thumbnail.width == 2 && jfif.thumbnail.height == 1);
    assert_int_equal(jfif.thumbnail.palette.size, 0);
    assert_int_equal(jfif.thumbnail.pixels.size, 6);
    assert_ptr_equal(jfif.thumbnail.pixels.data, whole.data + 14);

    for (size_t size = 0; size < whole.size; size++) {
        segment = app0((tv_span){whole.data, size});
        assert_int_equal(tv_jfif_parse_header(NULL, &segment, &jfif), size >= 14);
        assert_true(jfif.thumbnail.width == 0 && jfif.thumbnail.pixels.size == 0);
    }
}

static void each_extension_gives_its_data(void **state)
{
    (void)state;
    tv_jfxx jfxx;
    tv_jpeg_segment segment = app0(BYTES("JFXX\0\x10\xFF\xD8\xFF\xD9"));
    assert_true(tv_jfif_parse_extension(NULL, &segment, &jfxx));
    assert_true(jfxx.code == TV_JFXX_JPEG && jfxx.data.size == 4 && jfxx.data.data[1] == 0xD8);
    assert_int_equal(jfxx.thumbnail.pixels.size, 0);

    segment = app0(BYTES("JFXX\0\x13\1\2RGBrgb"));
    assert_true(tv_jfif_parse_extension(NULL, &segment, &jfxx));
    assert_true(jfxx.thumbnail.width == 1 && jfxx.thumbnail.height == 2);
    assert_memory_equal(jfxx.thumbnail.pixels.data, "RGBrgb", 6);

    static const uint8_t indexed[8 + 768 + 6] = "JFXX\0\x11\3\2";
    segment = app0((tv_span){indexed, sizeof indexed});
    assert_true(tv_jfif_parse_extension(NULL, &segment, &jfxx));
    assert_true(jfxx.thumbnail.palette.data == indexed + 8 && jfxx.thumbnail.palette.size == 768);
    assert_true(jfxx.thumbnail.pixels.data == indexed + 776 && jfxx.thumbnail.pixels.size == 6);

    tv_jfif jfif;
    assert_false(tv_jfif_parse_header(NULL, &segment, &jfif));
}

static void assert_check(tv_span stream, tv_verdict verdict, const char *rule, uint64_t offset)
{
    tv_context *ctx = tv_context_new(stream, NULL);
    assert_int_equal(tv_jfif_check(ctx, stream), verdict);
    assert_int_equal(tv_finding_count(ctx), rule != NULL);
    if (rule) {
        assert_string_equal(tv_finding_at(ctx, 0)->rule->id, rule);
        assert_int_equal(tv_finding_at(ctx, 0)->offset, offset);
    }
    tv_context_free(ctx);
}

#define SOI "\xFF\xD8"
#define EOI "\xFF\xD9"
#define HEADER "\xFF\xE0\0\x10JFIF\0\1\2\0\0\1\0\1\0\0"
#define FRAME(id) "\xFF\xC0\0\x0B\x08\0\x08\0\x08\1" id "\x11\0"

static void the_check_stands_alone(void **state)
{
    (void)state;
    assert_check(BYTES(SOI HEADER FRAME("\1") EOI), TV_VALID, NULL, 0);
    assert_check(BYTES(SOI FRAME("\7") EOI), TV_VALID, NULL, 0);
    assert_check(BYTES(SOI HEADER FRAME("\7") EOI), TV_NONCONFORMING, "jfif.component-ids", 30);
    assert_check(BYTES(SOI HEADER EOI HEADER), TV_VALID, NULL, 0);
    assert_check(BYTES(SOI HEADER "\xFF\xE0\0\x1EJFXX\0\x10" SOI HEADER EOI EOI), TV_NONCONFORMING,
                 "jfif.in-thumbnail", 32);
    assert_check(BYTES("GIF89a"), TV_INVALID, "jpeg.soi.missing", 0);
    assert_int_equal(tv_jfif_check(NULL, BYTES(SOI EOI)), TV_UNVERIFIED);
}

static void a_thumbnail_of_no_pixels_is_zeroed(void **state)
{
    (void)state;
    const tv_jpeg_segment segment = app0(BYTES("JFIF\0\1\2\0\0\1\0\1\5\0"));
    tv_jfif jfif;
    assert_true(tv_jfif_parse_header(NULL, &segment, &jfif));
    assert_int_equal(jfif.thumbnail.width, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(segments_are_told_apart_by_marker_and_identifier),
        cmocka_unit_test(the_header_gives_its_fields_and_whole_thumbnails_only),
        cmocka_unit_test(each_extension_gives_its_data),
        cmocka_unit_test(the_check_stands_alone),
        cmocka_unit_test(a_thumbnail_of_no_pixels_is_zeroed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
