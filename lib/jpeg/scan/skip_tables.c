#include "jpeg/scan/skip_tables.h"

enum { MIN_BYTES_TO_BUILD = 1024 };

/* Makes the entry for one symbol. Its length counts only the extra bits, and the caller adds the
 * length of the code. Returns false if a sequential scan may not use the symbol. */
static bool symbol_entry(unsigned symbol, bool dc, unsigned max_ac_size, unsigned *entry)
{
    const unsigned run = dc ? 0 : symbol >> 4;
    const unsigned size = dc ? symbol : symbol & 15;
    if (!dc && symbol == 0) {
        *entry = TV_SKIP_EOB;
        return true;
    }
    *entry = size | (run + 1) << TV_SKIP_ADVANCE_SHIFT;
    /* A DC difference may have one bit more than an AC coefficient (Tables F.1 and F.2). Apart
     * from EOB, the only AC symbol of size 0 is ZRL, whose run is 15. */
    return dc ? size <= max_ac_size + 1 : size <= max_ac_size && (size > 0 || run == 15);
}

/* Fills the entries for all patterns that begin with one code, which leaves `spare_bits` bits of
 * the pattern after it. `entry` describes that code alone.
 *
 * If any bits remain after the code's extra bits, they begin further codes, and the narrower
 * table for that many bits already describes those. Its entries are added to `entry`. The values
 * of the extra bits make no difference, so the result is then repeated for each of them. */
static void fill_code(uint16_t *out, unsigned spare_bits, unsigned entry, unsigned extra_bits,
                      const uint16_t *inside)
{
    const size_t count = (size_t)1 << spare_bits;
    if ((entry & TV_SKIP_EOB) || extra_bits >= spare_bits) {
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

/* Fills the table for patterns of `width` bits. All narrower `inside` tables must be filled
 * already. Huffman codes ascend with their length, so they fill the table from its front, and
 * the parser has checked that they fit the code space, so they do not pass its end. */
static void fill_table(uint16_t *table, unsigned width, const tv_huffman *huffman, bool dc,
                       const tv_skip_tables *tables)
{
    const uint8_t *symbol = huffman->symbols;
    /* A narrower table describes what follows an earlier code. If it has no usable code, it adds
     * 0, and the entry ends with that earlier code. */
    const uint16_t no_code = width == TV_SKIP_BITS ? TV_SKIP_STOP : 0;
    uint16_t *out = table;
    for (unsigned length = 1; length <= width; length++)
        for (unsigned n = huffman->counts[length - 1]; n > 0; n--) {
            unsigned entry;
            const bool legal = symbol_entry(*symbol++, dc, tables->max_ac_size, &entry);
            if (legal)
                fill_code(out, width - length, entry + length, entry & TV_SKIP_LENGTH_MASK,
                          tables->inside);
            else
                fill_code(out, width - length, no_code, width, tables->inside);
            out += (size_t)1 << (width - length);
        }
    while (out < table + ((size_t)1 << width))
        *out++ = no_code;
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
    if (!tables->built && tables->bytes_seen >= MIN_BYTES_TO_BUILD) {
        for (unsigned width = 1; width <= TV_SKIP_BITS; width++)
            fill_table(tables->inside + ((size_t)1 << width), width, ac, false, tables);
        fill_table(tables->start, TV_SKIP_BITS, dc, true, tables);
        tables->built = true;
    }
    return tables->built ? tables : NULL;
}
