/* An image's samples as a reference decoder gives them, before they are turned into grey or RGB. */
#ifndef REGRESS_SAMPLES_H
#define REGRESS_SAMPLES_H

#include "pictures.h"

/* A larger picture would swell the archive, and shows nothing that a small one cannot. */
enum { MAX_SAMPLES = 1 << 22, MAX_COLORS = 4 };

typedef enum color_space {
    COLOR_GRAY,
    COLOR_WHITE_IS_ZERO,
    COLOR_PALETTE,
    COLOR_RGB,
    COLOR_YCBCR,
    COLOR_CMYK,
    COLOR_INVERTED_CMYK, /* as JPEG files store it */
    COLOR_YCCK,
    COLOR_CIELAB,
    COLOR_ICCLAB
} color_space;

typedef enum alpha_kind {
    ALPHA_NONE,
    ALPHA_UNSPECIFIED, /* an extra sample with no stated meaning, which some decoders show */
    ALPHA_ASSOCIATED,
    ALPHA_UNASSOCIATED
} alpha_kind;

typedef struct samples {
    uint32_t width, height;
    unsigned count; /* in a pixel */
    unsigned bits;
    /* From 0 to 1 over the sample's range, or NAN where the file leaves it undefined. Subsampled
     * ones are repeated to fill their h by v pixels. */
    double *values;
    unsigned h[MAX_COLORS], v[MAX_COLORS];
    bool lossy, is_float;

    color_space space;
    unsigned colors; /* how many of a pixel's samples give its colour */
    alpha_kind alpha;
    unsigned alpha_index;
    uint16_t *palette; /* the reds, then the greens, then the blues */
    double luma[3], black_white[6];
    double white_point[2]; /* of Lab; 0 for D50 */
} samples;

/* ---- draw.c ---- */

/* Sets the drawing's outcome and the reason for it. Returns false. */
bool give_up(drawing *d, picture_outcome outcome, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Grey samples that are all NAN, with JFIF's values for YCbCr. False if there are too many. */
bool new_samples(samples *s, uint32_t width, uint32_t height, unsigned count, unsigned bits,
                 drawing *d);

double *pixel_at(const samples *s, uint32_t x, uint32_t y);

/* The value of the highest code, such as 255. */
double largest_code(unsigned bits);

/* ---- from_jpeg.c and from_tiff.c ---- */

/* Each sets the drawing's source, or else gives up. The caller frees `values` and `palette` either
 * way. A stream has no colour space of its own, and a file does. */
bool read_jpeg_stream(bytes stream, samples *out, drawing *d);
bool read_jpeg_file(bytes file, samples *out, drawing *d);
bool read_tiff_file(bytes file, samples *out, drawing *d);

/* ---- color.c ---- */

expected_pixels convert_samples(const samples *s);

#endif
