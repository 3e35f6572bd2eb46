/* Builds the decoding tables that codes.h describes from the lengths of the Huffman codes. */
#ifndef TV_ZLIB_TABLES_H
#define TV_ZLIB_TABLES_H

#include "zlib/codes.h"

enum {
    TV_END_OF_BLOCK = 256,
    /* The fixed codes include two more symbols in each alphabet, which must never be used. */
    TV_USED_LITERAL_SYMBOLS = 286,
    TV_USED_DISTANCE_SYMBOLS = 30,
    /* A dynamic block's code lengths are themselves Huffman coded, in at most this many bits. */
    TV_LENGTH_BITS = 7
};

/* The three alphabets of Deflate. A table entry for TV_CODE_LENGTHS holds the symbol itself in its
 * top half. */
typedef enum tv_alphabet { TV_LITERALS, TV_DISTANCES, TV_CODE_LENGTHS } tv_alphabet;

/* The symbols of an alphabet, grouped by the length of their codes. Within a group they ascend,
 * which is also the order of their codes (RFC 1951 section 3.2.2). Group 0 holds symbols that have
 * no code. Call tv_clear_symbols before adding any. */
typedef struct tv_code_set {
    uint32_t counts[TV_LONGEST_CODE + 1];
    uint16_t symbols[TV_LONGEST_CODE + 1][TV_LITERAL_SYMBOLS];
} tv_code_set;

static inline void tv_clear_symbols(tv_code_set *set)
{
    memset(set->counts, 0, sizeof set->counts);
}

/* The caller adds each symbol at most once, in ascending order. `symbol` is below
 * TV_LITERAL_SYMBOLS, and `length` is at most TV_LONGEST_CODE. */
TV_INLINE void tv_add_symbol(tv_code_set *set, unsigned symbol, unsigned length)
{
    set->symbols[length][set->counts[length]++] = (uint16_t)symbol;
}

/* Fills `table` and its subtables. The caller must have checked that the set is complete, which
 * means that every string of bits begins with exactly one code, or else that it is empty or has a
 * single code of one bit. Any other set could overflow the table. */
void tv_fill_table(tv_code *table, tv_alphabet alphabet, const tv_code_set *set);

/* Fills `codes->pairs`. The set must be complete, and `codes->literals` already filled from it. */
void tv_fill_pairs(tv_block_codes *codes, const tv_code_set *set);

/* Fills `table` from the two sets of a dynamic block, which tv_fill_table must accept. */
void tv_fill_lane_table(tv_lane_table *table, const tv_code_set *literals,
                        const tv_code_set *distances);

#endif
