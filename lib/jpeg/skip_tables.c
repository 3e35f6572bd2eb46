#include "jpeg/skip_tables.h"

enum { BYTES_TO_REPAY = 1024 };

/* The entry for one symbol, without its code's length. False if it is not legal. */
static bool symbol_entry(unsigned symbol, bool dc, unsigned max_ac_size, unsigned *entry)
{
    const unsigned run = dc ? 0 : symbol >> 4;
    const unsigned size = dc ? symbol : symbol & 15;
    if (!dc && symbol == 0) {
        *entry = TV_SKIP_EOB;
        return true;
    }
    *entry = size | (run + 1) << TV_SKIP_ADVANCE_SHIFT;
    /* Tables F.1 and F.2: a DC difference has one bit more. A run of 15 with no size is ZRL. */
    return dc ? size <= max_ac_size + 1 : size <= max_ac_size && (size > 0 || run == 15);
}

/* Fills the 2^spare entries that begin with one code. */
static void fill_code(uint16_t *out, unsigned spare, unsigned entry, unsigned extra_bits,
                      const uint16_t *inside)
{
    const size_t count = (size_t)1 << spare;
    if ((entry & TV_SKIP_EOB) || extra_bits >= spare) {
        for (size_t i = 0; i < count; i++)
            out[i] = (uint16_t)entry;
        return;
    }
    const size_t following = count >> extra_bits;
    for (size_t i = 0; i < following; i++)
        out[i] = (uint16_t)(entry + inside[following + i]);
    for (size_t done = following; done < count; done *= 2)
        memcpy(out + done, out, done * sizeof *out);
}

/* Canonical codes ascend with their length, so they fill the table from its front. */
static void fill_table(uint16_t *table, unsigned width, const tv_huffman *huffman, bool dc,
                       const tv_skip_tables *tables)
{
    const uint8_t *symbol = huffman->symbols;
    const uint16_t nothing = width == TV_SKIP_BITS ? TV_SKIP_STUCK : 0;
    uint16_t *out = table;
    for (unsigned length = 1; length <= width; length++)
        for (unsigned n = huffman->counts[length - 1]; n > 0; n--) {
            unsigned entry;
            const bool legal = symbol_entry(*symbol++, dc, tables->max_ac_size, &entry);
            if (legal)
                fill_code(out, width - length, entry + length, entry & TV_SKIP_LENGTH_MASK,
                          tables->inside);
            else
                fill_code(out, width - length, nothing, width, tables->inside);
            out += (size_t)1 << (width - length);
        }
    while (out < table + ((size_t)1 << width))
        *out++ = nothing;
}

const tv_skip_tables *tv_skip_tables_for(tv_skip_tables *tables, const tv_huffman *dc,
                                         const tv_huffman *ac, unsigned max_ac_size,
                                         size_t data_size)
{
    if (tables->dc != dc || tables->ac != ac || tables->dc_version != dc->version ||
        tables->ac_version != ac->version || tables->max_ac_size != max_ac_size) {
        tables->dc = dc;
        tables->ac = ac;
        tables->dc_version = dc->version;
        tables->ac_version = ac->version;
        tables->max_ac_size = max_ac_size;
        tables->bytes_seen = 0;
        tables->built = false;
    }
    tables->bytes_seen += data_size;
    if (!tables->built && tables->bytes_seen >= BYTES_TO_REPAY) {
        for (unsigned width = 1; width <= TV_SKIP_BITS; width++)
            fill_table(tables->inside + ((size_t)1 << width), width, ac, false, tables);
        fill_table(tables->start, TV_SKIP_BITS, dc, true, tables);
        tables->built = true;
    }
    return tables->built ? tables : NULL;
}
