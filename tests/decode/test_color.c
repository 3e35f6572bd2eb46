/* Colour: Lab against Little CMS, YCbCr against libtiff and a computation from the positions in
 * TIFF 6.0 section 21, and the rest against the arithmetic of its definition. */
#include "design.h"

#include <lcms2.h>
#include <math.h>

/* The pixel's expected samples, from 0 to 1 but not yet clamped. */
typedef void oracle(const design *plan, uint32_t x, uint32_t y, double *expected);

static void assert_picture_matches(const picture *ours, const design *plan, oracle *expect,
                                   double tolerance)
{
    for (uint32_t y = 0; y < plan->height; y++)
        for (uint32_t x = 0; x < plan->width; x++) {
            double expected[4] = {0};
            expect(plan, x, y, expected);
            for (unsigned i = 0; i < ours->image.samples_per_pixel; i++) {
                const double level = fmin(fmax(expected[i], 0), 1) * ours->image.max_value;
                const double got = (double)sample_at(ours, x, y, i);
                if (fabs(got - level) > tolerance)
                    fail_msg("sample %u at (%u, %u) is %g, not %g", i, x, y, got, level);
            }
        }
}

static void assert_colors(design plan, unsigned samples, unsigned max_value, oracle *expect,
                          double tolerance)
{
    tv_buffer file = make_tiff(&plan);
    picture ours = decode_file(span_of(file), false);
    assert_accepted(ours);
    assert_int_equal(ours.image.samples_per_pixel, samples);
    assert_int_equal(ours.image.max_value, max_value);
    assert_picture_matches(&ours, &plan, expect, tolerance);
    free(ours.data);
    free(file.data);
}

static const double rounding = 0.501;

static double full_scale(const design *plan)
{
    return pow(2, plan->bits) - 1;
}

static double fraction(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    return (double)designed_sample(plan, x, y, sample) / full_scale(plan);
}

/* ---- Grey, RGB, CMYK, alpha and palettes ---- */

static void plain(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    for (unsigned i = 0; i < plan->samples && i < 4; i++) {
        expected[i] = fraction(plan, x, y, i);
        if (plan->format == SAMPLEFORMAT_INT)
            expected[i] += (expected[i] > 0.5 ? -0.5 : 0.5) * (1 + 1 / full_scale(plan));
    }
    if (plan->photometric == PHOTOMETRIC_MINISWHITE)
        expected[0] = 1 - expected[0];
}

static void grey_and_rgb_keep_their_range(void **state)
{
    (void)state;
    for (uint16_t bits = 1; bits <= 32; bits = bits < 16 ? bits + 1 : bits + 8) {
        const unsigned max = bits < 16 ? (1u << bits) - 1 : 65535;
        assert_colors((design){.bits = bits}, 1, max, plain, rounding);
        assert_colors((design){.bits = bits, .photometric = 1, .format = SAMPLEFORMAT_INT}, 1, max,
                      plain, rounding);
        assert_colors((design){.bits = bits, .samples = 3, .photometric = PHOTOMETRIC_RGB}, 3, max,
                      plain, rounding);
    }
}

static void signed_green(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    plain(plan, x, y, expected);
    expected[1] = (double)(designed_sample(plan, x, y, 1) ^ 0x80) / 255;
}

static void each_sample_has_its_own_format(void **state)
{
    (void)state;
    design plan = {.samples = 3, .photometric = PHOTOMETRIC_RGB};
    tv_buffer file = make_tiff(&plan);
    patch_tag(file, TV_TAG_SAMPLE_FORMAT, 1, SAMPLEFORMAT_INT);
    picture ours = decode_file(span_of(file), false);
    assert_accepted(ours);
    assert_picture_matches(&ours, &plan, signed_green, 0.001);
    free(ours.data);
    free(file.data);
}

static void unmultiplied(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    plain(plan, x, y, expected);
    for (unsigned i = 0; i < 3 && expected[3] > 0; i++)
        expected[i] /= expected[3];
}

static void alpha_is_kept_and_other_extras_are_not(void **state)
{
    (void)state;
    design plan = {.samples = 5, .photometric = PHOTOMETRIC_RGB, .extra_count = 2};
    assert_colors(plan, 3, 255, plain, 0.001);
    plan.extra_kind = EXTRASAMPLE_UNASSALPHA;
    assert_colors(plan, 4, 255, plain, 0.001);
    plan.extra_kind = EXTRASAMPLE_ASSOCALPHA;
    assert_colors(plan, 4, 255, unmultiplied, rounding);
    assert_colors((design){.samples = 2, .extra_count = 1, .extra_kind = EXTRASAMPLE_UNASSALPHA}, 2,
                  255, plain, 0.001);
}

static void inks(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    for (unsigned i = 0; i < 3; i++)
        expected[i] = (1 - fraction(plan, x, y, i)) * (1 - fraction(plan, x, y, 3));
}

static void cmyk(void **state)
{
    (void)state;
    design plan = {.samples = 4, .photometric = PHOTOMETRIC_SEPARATED};
    assert_colors(plan, 3, 255, inks, rounding);
    plan.bits = 16;
    assert_colors(plan, 3, 65535, inks, rounding);
}

static unsigned palette_scale;

static uint16_t palette_entry(size_t index, size_t color)
{
    return (uint16_t)((index * 37 + color * 101) % 256);
}

static void add_palette(TIFF *tiff)
{
    static uint16_t map[3][1 << 10];
    for (size_t i = 0; i < 3 * COUNT_OF(*map); i++)
        map[i % 3][i / 3] = (uint16_t)(palette_entry(i / 3, i % 3) * palette_scale);
    TIFFSetField(tiff, TIFFTAG_COLORMAP, map[0], map[1], map[2]);
}

static void palette_color(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    for (size_t i = 0; i < 3; i++)
        expected[i] = palette_entry((size_t)designed_sample(plan, x, y, 0), i) / 255.0;
}

static void palettes(void **state)
{
    (void)state;
    static const unsigned scales[] = {1, 256, 257};
    design plan = {.photometric = PHOTOMETRIC_PALETTE, .add_tags = add_palette};
    for (size_t i = 0; i < COUNT_OF(scales); i++)
        for (plan.bits = 1, palette_scale = scales[i]; plan.bits <= 8; plan.bits++)
            assert_colors(plan, 3, 255, palette_color, 0.001);
    plan.bits = 10;
    assert_colors(plan, 3, 65535, palette_color, 0.001);
}

/* ---- Floats ---- */

static const struct {
    double value;
    uint64_t codes[4]; /* in 16, 24, 32 and 64 bits */
} floats[] = {
    {0.75, {0x3A00, 0x3E8000, 0x3F400000, 0x3FE8000000000000}},
    {0x1p-15, {0x0200, 0x300000, 0x38000000, 0x3F00000000000000}}, /* subnormal in 16 bits */
    {-0.5, {0xB800, 0xBE0000, 0xBF000000, 0xBFE0000000000000}},
    {2, {0x4000, 0x400000, 0x40000000, 0x4000000000000000}},
    {1, {0x7C00, 0x7F0000, 0x7F800000, 0x7FF0000000000000}}, /* infinity */
    {0, {0x7E00, 0x7F8000, 0x7FC00000, 0x7FF8000000000000}}, /* not a number */
};

static uint64_t float_code(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    return floats[(x + y + sample) % COUNT_OF(floats)]
        .codes[plan->bits == 64 ? 3 : plan->bits / 8 - 2];
}

static void float_value(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    for (unsigned i = 0; i < plan->samples; i++)
        expected[i] = floats[(x + y + i) % COUNT_OF(floats)].value;
}

static void floats_are_clamped(void **state)
{
    (void)state;
    for (uint16_t bits = 16; bits <= 64; bits = bits < 32 ? bits + 8 : bits + 32)
        assert_colors((design){.bits = bits,
                               .format = SAMPLEFORMAT_IEEEFP,
                               .photometric = 1,
                               .sample = float_code},
                      1, 65535, float_value, rounding);
    assert_colors((design){.bits = 32,
                           .samples = 3,
                           .format = SAMPLEFORMAT_IEEEFP,
                           .photometric = 2,
                           .sample = float_code},
                  3, 65535, float_value, rounding);
}

/* ---- YCbCr ---- */

static float bt709[] = {0.2126f, 0.7152f, 0.0722f}, studio[] = {16, 235, 128, 240, 128, 240};
static bool cosited;

static void add_video_tags(TIFF *tiff)
{
    uint16_t bits = 8;
    float reference[6];
    TIFFGetField(tiff, TIFFTAG_BITSPERSAMPLE, &bits);
    for (size_t i = 0; i < 6; i++)
        reference[i] = studio[i] * (bits == 16 ? 256.0f : 1.0f);
    TIFFSetField(tiff, TIFFTAG_YCBCRCOEFFICIENTS, bt709);
    TIFFSetField(tiff, TIFFTAG_REFERENCEBLACKWHITE, reference);
    TIFFSetField(tiff, TIFFTAG_YCBCRPOSITIONING, cosited ? 2 : 1);
}

/* The weight of chroma sample `index` at a luma position: a tent, with the edges held. */
static double tent(uint32_t at, uint32_t index, uint32_t size, unsigned factor)
{
    const double position = (at - (cosited ? 0 : (factor - 1) / 2.0)) / factor;
    return fmax(0, 1 - fabs(fmin(fmax(position, 0), divide_up(size, factor) - 1) - index));
}

static void video_color(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    double codes[3] = {(double)designed_sample(plan, x, y, 0), 0, 0};
    for (uint32_t row = 0; row * plan->v < plan->height; row++)
        for (uint32_t column = 0; column * plan->h < plan->width; column++)
            for (unsigned i = 1; i < 3; i++)
                codes[i] += tent(x, column, plan->width, plan->h) *
                            tent(y, row, plan->height, plan->v) *
                            (double)designed_sample(plan, column * plan->h, row * plan->v, i);
    const double step = plan->bits == 16 ? 256 : 1, range = (128 * step - 1) / full_scale(plan);
    const double luma = (codes[0] / step - 16) / 219;
    const double blue = (codes[1] / step - 128) / 112 * range;
    const double red = (codes[2] / step - 128) / 112 * range;
    /* The matrix as BT.709 is usually printed. */
    expected[0] = luma + 1.5748 * red;
    expected[1] = luma - 0.187324 * blue - 0.468124 * red;
    expected[2] = luma + 1.8556 * blue;
}

static void ycbcr_is_interpolated_by_its_positioning(void **state)
{
    (void)state;
    for (uint16_t h = 1; h <= 4; h *= 2)
        for (uint16_t v = 1; v <= h; v *= 2)
            for (unsigned variant = 0; variant < 4; variant++) {
                cosited = variant & 1;
                assert_colors((design){.width = 18,
                                       .height = 13,
                                       .rows = 4,
                                       .samples = 3,
                                       .bits = variant & 2 ? 16 : 8,
                                       .h = h,
                                       .v = v,
                                       .planar = variant & 2,
                                       .photometric = PHOTOMETRIC_YCBCR,
                                       .add_tags = add_video_tags},
                              3, variant & 2 ? 65535 : 255, video_color, 0.6);
            }
}

static void write_adobe_rgb_marker(j_compress_ptr codec)
{
    jpeg_write_marker(codec, JPEG_APP0 + 14, (const JOCTET *)"Adobe\0\x64\0\0\0\0\0", 12);
}

static void write_jfif_marker(j_compress_ptr codec)
{
    jpeg_write_marker(codec, JPEG_APP0, (const JOCTET *)"JFIF\0\1\2\0\0\1\0\1\0\0", 14);
}

static void tags_and_not_markers_decide_a_jpeg_strip(void **state)
{
    (void)state;
    design plan = {.samples = 3,
                   .compression = COMPRESSION_JPEG,
                   .by_hand = true,
                   .sample = flat_blocks,
                   .photometric = PHOTOMETRIC_RGB,
                   .add_markers = write_jfif_marker};
    assert_colors(plan, 3, 255, plain, 0.001);
    plan.photometric = PHOTOMETRIC_YCBCR;
    plan.add_markers = write_adobe_rgb_marker;
    plan.add_tags = add_video_tags;
    cosited = false;
    assert_colors(plan, 3, 255, video_color, 0.6);
    plan.h = plan.v = 2;
    cosited = true;
    assert_colors(plan, 3, 255, video_color, 0.6);
}

static void add_inappropriate_default(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_REFERENCEBLACKWHITE, (float[]){0, 255, 0, 255, 0, 255});
}

static uint64_t mid_grey(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    (void)plan, (void)x, (void)y, (void)sample;
    return 128;
}

static void grey_after_first_tile(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    (void)plan;
    expected[0] = expected[1] = expected[2] = x < 16 && y < 16 ? 0 : 128 / 255.0;
}

static void ycbcr_that_says_nothing_is_neutral(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 4; i++) {
        design plan = {
            .samples = 3, .photometric = PHOTOMETRIC_YCBCR, .tile = 16, .sample = mid_grey};
        plan.h = plan.v = i & 1 ? 2 : 1;
        plan.planar = i & 2;
        plan.add_tags = add_inappropriate_default;
        tv_buffer file = make_tiff(&plan);
        for (size_t tile = 0; tile < (plan.planar ? 27u : 9u); tile += 9) {
            patch_tag(file, TV_TAG_TILE_OFFSETS, tile, 0);
            patch_tag(file, TV_TAG_TILE_BYTE_COUNTS, tile, 0);
        }
        picture ours = decode_file(span_of(file), false);
        assert_accepted(ours);
        assert_int_equal(ours.image.photometric, PHOTOMETRIC_RGB);
        assert_picture_matches(&ours, &plan, grey_after_first_tile, 0.001);
        free(ours.data);
        free(file.data);
    }
}

static TIFFYCbCrToRGB *libtiff_tables;

static void libtiff_color(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    uint32_t rgb[3];
    TIFFYCbCrtoRGB(libtiff_tables, (uint32_t)designed_sample(plan, x, y, 0),
                   (int32_t)designed_sample(plan, x, y, 1), (int32_t)designed_sample(plan, x, y, 2),
                   &rgb[0], &rgb[1], &rgb[2]);
    for (size_t i = 0; i < 3; i++)
        expected[i] = rgb[i] / 255.0;
}

/* A misprint that a scanner really writes. */
static float misprinted[] = {0.299f, 0.587f, 0.144f};

static void add_misprinted_coefficients(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_YCBCRCOEFFICIENTS, misprinted);
}

static void ycbcr_agrees_with_libtiff(void **state)
{
    (void)state;
    float full_range[] = {0, 255, 128, 255, 128, 255};
    design plan = {.samples = 3, .photometric = PHOTOMETRIC_YCBCR};
    libtiff_tables = must_allocate(1, 8192); /* the struct, and the tables that follow it */
    TIFFYCbCrToRGBInit(libtiff_tables, (float[]){0.299f, 0.587f, 0.114f}, full_range);
    assert_colors(plan, 3, 255, libtiff_color, 1.001);
    TIFFYCbCrToRGBInit(libtiff_tables, misprinted, full_range);
    plan.add_tags = add_misprinted_coefficients;
    assert_colors(plan, 3, 255, libtiff_color, 1.001);
    free(libtiff_tables);
}

/* ---- Lab ---- */

static cmsHTRANSFORM xyz_to_srgb;
static cmsCIEXYZ lab_white;

static void lcms_color(const design *plan, uint32_t x, uint32_t y, double *expected)
{
    const bool icc = plan->photometric == PHOTOMETRIC_ICCLAB;
    const double step = plan->bits == 16 ? 256 : 1;
    double chroma[2] = {0};
    for (unsigned i = 1; i < plan->samples; i++) {
        const double code = (double)designed_sample(plan, x, y, i) / step;
        chroma[i - 1] = icc ? code - 128 : code < 128 ? code : code - 256;
    }
    const double top = icc ? 255 * step : full_scale(plan);
    const cmsCIELab lab = {100 * (double)designed_sample(plan, x, y, 0) / top, chroma[0],
                           chroma[1]};
    cmsCIEXYZ xyz, adapted;
    cmsLab2XYZ(&lab_white, &xyz, &lab);
    cmsAdaptToIlluminant(&adapted, &lab_white, cmsD50_XYZ(), &xyz);
    cmsDoTransform(xyz_to_srgb, &adapted, expected, 1);
}

static void add_illuminant_a(TIFF *tiff)
{
    float white[] = {0.4476f, 0.4074f};
    TIFFSetField(tiff, TIFFTAG_WHITEPOINT, white);
    cmsxyY2XYZ(&lab_white, &(cmsCIExyY){white[0], white[1], 1});
}

static void lab_agrees_with_little_cms(void **state)
{
    (void)state;
    cmsHPROFILE xyz = cmsCreateXYZProfile(), srgb = cmsCreate_sRGBProfile();
    xyz_to_srgb = cmsCreateTransform(xyz, TYPE_XYZ_DBL, srgb, TYPE_RGB_DBL,
                                     INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOOPTIMIZE);
    for (unsigned i = 0; i < 16; i++) {
        lab_white = *cmsD50_XYZ();
        const design plan = {.photometric = i & 1 ? PHOTOMETRIC_ICCLAB : PHOTOMETRIC_CIELAB,
                             .bits = i & 2 ? 16 : 8,
                             .samples = i & 4 ? 1 : 3,
                             .add_tags = i & 8 ? add_illuminant_a : NULL,
                             .big_endian = true};
        /* Adobe's constants have four digits, and sRGB's curve is 13 times as steep near black. */
        assert_colors(plan, plan.samples, i & 2 ? 65535 : 255, lcms_color, i & 2 ? 8 : 0.55);
    }
    cmsDeleteTransform(xyz_to_srgb);
    cmsCloseProfile(xyz);
    cmsCloseProfile(srgb);
}

static uint64_t faint_lab(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    (void)plan;
    return sample == 0 ? 128 : (x / 16 + y / 16) % 2 ? 0xFE : 2;
}

/* Between a* of -2 and +2 lies 0, and not the -128 that the mean of their bytes stands for. */
static void subsampled_lab_is_interpolated_as_signed(void **state)
{
    (void)state;
    design plan = {.samples = 3,
                   .h = 2,
                   .v = 2,
                   .photometric = PHOTOMETRIC_CIELAB,
                   .compression = COMPRESSION_JPEG,
                   .by_hand = true,
                   .sample = faint_lab};
    tv_buffer file = make_tiff(&plan);
    picture ours = decode_file(span_of(file), false);
    assert_accepted(ours);
    for (size_t i = 0; i < ours.image.row_size * ours.image.height; i++)
        assert_in_range(ours.data[i], 110, 128); /* L* 50 is 119 */
    free(ours.data);
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(grey_and_rgb_keep_their_range),
        cmocka_unit_test(alpha_is_kept_and_other_extras_are_not),
        cmocka_unit_test(each_sample_has_its_own_format),
        cmocka_unit_test(cmyk),
        cmocka_unit_test(ycbcr_that_says_nothing_is_neutral),
        cmocka_unit_test(palettes),
        cmocka_unit_test(floats_are_clamped),
        cmocka_unit_test(ycbcr_is_interpolated_by_its_positioning),
        cmocka_unit_test(tags_and_not_markers_decide_a_jpeg_strip),
        cmocka_unit_test(ycbcr_agrees_with_libtiff),
        cmocka_unit_test(lab_agrees_with_little_cms),
        cmocka_unit_test(subsampled_lab_is_interpolated_as_signed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
