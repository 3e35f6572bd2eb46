/* The Huffman codes of a Deflate block, as tables for decoding. The next few bits of the stream are
 * the index, and the entry says which code those bits begin with and what it means. */
#ifndef TV_ZLIB_CODES_H
#define TV_ZLIB_CODES_H

#include "core/bits.h"

/* How a message begins when the data breaks the format, and so cannot be read any further. */
#define TV_ZLIB_DAMAGED "the compressed data is damaged: "

/* One entry of a table. Everything is packed into one word, so that one load decodes a symbol:
 *   bits 0-5    how many bits of the stream to take: the code and the extra bits after it
 *   bits 6-7    how many literals the entry holds: 0, 1 or 2
 *   bits 8-11   for a length or a distance, how many bits come before its extra bits
 *   bits 12-15  the flags below
 * The top half depends on the kind of entry:
 *   a literal     the byte is in bits 16-23, and a second literal, if any, in bits 24-31
 *   a length      bits 24-31 hold the base length minus TV_SHORTEST_MATCH
 *   a distance    bits 16-31 hold the base distance
 * The value of a length or a distance is its base plus its extra bits.
 *
 * A code that is longer than the table's index takes two look-ups. The first finds a link: an entry
 * whose top half says where a subtable starts in the same array, and whose bits 0-5 give the width
 * of the subtable's index. */
typedef uint32_t tv_code;

enum {
    TV_CODE_ONE_LITERAL = 1 << 6,
    TV_CODE_NO_LENGTH = 1 << 15, /* the entry holds only literals */
    TV_CODE_LINK = 1 << 14,
    TV_CODE_END = 1 << 13,       /* the end-of-block symbol */
    TV_CODE_UNDEFINED = 1 << 12, /* no code, or the code of a symbol that must not be used */
    TV_CODE_RARE = TV_CODE_LINK | TV_CODE_END | TV_CODE_UNDEFINED,

    TV_SHORTEST_MATCH = 3,
    TV_LONGEST_MATCH = 258,
    TV_LONGEST_CODE = 15, /* in bits */
    TV_MOST_LENGTH_EXTRA_BITS = 5,
    TV_MOST_DISTANCE_EXTRA_BITS = 13,
    TV_LITERAL_BITS = 11, /* the width of the index of the literal/length table */
    TV_DISTANCE_BITS = 8, /* the width of the index of the distance table */
    TV_LITERAL_SYMBOLS = 288,
    TV_DISTANCE_SYMBOLS = 32
};

/* The most entries that a table and its subtables can need. Subtables are built only for a complete
 * Huffman code, in which every prefix of a long code is shared by at least two symbols. So there
 * are at most symbols / 2 subtables, each indexed by the remaining bits of the longest code. */
#define TV_TABLE_SIZE(index_bits, symbols)                                                         \
    ((1 << (index_bits)) + ((symbols) / 2 << (TV_LONGEST_CODE - (index_bits))))

_Static_assert(TV_TABLE_SIZE(TV_LITERAL_BITS, TV_LITERAL_SYMBOLS) <= UINT16_MAX &&
                   TV_TABLE_SIZE(TV_DISTANCE_BITS, TV_DISTANCE_SYMBOLS) <= UINT16_MAX,
               "the start of any subtable fits in the top half of a link");
_Static_assert(TV_LONGEST_CODE + TV_MOST_DISTANCE_EXTRA_BITS <= TV_PEEK_BITS,
               "one peek holds any code with its extra bits");

enum {
    TV_LANE_STOP = 64, /* as a number of bits, more than any peek holds */
    /* The index for a distance is the next TV_DISTANCE_BITS of the stream, plus this many times the
     * `literal_step` of the symbol before. After a length that adds nothing. After a literal it
     * leads past the real entries, to ones that take no bits and hold TV_LANE_NO_DISTANCE. */
    TV_LANE_SKIP = (1 << TV_DISTANCE_BITS) / TV_CODE_ONE_LITERAL,
    TV_LANE_DISTANCES =
        (1 << TV_DISTANCE_BITS) + TV_LANE_SKIP * (TV_CODE_ONE_LITERAL + TV_LITERAL_BITS),
    /* What stands for the distance where there is no match. A copy of no bytes still loads a chunk.
     * From this far ahead, that load does not have to wait for a store that has just been made. */
    TV_LANE_NO_DISTANCE = -64
};

/* The codes of a block, in the form that the loop of lanes.c reads. That loop does the work for a
 * literal and for a match at every index, so the fields of the kind that is not there are 0. Each
 * field is an array of its own, so that one instruction gets it.
 *
 * There are no subtables. A count of bits is TV_LANE_STOP for all that is left out: a code that is
 * longer than the index or undefined, the end of the block, and a length that may be above 255. */
typedef struct tv_lane_table {
    /* The bits of a literal's code, plus TV_CODE_ONE_LITERAL. */
    uint8_t literal_step[1 << TV_LITERAL_BITS];
    uint8_t literal[1 << TV_LITERAL_BITS];
    /* A length's extra bits count as part of its code here, and so must fit in the index too. */
    uint8_t length_bits[1 << TV_LITERAL_BITS];
    uint8_t length[1 << TV_LITERAL_BITS];

    uint8_t distance_bits[TV_LANE_DISTANCES]; /* the code with its extra bits */
    uint8_t distance_code_bits[TV_LANE_DISTANCES];
    uint8_t distance_symbol[TV_LANE_DISTANCES];
    /* By symbol. Only those that `distance_symbol` holds are filled. */
    int32_t distance_base[TV_DISTANCE_SYMBOLS];
    uint32_t distance_extra_mask[TV_DISTANCE_SYMBOLS];

    bool is_mostly_close; /* the code's lengths say that most distances are 16 or less */
} tv_lane_table;

/* Which loop a dynamic block is for. That decides which further table is built for it. */
typedef enum tv_block_reader { TV_READ_ALONE, TV_READ_IN_LANE } tv_block_reader;

typedef struct tv_block_codes {
    tv_code literals[TV_TABLE_SIZE(TV_LITERAL_BITS, TV_LITERAL_SYMBOLS)]; /* and lengths */
    tv_code distances[TV_TABLE_SIZE(TV_DISTANCE_BITS, TV_DISTANCE_SYMBOLS)];
    union {
        /* A version of `literals` that lets the fast loop decode two symbols with one look-up.
         * Where the index holds a literal's code and also the whole of the next literal or length
         * code, the entry stands for both. Its links lead to the subtables in `literals`. It is
         * filled only if `has_pairs` is set. */
        tv_code pairs[1 << TV_LITERAL_BITS];
        tv_lane_table for_lane; /* filled only for TV_READ_IN_LANE, which never has pairs */
    };
    bool has_pairs;
} tv_block_codes;

/* Fills `codes` with the fixed Huffman codes of RFC 1951 section 3.2.6. */
void tv_build_fixed_codes(tv_block_codes *codes);

/* Reads the header of a dynamic block (RFC 1951 section 3.2.7) and fills `codes` from it. Returns
 * false if the header is faulty, which it reports, or if the input runs out. It does not report the
 * second case, which the caller detects with tv_bits_overrun. */
bool tv_read_dynamic_codes(tv_context *ctx, tv_bits *bits, tv_block_reader reader,
                           tv_block_codes *codes);

/* How many bits of the stream the entry stands for. */
TV_INLINE unsigned tv_code_size(tv_code code)
{
    return code & 63;
}

/* Returns the subtable entry that `link` leads to. In this function and those below, `word` holds
 * the next bits of the stream, with the first bit of the code lowest. */
TV_INLINE tv_code tv_follow_link(const tv_code *table, unsigned index_bits, tv_code link,
                                 uint64_t word)
{
    return table[(link >> 16) + tv_low_bits(word >> index_bits, tv_code_size(link))];
}

TV_INLINE tv_code tv_look_up(const tv_code *table, unsigned index_bits, uint64_t word)
{
    const tv_code code = table[tv_low_bits(word, index_bits)];
    return TV_UNLIKELY(code & TV_CODE_LINK) ? tv_follow_link(table, index_bits, code, word) : code;
}

/* Returns the value of the extra bits that follow a length or distance code. The shift count is in
 * bits 8-11 of the entry, but is masked with 63 and not 15, because processors apply that mask for
 * free. The wider mask also takes in TV_CODE_UNDEFINED and TV_CODE_END. Both are clear in a valid
 * length or distance. In an undefined code the first adds 16 to the shift, so the result is 0. */
TV_INLINE size_t tv_extra_bits(tv_code code, uint64_t word)
{
    return (size_t)((word & ((UINT64_C(1) << tv_code_size(code)) - 1)) >> (code >> 8 & 63));
}

TV_INLINE size_t tv_match_length(tv_code code, uint64_t word)
{
    return TV_SHORTEST_MATCH + (code >> 24) + tv_extra_bits(code, word);
}

TV_INLINE size_t tv_match_distance(tv_code code, uint64_t word)
{
    return (code >> 16) + tv_extra_bits(code, word);
}

#endif
