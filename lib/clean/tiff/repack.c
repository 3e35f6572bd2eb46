#include "clean/tiff/repack.h"

#include "core/bits.h"
#include "core/packbits.h"
#include "zlib/adler32.h"

/* ---- Bits, from the high end of each byte ---- */

typedef struct bit_writer {
    tv_output *output;
    uint64_t pending; /* its low `count` bits have not been written */
    unsigned count;
} bit_writer;

/* `count` is at most 24. The output must be big-endian. */
static void put_bits(bit_writer *bits, uint32_t value, unsigned count)
{
    bits->pending = bits->pending << count | value;
    bits->count += count;
    if (bits->count >= 32) {
        bits->count -= 32;
        tv_output_number(bits->output, bits->pending >> bits->count, 4);
    }
}

static void flush_bits(bit_writer *bits)
{
    put_bits(bits, 0, -bits->count % 8);
    tv_output_number(bits->output, bits->pending, bits->count / 8);
}

void tv_cut_fax_data(tv_span data, uint64_t bit_count, bool with_eofb, tv_output *output)
{
    enum { EOFB = 0x001001, EOFB_BITS = 24 };
    const unsigned spare = (unsigned)(bit_count % 8);
    tv_span tail = tv_from(data, bit_count / 8);
    uint8_t last = 0;
    tv_take_u8(&tail, &last);
    tv_output_bytes(output, tv_clip(data, 0, bit_count / 8));
    bit_writer bits = {.output = output};
    put_bits(&bits, (uint32_t)last >> (8 - spare), spare);
    if (with_eofb)
        put_bits(&bits, EOFB, EOFB_BITS);
    flush_bits(&bits);
}

/* ---- LZW (TIFF 6.0 section 13) ---- */

enum {
    CLEAR = 256,
    END_OF_INFORMATION = 257,
    FIRST_ENTRY = 258,
    NARROWEST = 9,
    WIDEST = 12,
    TABLE_SIZE = 1 << WIDEST,
    LAST_ENTRY = TABLE_SIZE - 2, /* at which section 13 has a writer clear its table */
    CODE_WORK = 40
};

/* How far a reader's table has got. Each code but Clear adds an entry, as in tiff/codec/lzw.c. */
typedef struct code_table {
    uint32_t next;
    unsigned width;
} code_table;

static const code_table cleared = {FIRST_ENTRY, NARROWEST};

static void add_entry(code_table *table, bool old_style)
{
    table->next++;
    if (table->next == (UINT32_C(1) << table->width) + old_style && table->width < WIDEST)
        table->width++;
}

static void put_clear(bit_writer *bits, code_table *table)
{
    put_bits(bits, CLEAR, table->width);
    *table = cleared;
}

static void put_code(bit_writer *bits, code_table *table, uint32_t code)
{
    if (table->next >= LAST_ENTRY)
        put_clear(bits, table);
    put_bits(bits, code, table->width);
    add_entry(table, false);
}

static void put_literals(tv_context *ctx, bit_writer *bits, code_table *table, tv_span bytes)
{
    if (tv_work(ctx, (uint64_t)bytes.size * CODE_WORK, ctx->input))
        for (uint8_t byte; tv_take_u8(&bytes, &byte);)
            put_code(bits, table, byte);
}

/* A code can be copied for as long as the new stream's table is the same as the old one's. That
 * ends where the table should have been cleared, or where a string passes the last sample. From
 * there up to the next Clear, each sample gets a code of its own. */
void tv_repack_lzw(tv_context *ctx, tv_span data, tv_span samples, tv_output *output)
{
    uint16_t lengths[TABLE_SIZE]; /* of the entries from FIRST_ENTRY up to `read.next` */
    tv_bits source = {data, 0};
    const bool old_style = tv_low_bits(tv_peek_low_first(&source), NARROWEST) == CLEAR;
    code_table read = cleared;
    code_table written = cleared;
    bit_writer bits = {.output = output};
    bool tables_agree = true;
    put_clear(&bits, &written);
    while (samples.size > 0 && tv_work(ctx, CODE_WORK, data)) {
        const uint32_t code = old_style ? tv_take_low_first(&source, read.width)
                                        : tv_take_high_first(&source, read.width);
        if (tv_bits_overrun(&source) || code == END_OF_INFORMATION || code >= read.next)
            break;
        if (code == CLEAR) {
            if (written.next != FIRST_ENTRY)
                put_clear(&bits, &written);
            read = cleared;
            tables_agree = true;
            continue;
        }
        const uint16_t length = code < CLEAR ? 1 : lengths[code];
        if (read.next < TABLE_SIZE)
            lengths[read.next] = (uint16_t)(length + 1);
        add_entry(&read, old_style);
        tables_agree &= written.next < LAST_ENTRY && length <= samples.size;
        if (tables_agree)
            put_code(&bits, &written, code);
        else
            put_literals(ctx, &bits, &written, tv_clip(samples, 0, length));
        samples = tv_from(samples, length);
    }
    put_bits(&bits, END_OF_INFORMATION, written.width);
    flush_bits(&bits);
}

/* ---- PackBits (TIFF 6.0 section 9) ---- */

void tv_repack_packbits(tv_context *ctx, tv_span data, tv_span samples, uint64_t row_size,
                        tv_output *output)
{
    enum { LONGEST_RUN = 128, ROW_WORK = 40 };
    bool in_step = tv_work(ctx, (uint64_t)data.size * TV_PACKBITS_WORK, data);
    for (tv_span row; tv_take(&samples, row_size, &row) && tv_work(ctx, ROW_WORK, data);) {
        const tv_span before = data;
        in_step =
            in_step && tv_packbits_walk(&data, row_size, (tv_buffer){0}).end == TV_PACKBITS_EXACT;
        if (in_step)
            tv_output_bytes(output, tv_taken(before, data));
        for (; !in_step && row.size > 0; row = tv_from(row, LONGEST_RUN)) {
            const tv_span run = tv_clip(row, 0, LONGEST_RUN);
            tv_output_number(output, run.size - 1, 1);
            tv_output_bytes(output, run);
        }
    }
}

/* ---- Deflate (RFC 1950, and RFC 1951 section 3.2.4) ---- */

void tv_store_deflated(tv_context *ctx, tv_span samples, tv_output *output)
{
    if (!tv_work(ctx, samples.size, ctx->input))
        return;
    tv_output_bytes(output, TV_LITERAL("\x78\x01"));
    for (tv_span rest = samples; rest.size > 0;) {
        const tv_span block = tv_clip(rest, 0, UINT16_MAX);
        rest = tv_from(rest, block.size);
        const uint8_t header[] = {rest.size == 0, (uint8_t)block.size, (uint8_t)(block.size >> 8),
                                  (uint8_t)~block.size, (uint8_t)(~block.size >> 8)};
        tv_output_bytes(output, (tv_span){header, sizeof header});
        tv_output_bytes(output, block);
    }
    tv_output_number(output, tv_adler32(ctx, TV_ADLER32_START, samples), 4);
}
