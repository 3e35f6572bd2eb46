/* Conversion: the metadata that is carried over, and the names of what is not. */
#include "design.h"

static uint8_t profile[150001]; /* three chunks, and an odd size */

static void add_metadata(TIFF *tiff)
{
    for (size_t i = 0; i < sizeof profile; i++)
        profile[i] = (uint8_t)(i % 251);
    TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)sizeof profile, profile);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 118.25);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 59.0);
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_CENTIMETER);
    TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_RIGHTTOP);
    TIFFSetField(tiff, TIFFTAG_ARTIST, "someone");
    TIFFSetField(tiff, TIFFTAG_COPYRIGHT, "none");
}

static void assert_resolution(TIFF *tiff, float x, float y, uint16_t unit)
{
    float got_x = 0, got_y = 0;
    uint16_t got_unit = 0;
    TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &got_x);
    TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &got_y);
    TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &got_unit);
    assert_true(got_x == x && got_y == y && got_unit == unit);
}

static void assert_libjpeg_reads_metadata(tv_buffer file, bool jfif)
{
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct codec = {.err = jpeg_std_error(&errors)};
    JOCTET *got = NULL;
    unsigned size = 0;
    jpeg_create_decompress(&codec);
    jpeg_mem_src(&codec, file.data, file.size);
    jpeg_save_markers(&codec, JPEG_APP0 + 2, 0xFFFF);
    jpeg_read_header(&codec, TRUE);
    assert_true(jpeg_read_icc_profile(&codec, &got, &size));
    assert_int_equal(size, sizeof profile);
    assert_memory_equal(got, profile, size);
    assert_int_equal(codec.saw_JFIF_marker, jfif);
    assert_true(!jfif ||
                (codec.X_density == 118 && codec.Y_density == 59 && codec.density_unit == 2));
    free(got);
    jpeg_destroy_decompress(&codec);
}

static void metadata_is_carried_or_named(void **state)
{
    (void)state;
    for (uint16_t photometric = 2; photometric <= 6; photometric += 4) {
        design plan = {.photometric = photometric, .samples = 3, .compression = COMPRESSION_JPEG};
        plan.add_tags = add_metadata;
        tv_buffer tiff = make_tiff(&plan);
        converted jpeg = must_convert(tiff), back = must_convert(jpeg.file);
        assert_string_equal(jpeg.omitted, "Artist;Copyright;");
        assert_string_equal(back.omitted, "");
        assert_libjpeg_reads_metadata(jpeg.file, photometric == PHOTOMETRIC_YCBCR);

        tiff_witness witness;
        open_witness(&witness, span_of(back.file));
        uint32_t size = 0;
        uint16_t orientation = 0;
        void *got = NULL;
        assert_resolution(witness.tiff, 118.25f, 59, RESUNIT_CENTIMETER);
        TIFFGetField(witness.tiff, TIFFTAG_ORIENTATION, &orientation);
        TIFFGetField(witness.tiff, TIFFTAG_ICCPROFILE, &size, &got);
        assert_int_equal(orientation, ORIENTATION_RIGHTTOP);
        assert_int_equal(size, sizeof profile);
        assert_memory_equal(got, profile, size);
        close_witness(&witness);
        free(tiff.data);
        free(jpeg.file.data);
        free(back.file.data);
    }
}

static void set_density(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    codec->density_unit = 1;
    codec->X_density = 300;
    codec->Y_density = 150;
}

static void add_markers(j_compress_ptr codec)
{
    jpeg_write_marker(codec, JPEG_COM, (const JOCTET *)"hello", 5);
    jpeg_write_marker(codec, JPEG_APP0 + 1, (const JOCTET *)"http://ns.adobe.com/xap/1.0/\0<x/>",
                      33);
    jpeg_write_marker(codec, JPEG_APP0 + 2, (const JOCTET *)"ICC_PROFILE\0\2\2half", 18);
    jpeg_write_marker(codec, JPEG_APP0 + 15, (const JOCTET *)"mine", 4);
}

static void jpeg_markers_are_carried_or_named(void **state)
{
    (void)state;
    tv_buffer jpeg = make_jpeg(&(design){.tune = set_density, .add_markers = add_markers});
    converted tiff = must_convert(jpeg);
    assert_string_equal(tiff.omitted, "XMP;stray ICC chunks;comments;unknown APP15 segments;");
    tiff_witness witness;
    open_witness(&witness, span_of(tiff.file));
    assert_resolution(witness.tiff, 300, 150, RESUNIT_INCH);
    close_witness(&witness);
    free(jpeg.data);
    free(tiff.file.data);
}

static void assert_omitted(tv_buffer file, const char *names)
{
    converted result = must_convert(file);
    assert_string_equal(result.omitted, names);
    free(result.file.data);
    free(file.data);
}

static int marker;
static tv_span payload;

static void add_one_marker(j_compress_ptr codec)
{
    jpeg_write_marker(codec, marker, payload.data, (unsigned)payload.size);
}

static tv_buffer jpeg_with(int code, const char *data, size_t size)
{
    marker = code;
    payload = (tv_span){(const uint8_t *)data, size};
    return make_jpeg(&(design){.add_markers = add_one_marker, .tune = set_density});
}

#define JPEG_WITH(number, text) jpeg_with(JPEG_APP0 + (number), text, sizeof(text) - 1)

/* Exif whose one IFD has `count` entries, and then the offset `next`. */
#define EXIF(count, entries, next) "Exif\0\0MM\0*\0\0\0\x08\0" count entries "\0\0\0" next
#define SHORT_TAG(tag, value) "\1" tag "\0\3\0\0\0\1\0" value "\0\0"
#define RATIONAL_TAG(tag, offset) "\1" tag "\0\5\0\0\0\1\0\0\0" offset

static void each_segment_has_its_name(void **state)
{
    (void)state;
    assert_omitted(JPEG_WITH(0, "mine\0"), "unknown APP0 segments;");
    assert_omitted(JPEG_WITH(0, "JFXX\0\x13\1\1rgb"), "the JFIF thumbnail;");
    assert_omitted(JPEG_WITH(0, "JFIF\0\1\2\0\0\1\0\1\1\1rgb"), "the JFIF thumbnail;");
    assert_omitted(JPEG_WITH(13, "Photoshop 3.0\0"), "Photoshop resources;");
    assert_omitted(JPEG_WITH(12, "Photoshop 3.0\0"), "unknown APP12 segments;");
    assert_omitted(JPEG_WITH(14, "Adobe\0\x64\0\0\0\0\0"), "");
    assert_omitted(JPEG_WITH(14, "mine"), "unknown APP14 segments;");
    assert_omitted(JPEG_WITH(2, "ICC_PROFILE\0\1\1odd"), "");
    assert_omitted(JPEG_WITH(2, "ICC_PROFILE\0\1\1"), "");
    assert_omitted(JPEG_WITH(1, EXIF("\1", SHORT_TAG("\x12", "\x08"), "\0")), "");
    assert_omitted(JPEG_WITH(1, EXIF("\1", SHORT_TAG("\x12", "\x09"), "\0")), "Exif;");
    assert_omitted(JPEG_WITH(1, EXIF("\1", SHORT_TAG("\x13", "\1"), "\0")), "Exif;");
    assert_omitted(JPEG_WITH(1, EXIF("\1", SHORT_TAG("\x12", "\1"), "\x08")), "Exif;");
}

static void exif_padded_with_ff_is_read(void **state)
{
    (void)state;
    const tv_buffer jpeg =
        JPEG_WITH(1, "Exif\0\xFFMM\0*\0\0\0\x08\0\1" SHORT_TAG("\x12", "\6") "\0\0\0\0");
    converted tiff = must_convert(jpeg);
    assert_string_equal(tiff.omitted, "");
    tiff_witness witness;
    open_witness(&witness, span_of(tiff.file));
    uint16_t orientation = 0;
    TIFFGetField(witness.tiff, TIFFTAG_ORIENTATION, &orientation);
    assert_int_equal(orientation, ORIENTATION_RIGHTTOP);
    close_witness(&witness);
    free(tiff.file.data);
    free(jpeg.data);
}

static void bytes_after_the_image_are_named(void **state)
{
    (void)state;
    for (size_t kept = 0; kept <= 2; kept += 2) /* without EOI, and with it */
        for (size_t extra = 0; extra <= 8; extra += 8) {
            tv_buffer jpeg = make_jpeg(&(design){0});
            const size_t end = jpeg.size - 2 + kept;
            const tv_buffer file = {must_allocate(end + extra, 1), end + extra};
            memcpy(file.data, jpeg.data, end);
            memset(file.data + end, 'x', extra);
            free(jpeg.data);
            converted result = must_convert(file);
            assert_int_equal(strstr(result.omitted, "the data after the image;") != NULL,
                             extra > 0);
            assert_int_equal(strstr(result.omitted, "[jpeg.eoi.missing];") != NULL, kept == 0);
            assert_int_equal(*result.omitted == '\0', kept > 0 && extra == 0);
            free(result.file.data);
            free(file.data);
        }
}

static void assert_tiff_resolution(tv_buffer jpeg, float x, float y, uint16_t unit)
{
    converted tiff = must_convert(jpeg);
    tiff_witness witness;
    open_witness(&witness, span_of(tiff.file));
    assert_resolution(witness.tiff, x, y, unit);
    /* The image is grey. */
    assert_false(TIFFGetField(witness.tiff, TIFFTAG_REFERENCEBLACKWHITE, &(float *){NULL}));
    close_witness(&witness);
    free(tiff.file.data);
    free(jpeg.data);
}

/* The rationals follow the IFD, at offset 50. */
#define EXIF_RESOLUTION(x, y, unit)                                                                \
    EXIF("\3", RATIONAL_TAG("\x1A", "\x32") RATIONAL_TAG("\x1B", "\x3A") SHORT_TAG("\x28", unit),  \
         "\0")                                                                                     \
    "\0\0" x "\0\0\0\4\0\0" y "\0\0\0\4"

/* JFIF says 300 by 150 to the inch. */
static void exif_only_refines_jfif(void **state)
{
    (void)state;
    assert_tiff_resolution(JPEG_WITH(1, EXIF_RESOLUTION("\4\xB1", "\2\x57", "\2")), 300.25f,
                           149.75f, RESUNIT_INCH);
    assert_tiff_resolution(JPEG_WITH(1, EXIF_RESOLUTION("\4\xB2", "\2\x57", "\2")), 300, 150,
                           RESUNIT_INCH);
    assert_tiff_resolution(JPEG_WITH(1, EXIF_RESOLUTION("\4\xB1", "\2\x55", "\2")), 300, 150,
                           RESUNIT_INCH);
    assert_tiff_resolution(JPEG_WITH(1, EXIF_RESOLUTION("\4\xB1", "\2\x57", "\3")), 300, 150,
                           RESUNIT_INCH);

    enum { UNITS = 13, X_DENSITY = 14, Y_DENSITY = 16 };
    for (size_t at = UNITS; at <= Y_DENSITY; at += at == UNITS ? 1 : 2) {
        const tv_buffer jpeg = JPEG_WITH(1, EXIF_RESOLUTION("\0\x08", "\0\x0C", "\1"));
        memset(jpeg.data + at, 0, at == UNITS ? 1 : 2);
        assert_tiff_resolution(jpeg, 2, 3, RESUNIT_NONE);
    }
    const tv_buffer in_centimetres = JPEG_WITH(3, "");
    in_centimetres.data[UNITS] = 2;
    assert_tiff_resolution(in_centimetres, 300, 150, RESUNIT_CENTIMETER);
}

static double resolution[2];

static void add_resolution(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, resolution[0]);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, resolution[1]);
}

static void jfif_holds_whole_densities_of_16_bits(void **state)
{
    (void)state;
    static const struct {
        double value;
        uint16_t density; /* 0 if JFIF cannot say it */
        bool needs_exif;
    } rows[] = {{0, 0, false},  {0.25, 0, true},       {1, 1, false},
                {1.5, 2, true}, {65535, 65535, false}, {65536, 0, true}};
    for (size_t i = 0; i < 2 * COUNT_OF(rows); i++) {
        resolution[i % 2] = rows[i / 2].value;
        resolution[1 - i % 2] = 72;
        tv_buffer tiff = make_tiff(&(design){
            .photometric = 1, .compression = COMPRESSION_JPEG, .add_tags = add_resolution});
        converted jpeg = must_convert(tiff);
        tv_jpeg_segment segment;
        tv_jfif jfif = {0};
        assert_true(find_segment(jpeg.file, TV_JPEG_APP0, &segment) &&
                    tv_jfif_parse_header(NULL, &segment, &jfif));
        const uint16_t density = rows[i / 2].density;
        assert_int_equal(jfif.units, density ? TV_JFIF_DOTS_PER_INCH : TV_JFIF_ASPECT_RATIO);
        assert_int_equal(i % 2 ? jfif.y_density : jfif.x_density, density ? density : 1);
        assert_int_equal(find_segment(jpeg.file, TV_JPEG_APP1, &segment), rows[i / 2].needs_exif);
        assert_string_equal(jpeg.omitted, i < 2 ? "XResolution;YResolution;" : "");
        free(jpeg.file.data);
        free(tiff.data);
    }
}

static uint32_t profile_size;

static void add_blank_profile(TIFF *tiff)
{
    void *zeros = must_allocate(profile_size, 1);
    TIFFSetField(tiff, TIFFTAG_ICCPROFILE, profile_size, zeros);
    free(zeros);
}

/* ICC.1 B.4: at most 255 chunks of 65519 bytes. */
static void a_profile_too_large_for_jpeg_is_named(void **state)
{
    (void)state;
    design plan = {
        .photometric = 1, .compression = COMPRESSION_JPEG, .add_tags = add_blank_profile};
    profile_size = 255 * 65519;
    assert_omitted(make_tiff(&plan), "");
    profile_size++;
    assert_omitted(make_tiff(&plan), "ICCProfile;");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(metadata_is_carried_or_named),
        cmocka_unit_test(jpeg_markers_are_carried_or_named),
        cmocka_unit_test(each_segment_has_its_name),
        cmocka_unit_test(exif_padded_with_ff_is_read),
        cmocka_unit_test(bytes_after_the_image_are_named),
        cmocka_unit_test(exif_only_refines_jfif),
        cmocka_unit_test(jfif_holds_whole_densities_of_16_bits),
        cmocka_unit_test(a_profile_too_large_for_jpeg_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
