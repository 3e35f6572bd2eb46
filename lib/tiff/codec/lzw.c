/* LZW strips and tiles (TIFF 6.0 section 13).
 *
 * Each entry of the table is the string of one code and the first byte of the next, so it is a
 * range of the output. To verify the data, the lengths of those ranges are enough. */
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
    CODES_PER_LOAD = TV_PEEK_BITS / WIDEST,
    INPUT_BYTE_WORK = 12 /* a byte can hold nearly a code, and Clear codes defeat the fast loop */
};

typedef struct string_table {
    uint32_t lengths[TABLE_SIZE]; /* 1 for each byte, and 0 for the two codes that have no string */
    size_t starts[TABLE_SIZE];    /* in the output; set only while there is room in it */
} string_table;

typedef struct walker {
    tv_context *ctx;
    tv_bits bits;
    bool old_style;
    string_table *table;
    /* Codes below this are defined. The last entry lacks its final byte until the next code is
     * read, but its length is known. It goes on counting once the table is full. */
    uint32_t next;
    unsigned width;
    uint64_t produced;
    tv_buffer out;
    uint64_t code_start; /* of the last code read by take_code */
    uint32_t code;
} walker;

typedef enum ending { AT_EOI, AT_END_OF_DATA, AT_UNDEFINED_CODE, AT_OVERFLOW } ending;

/* The value of `next` at which codes grow by a bit. */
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

/* Counts plain codes of the current width, and stops before any other, before the codes widen, and
 * before the last 8 bytes. `groups` is cut so that each load lies in the data and each new entry in
 * the table. A group that holds another code leaves entries past `next`, which mean nothing. */
TV_INLINE void count_codes_of_width(walker *lzw, unsigned width)
{
    const uint64_t group_bits = (uint64_t)CODES_PER_LOAD * width;
    uint64_t position = lzw->bits.position;
    if (position + 64 > tv_bits_size(&lzw->bits) || lzw->next >= UINT32_C(1) << width)
        return;
    uint64_t groups = tv_min((tv_bits_size(&lzw->bits) - 64 - position) / group_bits,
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

/* With the width a constant, every shift is one. */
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

/* There is room for at least one byte, so every entry so far has its start. */
static void store_string(const walker *lzw, uint32_t length)
{
    const size_t start = (size_t)lzw->produced;
    uint8_t *to = lzw->out.data + start;
    if (lzw->next < TABLE_SIZE)
        lzw->table->starts[lzw->next] = start;
    if (lzw->code < CLEAR) {
        *to = (uint8_t)lzw->code;
        return;
    }
    /* The newest entry ends with the byte at `to`, so the last byte is copied after the others. */
    const uint8_t *from = lzw->out.data + lzw->table->starts[lzw->code];
    const size_t last = (size_t)tv_min(length, lzw->out.size - start) - 1;
    memcpy(to, from, last);
    to[last] = from[last];
}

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

static ending walk_codes(walker *lzw)
{
    const bool fast = tv_use_fast_loops(lzw->ctx) && !lzw->old_style;
    bool was_full = false;
    for (;;) {
        if (fast && lzw->next > FIRST_ENTRY && lzw->produced >= lzw->out.size)
            count_codes(lzw);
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
                      "the table is full, and code %" PRIu32 " comes in place of Clear", lzw->code);
            was_full = true;
        }
        add_string(lzw);
    }
}

/* The first code is Clear, and its bits tell the two orders apart. */
static bool read_first_code(walker *lzw)
{
    lzw->old_style = tv_low_bits(tv_peek_low_first(&lzw->bits), NARROWEST) == CLEAR;
    if (!take_code(lzw))
        return true; /* too short for any code, which the size check reports */
    if (lzw->code != CLEAR)
        return tv_fail(lzw->ctx, TV_LZW_NO_CLEAR, last_code(lzw),
                       "the first code is %" PRIu32 ", not Clear (256)", lzw->code);
    if (lzw->old_style)
        tv_report(lzw->ctx, TV_LZW_OLD_STYLE, last_code(lzw),
                  "the codes are packed low bit first, as before TIFF 6.0");
    return true;
}

/* The codes have given all the bytes, and no EndOfInformation follows. Writers leave it out, or
 * write it with the wrong width, which can read as one more byte or as an undefined code. */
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
              "the codes give %" PRIu64 " bytes for %" PRIu64
              " expected, and then %s in place of EndOfInformation",
              lzw->produced, segment->size,
              end == AT_END_OF_DATA ? "the data ends" : "a code that cannot be read comes");
    tv_tiff_check_decoded_size(lzw->ctx, segment, lzw->produced, tv_end_of(segment->data));
    tv_tiff_check_rest(lzw->ctx, rest, "that code");
}

static void check_ending(const walker *lzw, const tv_tiff_segment *segment, ending end,
                         bool has_byte_count)
{
    if (end != AT_EOI && lzw->produced >= segment->size) {
        check_missing_end(lzw, segment, end);
    } else if (end == AT_OVERFLOW) {
        tv_report(lzw->ctx, TV_LZW_TABLE_OVERFLOW, last_code(lzw),
                  "the table has been full for %d codes, with no Clear",
                  OVERFLOW_POINT - TABLE_SIZE);
    } else if (end == AT_UNDEFINED_CODE) {
        tv_report(lzw->ctx, TV_LZW_UNDEFINED_CODE, last_code(lzw),
                  "the picture is damaged at or before row %" PRIu64 ": code %" PRIu32
                  " is not in the table, which ends at %" PRIu32,
                  segment->y + lzw->produced / segment->row_size, lzw->code, lzw->next - 1);
    } else {
        tv_tiff_check_unpacked_size(lzw->ctx, segment, lzw->produced,
                                    end == AT_EOI ? last_code(lzw) : tv_end_of(segment->data));
        if (has_byte_count) /* otherwise what follows is some other part of the file */
            tv_tiff_check_rest(lzw->ctx, tv_bits_rest(&lzw->bits), "EndOfInformation");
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
    if (lzw.table->lengths[0] == 0)
        for (size_t byte = 0; byte < CLEAR; byte++)
            lzw.table->lengths[byte] = 1;
    const ending end = walk_codes(&lzw);
    if (tv_spend(ctx, TV_INFLATED, lzw.produced, 0, data))
        check_ending(&lzw, segment, end, layout->byte_counts.count > 0);
}
