/* CCITT strips and tiles: what lies between and after the rows (TIFF 6.0 sections 10 and 11). */
#include "tiff/codec/ccitt.h"

#include "tiff/codec/codec.h"
#include "tiff/ifd/directory.h"
#include "tiff/ifd/readers.h"

/* The bits of T4Options. T6Options has the second. */
enum { TWO_DIMENSIONAL = 1, UNCOMPRESSED_MODE = 2, FILL_BITS = 4 };

enum {
    EOFB = 0x001001,
    EOFB_BITS = 24,
    RTC_EOLS = 6,
    LONGEST_PREAMBLE = 64, /* in bits: what may come before the first EOL */
    INPUT_BYTE_WORK = 120  /* a byte can hold eight rows or eight changes */
};

typedef struct workspace {
    bool has_codes;
    tv_fax_codes codes;
    uint32_t changes[]; /* of two rows */
} workspace;

typedef struct framing {
    uint16_t compression;
    bool tagged;  /* a bit after each EOL says how the row is coded */
    bool aligned; /* each EOL is to end a byte */
    bool saw_crowded_row;
} framing;

/* Takes zeros, up to a one or the end of the data, and counts them. */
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
                       "Compression is 3, but the data has no EOL codes before its rows, as if it "
                       "were Compression 2 or 4");
    return tv_fail(fax->ctx, TV_CCITT_NO_EOL, at, "no EOL comes before row %" PRIu32, fax->y);
}

/* `stray` ends after the last bit before an EOL that is not fill. Between two rows, such bits are
 * the rest of a row that damage has made too long. */
static bool check_stray_bits(const tv_fax *fax, const tv_bits *stray, uint64_t start)
{
    const uint64_t count = stray->position - start;
    const tv_span at = tv_bits_since(stray, start);
    if (fax->y > 0)
        return tv_fail(fax->ctx, TV_TIFF_SEGMENT_OUT_OF_STEP, at,
                       "the picture is damaged in row %" PRIu32 ": %" PRIu64
                       " bits are left over after it",
                       fax->y - 1, count);
    if (count > LONGEST_PREAMBLE)
        return fail_without_eol(fax, at);
    tv_report(fax->ctx, TV_CCITT_STRAY_BITS, at,
              "%" PRIu64 " stray bits come before the EOL of row 0", count);
    return true;
}

/* Takes everything up to the end of the next EOL. */
static bool read_eol(tv_fax *fax, framing *frame)
{
    tv_bits *bits = &fax->bits;
    const uint64_t start = bits->position;
    tv_bits stray = *bits; /* ends after the last one that is not the EOL's */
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
        tv_report(fax->ctx, TV_CCITT_EOL_ALIGNMENT, tv_bits_since(bits, bits->position - 1),
                  "the EOL of row %" PRIu32 " ends %u bits into a byte, despite T4Options", fax->y,
                  (unsigned)(bits->position % 8));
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

/* Takes the EOLs that follow the last row, and counts them: none, one, and the six of RTC are all
 * in use. */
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

/* Whether no further row follows: only EOFB, EOL codes or fill. */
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

/* Reads on past the last row, with no findings. If there are only whole rows up to the end of the
 * data, it takes and counts them. */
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

/* Any damage to Compression 4 gives whole rows, so there only a writer's habit is forgiven: to
 * code the last strip with as many rows as the others. */
static bool may_have_surplus_rows(const tv_tiff_layout *layout, const tv_fax *fax, uint64_t count)
{
    if (layout->compression != TV_COMPRESSION_CCITT_T6)
        return true;
    return !layout->tiled &&
           tv_work(fax->ctx, (uint64_t)layout->ifd.entry_count * 4, fax->bits.bytes) &&
           fax->height + count == tv_tiff_number(&layout->ifd, TV_TAG_ROWS_PER_STRIP, 0);
}

/* Whether bytes that are no rows can follow the last one without being a sign of damage. */
static bool may_have_trailing_bytes(const tv_tiff_layout *layout, tv_bits bits,
                                    const framing *frame)
{
    /* With no byte count, the data was taken to run on into whatever follows it. */
    if (!tv_tiff_is_present(&layout->byte_counts))
        return true;
    if (frame->compression == TV_COMPRESSION_CCITT_T6)
        return false;
    /* An EOL shows that the last row ended in step, and one spare byte is padding. */
    return tv_bits_rest(&bits).size <= 1 || (frame->compression == TV_COMPRESSION_CCITT_T4 &&
                                             take_final_eols(&bits, frame->tagged) > 0);
}

/* False, after a finding, if what follows the last row shows the rows to be out of step. */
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
                  "no EOFB follows the last of the %" PRIu32 " rows", fax->height);
    tv_tiff_check_rest(fax->ctx, tv_bits_rest(bits),
                       has_eofb ? "EOFB"
                       : t6     ? "the place of EOFB"
                                : "the last row");
}

/* Sets the bits from `start` up to `end`. */
static void paint(uint8_t *row, uint64_t start, uint64_t end)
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

static void store_row(const tv_fax *fax, uint8_t *row, size_t size)
{
    const uint64_t limit = tv_min(fax->width, (uint64_t)size * 8);
    const uint32_t *changes = fax->row.changes;
    memset(row, 0, size);
    for (size_t i = 0; i < fax->row.count && changes[i] < limit; i += 2)
        paint(row, changes[i], i + 1 < fax->row.count ? tv_min(changes[i + 1], limit) : limit);
}

/* `start` is where the row that has just been read begins, in bits. */
static void note_row_for_libtiff(const tv_fax *fax, framing *frame, uint64_t start)
{
    /* It has room for one run a pixel, rounded up to 32, and a row may need one or two more. */
    if (fax->row.count + 2 >= fax->width && (fax->width + 1) % 32 <= 1 &&
        frame->compression != TV_COMPRESSION_CCITT_T6 && !frame->saw_crowded_row) {
        frame->saw_crowded_row = true;
        tv_note_reader(fax->ctx, TV_READER_CCITT_RUNS, tv_bits_since(&fax->bits, start),
                       "row %" PRIu32 " has more runs than libtiff has room for", fax->y);
    }
    if (frame->compression == TV_COMPRESSION_CCITT_RLE && fax->y > 0 && fax->y + 1 == fax->height &&
        tv_divide_up(start, 8) + 1 == fax->bits.bytes.size)
        tv_note_reader(fax->ctx, TV_READER_CCITT_SHORT_ROW, tv_bits_since(&fax->bits, start + 7),
                       "libtiff can misread a last row that is coded in one byte");
}

static bool prepare(tv_fax *fax)
{
    /* A power of two, so that segments of growing size do not each replace the workspace. */
    const uint64_t needed =
        tv_min((uint64_t)fax->width * 2, tv_bits_size(&fax->bits)) + TV_FAX_SENTINELS;
    const uint64_t capacity = UINT64_C(1) << (64 - __builtin_clzll(needed - 1));
    workspace *space = tv_scratch(fax->ctx, TV_SCRATCH_CCITT,
                                  sizeof *space + 2 * capacity * sizeof(uint32_t), fax->bits.bytes);
    if (!space)
        return false;
    if (!space->has_codes)
        tv_fax_build_codes(&space->codes);
    space->has_codes = true;
    fax->codes = &space->codes;
    fax->row.changes = space->changes;
    fax->reference.changes = space->changes + capacity;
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
    if (!tv_work(ctx, tv_saturating_multiply(data.size, INPUT_BYTE_WORK), data) || !prepare(&fax))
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
    if (tv_spend(ctx, TV_INFLATED, produced, 0, data) && fax.y == fax.height &&
        check_surplus(&fax, &frame, layout, segment))
        check_ending(&fax, &frame);
}
