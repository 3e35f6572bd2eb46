/* Works out a case's expected pixels from what the reference decoders read in it. Nothing here
 * calls libtiffvet, so a fault of ours cannot become what other decoders are held to. */
#ifndef REGRESS_PICTURES_H
#define REGRESS_PICTURES_H

#include "../builder/suite.h"
#include "../runner/pixels.h"

typedef enum picture_outcome {
    PICTURE_DRAWN,
    PICTURE_NONE,   /* the case does not pass, or its samples are not a picture */
    PICTURE_MISSING /* no reference reads it, so its recipe needs a `picture` or a `no-picture` */
} picture_outcome;

typedef struct drawing {
    picture_outcome outcome;
    expected_pixels pixels; /* the caller frees these */
    const char *source;     /* "libjpeg-turbo", "libtiff", "libjpeg-tools" or "recipe" */
    char why[MESSAGE_SIZE]; /* if it was not drawn */
} drawing;

/* The picture of the first page. */
drawing draw_case(const test_case *c);

#endif
