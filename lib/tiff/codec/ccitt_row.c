/* Reads one row of CCITT data. The names of columns are those of T.4 section 4.2.1.3:
 *   a0  how far the current row has been decoded
 *   a1  the next change of colour in the current row
 *   b1  the first change in the row above that is right of a0, and to the opposite of a0's colour
 *   b2  the change after b1 in the row above
 * A two-dimensional row is a series of modes. Vertical mode puts a1 within three pixels of b1, pass
 * mode moves a0 to b2 with no change of colour, and horizontal mode gives two run lengths.
 *
 * Reading cannot leave the data, because tv_bits gives zeros past the end. */
#include "core/region.h"
#include "tiff/codec/ccitt.h"

enum {
    /* The code that enters uncompressed mode is zeros and then 1111. It has one length where a run
     * is expected, and another where a mode is. */
    ESCAPE_CODE = 15,
    RUN_ESCAPE_BITS = 12,
    MODE_ESCAPE_BITS = 10
};

_Static_assert((int)TV_FAX_RUN_BITS <= (int)TV_PEEK_BITS, "one peek holds the longest code");

bool tv_fax_truncated(const tv_fax *fax)
{
    tv_data_ends_after(fax->ctx, fax->y * tv_divide_up(fax->width, 8));
    return tv_fail(fax->ctx, TV_CCITT_TRUNCATED, tv_end_of(fax->bits.bytes),
                   "%s after %" PRIu32 " of the %" PRIu32 " rows of this strip or tile",
                   tv_ends_input(fax->ctx, fax->bits.bytes) ? "the file is cut short: the data ends"
                                                            : "rows are missing: the data ends",
                   fax->y, fax->height);
}

/* Reports why the next bits are not the kind of code that `expected` names, and returns false. `x`
 * is the column reached. `escape_bits` is the length that the code for uncompressed mode has
 * here. */
static bool fail_at_code(tv_fax *fax, uint32_t x, const char *expected, unsigned escape_bits)
{
    const uint64_t start = fax->bits.position;
    const uint64_t word = tv_peek_high_first(&fax->bits);
    const bool escape = word >> (64 - escape_bits) == ESCAPE_CODE;
    const bool eol = tv_fax_is_eol(word);
    fax->bits.position += escape ? escape_bits : TV_FAX_EOL_ZEROS + 1;
    if (tv_bits_overrun(&fax->bits))
        return tv_fax_truncated(fax);
    const tv_span at = tv_bits_since(&fax->bits, start);
    if (escape && fax->may_be_uncompressed)
        return tv_fail(fax->ctx, TV_CCITT_UNCOMPRESSED, at,
                       TV_FAX_ROW " switches to uncompressed mode, so the rest was not checked",
                       fax->y);
    if (eol && x == 0)
        return tv_fail(fax->ctx, TV_CCITT_TRUNCATED, at,
                       "rows are missing: an end-of-line code or zeros come after %" PRIu32
                       " of the %" PRIu32 " rows of this strip or tile",
                       fax->y, fax->height);
    if (eol)
        return tv_fail(fax->ctx, TV_CCITT_ROW_LENGTH, at,
                       TV_FAX_DAMAGED_ROW " ends after %" PRIu32 " of %" PRIu32 " pixels", fax->y,
                       x, fax->width);
    return tv_fail(fax->ctx, TV_CCITT_UNDEFINED_CODE, at,
                   TV_FAX_DAMAGED_ROW " has %s at pixel %" PRIu32 ", where %s code belongs", fax->y,
                   escape ? "the code for uncompressed mode" : "an undefined code", x, expected);
}

static bool fail_row_too_long(const tv_fax *fax, uint64_t start, uint64_t x)
{
    return tv_fail(fax->ctx, TV_CCITT_ROW_LENGTH, tv_bits_since(&fax->bits, start),
                   TV_FAX_DAMAGED_ROW " reaches %" PRIu64 " pixels, but the width is %" PRIu32,
                   fax->y, x, fax->width);
}

/* A run of no pixels puts two changes in the same column. Both are kept, because writers that make
 * such runs refer to both from the next row, and libtiff reads them that way. Returns false once a
 * row has more empty runs than pixels, which is what keeps the row inside its array. */
static bool check_empty_run(tv_fax *fax, uint32_t x, uint64_t start)
{
    const tv_span at = tv_bits_since(&fax->bits, start);
    if (++fax->empty_runs > fax->width)
        return tv_fail(fax->ctx, TV_CCITT_TOO_MANY_RUNS, at,
                       TV_FAX_DAMAGED_ROW " has more empty runs than its %" PRIu32 " pixels",
                       fax->y, fax->width);
    if (!fax->saw_empty_run)
        tv_report(fax->ctx, TV_CCITT_EMPTY_RUN, at,
                  TV_FAX_ROW " has a run of no pixels at column %" PRIu32, fax->y, x);
    fax->saw_empty_run = true;
    return true;
}

/* Records a change of colour at column `x`, which the caller has checked is neither left of the
 * last change nor past the width. `start` is the position of the code, for a finding. */
TV_INLINE bool change_color(tv_fax *fax, uint32_t x, uint64_t start)
{
    tv_fax_row *row = &fax->row;
    if (x == fax->width)
        return true;
    if (TV_UNLIKELY(row->count > 0 && row->changes[row->count - 1] == x) &&
        !check_empty_run(fax, x, start))
        return false;
    row->changes[row->count++] = x;
    return true;
}

/* Called when a run needs another code and the next bits are not one. That is a fault, with one
 * exception: some fax servers leave out the terminating code when a make-up code completes the row
 * and an EOL follows. Returns true, after a warning, for that case only. */
static bool check_unterminated_run(tv_fax *fax, bool black, uint32_t x, bool eol_may_follow)
{
    if (!eol_may_follow || x < fax->width || !tv_fax_is_eol(tv_peek_high_first(&fax->bits)))
        return fail_at_code(fax, x, black ? "a black run's" : "a white run's", RUN_ESCAPE_BITS);
    if (!fax->saw_no_terminator)
        tv_report(fax->ctx, TV_CCITT_NO_TERMINATOR, tv_bits_since(&fax->bits, fax->bits.position),
                  TV_FAX_ROW " is whole, but its last run has no terminating code", fax->y);
    fax->saw_no_terminator = true;
    return true;
}

/* Reads one run, which is any number of make-up codes and then a terminating code. Moves `*x` to
 * the end of the run, and records the change of colour there. */
TV_INLINE bool read_run(tv_fax *fax, bool black, uint32_t *x, bool eol_may_follow)
{
    for (;;) {
        const uint64_t start = fax->bits.position;
        const unsigned code =
            fax->codes->runs[black][tv_peek_high_first(&fax->bits) >> (64 - TV_FAX_RUN_BITS)];
        if (code == 0)
            return check_unterminated_run(fax, black, *x, eol_may_follow);
        fax->bits.position += code % 16;
        if (tv_bits_overrun(&fax->bits))
            return tv_fax_truncated(fax);
        const uint32_t run = code / 16;
        if (run > fax->width - *x)
            return fail_row_too_long(fax, start, (uint64_t)*x + run);
        *x += run;
        if (run < TV_FAX_FIRST_MAKE_UP)
            return change_color(fax, *x, start);
    }
}

/* Starting a fast loop costs as much as several codes, even if it then takes none. So it is started
 * at most once in so many bits, which keeps data that it cannot take within the budget. */
TV_INLINE bool may_try_fast_loop(tv_fax *fax)
{
    enum { BITS_BETWEEN_TRIES = 24 };
    if (fax->bits.position < fax->next_try)
        return false;
    fax->next_try = fax->bits.position + BITS_BETWEEN_TRIES;
    return true;
}

bool tv_fax_read_1d(tv_fax *fax, bool eol_may_follow)
{
    tv_fax_row *row = &fax->row;
    bool was_empty = false;
    for (uint32_t x = 0; x < fax->width;) {
        const uint32_t before = x;
        if (may_try_fast_loop(fax))
            x = tv_fax_take_runs(fax, x);
        was_empty &= x == before;
        /* The fast loop may stop inside a run. The run began at the last change, or else at the
         * column 0 that lies before the changes. */
        const uint32_t run_start = *(row->changes + row->count - 1);
        const bool black = row->count % 2 == 1;
        if (!read_run(fax, black, &x, eol_may_follow))
            return false;
        /* If a white run and the black run after it were both empty, drop the two changes that they
         * added, as libtiff does. */
        if (black && was_empty && x == run_start)
            row->count -= 2;
        was_empty = x == run_start;
    }
    return true;
}

static void check_pass(tv_fax *fax, uint32_t b2, uint64_t start)
{
    if (b2 < fax->width || fax->saw_pass_at_end)
        return;
    fax->saw_pass_at_end = true;
    tv_report(fax->ctx, TV_CCITT_PASS_AT_END, tv_bits_since(&fax->bits, start),
              TV_FAX_ROW " is whole, but ends with a pass code, which should not end a row",
              fax->y);
}

TV_INLINE bool move_vertically(tv_fax *fax, int64_t a1, uint32_t *a0, uint64_t start)
{
    if (a1 > fax->width)
        return fail_row_too_long(fax, start, (uint64_t)a1);
    if (a1 < *a0)
        return tv_fail(fax->ctx, TV_CCITT_BACKWARDS, tv_bits_since(&fax->bits, start),
                       TV_FAX_DAMAGED_ROW " goes back from pixel %" PRIu32 " to %" PRId64, fax->y,
                       *a0, a1);
    *a0 = (uint32_t)a1;
    return change_color(fax, *a0, start);
}

/* `b` is the index of b1 in the row above. Changes alternate in colour, so `b` is even while a0 is
 * white and odd while it is black.
 *
 * The indexes into `above` are not tested. With n changes in that row, `b` is at most n + 1
 * whenever a mode is read. It starts at 0, and vertical mode lowers it or sets it to 1. Otherwise
 * the loop goes on only after `b` has stepped by 2 from a column below the width, which is a real
 * change and so has an index below n. The highest index read is therefore that of b2, n + 2. */
bool tv_fax_read_2d(tv_fax *fax)
{
    enum { B1_PAST_CHANGES = 1, B2_PAST_CHANGES = B1_PAST_CHANGES + 1 };
    _Static_assert(B2_PAST_CHANGES < (int)TV_FAX_SENTINELS, "b1 and b2 stop at a sentinel");
    uint32_t *const above = fax->reference.changes;
    for (size_t i = 0; i < TV_FAX_SENTINELS; i++)
        above[fax->reference.count + i] = fax->width;
    size_t b = 0;
    for (uint32_t a0 = 0;;) {
        if (may_try_fast_loop(fax)) {
            tv_fax_columns at = {a0, b};
            fax->take_modes(fax, &at);
            a0 = at.a0;
            b = at.b;
        }
        const uint64_t start = fax->bits.position;
        const tv_fax_mode next = tv_fax_mode_at(tv_peek_high_first(&fax->bits));
        if (next.kind == TV_FAX_NO_MODE)
            return fail_at_code(fax, a0, "a mode", MODE_ESCAPE_BITS);
        fax->bits.position += next.length;
        if (tv_bits_overrun(&fax->bits))
            return tv_fax_truncated(fax);
        if (next.kind == TV_FAX_VERTICAL) {
            if (!move_vertically(fax, (int64_t)above[b] + next.shift, &a0, start))
                return false;
            /* The colour has changed, so the search for b1 resumes at a neighbouring change. */
            b = b > 0 ? b - 1 : 1;
        } else if (next.kind == TV_FAX_PASS) {
            a0 = above[b + 1];
            b += 2;
            check_pass(fax, a0, start);
        } else if (!read_run(fax, b % 2 == 1, &a0, false) ||
                   !read_run(fax, b % 2 == 0, &a0, false)) {
            return false;
        }
        if (a0 == fax->width)
            return true;
        /* Move b1 to the right of a0. Like libtiff, skip this until the row has its first
         * change. */
        while (above[b] <= a0 && fax->row.count > 0)
            b += 2;
    }
}
