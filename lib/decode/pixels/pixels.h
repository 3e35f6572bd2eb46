/* Starts and ends a request for pixels. */
#ifndef TV_DECODE_PIXELS_H
#define TV_DECODE_PIXELS_H

#include "decode/base/state.h"

/* Sets decoder->pixels up for the request that has been started. NULL if it is refused. */
const tv_image *tv_pixels_begin(tv_decoder *decoder);

/* Frees the memory of `pixels` that is outside the request's pool. The caller empties the pool. */
void tv_pixels_close(struct tv_pixels *pixels);

#endif
