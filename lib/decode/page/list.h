/* Finds the pages of a checked file. */
#ifndef TV_DECODE_LIST_H
#define TV_DECODE_LIST_H

#include "decode/base/state.h"

/* Records in the decoder where each page is, and returns the number of pages. On failure it refuses
 * the whole file and returns 0. */
uint64_t tv_find_pages(tv_decoder *decoder);

#endif
