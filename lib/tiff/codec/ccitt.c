/* CCITT strips and tiles: what lies between and after the rows (TIFF 6.0 sections 10 and 11).
 *   Compression 2        Each row is one-dimensional and starts on a byte boundary.
 *   Compression 3 (T.4)  An end-of-line code, EOL, comes before each row, and zeros may come
 *                        before an EOL as fill. Six EOLs, called RTC, may end the data.
 *   Compression 4 (T.6)  Two-dimensional rows follow one another with nothing between them.
 *                        Two EOLs, called EOFB, end the data.
 * None has a checksum. Damage often decodes as valid rows that are out of step with the real ones,
 * and then the only sign of it is data left over after the last row. */
#include "tiff/codec/ccitt.h"

#include "tiff/codec/codec.h"
#include "tiff/ifd/directory.h"
#include "tiff/ifd/readers.h"

/* The bits of T4Options. T6Options defines only UNCOMPRESSED_MODE, at the same place. */
enum { TWO_DIMENSIONAL = 1, UNCOMPRESSED_MODE = 2, FILL_BITS = 4 };

enum {
    EOFB = 0x001001,
    EOFB_BITS = 24,
    RTC_EOLS = 6,
    LONGEST_PREAMBLE = 64, /* the most stray bits that are forgiven before the first EOL */
    INPUT_BYTE_WORK = 120, /* work charged per byte, which can hold eight rows or changes */
    /* The tables of the fast loops are built only after so many bytes, whose work pays for that. */
    BYTES_BEFORE_GROUPS = 256
};

typedef struct workspace {
    bool has_codes, has_run_groups, has_mode_groups;
    uint64_t bytes_seen; /* in all the segments that have used this workspace */
    tv_fax_codes codes;
    tv_fax_groups groups;
    uint32_t changes[]; /* room for the current row and the row above */
} workspace;

typedef struct framing {
    uint16_t compression;
    bool tagged;          /* a tag bit after each EOL says if the row is one-dimensional */
    bool aligned;         /* each EOL must end on a byte boundary */
    bool saw_crowded_row; /* reader.ccitt.runs has been reported for this segment */
} framing;

/* Takes zero bits until a one or the end of the data, and returns how many it took. */
static uint64_t take_zeros(tv_bits *bits)
{
    const uint64_t start = bits->position;
    while (bits->position < tv_bits_size(bits)) {
        const uint64_t word = tv_peek_high_first(bits);
        if (word != 0) {
            bits->position += (unsigned)__builtin_clzll(word);
            break;
        }
        bits->position = tv_min(bits->position + TV_PEEK_BITS, tv_bits_size(bits));
    }
    return bits->position - start;
}

static bool fail_without_eol(const tv_fax *fax, tv_span at)
{
    if (fax->y == 0)
        return tv_fail(fax->ctx, TV_CCITT_NO_EOL, at,
                       "the picture cannot be read: Compression is 3, but the data has no EOL "
                       "codes (end of line) before its rows, as if it "
                       "were Compression 2 or 4");
    return tv_fail(fax->ctx, TV_CCITT_NO_EOL, at,
                   TV_FAX_DAMAGED_ROW " has no end-of-line code (EOL) before it", fax->y);
}

/* Judges bits before an EOL that are not fill. They run from `start` to the position of `stray`.
 * Between two rows they are the rest of a row that damage has made too long, so this returns false.
 * Before the first row, a few are forgiven. */
static bool check_stray_bits(const tv_fax *fax, const tv_bits *stray, uint64_t start)
{
    const uint64_t count = stray->position - start;
    const tv_span at = tv_bits_since(stray, start);
    if (fax->y > 0)
        return tv_fail(fax->ctx, TV_TIFF_SEGMENT_OUT_OF_STEP, at,
                       TV_FAX_DAMAGED_ROW " has %" PRIu64 " bits left over after it", fax->y - 1,
                       count);
    if (count > LONGEST_PREAMBLE)
        return fail_without_eol(fax, at);
    tv_report(fax->ctx, TV_CCITT_STRAY_BITS, at,
              "%" PRIu64
              " stray bits come before the first end-of-line code (EOL), and are skipped",
              count);
    return true;
}

/* Takes everything up to the end of the next EOL. Returns false after reporting an error. */
static bool read_eol(tv_fax *fax, framing *frame)
{
    tv_bits *bits = &fax->bits;
    const uint64_t start = bits->position;
    tv_bits stray = *bits; /* positioned after the last 1 bit that is not part of the EOL */
    for (;; stray = *bits) {
        const uint64_t zeros = take_zeros(bits);
        bits->position++;
        if (tv_bits_overrun(bits) && stray.position == start)
            return tv_fax_truncated(fax);
        if (tv_bits_overrun(bits))
            return fail_without_eol(fax, tv_bits_since(&stray, start));
        if (zeros >= TV_FAX_EOL_ZEROS)
            break;
    }
    if (stray.position > start && !check_stray_bits(fax, &stray, start))
        return false;
    /* Writers differ on whether the tag bit counts as part of the EOL. */
    if (frame->aligned && bits->position % 8 != 0 && (bits->position + frame->tagged) % 8 != 0) {
        frame->aligned = false;
        tv_report(
            fax->ctx, TV_CCITT_EOL_ALIGNMENT, tv_bits_since(bits, bits->position - 1),
            "the end-of-line code (EOL) before " TV_FAX_ROW
            " ends %u bits into a byte, though T4Options says that it ends on a byte boundary",
            fax->y, (unsigned)(bits->position % 8));
    }
    return true;
}

static bool read_t4_row(tv_fax *fax, framing *frame)
{
    if (!read_eol(fax, frame))
        return false;
    if (!frame->tagged || tv_take_high_first(&fax->bits, 1) == 1)
        return tv_fax_read_1d(fax, true);
    if (fax->y == 0 && !tv_bits_overrun(&fax->bits))
        tv_report(fax->ctx, TV_CCITT_FIRST_ROW, tv_bits_since(&fax->bits, fax->bits.position - 1),
                  "the first row refers to a row above it, which is taken as white");
    return tv_fax_read_2d(fax);
}

/* Reads the next row in the segment's scheme. The row just read becomes the reference row, and the
 * old reference row's array is reused. */
static bool read_row(tv_fax *fax, framing *frame)
{
    const tv_fax_row spare = {fax->reference.changes, 0};
    fax->reference = fax->row;
    fax->row = spare;
    fax->empty_runs = 0;
    if (frame->compression == TV_COMPRESSION_CCITT_T6)
        return tv_fax_read_2d(fax);
    if (frame->compression == TV_COMPRESSION_CCITT_T4)
        return read_t4_row(fax, frame);
    tv_bits_align(&fax->bits);
    return tv_fax_read_1d(fax, false);
}

/* Takes the EOLs that follow the last row, and returns how many there were. Writers differ: some
 * put none, some one, and some the six of RTC. */
static uint64_t take_final_eols(tv_bits *bits, bool tagged)
{
    uint64_t count = 0;
    for (tv_bits ahead = *bits; take_zeros(&ahead) >= TV_FAX_EOL_ZEROS; *bits = ahead, count++) {
        ahead.position++;
        if (tv_bits_overrun(&ahead))
            break;
        if (tagged && tv_peek_high_first(&ahead) >> 63)
            ahead.position++;
    }
    return count;
}

static bool has_only_zeros(tv_bits bits)
{
    take_zeros(&bits);
    return bits.position >= tv_bits_size(&bits);
}

static bool is_at_eofb(const tv_bits *bits)
{
    return tv_peek_high_first(bits) >> (64 - EOFB_BITS) == EOFB;
}

/* Whether the rows end here, so that what comes next is EOFB, RTC, or only EOLs and fill. */
static bool is_at_end(tv_bits bits, const framing *frame)
{
    if (frame->compression == TV_COMPRESSION_CCITT_RLE) {
        tv_bits_align(&bits);
        return has_only_zeros(bits);
    }
    const uint64_t eols = take_final_eols(&bits, frame->tagged);
    return has_only_zeros(bits) ||
           eols >= (frame->compression == TV_COMPRESSION_CCITT_T6 ? 2 : RTC_EOLS);
}

/* Tries to read more rows after the last one, without reporting anything. If the rest of the data
 * is whole rows, it takes them and returns their number. Otherwise it takes nothing and returns
 * 0. */
static uint64_t take_surplus_rows(tv_fax *fax, const framing *frame)
{
    tv_fax ahead = *fax;
    framing same = *frame;
    ahead.ctx = NULL;
    uint64_t count = 0;
    for (; !is_at_end(ahead.bits, frame); count++)
        if (!read_row(&ahead, &same))
            return 0;
    fax->bits = ahead.bits;
    return count;
}

/* Whether `count` surplus rows can be forgiven. Damaged Compression 4 data also decodes as whole
 * rows, so there they are forgiven only if they match a known habit of writers: coding the last
 * strip with as many rows as the other strips. */
static bool may_have_surplus_rows(const tv_tiff_layout *layout, const tv_fax *fax, uint64_t count)
{
    if (layout->compression != TV_COMPRESSION_CCITT_T6)
        return true;
    return !layout->tiled &&
           tv_work(fax->ctx, (uint64_t)layout->ifd.entry_count * 4, fax->bits.bytes) &&
           fax->height + count == tv_tiff_number(&layout->ifd, TV_TAG_ROWS_PER_STRIP, 0);
}

/* Whether bytes after the last row, which do not decode as rows, can be there without being a sign
 * of damage. */
static bool may_have_trailing_bytes(const tv_tiff_layout *layout, tv_bits bits,
                                    const framing *frame)
{
    /* Without a byte count the segment's end was guessed, so the bytes may belong to something
     * else. */
    if (!tv_tiff_is_present(&layout->byte_counts))
        return true;
    if (frame->compression == TV_COMPRESSION_CCITT_T6)
        return false;
    /* One spare byte is padding. An EOL shows that the last row ended where the writer ended it. */
    return tv_bits_rest(&bits).size <= 1 || (frame->compression == TV_COMPRESSION_CCITT_T4 &&
                                             take_final_eols(&bits, frame->tagged) > 0);
}

/* Checks for data after the last row. If that data shows the rows to be damaged, it reports this
 * and returns false. */
static bool check_surplus(tv_fax *fax, const framing *frame, const tv_tiff_layout *layout,
                          const tv_tiff_segment *segment)
{
    if (is_at_end(fax->bits, frame))
        return true;
    const tv_span further = tv_from(fax->bits.bytes, fax->bits.position / 8);
    const uint64_t count = take_surplus_rows(fax, frame);
    if (count > 0 && may_have_surplus_rows(layout, fax, count)) {
        tv_tiff_report_surplus_rows(fax->ctx, count, further);
        return true;
    }
    if (count == 0 && may_have_trailing_bytes(layout, fax->bits, frame))
        return true;
    tv_tiff_report_out_of_step(fax->ctx, segment, further);
    return false;
}

static void check_ending(tv_fax *fax, const framing *frame)
{
    tv_bits *bits = &fax->bits;
    const uint64_t start = bits->position;
    const bool t6 = frame->compression == TV_COMPRESSION_CCITT_T6;
    const bool has_eofb = t6 && is_at_eofb(bits);
    if (frame->compression == TV_COMPRESSION_CCITT_T4)
        take_final_eols(bits, frame->tagged);
    if (t6)
        bits->position += EOFB_BITS;
    if (t6 && !has_eofb)
        tv_report(fax->ctx, TV_CCITT_NO_EOFB, tv_bits_since(bits, start),
                  "all %" PRIu32 " rows are there, but no end code (EOFB) follows them",
                  fax->height);
    tv_tiff_check_rest(fax->ctx, tv_bits_rest(bits),
                       has_eofb ? "the end code (EOFB)"
                       : t6     ? "the place where the end code (EOFB) belongs"
                                : "the last row");
}

/* Sets the bits from `start` up to, but not including, `end`. Bit 0 is the top of the first
 * byte. */
static void set_bits(uint8_t *row, uint64_t start, uint64_t end)
{
    if (start == end)
        return;
    const size_t first = (size_t)(start / 8);
    const size_t last = (size_t)((end - 1) / 8);
    const uint8_t head = (uint8_t)(0xFF >> (start % 8));
    const uint8_t tail = (uint8_t)(0xFF << (7 - (end - 1) % 8));
    if (first == last) {
        row[first] |= head & tail;
        return;
    }
    row[first] |= head;
    memset(row + first + 1, 0xFF, last - first - 1);
    row[last] |= tail;
}

/* Writes the first `size` bytes of the current row, with 1 for black. */
static void store_row(const tv_fax *fax, uint8_t *row, size_t size)
{
    const uint64_t limit = tv_min(fax->width, (uint64_t)size * 8);
    const uint32_t *changes = fax->row.changes;
    memset(row, 0, size);
    for (size_t i = 0; i < fax->row.count && changes[i] < limit; i += 2)
        set_bits(row, changes[i], i + 1 < fax->row.count ? tv_min(changes[i + 1], limit) : limit);
}

/* Adds a note if libtiff would misread the row that has just been read, which began at bit
 * `start`. */
static void note_row_for_libtiff(const tv_fax *fax, framing *frame, uint64_t start)
{
    /* libtiff has room for one run per pixel, rounded up to a multiple of 32. A row can need one or
     * two more than that. */
    if (fax->row.count + 2 >= fax->width && (fax->width + 1) % 32 <= 1 &&
        frame->compression != TV_COMPRESSION_CCITT_T6 && !frame->saw_crowded_row) {
        frame->saw_crowded_row = true;
        tv_note_reader(fax->ctx, TV_READER_CCITT_RUNS, tv_bits_since(&fax->bits, start),
                       TV_FAX_ROW " changes colour more often than libtiff has room for", fax->y);
    }
    if (frame->compression == TV_COMPRESSION_CCITT_RLE && fax->y > 0 && fax->y + 1 == fax->height &&
        tv_divide_up(start, 8) + 1 == fax->bits.bytes.size)
        tv_note_reader(fax->ctx, TV_READER_CCITT_SHORT_ROW, tv_bits_since(&fax->bits, start + 7),
                       "libtiff can misread a last row that is coded in one byte");
}

/* Builds only the tables that the segment's scheme uses. */
static void prepare_fast_loops(tv_fax *fax, const framing *frame, workspace *space)
{
    fax->next_try = UINT64_MAX;
    space->bytes_seen += fax->bits.bytes.size;
    if (!tv_use_fast_loops(fax->ctx) || space->bytes_seen < BYTES_BEFORE_GROUPS ||
        fax->width > TV_FAX_FAST_WIDTH)
        return;
    const bool t6 = frame->compression == TV_COMPRESSION_CCITT_T6;
    if (!t6 && !space->has_run_groups) {
        tv_fax_build_run_groups(&space->codes, &space->groups);
        space->has_run_groups = true;
    }
    if ((t6 || frame->tagged) && !space->has_mode_groups) {
        tv_fax_build_mode_groups(&space->groups);
        space->has_mode_groups = true;
    }
    fax->next_try = 0;
    fax->groups = &space->groups;
    fax->take_modes = tv_fax_choose_mode_taker(fax->ctx);
}

static bool prepare_workspace(tv_fax *fax, const framing *frame)
{
    /* tv_fax_row in ccitt.h explains why a row has no more changes than this. The capacity is
     * rounded up to a power of two, so that segments of growing size do not each replace the
     * workspace. */
    const uint64_t needed =
        tv_min((uint64_t)fax->width * 2, tv_bits_size(&fax->bits)) + TV_FAX_LEAD + TV_FAX_SLACK;
    const uint64_t capacity = UINT64_C(1) << (64 - __builtin_clzll(needed - 1));
    workspace *space = tv_scratch(fax->ctx, TV_SCRATCH_CCITT,
                                  sizeof *space + 2 * capacity * sizeof(uint32_t), fax->bits.bytes);
    if (!space)
        return false;
    if (!space->has_codes)
        tv_fax_build_codes(&space->codes);
    space->has_codes = true;
    fax->codes = &space->codes;
    /* An earlier segment may have had a larger capacity, and left changes where the second row now
     * has its lead. */
    memset(space->changes + capacity, 0, TV_FAX_LEAD * sizeof *space->changes);
    fax->row.changes = space->changes + TV_FAX_LEAD;
    fax->reference.changes = space->changes + capacity + TV_FAX_LEAD;
    prepare_fast_loops(fax, frame, space);
    return true;
}

void tv_ccitt_verify(tv_context *ctx, const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                     tv_buffer out)
{
    const tv_span data = segment->data;
    const uint32_t options =
        layout->compression == TV_COMPRESSION_CCITT_RLE ? 0 : layout->fax_options;
    framing frame = {.compression = layout->compression,
                     .tagged = options & TWO_DIMENSIONAL,
                     .aligned = options & FILL_BITS};
    tv_fax fax = {.ctx = ctx,
                  .bits = {data, 0},
                  .width = segment->width,
                  .height = segment->height,
                  .may_be_uncompressed = options & UNCOMPRESSED_MODE};
    if (!tv_work(ctx, tv_saturating_multiply(data.size, INPUT_BYTE_WORK), data) ||
        !prepare_workspace(&fax, &frame))
        return;
    /* Every row takes at least a bit, so the data bounds this loop whatever the height. */
    uint64_t produced = 0;
    for (uint64_t start = 0; fax.y < fax.height && read_row(&fax, &frame); fax.y++) {
        note_row_for_libtiff(&fax, &frame, start);
        start = fax.bits.position;
        if (produced < out.size)
            store_row(&fax, out.data + produced,
                      (size_t)tv_min(segment->row_size, out.size - produced));
        produced += segment->row_size;
    }
    ctx->end_of_fax_rows = fax.bits.position;
    if (tv_spend(ctx, TV_INFLATED, produced, 0, data) && fax.y == fax.height &&
        check_surplus(&fax, &frame, layout, segment))
        check_ending(&fax, &frame);
}
