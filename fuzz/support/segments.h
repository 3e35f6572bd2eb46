/* What the harnesses of TIFF's strips and tiles share. */
#ifndef FUZZ_SEGMENTS_H
#define FUZZ_SEGMENTS_H

#include "harness.h"

/* Works out the layout of the first image of the run's TIFF, and reads some of its segments. */
void fuzz_read_first_image(fuzz_run *run);

/* The input of a codec's harness: a 16-bit big-endian width, a row count, flags, and one strip. */
typedef struct fuzz_strip {
    uint16_t width;
    uint8_t rows;
    uint8_t flags; /* bit 7 means FillOrder 2; the others are the harness's */
    tv_span data;
} fuzz_strip;

/* False if the input is too short for its header. */
bool fuzz_parse_strip(tv_span input, fuzz_strip *strip);

/* Wraps the strip in a TIFF of one sample, with the strip last in the file, and exercises both
 * checking it and reading it. */
void fuzz_exercise_strip(const fuzz_strip *strip, uint16_t compression, uint16_t bits,
                         uint16_t fax_options);

#endif
