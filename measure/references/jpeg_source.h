/* A source for libjpeg that gets its bytes a few at a time, as a browser does. The library
 * suspends when it has used them up, and the caller then lets more arrive. */
#ifndef MEASURE_JPEG_SOURCE_H
#define MEASURE_JPEG_SOURCE_H

#include "drivers.h"

#include <stdbool.h>
#include <stdio.h>

#include <jpeglib.h>

typedef struct trickle {
    struct jpeg_source_mgr base; /* first, since the library hands back a pointer to it */
    const input *file;
    size_t arrived; /* how much of the file the library has been shown */
    size_t step;
} trickle;

void trickle_start(trickle *source, const input *file);

/* Returns false if the whole file had already arrived. */
bool trickle_more(trickle *source);

#endif
