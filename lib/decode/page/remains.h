/* What is left of a damaged strip or tile. salvage/survey.c works it out when a page is begun, and
 * the readers of segments then keep to it. */
#ifndef TV_DECODE_REMAINS_H
#define TV_DECODE_REMAINS_H

#include "decode/base/state.h"

typedef struct tv_remains {
    bool is_damaged; /* if not, the other fields are unused */
    uint32_t rows;   /* how many rows of the segment's plane can be read; may be 0 */
    tv_span stream;  /* for JPEG, a rebuilt stream of those rows, which has not been checked */
} tv_remains;

#endif
