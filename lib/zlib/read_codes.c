/* Reads the Huffman codes that a Deflate block declares, and checks that they are valid. */
#include "zlib/tables.h"

enum {
    LENGTH_SYMBOLS = 19,
    REPEAT_PREVIOUS = 16,
    /* Building the table of pairs takes time, which pays off only if this many bytes of input are
     * left. */
    WORTH_PAIRING = 16384
};

/* The code lengths of a dynamic block. They form one list: first those of the literal/length
 * symbols, and then those of the distance symbols. */
typedef struct length_list {
    unsigned literal_count; /* how many belong to literal/length symbols */
    unsigned count;         /* how many there are in all */
    unsigned done;          /* how many have been read */
    unsigned previous;      /* the last length read */
    bool has_end_of_block;
    tv_code_set sets[2]; /* indexed by TV_LITERALS and TV_DISTANCES */
} length_list;

void tv_build_fixed_codes(tv_block_codes *codes)
{
    tv_code_set set;
    tv_clear_symbols(&set);
    for (unsigned symbol = 0; symbol < TV_LITERAL_SYMBOLS; symbol++)
        tv_add_symbol(&set, symbol, symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
    tv_fill_table(codes->literals, TV_LITERALS, &set);
    tv_clear_symbols(&set);
    for (unsigned symbol = 0; symbol < TV_DISTANCE_SYMBOLS; symbol++)
        tv_add_symbol(&set, symbol, 5);
    tv_fill_table(codes->distances, TV_DISTANCES, &set);
    codes->has_pairs = false;
}

/* Fills the table if the set is one that tv_fill_table accepts, and otherwise reports it. */
static bool build_table(tv_context *ctx, tv_code *table, tv_alphabet alphabet,
                        const tv_code_set *set, tv_span at)
{
    static const char *const names[] = {[TV_LITERALS] = "literal/length",
                                        [TV_DISTANCES] = "distance",
                                        [TV_CODE_LENGTHS] = "code length"};
    /* Of all the strings of 15 bits, a code of n bits is the start of 2^(15 - n). `used` adds these
     * up, and equals `whole` for a complete set. */
    const uint32_t whole = UINT32_C(1) << TV_LONGEST_CODE;
    uint32_t used = 0;
    for (unsigned length = 1; length <= TV_LONGEST_CODE; length++)
        used = 2 * used + set->counts[length];
    const bool at_most_one_bit = used == set->counts[1] * (whole / 2);
    if (used > whole || (used < whole && (alphabet == TV_CODE_LENGTHS || !at_most_one_bit)))
        return tv_fail(ctx, used > whole ? TV_ZLIB_OVERSUBSCRIBED : TV_ZLIB_INCOMPLETE, at,
                       TV_ZLIB_DAMAGED "a block's %s codes are not a valid set: they take %" PRIu32
                                       "/%" PRIu32 " of the code space",
                       names[alphabet], used, whole);
    tv_fill_table(table, alphabet, set);
    return true;
}

/* Reads the Huffman code in which the code lengths are written. It is given as `count` lengths of 3
 * bits each. */
static bool read_length_code(tv_context *ctx, tv_bits *bits, unsigned count, tv_code *table)
{
    /* The stream gives the lengths in the order of symbols 16, 17, 18, 0, 8, 7, 9 and so on. This
     * is the position of each symbol in that order. */
    static const uint8_t places[LENGTH_SYMBOLS] = {3, 17, 15, 13, 11, 9,  7, 5, 4, 6,
                                                   8, 10, 12, 14, 16, 18, 0, 1, 2};
    _Static_assert(3 * LENGTH_SYMBOLS <= TV_PEEK_BITS, "one peek holds every length");
    const uint64_t start = bits->position;
    const uint64_t lengths = tv_peek_low_first(bits) & ((UINT64_C(1) << 3 * count) - 1);
    bits->position += (uint64_t)3 * count;
    tv_code_set set;
    tv_clear_symbols(&set);
    for (unsigned symbol = 0; symbol < LENGTH_SYMBOLS; symbol++)
        tv_add_symbol(&set, symbol, lengths >> 3 * places[symbol] & 7);
    return !tv_bits_overrun(bits) &&
           build_table(ctx, table, TV_CODE_LENGTHS, &set, tv_bits_since(bits, start));
}

TV_INLINE void add_length(length_list *list, unsigned place, unsigned length)
{
    if (place < list->literal_count)
        tv_add_symbol(&list->sets[TV_LITERALS], place, length);
    else
        tv_add_symbol(&list->sets[TV_DISTANCES], place - list->literal_count, length);
    if (place == TV_END_OF_BLOCK)
        list->has_end_of_block = length > 0;
}

/* Reads the repeat whose entry is `code`, which has been looked up but not yet taken. Symbol 16
 * repeats the previous length, and symbols 17 and 18 give runs of zeros. */
static bool read_repeat(tv_context *ctx, tv_bits *bits, tv_code code, length_list *list)
{
    static const struct {
        uint8_t extra_bits, least;
    } repeats[] = {{2, 3}, {3, 3}, {7, 11}};
    const unsigned kind = (code >> 16) - REPEAT_PREVIOUS;
    const uint64_t start = bits->position;
    bits->position += tv_code_size(code);
    const unsigned times = repeats[kind].least + tv_take_low_first(bits, repeats[kind].extra_bits);
    if (tv_bits_overrun(bits))
        return false;
    if (kind == 0 && list->done == 0)
        return tv_fail(
            ctx, TV_ZLIB_CODE_REPEAT, tv_bits_since(bits, start),
            TV_ZLIB_DAMAGED
            "a block's list of code lengths begins with a repeat, with nothing to repeat");
    if (times > list->count - list->done)
        return tv_fail(ctx, TV_ZLIB_CODE_REPEAT, tv_bits_since(bits, start),
                       TV_ZLIB_DAMAGED
                       "a block repeats a code length %u times, where its list has room for %u",
                       times, list->count - list->done);
    if (kind != 0)
        list->previous = 0;
    for (unsigned i = 0; i < times && list->previous > 0; i++)
        add_length(list, list->done + i, list->previous);
    list->done += times;
    return true;
}

/* Reads lengths until the list is full or a repeat comes. In the second case it returns the
 * repeat's entry, without taking its bits. One peek serves for several codes. */
static tv_code read_plain_lengths(tv_bits *bits, const tv_code *table, length_list *list)
{
    tv_bits at = *bits;
    uint64_t word = 0;
    uint64_t reload_at = at.position; /* from here on, `word` may lack a whole code */
    tv_code code = 0;
    unsigned done = list->done;
    for (; done < list->count; done++) {
        if (at.position >= reload_at) {
            word = tv_peek_low_first(&at);
            reload_at = at.position + TV_PEEK_BITS - TV_LENGTH_BITS;
        }
        code = table[tv_low_bits(word, TV_LENGTH_BITS)];
        if (code >> 16 >= REPEAT_PREVIOUS)
            break;
        word >>= tv_code_size(code);
        at.position += tv_code_size(code);
        list->previous = code >> 16;
        add_length(list, done, code >> 16);
    }
    list->done = done;
    bits->position = at.position;
    return code;
}

static bool read_lengths(tv_context *ctx, tv_bits *bits, const tv_code *table, length_list *list)
{
    list->done = list->previous = 0;
    list->has_end_of_block = false;
    tv_clear_symbols(&list->sets[TV_LITERALS]);
    tv_clear_symbols(&list->sets[TV_DISTANCES]);
    while (list->done < list->count) {
        const tv_code code = read_plain_lengths(bits, table, list);
        if (list->done < list->count && !read_repeat(ctx, bits, code, list))
            return false;
    }
    return !tv_bits_overrun(bits);
}

/* The threshold is low on TV_PATH_PORTABLE, so that the small inputs of tests and fuzzers exercise
 * the table of pairs too. */
static bool is_worth_pairing(const tv_context *ctx, const tv_bits *bits)
{
    return tv_bits_rest(bits).size >=
           (ctx->options.code_path == TV_PATH_PORTABLE ? 64 : WORTH_PAIRING);
}

bool tv_read_dynamic_codes(tv_context *ctx, tv_bits *bits, tv_block_reader reader,
                           tv_block_codes *codes)
{
    uint64_t start = bits->position;
    const unsigned literals = 257 + tv_take_low_first(bits, 5);
    const unsigned distances = 1 + tv_take_low_first(bits, 5);
    const unsigned length_codes = 4 + tv_take_low_first(bits, 4);
    if (tv_bits_overrun(bits))
        return false;
    if (literals > TV_USED_LITERAL_SYMBOLS || distances > TV_USED_DISTANCE_SYMBOLS)
        return tv_fail(ctx, TV_ZLIB_CODE_COUNT, tv_bits_since(bits, start),
                       TV_ZLIB_DAMAGED "a block declares %u literal/length and %u distance codes, "
                                       "but at most 286 and 30 exist",
                       literals, distances);

    tv_code length_table[1 << TV_LENGTH_BITS];
    if (!read_length_code(ctx, bits, length_codes, length_table))
        return false;
    length_list list;
    list.literal_count = literals;
    list.count = literals + distances;
    start = bits->position;
    if (!read_lengths(ctx, bits, length_table, &list))
        return false;

    const tv_span at = tv_bits_since(bits, start);
    if (!list.has_end_of_block)
        return tv_fail(ctx, TV_ZLIB_NO_END_CODE, at,
                       TV_ZLIB_DAMAGED "a block has no code with which to end");
    const tv_code_set *set = &list.sets[TV_LITERALS];
    if (!build_table(ctx, codes->literals, TV_LITERALS, set, at))
        return false;
    /* Pairs need a complete set. The only incomplete set that gets this far has a single code of
     * one bit, and it leaves entry 1 undefined. */
    codes->has_pairs = reader == TV_READ_ALONE && is_worth_pairing(ctx, bits) &&
                       !(codes->literals[1] & TV_CODE_UNDEFINED);
    if (codes->has_pairs)
        tv_fill_pairs(codes, set);
    if (!build_table(ctx, codes->distances, TV_DISTANCES, &list.sets[TV_DISTANCES], at))
        return false;
    if (reader == TV_READ_IN_LANE)
        tv_fill_lane_table(&codes->for_lane, set, &list.sets[TV_DISTANCES]);
    return true;
}
