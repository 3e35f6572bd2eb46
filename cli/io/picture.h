/* A picture that is about to be written, in the terms that the PNG and TIFF writers share. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include <tiffvet/core.h>

/* A row is `width` pixels of grey or RGB, each followed by alpha if `samples` is even. A sample
 * uses the whole range of its 8 or 16 bits, and is in the host's byte order. */
typedef struct cli_picture {
    uint32_t width, height;
    uint16_t samples; /* 1 to 4 */
    uint16_t bits;
    /* These are as in tv_image, but may also be 0 for none. */
    uint16_t orientation;
    uint32_t x_resolution[2], y_resolution[2];
    uint16_t resolution_unit;
} cli_picture;

enum { CLI_UNIT_INCH = 2, CLI_UNIT_CENTIMETRE = 3 };

/* Receives the next bytes of a file, and returns false if they cannot be stored. */
typedef bool cli_sink(void *user, tv_span bytes);

static inline uint64_t cli_row_size(const cli_picture *picture)
{
    return (uint64_t)picture->width * picture->samples * (picture->bits / 8U);
}

/* Scales samples of 8 or 16 bits that run from 0 to `max_value`, which is not 0, to their whole
 * range. Each is rounded to the nearest value. */
void cli_stretch_samples(tv_buffer samples, unsigned bits, unsigned max_value);

#endif
