/* The PackBits walk (TIFF 6.0 section 9), which TIFF and Photoshop share. It reports nothing and
 * charges nothing: each format has its own rules, and the caller spends the budget. */
#ifndef TV_CORE_PACKBITS_H
#define TV_CORE_PACKBITS_H

#include "core/cursor.h"

typedef enum tv_packbits_end {
    TV_PACKBITS_EXACT,   /* the runs gave exactly the bytes wanted */
    TV_PACKBITS_SHORT,   /* the data ended between two runs, with too few */
    TV_PACKBITS_CUT,     /* the data ended inside a run */
    TV_PACKBITS_OVERRUN, /* the last run is whole, but gave more than were wanted */
} tv_packbits_end;

typedef struct tv_packbits_result {
    tv_packbits_end end;
    uint64_t produced; /* by whole runs */
    tv_span last_run;  /* from its count byte; for TV_PACKBITS_CUT, what there is of it */
} tv_packbits_result;

/* Takes runs off `data` until they have given `wanted` bytes, and stores what fits of those bytes
 * in `out`. What is left in `data` is the caller's to judge. Costs about TV_PACKBITS_WORK for each
 * byte taken, apart from the stores. */
tv_packbits_result tv_packbits_walk(tv_span *data, uint64_t wanted, tv_buffer out);

enum { TV_PACKBITS_WORK = 3 };

/* A run of 0x80 gives nothing and is legal anywhere. Some writers pad with it. */
void tv_packbits_skip_no_ops(tv_span *data);

#endif
