/* Typed access to values, by the definitions of the types in TIFF 6.0 section 2. */
#include "tests/common/first_page.h"
#include "unit.h"

#include <tiffio.h>

static tv_tiff_entry entry_of(uint16_t type, tv_byte_order order, tv_span value)
{
    return (tv_tiff_entry){.type = type, .order = order, .readable = true, .value = value};
}

static void integers_are_read_in_either_order_where_they_fit(void **state)
{
    (void)state;
    uint64_t natural = 7;
    int64_t integer;
    tv_tiff_entry entry = entry_of(TV_TYPE_SSHORT, TV_BIG_ENDIAN, BYTES("\x80\x00\x7F\xFF"));
    assert_false(tv_tiff_get_unsigned(&entry, 0, &natural));
    assert_int_equal(natural, 7);
    assert_true(tv_tiff_get_signed(&entry, 0, &integer) && integer == -32768);
    assert_true(tv_tiff_get_unsigned(&entry, 1, &natural) && natural == 32767);
    assert_false(tv_tiff_get_signed(&entry, 2, &integer));
    assert_false(tv_tiff_get_signed(&entry, UINT64_C(1) << 63, &integer));

    entry = entry_of(TV_TYPE_LONG8, TV_LITTLE_ENDIAN, BYTES("\0\0\0\0\0\0\0\x80"));
    assert_true(tv_tiff_get_unsigned(&entry, 0, &natural) && natural == UINT64_C(1) << 63);
    assert_false(tv_tiff_get_signed(&entry, 0, &integer));
    entry.type = TV_TYPE_SLONG8;
    assert_true(tv_tiff_get_signed(&entry, 0, &integer) && integer == INT64_MIN);
    entry.type = TV_TYPE_UNDEFINED;
    assert_false(tv_tiff_get_unsigned(&entry, 0, &natural));
    assert_false(tv_tiff_get_signed(&entry, 0, &integer));
}

static void fractions_stay_pairs_until_a_real_is_asked_for(void **state)
{
    (void)state;
    tv_tiff_rational fraction;
    double real;
    tv_tiff_entry entry = entry_of(TV_TYPE_SRATIONAL, TV_BIG_ENDIAN,
                                   BYTES("\xFF\xFF\xFF\xFD\0\0\0\2\0\0\0\1\0\0\0\0"));
    assert_true(tv_tiff_get_real(&entry, 0, &real) && real == -1.5);
    assert_true(tv_tiff_get_rational(&entry, 1, &fraction));
    assert_true(fraction.numerator == 1 && fraction.denominator == 0);
    assert_false(tv_tiff_get_real(&entry, 1, &real));
    entry.type = TV_TYPE_RATIONAL;
    assert_true(tv_tiff_get_rational(&entry, 0, &fraction) && fraction.numerator == 0xFFFFFFFD);
    entry.type = TV_TYPE_LONG8;
    assert_false(tv_tiff_get_rational(&entry, 0, &fraction));
}

static void every_numeric_type_gives_a_real(void **state)
{
    (void)state;
    double real;
    tv_tiff_entry entry = entry_of(TV_TYPE_FLOAT, TV_BIG_ENDIAN, BYTES("\xC0\x20\0\0"));
    assert_true(tv_tiff_get_real(&entry, 0, &real) && real == -2.5);
    entry.type = TV_TYPE_SBYTE;
    assert_true(tv_tiff_get_real(&entry, 0, &real) && real == -64);
    entry.type = TV_TYPE_BYTE;
    assert_true(tv_tiff_get_real(&entry, 0, &real) && real == 192);
    entry.type = TV_TYPE_ASCII;
    assert_false(tv_tiff_get_real(&entry, 0, &real));
    entry = entry_of(TV_TYPE_DOUBLE, TV_LITTLE_ENDIAN, BYTES("\0\0\0\0\0\0\xD0\x3F"));
    assert_true(tv_tiff_get_real(&entry, 0, &real) && real == 0.25);
}

static void text_ends_at_its_first_nul_or_with_the_value(void **state)
{
    (void)state;
    tv_span text;
    tv_tiff_entry entry = entry_of(TV_TYPE_ASCII, TV_BIG_ENDIAN, BYTES("ab\0cd\0"));
    assert_true(tv_tiff_get_text(&entry, &text) && text.size == 2);
    entry.value = BYTES("abc");
    assert_true(tv_tiff_get_text(&entry, &text) && text.size == 3);
    entry.type = TV_TYPE_BYTE;
    assert_false(tv_tiff_get_text(&entry, &text));
}

static void a_tag_number_means_what_its_ifd_says(void **state)
{
    (void)state;
    assert_string_equal(tv_tiff_tag_name(TV_IFD_GPS, 1), "GPSLatitudeRef");
    assert_string_equal(tv_tiff_tag_name(TV_IFD_INTEROP, 1), "InteroperabilityIndex");
    assert_null(tv_tiff_tag_name(TV_IFD_IMAGE, 1));
    assert_string_equal(tv_tiff_tag_name(TV_IFD_SUB, 254), "NewSubfileType");
    assert_null(tv_tiff_tag_name(TV_IFD_IMAGE, UINT16_MAX));
    assert_null(tv_tiff_type_name(14));
}

/* A later libtiff may know more. */
static void every_tag_that_libtiff_4_5_knows_is_known(void **state)
{
    (void)state;
    if (!strstr(TIFFGetVersion(), "Version 4.5.0"))
        skip();
    TIFF *tiff = TIFFOpen("corpus/samples/deflate.tif", "r");
    assert_non_null(tiff);
    for (uint32_t tag = 1; tag <= UINT16_MAX; tag++)
        if (TIFFFindField(tiff, tag, TIFF_ANY) && !tv_tiff_tag_name(TV_IFD_IMAGE, (uint16_t)tag))
            fail_msg("tag %u is not known", (unsigned)tag);
    TIFFClose(tiff);
}

static void an_index_that_would_wrap_names_no_entry(void **state)
{
    (void)state;
    tv_tiff_ifd ifd;
    tv_tiff_entry entry;
    assert_true(first_ifd(BYTES("II*\0\x08\0\0\0\1\0\0\1\3\0\1\0\0\0\7\0\0\0\0\0\0\0"), &ifd));
    assert_true(tv_tiff_entry_at(NULL, &ifd, 0, &entry));
    assert_false(tv_tiff_entry_at(NULL, &ifd, SIZE_MAX / 4 + 1, &entry));
}

static bool stop_at_second(void *user, const tv_tiff_ifd *ifd)
{
    uint64_t *sum = user;
    *sum += ifd->offset;
    return ifd->offset != 26;
}

#define ONE_ENTRY "\0\1\3\0\1\0\0\0\4\0\0\0" /* ImageWidth is 4 */

static void a_visitor_can_end_the_walk(void **state)
{
    (void)state;
    const tv_span file = BYTES("II*\0\x08\0\0\0"
                               "\1\0" ONE_ENTRY "\x1A\0\0\0"
                               "\1\0" ONE_ENTRY "\x2C\0\0\0"
                               "\1\0" ONE_ENTRY "\0\0\0\0");
    tv_context *ctx = tv_context_new(file, NULL);
    tv_tiff tiff;
    uint64_t sum = 0;
    assert_true(tv_tiff_parse_header(ctx, file, &tiff));
    assert_false(tv_tiff_walk(ctx, &tiff, stop_at_second, &sum));
    assert_int_equal(sum, 8 + 26);
    tv_context_free(ctx);
}

static void zero_and_the_largest_values_fit_both_getters(void **state)
{
    (void)state;
    uint64_t natural = 7;
    int64_t integer;
    tv_tiff_entry entry = entry_of(TV_TYPE_SBYTE, TV_BIG_ENDIAN, BYTES("\0"));
    assert_true(tv_tiff_get_unsigned(&entry, 0, &natural) && natural == 0);
    entry = entry_of(TV_TYPE_LONG8, TV_BIG_ENDIAN, BYTES("\x7F\xFF\xFF\xFF\xFF\xFF\xFF\xFF"));
    assert_true(tv_tiff_get_signed(&entry, 0, &integer) && integer == INT64_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_index_that_would_wrap_names_no_entry),
        cmocka_unit_test(integers_are_read_in_either_order_where_they_fit),
        cmocka_unit_test(fractions_stay_pairs_until_a_real_is_asked_for),
        cmocka_unit_test(every_numeric_type_gives_a_real),
        cmocka_unit_test(text_ends_at_its_first_nul_or_with_the_value),
        cmocka_unit_test(a_tag_number_means_what_its_ifd_says),
        cmocka_unit_test(every_tag_that_libtiff_4_5_knows_is_known),
        cmocka_unit_test(a_visitor_can_end_the_walk),
        cmocka_unit_test(zero_and_the_largest_values_fit_both_getters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
