/* What the parts of the CCITT (fax) verifier share. ccitt_codes.c has the code tables, ccitt_row.c
 * reads one row, and ccitt.c reads what lies between and after the rows. */
#ifndef TV_TIFF_CCITT_H
#define TV_TIFF_CCITT_H

#include "core/bits.h"

enum {
    TV_FAX_RUN_BITS = 13,  /* the length of the longest code for a run */
    TV_FAX_EOL_ZEROS = 11, /* an end-of-line code (EOL) is at least this many zeros, then a one */
};

/* How messages name a row. Each takes the row's number as a uint32_t. */
#define TV_FAX_ROW "row %" PRIu32 " of this strip or tile"
#define TV_FAX_DAMAGED_ROW "the picture is damaged: " TV_FAX_ROW

/* The decoding tables for white runs [0] and black runs [1], indexed by the next bits of the data.
 * An entry is 16 times the run's length in pixels, plus the code's length in bits. It is 0 if no
 * code begins with those bits. */
typedef struct tv_fax_codes {
    uint16_t runs[2][1 << TV_FAX_RUN_BITS];
} tv_fax_codes;

/* Fills in the tables, which the caller must have zeroed. */
void tv_fax_build_codes(tv_fax_codes *codes);

/* A row, as the list of columns at which its colour changes. A row starts white. The columns never
 * descend, and are all below the width.
 *
 * Two facts bound `count`, and ccitt.c sizes the array by them. Each change takes at least one bit
 * of input. And a row has at most 2 * width changes: `width` in different columns, and `width` more
 * that repeat the column before, which is all that check_empty_run allows. */
typedef struct tv_fax_row {
    uint32_t *changes;
    size_t count;
} tv_fax_row;

/* The array has room for this many entries after the changes. tv_fax_read_2d sets them to the
 * width, so that its search of the row above stops without a test of the index. */
enum { TV_FAX_SENTINELS = 3 };

typedef struct tv_fax {
    tv_context *ctx;
    tv_bits bits;
    const tv_fax_codes *codes;
    uint32_t width, height;
    bool may_be_uncompressed;  /* the TIFF's options allow uncompressed mode */
    uint32_t y;                /* the row being read, counted from the top of the strip or tile */
    tv_fax_row row, reference; /* that row, and the row above it */
    uint64_t empty_runs;       /* how many runs of no pixels `row` has had */
    /* These are set when the warning is first reported, so that a segment gets it only once. */
    bool saw_empty_run, saw_pass_at_end, saw_no_terminator;
} tv_fax;

/* Whether `word`, from tv_peek_high_first, begins with the zeros of an EOL. */
static inline bool tv_fax_is_eol(uint64_t word)
{
    return word >> (64 - TV_FAX_EOL_ZEROS) == 0;
}

/* These read one row into `fax->row`, which must be empty. A one-dimensional row is a list of run
 * lengths, and a two-dimensional row is coded as differences from `fax->reference`. They return
 * false after reporting a fault that prevents reading on. `eol_may_follow` is true for Compression
 * 3, the only scheme with EOL codes between rows. */
bool tv_fax_read_1d(tv_fax *fax, bool eol_may_follow);
bool tv_fax_read_2d(tv_fax *fax);

/* Reports that the data ends in the current row. Always returns false. */
bool tv_fax_truncated(const tv_fax *fax);

#endif
