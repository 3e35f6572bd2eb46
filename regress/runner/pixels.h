/* Holds a decoder's picture against the expected one. docs/manifest.md states the rules. */
#ifndef REGRESS_PIXELS_H
#define REGRESS_PIXELS_H

#include "netpbm.h"

typedef struct expected_pixels {
    picture picture;
    unsigned tolerance;   /* for every sample, on the scale of the picture's maxval */
    picture margins;      /* what each sample adds to that; its `samples` may be NULL */
    unsigned orientation; /* from 1 to 8; a decoder may apply it or not */
} expected_pixels;

void free_expected_pixels(expected_pixels *expected);

/* If they differ, `difference` says where the first difference is. */
bool pixels_match(const expected_pixels *expected, const picture *got,
                  char difference[MESSAGE_SIZE]);

typedef enum mistake {
    MISTAKE_NONE,
    MISTAKE_INVERTED,
    MISTAKE_FLIPPED,
    MISTAKE_MIRRORED,
    MISTAKE_RED_FOR_BLUE,
    MISTAKE_KINDS
} mistake;

/* Such as "upside down". */
const char *mistake_name(mistake kind);

/* Whether `got` is what a decoder with just this mistake would give. */
bool is_explained_by(mistake kind, const expected_pixels *expected, const picture *got);

#endif
