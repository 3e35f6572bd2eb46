/* LZW strips and tiles (TIFF 6.0 section 13).
 *
 * Each entry of the table is the string of one code followed by the first byte of the next code's
 * string, so it is a range of the output. To verify the data, the lengths of those ranges are
 * enough. Bytes are copied only if the caller asks for them. */
#include "core/bits.h"
#include "tiff/codec/codec.h"

enum {
    CLEAR = 256,
    END_OF_INFORMATION = 257,
    FIRST_ENTRY = 258,
    NARROWEST = 9,
    WIDEST = 12,
    TABLE_SIZE = 1 << WIDEST,
    OVERFLOW_POINT = TABLE_SIZE + 1024, /* the value of `next` at which libtiff gives up */
    LOAD_BITS = 64,
    CHUNK = 16, /* the bytes that store_codes copies at a time */
    CODES_PER_LOAD = TV_PEEK_BITS / WIDEST,
    /* The work charged for a byte of input. In the worst case nearly every byte is a code, and
     * frequent Clear codes keep the data out of the fast loop. */
    INPUT_BYTE_WORK = 12
};

typedef struct string_table {
    /* The length of each code's string: 1 for the codes below 256, which are single bytes, and 0
     * for Clear and EndOfInformation. */
    uint32_t lengths[TABLE_SIZE];
    /* Where each string begins: in single_bytes, or else in the output. An entry's is set only
     * while the caller's buffer has room. */
    const uint8_t *starts[TABLE_SIZE];
} string_table;

typedef struct walker {
    tv_context *ctx;
    tv_bits bits;
    bool old_style; /* the codes are packed low bit first, as before TIFF 6.0 */
    string_table *table;
    /* The next entry to be made. Codes below it are defined. The newest entry lacks its final byte
     * until another code is read, but its length is already known. `next` keeps counting after the
     * table is full. */
    uint32_t next;
    unsigned width;    /* of a code, in bits */
    uint64_t produced; /* bytes that the codes so far stand for */
    tv_buffer out;
    /* The last code that take_code read, and its position in bits. */
    uint64_t code_start;
    uint32_t code;
} walker;

typedef enum ending { AT_EOI, AT_END_OF_DATA, AT_UNDEFINED_CODE, AT_OVERFLOW } ending;

/* The value of `next` at which codes grow by a bit. In old-style data they grow one code later. */
static uint32_t widening_point(const walker *lzw)
{
    return (UINT32_C(1) << lzw->width) + lzw->old_style;
}

static bool take_code(walker *lzw)
{
    lzw->code_start = lzw->bits.position;
    lzw->code = lzw->old_style ? tv_take_low_first(&lzw->bits, lzw->width)
                               : tv_take_high_first(&lzw->bits, lzw->width);
    return !tv_bits_overrun(&lzw->bits);
}

static tv_span last_code(const walker *lzw)
{
    return tv_bits_since(&lzw->bits, lzw->code_start);
}

/* The fast loop, for when no output is wanted. It adds up the lengths of the strings, and makes the
 * new entries, for a group of CODES_PER_LOAD codes at a time.
 *
 * It stops before a group that holds Clear, EndOfInformation or an undefined code, and leaves that
 * whole group to walk_codes. It may by then have written lengths at or past `next`. They do no
 * harm, because an entry is always written again before its code becomes defined.
 *
 * The loop tests no bounds, because `groups` is limited in advance. Every load begins at least
 * LOAD_BITS before the end of the data. `next` stays below 1 << width, so new entries lie inside
 * the table, and the codes do not widen. A code has `width` bits, so it is inside the table too. */
TV_INLINE void count_codes_of_width(walker *lzw, unsigned width)
{
    _Static_assert(CODES_PER_LOAD * WIDEST + 7 <= LOAD_BITS,
                   "one load holds a group, wherever in a byte the group begins");
    _Static_assert(TV_COUNT_OF(lzw->table->lengths) >= 1 << WIDEST, "every code has an entry");
    const uint64_t group_bits = (uint64_t)CODES_PER_LOAD * width;
    uint64_t position = lzw->bits.position;
    if (position + LOAD_BITS > tv_bits_size(&lzw->bits) || lzw->next >= UINT32_C(1) << width)
        return;
    uint64_t groups = tv_min((tv_bits_size(&lzw->bits) - LOAD_BITS - position) / group_bits,
                             ((UINT32_C(1) << width) - 1 - lzw->next) / CODES_PER_LOAD);
    uint32_t *const lengths = lzw->table->lengths;
    const uint8_t *const data = lzw->bits.bytes.data;
    size_t next = lzw->next;
    uint64_t produced = lzw->produced;
    for (; groups > 0; groups--) {
        const uint64_t word = tv_load_be64(data + position / 8) << (position % 8);
        uint64_t group_length = 0;
        unsigned i = 0;
#pragma GCC unroll 4
        for (; i < CODES_PER_LOAD; i++) {
            const size_t code = (size_t)(word << (i * width) >> (64 - width));
            const uint32_t length = lengths[code];
            /* A length of 0 marks Clear and EndOfInformation, so one test finds both. */
            if (TV_UNLIKELY(code >= next + i || length == 0))
                break;
            lengths[next + i] = length + 1;
            group_length += length;
        }
        if (TV_UNLIKELY(i < CODES_PER_LOAD))
            break;
        produced += group_length;
        next += CODES_PER_LOAD;
        position += group_bits;
    }
    lzw->bits.position = position;
    lzw->next = (uint32_t)next;
    lzw->produced = produced;
}

/* Calls the fast loop with a constant width. The compiler then makes a copy of the loop for each
 * width, in which the codes are extracted by constant shifts, which are quicker. */
static void count_codes(walker *lzw)
{
    if (lzw->width == 9)
        count_codes_of_width(lzw, 9);
    else if (lzw->width == 10)
        count_codes_of_width(lzw, 10);
    else if (lzw->width == 11)
        count_codes_of_width(lzw, 11);
    else
        count_codes_of_width(lzw, WIDEST);
}

/* Every byte, in order, so that the string of a code below 256 can be copied like any other. */
#define FOUR_BYTES(first) (first), (first) + 1, (first) + 2, (first) + 3
#define SIXTEEN_BYTES(first)                                                                       \
    FOUR_BYTES(first), FOUR_BYTES((first) + 4), FOUR_BYTES((first) + 8), FOUR_BYTES((first) + 12)
#define SIXTY_FOUR_BYTES(first)                                                                    \
    SIXTEEN_BYTES(first), SIXTEEN_BYTES((first) + 16), SIXTEEN_BYTES((first) + 32),                \
        SIXTEEN_BYTES((first) + 48)
static const uint8_t single_bytes[CLEAR + CHUNK] = {SIXTY_FOUR_BYTES(0), SIXTY_FOUR_BYTES(64),
                                                    SIXTY_FOUR_BYTES(128), SIXTY_FOUR_BYTES(192)};

/* The fast loop, for when output is wanted. It copies each string in whole chunks, so most take one
 * load and one store, whatever their length. What it writes past a string's end is overwritten by
 * the strings that follow.
 *
 * It stops before Clear, EndOfInformation or an undefined code, before the codes widen, and before
 * a string that ends within a chunk of the end of the output. That last test bounds the reads too,
 * because every string begins earlier in the output than its copy does. The input and the table are
 * bounded as in count_codes_of_width. */
static void store_codes(walker *lzw)
{
    const unsigned width = lzw->width;
    uint64_t position = lzw->bits.position;
    if (position + LOAD_BITS > tv_bits_size(&lzw->bits) || lzw->next >= UINT32_C(1) << width)
        return;
    size_t next = lzw->next;
    const size_t last =
        (size_t)tv_min(next + (tv_bits_size(&lzw->bits) - LOAD_BITS - position) / width,
                       (UINT32_C(1) << width) - 1);
    string_table *const table = lzw->table;
    const uint8_t *const data = lzw->bits.bytes.data;
    uint8_t *to = lzw->out.data + lzw->produced;
    const uint8_t *const end = lzw->out.data + lzw->out.size;
    for (; next < last; next++, position += width) {
        const size_t code =
            (size_t)(tv_load_be64(data + position / 8) << (position % 8) >> (64 - width));
        const size_t length = table->lengths[code];
        if (TV_UNLIKELY(code >= next || length == 0 || length + CHUNK > (size_t)(end - to)))
            break;
        const uint8_t *const from = table->starts[code];
        memmove(to, from, CHUNK);
        for (size_t done = CHUNK; TV_UNLIKELY(done < length); done += CHUNK)
            memmove(to + done, from + done, CHUNK);
        /* The newest entry ends with its own first byte, which was not there to be copied. */
        if (TV_UNLIKELY(code == next - 1))
            to[length - 1] = from[0];
        table->starts[next] = to;
        table->lengths[next] = (uint32_t)length + 1;
        to += length;
    }
    lzw->bits.position = position;
    lzw->next = (uint32_t)next;
    lzw->produced = (uint64_t)(to - lzw->out.data);
}

/* Writes as much of the current code's string as fits in the output. The caller has checked that
 * there is room for at least one byte. So there was room for all earlier strings too, and every
 * entry made so far has its start recorded. */
static void store_string(const walker *lzw, uint32_t length)
{
    const size_t start = (size_t)lzw->produced;
    uint8_t *to = lzw->out.data + start;
    if (lzw->next < TABLE_SIZE)
        lzw->table->starts[lzw->next] = to;
    if (lzw->code < CLEAR) {
        *to = (uint8_t)lzw->code;
        return;
    }
    /* If the code is the newest entry, the last byte of its string is the byte at `to`, which has
     * not been written yet. Copying the last byte after the others handles that case, and keeps the
     * two ranges of the memcpy from overlapping. */
    const uint8_t *from = lzw->table->starts[lzw->code];
    const size_t last = (size_t)tv_min(length, lzw->out.size - start) - 1;
    memcpy(to, from, last);
    to[last] = from[last];
}

/* Outputs the current code's string, and makes the entry that is one byte longer than it. */
static void add_string(walker *lzw)
{
    const uint32_t length = lzw->table->lengths[lzw->code];
    if (lzw->produced < lzw->out.size)
        store_string(lzw, length);
    lzw->produced += length;
    if (lzw->next < TABLE_SIZE)
        lzw->table->lengths[lzw->next] = length + 1;
    lzw->next++;
    if (lzw->next == widening_point(lzw) && lzw->width < WIDEST)
        lzw->width++;
}

/* Reads codes until something ends the data, and returns what that was. */
static ending walk_codes(walker *lzw)
{
    const bool fast = tv_use_fast_loops(lzw->ctx) && !lzw->old_style;
    bool was_full = false;
    for (;;) {
        if (fast && lzw->next > FIRST_ENTRY && lzw->produced >= lzw->out.size)
            count_codes(lzw);
        else if (fast && lzw->next > FIRST_ENTRY)
            store_codes(lzw);
        if (!take_code(lzw))
            return AT_END_OF_DATA;
        if (lzw->code == END_OF_INFORMATION)
            return AT_EOI;
        if (lzw->code == CLEAR) {
            lzw->next = FIRST_ENTRY;
            lzw->width = NARROWEST;
            continue;
        }
        if (lzw->code >= lzw->next)
            return AT_UNDEFINED_CODE;
        if (lzw->next == OVERFLOW_POINT)
            return AT_OVERFLOW;
        if (lzw->next == widening_point(lzw) && !was_full) {
            tv_report(lzw->ctx, TV_LZW_TABLE_FULL, last_code(lzw),
                      "the LZW table is full, but code %" PRIu32
                      " comes in place of the Clear code that resets it",
                      lzw->code);
            was_full = true;
        }
        add_string(lzw);
    }
}

/* Reads the first code, which must be Clear, and returns false if it is not. Clear looks different
 * in the two bit orders, so it also shows which of them the data uses. */
static bool read_first_code(walker *lzw)
{
    lzw->old_style = tv_low_bits(tv_peek_low_first(&lzw->bits), NARROWEST) == CLEAR;
    if (!take_code(lzw))
        return true; /* the data is too short for a code, which check_ending will report */
    if (lzw->code != CLEAR)
        return tv_fail(lzw->ctx, TV_LZW_NO_CLEAR, last_code(lzw),
                       "the data is damaged or is not LZW: its first code is %" PRIu32
                       ", not Clear (256)",
                       lzw->code);
    if (lzw->old_style)
        tv_report(
            lzw->ctx, TV_LZW_OLD_STYLE, last_code(lzw),
            "this is the old form of LZW from before TIFF 6.0, with codes packed low bit first");
    return true;
}

/* For data whose codes have given all the expected bytes, with no EndOfInformation after them. Some
 * writers leave that code out. Others write it with the wrong width, so that it reads as one more
 * byte or as an undefined code. Those cases get a warning, and anything more is damage. */
static void check_missing_end(const walker *lzw, const tv_tiff_segment *segment, ending end)
{
    enum { LONGEST_CODE_BYTES = 2 };
    const tv_span rest = tv_bits_rest(&lzw->bits);
    const tv_span at = end == AT_END_OF_DATA ? tv_end_of(segment->data) : last_code(lzw);
    if (!tv_tiff_is_in_step(segment, lzw->produced) ||
        !tv_all_zero(tv_from(rest, LONGEST_CODE_BYTES))) {
        tv_tiff_report_out_of_step(lzw->ctx, segment, at);
        return;
    }
    tv_report(lzw->ctx, TV_LZW_NO_EOI, at,
              "the LZW data lacks its end code: it gives %" PRIu64 " bytes for %" PRIu64
              " expected, and then %s in place of EndOfInformation",
              lzw->produced, segment->size,
              end == AT_END_OF_DATA ? "the data ends" : "a code that cannot be read comes");
    tv_tiff_check_decoded_size(lzw->ctx, segment, lzw->produced, tv_end_of(segment->data));
    tv_tiff_check_rest(lzw->ctx, rest, "the last LZW code");
}

static void check_ending(const walker *lzw, const tv_tiff_segment *segment, ending end,
                         bool has_byte_count)
{
    if (end != AT_EOI && lzw->produced >= segment->size) {
        check_missing_end(lzw, segment, end);
    } else if (end == AT_OVERFLOW) {
        tv_report(lzw->ctx, TV_LZW_TABLE_OVERFLOW, last_code(lzw),
                  "the rest of the data cannot be read: the LZW table has been full for %d codes, "
                  "with no Clear code to reset it",
                  OVERFLOW_POINT - TABLE_SIZE);
    } else if (end == AT_UNDEFINED_CODE) {
        tv_report(lzw->ctx, TV_LZW_UNDEFINED_CODE, last_code(lzw),
                  "the picture is damaged at or before row %" PRIu64 ": LZW code %" PRIu32
                  " is not in the table, which ends at %" PRIu32,
                  tv_tiff_row_after(segment, lzw->produced), lzw->code, lzw->next - 1);
    } else {
        tv_tiff_check_unpacked_size(lzw->ctx, segment, lzw->produced,
                                    end == AT_EOI ? last_code(lzw) : tv_end_of(segment->data));
        if (has_byte_count) /* otherwise what follows is some other part of the file */
            tv_tiff_check_rest(lzw->ctx, tv_bits_rest(&lzw->bits),
                               "the LZW end code (EndOfInformation)");
    }
}

void tv_lzw_verify(tv_context *ctx, const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                   tv_buffer out)
{
    const tv_span data = segment->data;
    if (!tv_work(ctx, tv_saturating_multiply(data.size, INPUT_BYTE_WORK), data))
        return;
    walker lzw = {.ctx = ctx,
                  .bits = {data, 0},
                  .table = tv_scratch(ctx, TV_SCRATCH_LZW, sizeof(string_table), data),
                  .next = FIRST_ENTRY,
                  .width = NARROWEST,
                  .out = {out.data, (size_t)tv_min(out.size, segment->size)}};
    if (!lzw.table || !read_first_code(&lzw))
        return;
    /* The table is zeroed when it is new, and is then reused from one segment to the next. */
    if (lzw.table->lengths[0] == 0)
        for (size_t byte = 0; byte < CLEAR; byte++) {
            lzw.table->lengths[byte] = 1;
            lzw.table->starts[byte] = single_bytes + byte;
        }
    const ending end = walk_codes(&lzw);
    if (tv_spend(ctx, TV_INFLATED, lzw.produced, 0, data))
        check_ending(&lzw, segment, end, layout->byte_counts.count > 0);
}
