/* Starts and ends a request for pixels. */
#ifndef TV_DECODE_PIXELS_H
#define TV_DECODE_PIXELS_H

#include "decode/page/page.h"

/* Sets decoder->pixels up for the request that has been started. NULL if it is refused. */
tv_image *tv_pixels_begin(tv_decoder *decoder);
/* The page that is being decoded. */
const tv_page *tv_pixels_page(const struct tv_pixels *pixels);

/* Frees the memory of `pixels` that is outside the request's pool. The caller empties the pool. */
void tv_pixels_close(struct tv_pixels *pixels);

#endif
