/* Puts the strips or tiles of libtiff's current directory together. */
#ifndef REGRESS_TIFF_SEGMENTS_H
#define REGRESS_TIFF_SEGMENTS_H

#include "samples.h"

#include <tiffio.h>

/* The value of a SHORT tag, or libtiff's default, or else `otherwise`. */
uint16_t short_field(TIFF *tiff, uint32_t tag, uint16_t otherwise);

/* Fills in the values of `out`, whose size and colour space are set. libtiff's error handler must
 * give up on the drawing. */
bool read_segments(TIFF *tiff, samples *out, drawing *d);

#endif
