#include "zlib/tables.h"

/* Codes are counted with their first bit at the top of 16. Each is the one before plus this. */
TV_INLINE uint32_t step_of(unsigned length)
{
    return UINT32_C(0x10000) >> length;
}

#define REVERSED_2(n) (n), (n) + 128, (n) + 64, (n) + 192
#define REVERSED_4(n)                                                                              \
    REVERSED_2(n), REVERSED_2((n) + 32), REVERSED_2((n) + 16), REVERSED_2((n) + 48)
#define REVERSED_6(n) REVERSED_4(n), REVERSED_4((n) + 8), REVERSED_4((n) + 4), REVERSED_4((n) + 12)

/* The stream has a code's first bit lowest, so its index in a table is the code reversed. */
TV_INLINE uint32_t index_of(uint32_t code)
{
    static const uint8_t reversed[256] = {REVERSED_6(0), REVERSED_6(2), REVERSED_6(1),
                                          REVERSED_6(3)};
    return reversed[code >> 8 & 0xFF] | (uint32_t)reversed[code & 0xFF] << 8;
}

/* The tables of RFC 1951 section 3.2.5 follow one pattern: after the first two groups of symbols,
 * each group has one more extra bit than the last. */
TV_INLINE tv_code range(unsigned index, unsigned group_size, unsigned base_shift)
{
    if (index < group_size)
        return index << base_shift;
    const unsigned extra_bits = index / group_size - 1;
    return (group_size + index % group_size) << extra_bits << base_shift | extra_bits;
}

TV_INLINE tv_code meaning(tv_alphabet alphabet, unsigned symbol)
{
    if (alphabet == TV_CODE_LENGTHS)
        return symbol << 16;
    if (alphabet == TV_DISTANCES)
        return symbol < TV_USED_DISTANCE_SYMBOLS ? range(symbol, 2, 16) + (1 << 16)
                                                 : TV_CODE_UNDEFINED;
    if (symbol < TV_END_OF_BLOCK)
        return symbol << 16 | TV_CODE_NO_LENGTH | TV_CODE_ONE_LITERAL;
    if (symbol == TV_END_OF_BLOCK)
        return TV_CODE_END;
    if (symbol == TV_USED_LITERAL_SYMBOLS - 1)
        return (tv_code)(TV_LONGEST_MATCH - TV_SHORTEST_MATCH) << 24;
    return symbol < TV_USED_LITERAL_SYMBOLS ? range(symbol - 257, 4, 24) : TV_CODE_UNDEFINED;
}

TV_INLINE tv_code entry(tv_alphabet alphabet, unsigned symbol, unsigned length)
{
    return meaning(alphabet, symbol) + (length << 8) + length;
}

/* The table for codes of up to `length` bits is that for one bit fewer twice over, with the new
 * codes added. For a memcpy of this size gcc would use `rep movs`, which is slow to start. */
TV_INLINE void widen(tv_code *table, unsigned length)
{
    enum { GROUP = 16 };
    const size_t half = (size_t)1 << (length - 1);
    if (half < GROUP)
        for (size_t i = 0; i < half; i++)
            table[half + i] = table[i];
    else
        for (size_t i = 0; i < half; i += GROUP)
            memcpy(table + half + i, table + i, GROUP * sizeof *table);
}

/* Enters the codes that are longer than the index, starting from `code`. */
TV_INLINE void fill_links(tv_code *table, tv_alphabet alphabet, unsigned index_bits,
                          const tv_code_set *set, uint32_t code)
{
    unsigned longest = TV_LONGEST_CODE;
    while (longest > index_bits && set->counts[longest] == 0)
        longest--;
    const unsigned link_bits = longest - index_bits;
    const uint32_t link_size = UINT32_C(1) << link_bits;
    uint32_t linked = (UINT32_C(1) << index_bits) - link_size;
    for (unsigned length = index_bits + 1; length <= longest; length++)
        for (unsigned i = 0; i < set->counts[length]; i++, code += step_of(length)) {
            const uint32_t index = index_of(code);
            if (index >> index_bits == 0) { /* the first code with this prefix */
                linked += link_size;
                table[index] = linked << 16 | TV_CODE_LINK | link_bits;
            }
            const tv_code found = entry(alphabet, set->symbols[length][i], length);
            for (uint32_t slot = index >> index_bits; slot < link_size;
                 slot += UINT32_C(1) << (length - index_bits))
                table[linked + slot] = found;
        }
}

TV_INLINE void fill(tv_code *table, tv_alphabet alphabet, unsigned index_bits,
                    const tv_code_set *set)
{
    uint32_t code = 0;
    table[0] = TV_CODE_UNDEFINED | 1 << 8 | 1;
    for (unsigned length = 1; length <= index_bits; length++) {
        widen(table, length);
        const unsigned count = set->counts[length];
        for (unsigned i = 0; i < count; i++, code += step_of(length))
            table[index_of(code)] = entry(alphabet, set->symbols[length][i], length);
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

/* A code, and what it adds to the entry of a literal that comes before it. */
typedef struct partner {
    uint32_t index;
    tv_code alone, added;
} partner;

typedef struct partners {
    const partner *start, *end;
} partners;

static partner make_partner(uint32_t index, tv_code code)
{
    const tv_code as_literal = (code & 0xFFF) + (code >> 16 << 24);
    const tv_code added = code & TV_CODE_NO_LENGTH ? as_literal : code - TV_CODE_NO_LENGTH;
    return (partner){index, code, code & TV_CODE_RARE ? 0 : added};
}

/* Among codes of one length, the literals come first. */
static void enter_pairs(tv_code *table, partners firsts, unsigned first_length, partners seconds)
{
    for (const partner *first = firsts.start;
         first < firsts.end && first->alone & TV_CODE_NO_LENGTH; first++) {
        const partner literal = *first;
        for (const partner *second = seconds.start; second < seconds.end; second++)
            table[literal.index | second->index << first_length] = literal.alone + second->added;
    }
}

void tv_fill_pairs(tv_block_codes *codes, const tv_code_set *set)
{
    partner all[TV_LITERAL_SYMBOLS];
    partners by_length[TV_LITERAL_BITS + 1];
    partner *next = all;
    uint32_t code = 0;
    for (unsigned length = 1; length <= TV_LITERAL_BITS; length++) {
        widen(codes->pairs, length);
        by_length[length] = (partners){next, next + set->counts[length]};
        for (; next < by_length[length].end; next++, code += step_of(length)) {
            *next = make_partner(index_of(code), codes->literals[index_of(code)]);
            codes->pairs[next->index] = next->alone;
        }
        for (unsigned front = 1; front < length; front++)
            if (set->counts[length - front] > 0)
                enter_pairs(codes->pairs, by_length[front], front, by_length[length - front]);
    }
    for (; code < step_of(0); code += step_of(TV_LITERAL_BITS)) /* the links */
        codes->pairs[index_of(code)] = codes->literals[index_of(code)];
}
