/* One row of CCITT data. The names a0, a1, b1 and b2 are those of T.4 section 4.2.1.3. */
#include "tiff/codec/ccitt.h"

enum { FIRST_MAKE_UP = 64, MODE_BITS = 7 };

typedef enum mode_kind { NO_MODE, VERTICAL, HORIZONTAL, PASS } mode_kind;

typedef struct mode {
    mode_kind kind;
    unsigned length;
    int shift; /* of a1 from b1 */
} mode;

/* T.4 table 4. The zeros at the start of a code tell the modes apart. */
TV_INLINE mode mode_at(uint64_t word)
{
    static const mode by_zeros[MODE_BITS] = {{VERTICAL, 1, 0}, {VERTICAL, 3, 1}, {HORIZONTAL, 3, 0},
                                             {PASS, 4, 0},     {VERTICAL, 6, 2}, {VERTICAL, 7, 3},
                                             {NO_MODE, 1, 0}};
    mode found = by_zeros[__builtin_clzll(word | UINT64_C(1) << (64 - MODE_BITS))];
    if (!(word >> (64 - found.length) & 1))
        found.shift = -found.shift;
    return found;
}

bool tv_fax_truncated(const tv_fax *fax)
{
    return tv_fail(fax->ctx, TV_CCITT_TRUNCATED, tv_end_of(fax->bits.bytes),
                   "%s after %" PRIu32 " of %" PRIu32 " rows",
                   tv_ends_input(fax->ctx, fax->bits.bytes) ? "the file is cut short: the data ends"
                                                            : "the data ends",
                   fax->y, fax->height);
}

/* Says why the next bits are not a code of the `expected` kind. `escape_bits` is the length of the
 * code for uncompressed mode, which is zeros and 1111. */
static bool refuse_code(tv_fax *fax, uint32_t x, const char *expected, unsigned escape_bits)
{
    const uint64_t start = fax->bits.position;
    const uint64_t word = tv_peek_high_first(&fax->bits);
    const bool escape = word >> (64 - escape_bits) == 15;
    const bool eol = tv_fax_is_eol(word);
    fax->bits.position += escape ? escape_bits : TV_FAX_EOL_ZEROS + 1;
    if (tv_bits_overrun(&fax->bits))
        return tv_fax_truncated(fax);
    const tv_span at = tv_bits_since(&fax->bits, start);
    if (escape && fax->may_be_uncompressed)
        return tv_fail(fax->ctx, TV_CCITT_UNCOMPRESSED, at,
                       "row %" PRIu32 " enters uncompressed mode, which is not checked", fax->y);
    if (eol && x == 0)
        return tv_fail(fax->ctx, TV_CCITT_TRUNCATED, at,
                       "an EOL or zeros come after %" PRIu32 " of %" PRIu32 " rows", fax->y,
                       fax->height);
    if (eol)
        return tv_fail(fax->ctx, TV_CCITT_ROW_LENGTH, at,
                       "row %" PRIu32 " ends after %" PRIu32 " of %" PRIu32 " pixels", fax->y, x,
                       fax->width);
    return tv_fail(fax->ctx, TV_CCITT_UNDEFINED_CODE, at,
                   "row %" PRIu32 " has %s at pixel %" PRIu32 ", where %s code belongs", fax->y,
                   escape ? "the code for uncompressed mode" : "an undefined code", x, expected);
}

static bool refuse_length(const tv_fax *fax, uint64_t start, uint64_t x)
{
    return tv_fail(fax->ctx, TV_CCITT_ROW_LENGTH, tv_bits_since(&fax->bits, start),
                   "row %" PRIu32 " reaches %" PRIu64 " pixels; the width is %" PRIu32, fax->y, x,
                   fax->width);
}

/* An empty run leaves two changes in one place. Writers that make such runs go on to refer to both
 * changes, and libtiff reads them so. */
static bool check_empty_run(tv_fax *fax, uint32_t x, uint64_t start)
{
    const tv_span at = tv_bits_since(&fax->bits, start);
    if (++fax->empty_runs > fax->width)
        return tv_fail(fax->ctx, TV_CCITT_TOO_MANY_RUNS, at,
                       "row %" PRIu32 " has more empty runs than its %" PRIu32 " pixels", fax->y,
                       fax->width);
    if (!fax->saw_empty_run)
        tv_report(fax->ctx, TV_CCITT_EMPTY_RUN, at,
                  "row %" PRIu32 " has an empty run at pixel %" PRIu32, fax->y, x);
    fax->saw_empty_run = true;
    return true;
}

/* `x` is not to the left of the last change. */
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

/* Where a run has no next code. Some fax servers end a row with a make-up code and its EOL. */
static bool end_run_early(tv_fax *fax, bool black, uint32_t x, bool eol_may_follow)
{
    if (!eol_may_follow || x < fax->width || !tv_fax_is_eol(tv_peek_high_first(&fax->bits)))
        return refuse_code(fax, x, black ? "a black run's" : "a white run's", 12);
    if (!fax->saw_no_terminator)
        tv_report(fax->ctx, TV_CCITT_NO_TERMINATOR, tv_bits_since(&fax->bits, fax->bits.position),
                  "the last run of row %" PRIu32 " has no terminating code", fax->y);
    fax->saw_no_terminator = true;
    return true;
}

/* Any make-up codes and a terminating code. Moves `*x` to the end of the run. */
TV_INLINE bool read_run(tv_fax *fax, bool black, uint32_t *x, bool eol_may_follow)
{
    for (;;) {
        const uint64_t start = fax->bits.position;
        const unsigned code =
            fax->codes->runs[black][tv_peek_high_first(&fax->bits) >> (64 - TV_FAX_RUN_BITS)];
        if (code == 0)
            return end_run_early(fax, black, *x, eol_may_follow);
        fax->bits.position += code % 16;
        if (tv_bits_overrun(&fax->bits))
            return tv_fax_truncated(fax);
        const uint32_t run = code / 16;
        if (run > fax->width - *x)
            return refuse_length(fax, start, (uint64_t)*x + run);
        *x += run;
        if (run < FIRST_MAKE_UP)
            return change_color(fax, *x, start);
    }
}

bool tv_fax_read_1d(tv_fax *fax, bool eol_may_follow)
{
    for (uint32_t x = 0; x < fax->width;) {
        const uint32_t before = x;
        if (!read_run(fax, false, &x, eol_may_follow) ||
            (x < fax->width && !read_run(fax, true, &x, eol_may_follow)))
            return false;
        if (x == before) /* libtiff forgets an empty pair of runs */
            fax->row.count -= 2;
    }
    return true;
}

static void check_pass(tv_fax *fax, uint32_t b2, uint64_t start)
{
    if (b2 < fax->width || fax->saw_pass_at_end)
        return;
    fax->saw_pass_at_end = true;
    tv_report(fax->ctx, TV_CCITT_PASS_AT_END, tv_bits_since(&fax->bits, start),
              "row %" PRIu32 " ends with pass mode", fax->y);
}

TV_INLINE bool move_vertically(tv_fax *fax, int64_t a1, uint32_t *a0, uint64_t start)
{
    if (a1 > fax->width)
        return refuse_length(fax, start, (uint64_t)a1);
    if (a1 < *a0)
        return tv_fail(fax->ctx, TV_CCITT_BACKWARDS, tv_bits_since(&fax->bits, start),
                       "row %" PRIu32 " goes back from pixel %" PRIu32 " to %" PRId64, fax->y, *a0,
                       a1);
    *a0 = (uint32_t)a1;
    return change_color(fax, *a0, start);
}

/* `b` is the index of b1 in the reference row, so it is odd where a0 is black. The loop goes on
 * only if `b` has moved past changes that are left of the width, so b1 and b2 stay within the
 * sentinels. */
bool tv_fax_read_2d(tv_fax *fax)
{
    uint32_t *const above = fax->reference.changes;
    for (size_t i = 0; i < TV_FAX_SENTINELS; i++)
        above[fax->reference.count + i] = fax->width;
    size_t b = 0;
    for (uint32_t a0 = 0;;) {
        const uint64_t start = fax->bits.position;
        const mode next = mode_at(tv_peek_high_first(&fax->bits));
        if (next.kind == NO_MODE)
            return refuse_code(fax, a0, "a mode", 10);
        fax->bits.position += next.length;
        if (tv_bits_overrun(&fax->bits))
            return tv_fax_truncated(fax);
        if (next.kind == VERTICAL) {
            if (!move_vertically(fax, (int64_t)above[b] + next.shift, &a0, start))
                return false;
            b = b > 0 ? b - 1 : 1;
        } else if (next.kind == PASS) {
            a0 = above[b + 1];
            b += 2;
            check_pass(fax, a0, start);
        } else if (!read_run(fax, b % 2 == 1, &a0, false) ||
                   !read_run(fax, b % 2 == 0, &a0, false)) {
            return false;
        }
        if (a0 == fax->width)
            return true;
        while (above[b] <= a0 && fax->row.count > 0)
            b += 2;
    }
}
