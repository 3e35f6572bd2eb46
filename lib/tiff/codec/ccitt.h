/* What the parts of the CCITT (fax) verifier share. ccitt_codes.c has the code tables, ccitt_row.c
 * reads one row, and ccitt.c reads what lies between and after the rows. ccitt_fast.c has the fast
 * loops, and ccitt_groups.c builds their tables. */
#ifndef TV_TIFF_CCITT_H
#define TV_TIFF_CCITT_H

#include "core/bits.h"

enum {
    TV_FAX_RUN_BITS = 13,  /* the length of the longest code for a run */
    TV_FAX_EOL_ZEROS = 11, /* an end-of-line code (EOL) is at least this many zeros, then a one */
    TV_FAX_FIRST_MAKE_UP = 64, /* a code for a run this long or longer is followed by another */
    TV_FAX_MODE_BITS = 7,      /* the length of the longest code for a mode */
    TV_FAX_HORIZONTAL_CODE = 1,
    TV_FAX_HORIZONTAL_BITS = 3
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

typedef enum tv_fax_mode_kind {
    TV_FAX_NO_MODE,
    TV_FAX_VERTICAL,
    TV_FAX_HORIZONTAL,
    TV_FAX_PASS
} tv_fax_mode_kind;

typedef struct tv_fax_mode {
    tv_fax_mode_kind kind;
    unsigned length; /* of the code, in bits */
    int shift;       /* for vertical mode, a1 - b1 */
} tv_fax_mode;

/* Decodes the mode at the front of `word` (T.4 table 4). The number of zeros with which a code
 * begins identifies its mode, so that number is the index into a small table. A one is ORed in at
 * the seventh bit, which keeps the index at 6 or less. The last bit of a vertical code gives the
 * direction: 1 for right and 0 for left. */
TV_INLINE tv_fax_mode tv_fax_mode_at(uint64_t word)
{
    static const tv_fax_mode by_zeros[TV_FAX_MODE_BITS] = {
        {TV_FAX_VERTICAL, 1, 0}, {TV_FAX_VERTICAL, 3, 1}, {TV_FAX_HORIZONTAL, 3, 0},
        {TV_FAX_PASS, 4, 0},     {TV_FAX_VERTICAL, 6, 2}, {TV_FAX_VERTICAL, 7, 3},
        {TV_FAX_NO_MODE, 1, 0}};
    tv_fax_mode found = by_zeros[__builtin_clzll(word | UINT64_C(1) << (64 - TV_FAX_MODE_BITS))];
    if (!(word >> (64 - found.length) & 1))
        found.shift = -found.shift;
    return found;
}

/* ---- The tables of the fast loops. A group is the codes that lie wholly inside an index. ---- */

enum {
    TV_FAX_RUN_GROUP_BITS = 12,
    TV_FAX_GROUP_RUNS = 3,
    TV_FAX_ONE_RUN = 64,
    TV_FAX_MODE_GROUP_BITS = 11,
    TV_FAX_LANES = 8
};

/* Up to TV_FAX_GROUP_RUNS runs, with no code for 0 pixels. It may begin or end inside a run, after
 * a make-up code. */
typedef struct tv_fax_run_group {
    /* The bits that it takes, which may be 0, plus TV_FAX_ONE_RUN for each run that it ends. */
    uint8_t bits_and_runs;
    /* The pixels up to the end of each of those runs. The last entry is always the pixels of the
     * whole group. */
    uint8_t ends[TV_FAX_GROUP_RUNS];
} tv_fax_run_group;

/* Some vertical modes, and then perhaps a pass mode. Each vertical mode has one lane. A pass moves
 * a0 and b1 as two vertical modes with no shift would, so it has two lanes, whose changes are not
 * kept. */
typedef struct tv_fax_mode_group {
    uint8_t bits, verticals, lanes;
    int8_t shifts[1 + TV_FAX_LANES]; /* a 0, and then a1 - b1 for each lane */
    uint32_t
        ends; /* the bits up to the end of each vertical mode, in four bits each, lowest first */
} tv_fax_mode_group;

typedef struct tv_fax_groups {
    tv_fax_run_group runs[1 << TV_FAX_RUN_GROUP_BITS][2]; /* beginning with white, and with black */
    tv_fax_mode_group modes[1 << TV_FAX_MODE_GROUP_BITS];
} tv_fax_groups;

void tv_fax_build_run_groups(const tv_fax_codes *codes, tv_fax_groups *groups);
void tv_fax_build_mode_groups(tv_fax_groups *groups);

/* ---- Rows ---- */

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

enum {
    /* The array has this many entries before the changes, which are always 0. */
    TV_FAX_LEAD = 1,
    /* It has this many after them, which the fast loops read and write as parts of whole groups. */
    TV_FAX_SLACK = 10,
    /* tv_fax_read_2d sets the first so many of those to the width, so that a search of the row
     * above stops without a test of the index. */
    TV_FAX_SENTINELS = 4,
    /* The fast loops are not used on wider rows. */
    TV_FAX_FAST_WIDTH = INT32_MAX / 2
};

_Static_assert(TV_FAX_SENTINELS <= TV_FAX_SLACK, "the sentinels are inside the array");

/* How far a two-dimensional row has been read. tv_fax_read_2d explains `b`. */
typedef struct tv_fax_columns {
    uint32_t a0;
    size_t b;
} tv_fax_columns;

typedef struct tv_fax tv_fax;

/* The fast loop for a two-dimensional row. It takes some modes or none, and never the row's last.
 */
typedef void tv_fax_mode_taker(tv_fax *fax, tv_fax_columns *at);

struct tv_fax {
    tv_context *ctx;
    tv_bits bits;
    const tv_fax_codes *codes;
    /* The position from which a fast loop may next be started. If that is UINT64_MAX they are not
     * used, and the two fields after it are not set. */
    uint64_t next_try;
    const tv_fax_groups *groups;
    tv_fax_mode_taker *take_modes;
    uint32_t width, height;
    bool may_be_uncompressed;  /* the TIFF's options allow uncompressed mode */
    uint32_t y;                /* the row being read, counted from the top of the strip or tile */
    tv_fax_row row, reference; /* that row, and the row above it */
    uint64_t empty_runs;       /* how many runs of no pixels `row` has had */
    /* These are set when the warning is first reported, so that a segment gets it only once. */
    bool saw_empty_run, saw_pass_at_end, saw_no_terminator;
};

tv_fax_mode_taker *tv_fax_choose_mode_taker(const tv_context *ctx);

/* The fast loop for a one-dimensional row, which has been read up to column `x`. It takes some
 * codes or none, and returns the column that they reach, which is below the width. */
uint32_t tv_fax_take_runs(tv_fax *fax, uint32_t x);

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
