/* What the parts of the CCITT verifier share. */
#ifndef TV_TIFF_CCITT_H
#define TV_TIFF_CCITT_H

#include "core/bits.h"

enum {
    TV_FAX_RUN_BITS = 13,  /* the longest run code */
    TV_FAX_EOL_ZEROS = 11, /* EOL is at least so many zeros, and a one */
};

/* For white and for black, by the next bits: 16 * the run + the code's length, or 0. */
typedef struct tv_fax_codes {
    uint16_t runs[2][1 << TV_FAX_RUN_BITS];
} tv_fax_codes;

/* `codes` is zeroed. */
void tv_fax_build_codes(tv_fax_codes *codes);

/* The columns at which a row changes colour, starting from white. They never descend, and lie
 * below the width. Each costs a bit of input or more, and at most `width` repeat the one before. */
typedef struct tv_fax_row {
    uint32_t *changes;
    size_t count;
} tv_fax_row;

/* A row has room for this many more than its changes: the width, for b1 and b2 to stop at. */
enum { TV_FAX_SENTINELS = 3 };

typedef struct tv_fax {
    tv_context *ctx;
    tv_bits bits;
    const tv_fax_codes *codes;
    uint32_t width, height;
    bool may_be_uncompressed;
    uint32_t y;
    tv_fax_row row, reference;
    uint64_t empty_runs; /* in `row` */
    /* Each is reported once in a segment. */
    bool saw_empty_run, saw_pass_at_end, saw_no_terminator;
} tv_fax;

static inline bool tv_fax_is_eol(uint64_t word)
{
    return word >> (64 - TV_FAX_EOL_ZEROS) == 0;
}

/* Each reads row `y` into `row`, which starts empty. False after a finding that ends the walk. */
bool tv_fax_read_1d(tv_fax *fax, bool eol_may_follow);
bool tv_fax_read_2d(tv_fax *fax);

/* Reports that the data ends in row `y`, and is false. */
bool tv_fax_truncated(const tv_fax *fax);

#endif
