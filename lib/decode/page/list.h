/* Which pages a checked file has. */
#ifndef TV_DECODE_LIST_H
#define TV_DECODE_LIST_H

#include "decode/base/state.h"

/* Notes in the decoder where each page is, and returns their number. It returns 0 if it refuses. */
uint64_t tv_find_pages(tv_decoder *decoder);

#endif
