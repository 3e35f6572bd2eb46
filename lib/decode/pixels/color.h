/* From raw rows to grey or RGB, with alpha. */
#ifndef TV_DECODE_COLOR_H
#define TV_DECODE_COLOR_H

#include "decode/page/page.h"

/* How to read one sample of a raw pixel. It stands for number * scale + bias. */
typedef struct tv_channel {
    uint64_t first_bit;
    uint16_t bits;
    uint16_t format; /* TV_SAMPLE_UNSIGNED and so on */
    uint64_t sign;   /* its highest bit */
    double scale, bias;
    const double *byte_values; /* for each code, if the sample is one byte; otherwise NULL */
} tv_channel;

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
    tv_channel alpha; /* of 0 bits if there is none */
    bool premultiplied;
    uint8_t chroma_h, chroma_v; /* 1 unless chroma is to be interpolated */
    bool narrow_palette;        /* the ColorMap runs to 255 */
    tv_matrix lab_to_rgb;

    unsigned colors; /* in the output: 1 or 3 */
    unsigned samples;
    unsigned bits;
    uint16_t max_value;
    bool unchanged; /* a raw row is already the output */
    bool by_table;
    uint8_t table[256][3];
} tv_color;

/* `interpolate` is false if the chroma of the rows is to be used as it comes. */
bool tv_color_plan(const tv_page *page, tv_color_model model, bool packed, bool interpolate,
                   tv_color *color);

/* Row `y`. `near` is the raw row that tv_chroma_neighbour gives for it. */
void tv_color_convert(const tv_color *color, uint32_t y, const uint8_t *row, const uint8_t *near,
                      uint8_t *out);

/* The column or row that has the second nearest chroma sample, and that sample's weight. It is at
 * most `factor` away. */
uint32_t tv_chroma_neighbour(uint32_t at, uint32_t size, unsigned factor, bool cosited,
                             double *weight);

/* The output for the first pixel of a row, with nothing interpolated. */
void tv_color_convert_pixel(const tv_color *color, const uint8_t *row, uint8_t *out);

/* ---- CIE L*a*b* (lab.c) ---- */

/* From XYZ relative to a white of chromaticity (x, y) to linear sRGB. False if it is no white. */
bool tv_lab_matrix(double x, double y, tv_matrix *matrix);

/* In place, to sRGB from 0 to 1. Colours outside its gamut go outside that range. */
void tv_lab_to_srgb(const tv_matrix *matrix, double values[3]);
double tv_lightness_to_srgb(double lightness);

#endif
