/* Unpacks PackBits data (TIFF 6.0 section 9), for both TIFF and Photoshop. The data is a series of
 * runs, each a count byte followed by either literal bytes or one byte to repeat.
 *
 * Nothing here reports a finding or charges the budget. The caller does both, because each format
 * has its own rules. */
#ifndef TV_CORE_PACKBITS_H
#define TV_CORE_PACKBITS_H

#include "core/cursor.h"

typedef enum tv_packbits_end {
    TV_PACKBITS_EXACT,   /* the runs gave exactly the bytes wanted */
    TV_PACKBITS_SHORT,   /* the data ended between two runs, before giving enough */
    TV_PACKBITS_CUT,     /* the data ended inside a run */
    TV_PACKBITS_OVERRUN, /* the last run is whole, but gave more than were wanted */
} tv_packbits_end;

typedef struct tv_packbits_result {
    tv_packbits_end end;
    uint64_t produced; /* bytes that the whole runs gave */
    /* The last run, including its count byte. For TV_PACKBITS_CUT, the part of it that exists. */
    tv_span last_run;
} tv_packbits_result;

/* Takes runs off `data` until they have given `wanted` bytes or the data ends, and stores as many
 * of the wanted bytes as fit in `out`. The caller decides whether anything left in `data` is a
 * fault. The caller should charge TV_PACKBITS_WORK for each byte taken, which does not cover
 * storing the output. */
tv_packbits_result tv_packbits_walk(tv_span *data, uint64_t wanted, tv_buffer out);

enum { TV_PACKBITS_WORK = 3 };

/* The fast loop. If `data` begins with runs that give exactly `size` bytes, and none of them
 * crosses from one row of `row_size` bytes into the next, it takes those runs and returns true. It
 * may also return false for legal data. It has then taken nothing, but may have written anywhere in
 * `out`. The bytes are stored in `out`, unless that is empty. */
bool tv_packbits_take_rows(tv_span *data, uint64_t size, uint64_t row_size, tv_buffer out);

/* Takes any bytes of 0x80 off the front of `data`. That count byte means "do nothing" and is legal
 * anywhere, and some writers pad with it. */
void tv_packbits_skip_no_ops(tv_span *data);

#endif
