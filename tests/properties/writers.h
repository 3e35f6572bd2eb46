/* Files from the reference encoders, with every option drawn from a seeded generator. */
#ifndef REGRESS_WRITERS_H
#define REGRESS_WRITERS_H

#include "regress/builder/support.h"

typedef struct generator {
    uint64_t state;
} generator;

/* From `low` to `high`, inclusive. */
unsigned pick(generator *g, unsigned low, unsigned high);

/* Flat, smooth, repetitive or noisy bytes, in stretches. The caller frees these and the files. */
uint8_t *draw_samples(generator *g, size_t size);

/* Each side of an image is at most `side`. */
bytes write_jpeg(generator *g, unsigned side);
bytes write_tiff(generator *g, unsigned side);
bytes write_zlib(generator *g, const uint8_t *data, size_t size);

#endif
