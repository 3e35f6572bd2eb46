/* A table is built from "narrower" ones. There is one of those for each pattern width n below
 * TV_SKIP_BITS, at index 2^n of one array, and it describes the AC codes that fit in n bits. */
#include "jpeg/scan/skip_tables.h"

enum { MIN_BYTES_TO_BUILD = 1024 };

/* Eight entries, which the compiler stores and adds with one vector instruction. */
enum { GROUP = 8 };
typedef uint16_t entry_group __attribute__((vector_size(GROUP * sizeof(uint16_t))));

/* Fills `count` entries with `entry` plus those of `following`, which start again after every
 * `period` entries. `count` and `period` are powers of 2. `following` is NULL to add nothing. */
TV_INLINE void fill(uint16_t *out, size_t count, unsigned entry, const uint16_t *following,
                    size_t period)
{
    if (count < GROUP) {
        for (size_t i = 0; i < count; i++)
            out[i] = (uint16_t)(entry + (following ? following[i & (period - 1)] : 0));
        return;
    }
    entry_group group = {0};
    if (following && period < GROUP) {
        for (size_t i = 0; i < GROUP; i++)
            group[i] = following[i & (period - 1)];
    }
    for (size_t i = 0; i < count; i += GROUP) {
        if (following && period >= GROUP)
            memcpy(&group, following + (i & (period - 1)), sizeof group);
        const entry_group sum = group + (uint16_t)entry;
        memcpy(out + i, &sum, sizeof sum);
    }
}

/* Fills the table for patterns of `width` bits. All narrower tables must be filled already.
 * Huffman codes ascend with their length, so they fill the table from its front, and the parser
 * has checked that they fit the code space, so they do not pass its end. */
static void fill_table(uint16_t *table, unsigned width, const tv_huffman *huffman, bool dc,
                       unsigned max_ac_size, const uint16_t *narrower)
{
    const uint8_t *symbol = huffman->symbols;
    /* A narrower table describes what follows an earlier code. If it has no usable code, it adds
     * 0, and the entry ends with that earlier code. */
    const uint16_t no_code = width == TV_SKIP_BITS ? TV_SKIP_STOP : 0;
    uint16_t *out = table;
    for (unsigned length = 1; length <= width; length++) {
        const size_t count = (size_t)1 << (width - length);
        for (unsigned n = huffman->counts[length - 1]; n > 0; n--, out += count) {
            const unsigned entry = tv_skip_entry(*symbol++, dc, max_ac_size);
            /* Any bits of the pattern that remain after the code's extra bits begin further codes,
             * which the narrower table for that many bits describes. The values of the extra bits
             * make no difference, so that table is repeated for each of them. */
            const size_t following = count >> (entry & TV_SKIP_LENGTH_MASK);
            if (entry == TV_SKIP_STOP)
                fill(out, count, no_code, NULL, 1);
            else if (entry == TV_SKIP_STAGE || following <= 1) /* EOB, or no bits remain */
                fill(out, count, entry + length, NULL, 1);
            else
                fill(out, count, entry + length, narrower + following, following);
        }
    }
    while (out < table + ((size_t)1 << width))
        *out++ = no_code;
}

static void build(tv_skip_tables *tables)
{
    uint16_t narrower[TV_SKIP_ENTRIES];
    const unsigned max_size = tables->max_ac_size;
    for (unsigned width = 1; width < TV_SKIP_BITS; width++)
        fill_table(narrower + ((size_t)1 << width), width, tables->ac, false, max_size, narrower);
    fill_table(tables->inside, TV_SKIP_BITS, tables->ac, false, max_size, narrower);
    fill_table(tables->start, TV_SKIP_BITS, tables->dc, true, max_size, narrower);
    tables->built = true;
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
    if (!tables->built && tables->bytes_seen >= MIN_BYTES_TO_BUILD)
        build(tables);
    return tables->built ? tables : NULL;
}
