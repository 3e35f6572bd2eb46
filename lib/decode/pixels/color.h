/* Converts raw rows to grey or RGB, with alpha if the page has any. */
#ifndef TV_DECODE_COLOR_H
#define TV_DECODE_COLOR_H

#include "decode/page/page.h"

/* How to read one sample of a raw pixel. Its value is the stored number * scale + bias. */
typedef struct tv_channel {
    uint64_t first_bit;
    uint16_t bits;
    uint16_t format; /* TV_SAMPLE_UNSIGNED and so on */
    uint64_t sign;   /* a mask of the sample's highest bit */
    double scale, bias;
    const double *byte_values; /* the value of each code, for a one-byte sample; otherwise NULL */
} tv_channel;

/* The value of a sample whose stored bits are `code`. */
double tv_channel_value(const tv_channel *channel, uint64_t code);

typedef struct tv_matrix {
    double at[3][3];
} tv_matrix;

typedef struct tv_color {
    const tv_page *page;
    tv_color_model model; /* of the raw rows, which libjpeg-turbo may have converted */
    bool packed;
    unsigned channel_count;
    tv_channel channels[4];
    tv_channel alpha; /* its `bits` is 0 if there is no alpha */
    bool premultiplied;
    uint8_t chroma_h, chroma_v; /* 1 unless chroma is to be interpolated */
    bool narrow_palette;        /* no value in the ColorMap is above 255 */
    tv_matrix lab_to_rgb;

    unsigned colors; /* in the output: 1 or 3 */
    unsigned samples;
    unsigned bits;
    uint16_t max_value;
    bool unchanged; /* a raw row is already the output */
    bool by_table;  /* the colour is one sample of at most 8 bits, which is looked up in `table` */
    uint8_t table[256][3];
} tv_color;

/* Fills in `color` for raw rows of the colour model `model`, or refuses if they cannot be
 * converted. If `interpolate` is false, each pixel's chroma is used as the raw row gives it. */
bool tv_color_plan(const tv_page *page, tv_color_model model, bool packed, bool interpolate,
                   tv_color *color);

/* Converts `row`, which is raw row number `y`, into `out`. `near` is the raw row whose number
 * tv_chroma_neighbour returns for `y`. */
void tv_color_convert(const tv_color *color, uint32_t y, const uint8_t *row, const uint8_t *near,
                      uint8_t *out);

/* Chroma is interpolated between a pixel's own chroma sample and the next nearest. For the column
 * or row `at`, out of `size`, this returns a column or row that has that second sample, and sets
 * `weight` to its share. The result is at most `factor` away from `at`. */
uint32_t tv_chroma_neighbour(uint32_t at, uint32_t size, unsigned factor, bool cosited,
                             double *weight);

/* Converts only the first pixel of `row`, with nothing interpolated. */
void tv_color_convert_pixel(const tv_color *color, const uint8_t *row, uint8_t *out);

/* ---- CIE L*a*b* (lab.c) ---- */

/* Makes the matrix that takes XYZ, relative to a white point of chromaticity (x, y), to linear
 * sRGB. Returns false if (x, y) cannot be a white point. */
bool tv_lab_matrix(double x, double y, tv_matrix *matrix);

/* Converts L*, a* and b* in place to sRGB from 0 to 1. A colour outside sRGB's gamut gives values
 * outside that range. */
void tv_lab_to_srgb(const tv_matrix *matrix, double values[3]);
/* Converts L* alone to an sRGB grey from 0 to 1. */
double tv_lightness_to_srgb(double lightness);

#endif
