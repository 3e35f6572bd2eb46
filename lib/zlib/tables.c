/* Deflate's Huffman codes are canonical: in order of length, and then of symbol, each code is the
 * next unused string of bits. So a table can be built by counting through the codes in that order.
 * A file can have a new set of codes every few bytes, which makes this a hot path too. */
#include "zlib/tables.h"

#include "zlib/copy.h"

/* The counter holds a code in 16 bits, with the code's first bit at the top. Adding this step to a
 * code of `length` bits gives the next code, whether that has the same length or is longer. */
TV_INLINE uint32_t step_of(unsigned length)
{
    return UINT32_C(0x10000) >> length;
}

/* These macros spell out the table of every byte with its bits in reverse order. */
#define REVERSED_2(n) (n), (n) + 128, (n) + 64, (n) + 192
#define REVERSED_4(n)                                                                              \
    REVERSED_2(n), REVERSED_2((n) + 32), REVERSED_2((n) + 16), REVERSED_2((n) + 48)
#define REVERSED_6(n) REVERSED_4(n), REVERSED_4((n) + 8), REVERSED_4((n) + 4), REVERSED_4((n) + 12)

/* The table index for a value of the counter. The stream delivers a code's first bit lowest, so the
 * index is the counter with its 16 bits reversed. */
TV_INLINE uint32_t index_of(uint32_t code)
{
    static const uint8_t reversed[256] = {REVERSED_6(0), REVERSED_6(2), REVERSED_6(1),
                                          REVERSED_6(3)};
    return reversed[code >> 8 & 0xFF] | (uint32_t)reversed[code & 0xFF] << 8;
}

/* The base and the number of extra bits of a length or distance symbol, placed as in a table entry.
 * `index` counts from the first such symbol, whose base comes out as 0.
 *
 * This computes the tables of RFC 1951 section 3.2.5. Their symbols come in groups, of 4 for
 * lengths and 2 for distances. The first two groups have no extra bits, and each later group has
 * one more than the group before. */
TV_INLINE tv_code base_and_extra_bits(unsigned index, unsigned group_size, unsigned base_shift)
{
    if (index < group_size)
        return index << base_shift;
    const unsigned extra_bits = index / group_size - 1;
    return (group_size + index % group_size) << extra_bits << base_shift | extra_bits;
}

/* The parts of an entry that do not depend on the length of the symbol's code. */
TV_INLINE tv_code entry_for_symbol(tv_alphabet alphabet, unsigned symbol)
{
    if (alphabet == TV_CODE_LENGTHS)
        return symbol << 16;
    if (alphabet == TV_DISTANCES)
        return symbol < TV_USED_DISTANCE_SYMBOLS ? base_and_extra_bits(symbol, 2, 16) + (1 << 16)
                                                 : TV_CODE_UNDEFINED;
    if (symbol < TV_END_OF_BLOCK)
        return symbol << 16 | TV_CODE_NO_LENGTH | TV_CODE_ONE_LITERAL;
    if (symbol == TV_END_OF_BLOCK)
        return TV_CODE_END;
    if (symbol == TV_USED_LITERAL_SYMBOLS - 1)
        return (tv_code)(TV_LONGEST_MATCH - TV_SHORTEST_MATCH) << 24;
    return symbol < TV_USED_LITERAL_SYMBOLS ? base_and_extra_bits(symbol - 257, 4, 24)
                                            : TV_CODE_UNDEFINED;
}

TV_INLINE tv_code make_entry(tv_alphabet alphabet, unsigned symbol, unsigned length)
{
    return entry_for_symbol(alphabet, symbol) + (length << 8) + length;
}

/* Grows a table from an index of `length` - 1 bits to one of `length` bits. The codes entered so
 * far do not depend on the new bit, so the upper half is a copy of the lower. This is quicker than
 * writing each short code to all of its places in the full table.
 *
 * The copy is made in small groups, because for one large memcpy gcc would use `rep movs`, which is
 * slow to start. While the table is smaller than a chunk, the surplus of that chunk lands where
 * later doublings overwrite it. */
TV_INLINE void double_array(void *array, size_t item_size, unsigned length)
{
    enum { GROUP = 2 * TV_CHUNK };
    _Static_assert(1 << TV_LENGTH_BITS >= 2 * TV_CHUNK, "the surplus fits in the smallest table");
    uint8_t *bytes = array;
    const size_t half = item_size << (length - 1);
    if (half < GROUP)
        tv_copy_chunk(bytes + half, bytes);
    else
        for (size_t i = 0; i < half; i += GROUP)
            memcpy(bytes + half + i, bytes + i, GROUP);
}

TV_INLINE void double_table(tv_code *table, unsigned length)
{
    double_array(table, sizeof *table, length);
}

/* Enters the codes that are longer than the table's index, the first of which is `code`. Codes that
 * share their first `index_bits` bits are consecutive, and go in one subtable. All subtables have
 * the size that the longest code needs, and follow the main table. */
TV_INLINE void fill_links(tv_code *table, tv_alphabet alphabet, unsigned index_bits,
                          const tv_code_set *set, uint32_t code)
{
    unsigned longest = TV_LONGEST_CODE;
    while (longest > index_bits && set->counts[longest] == 0)
        longest--;
    const unsigned subtable_bits = longest - index_bits;
    const uint32_t subtable_size = UINT32_C(1) << subtable_bits;
    uint32_t subtable = (UINT32_C(1) << index_bits) - subtable_size;
    for (unsigned length = index_bits + 1; length <= longest; length++)
        for (unsigned i = 0; i < set->counts[length]; i++, code += step_of(length)) {
            const uint32_t index = index_of(code);
            /* The first code with a given prefix has only zeros after it, and opens a subtable. */
            if (index >> index_bits == 0) {
                subtable += subtable_size;
                table[index] = subtable << 16 | TV_CODE_LINK | subtable_bits;
            }
            const tv_code found = make_entry(alphabet, set->symbols[length][i], length);
            for (uint32_t slot = index >> index_bits; slot < subtable_size;
                 slot += UINT32_C(1) << (length - index_bits))
                table[subtable + slot] = found;
        }
}

TV_INLINE void fill(tv_code *table, tv_alphabet alphabet, unsigned index_bits,
                    const tv_code_set *set)
{
    uint32_t code = 0;
    /* Doubling spreads this entry, for an undefined code of one bit, to every index that no code
     * claims. */
    table[0] = TV_CODE_UNDEFINED | 1 << 8 | 1;
    for (unsigned length = 1; length <= index_bits; length++) {
        double_table(table, length);
        const unsigned count = set->counts[length];
        for (unsigned i = 0; i < count; i++, code += step_of(length))
            table[index_of(code)] = make_entry(alphabet, set->symbols[length][i], length);
    }
    if (alphabet != TV_CODE_LENGTHS)
        fill_links(table, alphabet, index_bits, set, code);
}

void tv_fill_table(tv_code *table, tv_alphabet alphabet, const tv_code_set *set)
{
    if (alphabet == TV_LITERALS)
        fill(table, TV_LITERALS, TV_LITERAL_BITS, set);
    else if (alphabet == TV_DISTANCES)
        fill(table, TV_DISTANCES, TV_DISTANCE_BITS, set);
    else
        fill(table, TV_CODE_LENGTHS, TV_LENGTH_BITS, set);
}

/* A literal/length code that fits in the table's index, and so may be half of a pair. */
typedef struct short_code {
    uint32_t index;
    tv_code alone;     /* its own entry */
    tv_code as_second; /* what to add to the entry of a literal that it follows */
} short_code;

typedef struct short_codes {
    const short_code *start, *end;
} short_codes;

/* The fields of an entry are laid out so that a pair is made by one addition, which sums the counts
 * of bits and of literals. A second literal moves up to bits 24-31. A length cancels the first
 * literal's TV_CODE_NO_LENGTH. The end of the block or an undefined code adds nothing, so the
 * literal before it stays alone. */
static short_code make_short_code(uint32_t index, tv_code code)
{
    const tv_code as_literal = (code & 0xFFF) + (code >> 16 << 24);
    const tv_code as_second = code & TV_CODE_NO_LENGTH ? as_literal : code - TV_CODE_NO_LENGTH;
    return (short_code){index, code, code & TV_CODE_RARE ? 0 : as_second};
}

/* Enters every pair of a literal from `firsts` and a code from `seconds`. Among codes of one length
 * the literals come first, so the outer loop can stop at the first code that is not one. */
static void enter_pairs(tv_code *table, short_codes firsts, unsigned first_length,
                        short_codes seconds)
{
    for (const short_code *first = firsts.start;
         first < firsts.end && first->alone & TV_CODE_NO_LENGTH; first++) {
        const short_code literal = *first;
        for (const short_code *second = seconds.start; second < seconds.end; second++)
            table[literal.index | second->index << first_length] =
                literal.alone + second->as_second;
    }
}

/* The table grows by one bit at a time, as in `fill`. At each width it gains the single codes of
 * that length, and the pairs whose two lengths add up to it. */
void tv_fill_pairs(tv_block_codes *codes, const tv_code_set *set)
{
    short_code all[TV_LITERAL_SYMBOLS];
    short_codes by_length[TV_LITERAL_BITS + 1];
    short_code *next = all;
    uint32_t code = 0;
    for (unsigned length = 1; length <= TV_LITERAL_BITS; length++) {
        double_table(codes->pairs, length);
        by_length[length] = (short_codes){next, next + set->counts[length]};
        for (; next < by_length[length].end; next++, code += step_of(length)) {
            *next = make_short_code(index_of(code), codes->literals[index_of(code)]);
            codes->pairs[next->index] = next->alone;
        }
        for (unsigned first_length = 1; first_length < length; first_length++)
            if (set->counts[length - first_length] > 0)
                enter_pairs(codes->pairs, by_length[first_length], first_length,
                            by_length[length - first_length]);
    }
    /* The indexes that are left are prefixes of longer codes, so their links are copied. */
    for (; code < step_of(0); code += step_of(TV_LITERAL_BITS))
        codes->pairs[index_of(code)] = codes->literals[index_of(code)];
}

/* A length's code that waits to be entered in the lanes' table. */
typedef struct length_code {
    uint16_t index;
    uint8_t bits, base;
} length_code;

/* Enters a length once for each value of its extra bits, with which it takes `width` bits. */
TV_INLINE void enter_lane_length(tv_lane_table *table, length_code code, unsigned width)
{
    for (unsigned extra = 0; extra < 1U << (width - code.bits); extra++) {
        const unsigned index = code.index | extra << code.bits;
        table->length_bits[index] = (uint8_t)width;
        table->length[index] = (uint8_t)(code.base + extra);
    }
}

/* The arrays grow by one bit at a time, as in `fill`, and doubling spreads TV_LANE_STOP to every
 * index that nothing claims. A length waits until they are wide enough for its extra bits. */
static void fill_lane_literals(tv_lane_table *table, const tv_code_set *set)
{
    length_code waiting[TV_LITERAL_BITS + 1][TV_LITERAL_SYMBOLS - TV_END_OF_BLOCK];
    unsigned waiting_count[TV_LITERAL_BITS + 1] = {0};
    uint32_t code = 0;
    table->literal_step[0] = table->literal[0] = table->length[0] = 0;
    table->length_bits[0] = TV_LANE_STOP;
    for (unsigned width = 1; width <= TV_LITERAL_BITS; width++) {
        double_array(table->literal_step, 1, width);
        double_array(table->literal, 1, width);
        double_array(table->length_bits, 1, width);
        double_array(table->length, 1, width);
        const unsigned count = set->counts[width];
        const uint16_t *symbols = set->symbols[width];
        unsigned i = 0;
        for (; i < count && symbols[i] < TV_END_OF_BLOCK; i++, code += step_of(width)) {
            const uint32_t index = index_of(code);
            table->literal[index] = (uint8_t)symbols[i];
            table->literal_step[index] = (uint8_t)(width + TV_CODE_ONE_LITERAL);
            table->length_bits[index] = 0;
        }
        for (; i < count; i++, code += step_of(width)) {
            const tv_code entry = make_entry(TV_LITERALS, symbols[i], width);
            const unsigned size = tv_code_size(entry);
            if (!(entry & TV_CODE_RARE) && size <= TV_LITERAL_BITS &&
                tv_match_length(entry, UINT64_MAX) <= UINT8_MAX)
                waiting[size][waiting_count[size]++] = (length_code){
                    (uint16_t)index_of(code), (uint8_t)width, (uint8_t)tv_match_length(entry, 0)};
        }
        for (i = 0; i < waiting_count[width]; i++)
            enter_lane_length(table, waiting[width][i], width);
    }
}

static void fill_lane_distances(tv_lane_table *table, const tv_code_set *set)
{
    enum {
        REAL = 1 << TV_DISTANCE_BITS,
        NO_MATCH = TV_USED_DISTANCE_SYMBOLS, /* a symbol that no dynamic block has */
        CLOSE_SYMBOLS = 8                    /* those for distances up to 16 */
    };
    uint32_t code = 0;
    uint32_t close_share = 0;
    table->distance_bits[0] = TV_LANE_STOP;
    table->distance_code_bits[0] = 0;
    table->distance_symbol[0] = NO_MATCH;
    for (unsigned width = 1; width <= TV_DISTANCE_BITS; width++) {
        double_array(table->distance_bits, 1, width);
        double_array(table->distance_code_bits, 1, width);
        double_array(table->distance_symbol, 1, width);
        const unsigned count = set->counts[width];
        for (unsigned i = 0; i < count; i++, code += step_of(width)) {
            const unsigned symbol = set->symbols[width][i];
            const tv_code entry = make_entry(TV_DISTANCES, symbol, width);
            const uint32_t index = index_of(code);
            table->distance_bits[index] = (uint8_t)tv_code_size(entry);
            table->distance_code_bits[index] = (uint8_t)width;
            table->distance_symbol[index] = (uint8_t)symbol;
            table->distance_base[symbol] = (int32_t)tv_match_distance(entry, 0);
            table->distance_extra_mask[symbol] = (uint32_t)tv_extra_bits(entry, UINT64_MAX);
            close_share += symbol < CLOSE_SYMBOLS ? step_of(width) : 0;
        }
    }
    memset(table->distance_bits + REAL, 0, TV_LANE_DISTANCES - REAL);
    memset(table->distance_code_bits + REAL, 0, TV_LANE_DISTANCES - REAL);
    memset(table->distance_symbol + REAL, NO_MATCH, TV_LANE_DISTANCES - REAL);
    table->distance_base[NO_MATCH] = TV_LANE_NO_DISTANCE;
    table->distance_extra_mask[NO_MATCH] = 0;
    table->is_mostly_close = close_share > step_of(1);
}

void tv_fill_lane_table(tv_lane_table *table, const tv_code_set *literals,
                        const tv_code_set *distances)
{
    fill_lane_literals(table, literals);
    fill_lane_distances(table, distances);
}
