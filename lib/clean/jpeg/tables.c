#include "clean/jpeg/tables.h"

#include "write/jpeg.h"

bool tv_write_quant_table(tv_output *output, tv_span table, uint8_t precision)
{
    tv_jpeg_quant_table parsed;
    if (!tv_jpeg_next_quant_table(NULL, &table, &parsed))
        return true; /* the input has changed, and the output will not pass */
    bool has_zero = false;
    bool is_wide = false;
    for (size_t k = 0; k < TV_COUNT_OF(parsed.values); k++) {
        has_zero |= parsed.values[k] == 0;
        is_wide |= parsed.values[k] > UINT8_MAX;
    }
    uint8_t bytes[1 + sizeof parsed.values] = {(uint8_t)(is_wide << 4 | parsed.slot)};
    size_t size = 1;
    for (size_t k = 0; k < TV_COUNT_OF(parsed.values); k++) {
        if (is_wide)
            bytes[size++] = (uint8_t)(parsed.values[k] >> 8);
        bytes[size++] = (uint8_t)parsed.values[k];
    }
    tv_end_segment(output, tv_begin_segment(output, TV_JPEG_DQT, (tv_span){bytes, size}));
    return !has_zero && !(is_wide && precision == 8);
}

/* Codes are assigned in ascending order, so if they fill the code space, the last is all ones. */
static void remove_code_of_ones(uint8_t counts[16], size_t *symbol_count)
{
    uint32_t unused = 1;
    for (size_t i = 0; i < 16; i++) {
        unused = 2 * unused - counts[i];
        if (unused == 0) {
            counts[i]--;
            --*symbol_count;
            return;
        }
    }
}

void tv_write_huffman_table(tv_output *output, const tv_jpeg_huffman_table *table,
                            tv_jpeg_mode mode)
{
    enum { SYMBOLS_AT = 1 + sizeof table->counts, MOST_SYMBOLS = 256 };
    uint8_t bytes[SYMBOLS_AT + MOST_SYMBOLS] = {(uint8_t)(table->ac << 4 | table->slot)};
    memcpy(bytes + 1, table->counts, sizeof table->counts);
    size_t count = table->symbols.size;
    remove_code_of_ones(bytes + 1, &count);
    const unsigned largest_dc = mode == TV_JPEG_LOSSLESS ? 16 : 15;
    tv_span symbols = table->symbols;
    uint8_t symbol;
    for (size_t i = 0; i < count && i < MOST_SYMBOLS && tv_take_u8(&symbols, &symbol); i++)
        bytes[SYMBOLS_AT + i] = table->ac || symbol <= largest_dc ? symbol : 0;
    tv_end_segment(output,
                   tv_begin_segment(output, TV_JPEG_DHT, (tv_span){bytes, SYMBOLS_AT + count}));
}

void tv_write_shared_tables(tv_output *output, const tv_shared_tables *tables)
{
    const tv_jpeg_slots *used = &tables->used;
    const size_t start = output->size;
    tv_write_marker(output, TV_JPEG_SOI);
    const size_t first_table = output->size;
    for (size_t slot = 0; slot < TV_COUNT_OF(used->quant); slot++)
        if (used->quant[slot].size > 0)
            tv_write_quant_table(output, used->quant[slot], 0);
    for (size_t slot = 0; slot < TV_COUNT_OF(used->quant); slot++)
        for (size_t ac = 0; ac < 2; ac++)
            if (used->huffman[ac][slot].bytes.size > 0)
                tv_write_huffman_table(output, &used->huffman[ac][slot], tables->mode);
    if (output->size == first_table)
        output->size = start;
    else
        tv_write_marker(output, TV_JPEG_EOI);
}
