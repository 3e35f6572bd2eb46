/* Turns stored samples into grey or RGB, and works out how far a right decoder may stray from that.
 * docs/manifest.md states these conventions for the suite's users. */
#include "samples.h"

#include <lcms2.h>
#include <math.h>
#include <stdlib.h>

/* In 255ths of the range. An IDCT may be 1 from the exact result, so two may be 2 apart. A
 * conversion may truncate luma and chroma, and blue takes nearly twice the error of chroma. */
enum { IDCT_TOLERANCE = 2, CONVERSION_TOLERANCE = 3, LAB_TOLERANCE = 4 };

typedef struct converter {
    const samples *in;
    cmsHTRANSFORM lab_to_srgb; /* only for Lab */
    bool has_dark_palette;     /* no value in it is above 255 */
} converter;

static bool is_lab(const samples *s)
{
    return s->space == COLOR_CIELAB || s->space == COLOR_ICCLAB;
}

/* TIFF 6.0 sections 20 and 21. JFIF's formulas are these with the default tags. */
static void ycbcr_to_rgb(const samples *s, const double *in, double rgb[3])
{
    const double most = largest_code(s->bits), ranges[3] = {most, (most - 1) / 2, (most - 1) / 2};
    double full[3] = {0};
    for (size_t i = 0; i < 3 && i < s->colors; i++) {
        const double black = s->black_white[2 * i], white = s->black_white[2 * i + 1];
        full[i] = (in[i] * most - black) * ranges[i] / (white - black) / most;
    }
    rgb[0] = full[0] + full[2] * (2 - 2 * s->luma[0]);
    rgb[2] = full[0] + full[1] * (2 - 2 * s->luma[2]);
    rgb[1] = (full[0] - s->luma[0] * rgb[0] - s->luma[2] * rgb[2]) / s->luma[1];
}

/* The encodings are those of Adobe's Photoshop TIFF notes. */
static void lab_to_rgb(const converter *c, const double *in, double rgb[3])
{
    const samples *s = c->in;
    const double most = largest_code(s->bits);
    double chroma[2] = {0, 0};
    for (size_t i = 0; i + 1 < s->colors; i++) {
        const double value = round(in[i + 1] * most) * 256 / (most + 1);
        chroma[i] = s->space == COLOR_ICCLAB ? value - 128 : value >= 128 ? value - 256 : value;
    }
    const double white = s->space == COLOR_ICCLAB && s->bits == 16 ? 65280 : most;
    cmsCIELab lab = {in[0] * most / white * 100, chroma[0], chroma[1]};
    if (s->white_point[1] > 0) {
        cmsCIEXYZ source, seen, adapted;
        cmsxyY2XYZ(&source, &(cmsCIExyY){s->white_point[0], s->white_point[1], 1});
        cmsLab2XYZ(&source, &seen, &lab);
        if (cmsAdaptToIlluminant(&adapted, &source, cmsD50_XYZ(), &seen))
            cmsXYZ2Lab(cmsD50_XYZ(), &lab, &adapted);
    }
    cmsDoTransform(c->lab_to_srgb, &lab, rgb, 1);
}

static double clamp(double value)
{
    return fmin(fmax(value, 0), 1);
}

static void to_rgb(const converter *c, const double *in, double rgb[3])
{
    const samples *s = c->in;
    if (s->space == COLOR_YCBCR || s->space == COLOR_YCCK)
        ycbcr_to_rgb(s, in, rgb);
    if (is_lab(s))
        lab_to_rgb(c, in, rgb);
    for (size_t i = 0; i < 3; i++) {
        if (s->space == COLOR_GRAY)
            rgb[i] = in[0];
        else if (s->space == COLOR_WHITE_IS_ZERO)
            rgb[i] = 1 - in[0];
        else if (s->space == COLOR_PALETTE)
            rgb[i] = s->palette[(i << s->bits) + (size_t)lround(in[0] * largest_code(s->bits))] /
                     65535.0;
        else if (s->space == COLOR_RGB)
            rgb[i] = in[i];
        else if (s->space == COLOR_CMYK)
            rgb[i] = (1 - in[i]) * (1 - in[3]);
        else if (s->space == COLOR_INVERTED_CMYK)
            rgb[i] = in[i] * in[3];
        else if (s->space == COLOR_YCCK)
            rgb[i] = (1 - clamp(rgb[i])) * in[3];
        rgb[i] = clamp(rgb[i]);
    }
}

/* The least and the greatest of a sample and of its neighbours in each subsampled direction. Any
 * interpolation between neighbours gives a value in that range, wherever it sites them. */
static void neighbor_range(const samples *s, uint32_t x, uint32_t y, unsigned index,
                           double range[2])
{
    const int64_t h = s->h[index] > 1 ? s->h[index] : 0, v = s->v[index] > 1 ? s->v[index] : 0;
    range[0] = range[1] = pixel_at(s, x, y)[index];
    for (int64_t row = y - v; row <= y + v; row++)
        for (int64_t column = x - h; column <= x + h; column++)
            if (row >= 0 && row < s->height && column >= 0 && column < s->width) {
                const double value = pixel_at(s, (uint32_t)column, (uint32_t)row)[index];
                range[0] = fmin(range[0], value);
                range[1] = fmax(range[1], value);
            }
}

/* How far the colour moves when each subsampled sample goes to either end of its range. */
static void upsampling_margin(const converter *c, uint32_t x, uint32_t y, const double rgb[3],
                              double margin[3])
{
    double ranges[MAX_COLORS][2] = {{0}};
    unsigned varying = 0;
    for (unsigned i = 0; i < c->in->colors; i++) {
        neighbor_range(c->in, x, y, i, ranges[i]);
        varying |= (unsigned)(ranges[i][0] < ranges[i][1]) << i;
    }
    for (unsigned corner = 0; varying && corner <= varying; corner++) {
        double in[MAX_COLORS] = {0}, other[3] = {0};
        for (unsigned i = 0; i < c->in->colors; i++)
            in[i] = ranges[i][corner >> i & 1];
        to_rgb(c, in, other);
        for (size_t i = 0; i < 3; i++)
            margin[i] = fmax(margin[i], fabs(other[i] - rgb[i]));
    }
}

/* Both arrays are red, green, blue and alpha, and start as zeros. */
static void convert_pixel(const converter *c, uint32_t x, uint32_t y, double out[4],
                          double margin[4])
{
    const samples *s = c->in;
    const double *in = pixel_at(s, x, y);
    for (unsigned i = 0; i < s->count; i++)
        if (isnan(in[i])) {
            margin[0] = margin[1] = margin[2] = margin[3] = 1;
            return;
        }
    to_rgb(c, in, out);
    upsampling_margin(c, x, y, out, margin);
    out[3] = s->alpha >= ALPHA_ASSOCIATED ? in[s->alpha_index] : 1;
    margin[3] = s->alpha == ALPHA_UNSPECIFIED;
    /* Such a palette is nearly black by TIFF 6.0, and libtiff takes it for one of 8 bits. */
    for (size_t i = 0; c->has_dark_palette && i < 3; i++)
        margin[i] = out[i] * 256;
    /* PAM's colours are not premultiplied, but many decoders hand them over as they are stored. */
    for (size_t i = 0; s->alpha == ALPHA_ASSOCIATED && i < 3; i++) {
        const double divided = out[3] > 0 ? clamp(out[i] / out[3]) : 0;
        margin[i] += out[3] > 0 ? divided - out[i] : 1;
        out[i] = divided;
    }
}

static bool keeps_its_codes(const samples *s)
{
    return s->space == COLOR_GRAY || s->space == COLOR_WHITE_IS_ZERO || s->space == COLOR_RGB;
}

static unsigned maxval_of(const samples *s)
{
    if (s->space == COLOR_PALETTE || s->bits > 16)
        return UINT16_MAX;
    return keeps_its_codes(s) || s->bits > 8 ? (unsigned)largest_code(s->bits) : 255;
}

static unsigned tolerance_of(const samples *s, unsigned maxval)
{
    unsigned tolerance = s->lossy ? IDCT_TOLERANCE : 0;
    if (!keeps_its_codes(s) && s->space != COLOR_PALETTE)
        tolerance += is_lab(s) ? LAB_TOLERANCE : CONVERSION_TOLERANCE;
    tolerance = (tolerance * maxval + 254) / 255;
    /* Scaling a sample down, or dividing it by alpha, may round either way. */
    const bool is_rounded = s->bits > 16 || s->is_float || s->alpha == ALPHA_ASSOCIATED;
    return tolerance == 0 && is_rounded ? 1 : tolerance;
}

static cmsHTRANSFORM new_lab_transform(void)
{
    cmsHPROFILE lab = cmsCreateLab4Profile(NULL), srgb = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform =
        cmsCreateTransform(lab, TYPE_Lab_DBL, srgb, TYPE_RGB_DBL, INTENT_RELATIVE_COLORIMETRIC, 0);
    if (!transform)
        die("Little CMS cannot convert Lab to sRGB");
    cmsCloseProfile(lab);
    cmsCloseProfile(srgb);
    return transform;
}

static bool has_dark_palette(const samples *s)
{
    for (size_t i = 0; s->palette && i < (size_t)3 << s->bits; i++)
        if (s->palette[i] > 255)
            return false;
    return s->palette != NULL;
}

expected_pixels convert_samples(const samples *s)
{
    const converter c = {s, is_lab(s) ? new_lab_transform() : NULL, has_dark_palette(s)};
    const unsigned colors = s->colors > 1 || s->space == COLOR_PALETTE ? 3 : 1;
    const unsigned depth = colors + (s->alpha != ALPHA_NONE), maxval = maxval_of(s);
    expected_pixels e = {.picture = new_picture(s->width, s->height, depth, maxval),
                         .margins = new_picture(s->width, s->height, depth, maxval),
                         .tolerance = tolerance_of(s, maxval)};
    bool has_margins = false;
    size_t next = 0;
    for (uint32_t y = 0; y < s->height; y++)
        for (uint32_t x = 0; x < s->width; x++) {
            double out[4] = {0}, margin[4] = {0};
            convert_pixel(&c, x, y, out, margin);
            for (unsigned i = 0; i < depth; i++, next++) {
                const unsigned channel = i < colors ? i : 3;
                e.picture.samples[next] = (uint16_t)lround(out[channel] * maxval);
                e.margins.samples[next] = (uint16_t)lround(clamp(margin[channel]) * maxval);
                has_margins |= e.margins.samples[next] > 0;
            }
        }
    if (!has_margins) {
        free(e.margins.samples);
        e.margins = (picture){0};
    }
    if (c.lab_to_srgb)
        cmsDeleteTransform(c.lab_to_srgb);
    return e;
}
