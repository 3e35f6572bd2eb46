/* The fast loop for one stream (lanes.c has that for several). Before each pass it checks once that
 * a margin of input and of window is left, and it makes no other test of either end within the
 * pass. A pass decodes three table entries of literals, or up to two such entries and then a match.
 */
#include "zlib/copy.h"
#include "zlib/inflate.h"

enum {
    WORD_BITS = 64,
    REFILL_READS = WORD_BITS / 8,        /* bytes that a refill loads */
    REFILL_ADVANCES = REFILL_READS - 1,  /* the most bytes by which it moves on */
    REFILLED_BITS = 8 * REFILL_ADVANCES, /* the fewest bits that may be taken after it */

    /* A pass refills at most twice: after its literals, and after its match. */
    INPUT_PER_PASS = REFILL_ADVANCES + REFILL_READS,
    INPUT_MARGIN = 16,

    /* Two entries of two literals each can come before a match, and the entry for the match's
     * length can hold one more literal. The match's last chunk may pass its end. */
    LITERAL_ENTRIES_PER_PASS = 3,
    LITERALS_BEFORE_MATCH = 2 * (LITERAL_ENTRIES_PER_PASS - 1) + 1,
    OUTPUT_MARGIN = LITERALS_BEFORE_MATCH + TV_LONGEST_MATCH + TV_CHUNK,

    /* The most bits that are taken between two refills. Only the first entry of a pass can come
     * from a subtable, so later entries of literals are no longer than the table's index. */
    BITS_FOR_LITERALS = TV_LONGEST_CODE + (LITERAL_ENTRIES_PER_PASS - 1) * TV_LITERAL_BITS,
    BITS_FOR_MATCH =
        TV_LONGEST_CODE + TV_MOST_LENGTH_EXTRA_BITS + TV_LONGEST_CODE + TV_MOST_DISTANCE_EXTRA_BITS
};

_Static_assert(INPUT_MARGIN >= INPUT_PER_PASS, "a pass reads only inside the input");
_Static_assert(OUTPUT_MARGIN >= 2 * LITERAL_ENTRIES_PER_PASS, "a pass of literals fits as well");
_Static_assert(BITS_FOR_LITERALS <= REFILLED_BITS && BITS_FOR_MATCH <= REFILLED_BITS,
               "no more bits are taken than a refill provides");
/* The third entry of a pass may turn out to be a length, which has extra bits. */
_Static_assert(BITS_FOR_LITERALS + TV_MOST_LENGTH_EXTRA_BITS + TV_LITERAL_BITS <= WORD_BITS &&
                   BITS_FOR_MATCH + TV_LITERAL_BITS <= WORD_BITS,
               "the word still holds a whole index for the look-up that comes before a refill");

/* The state of the loop. Every function that uses it is inlined, so it lives in registers. */
typedef struct loop {
    const uint8_t *in; /* where the next refill loads from */
    uint64_t word;     /* the next bits of the stream, with the first one lowest */
    /* How many bits of `word` may be taken: those that came from bytes before `in`. Only the low 6
     * bits of this number are meaningful (see take). */
    uint32_t count;
    uint8_t *out;
    const uint8_t *window;
    const tv_code *table; /* the block's `pairs` if it has them, or else its `literals` */
    const tv_code *distances;
    tv_code code; /* the entry for the code at the front of `word` */
    /* The entries in `table` and in `distances` for the bits after `code` (see look_ahead). */
    tv_code next_code, next_distance;
} loop;

/* Tops up `word` without a branch. It loads 8 bytes above the bits that are counted, and moves `in`
 * past those bytes that fitted whole, which brings the count to between 56 and 63. The bits of a
 * byte that fitted in part are not counted, but they are right, so all 64 bits can be used for a
 * look-up. The next refill ORs the same bits over them, which does no harm. */
TV_INLINE void refill(loop *at)
{
    at->word |= tv_load_le64(at->in) << (at->count & 63);
    at->in += REFILL_ADVANCES - (at->count >> 3 & 7);
    at->count |= REFILLED_BITS;
}

/* Drops the entry's bits from the front of `word`. Their number is in the low 6 bits of the entry.
 * Subtracting the whole entry saves masking it, and spoils only the high bits of `count`. */
TV_INLINE void take(loop *at, tv_code code)
{
    at->word >>= tv_code_size(code);
    at->count -= code;
}

/* Looks up the bits after `code` in both tables, before it is known whether `code` is a literal or
 * a length. The branch that decides this is often mispredicted, and loads that were issued before
 * it complete while the processor recovers. The loads are volatile so that the compiler does not
 * move them after the branch. */
TV_INLINE void look_ahead(loop *at)
{
    const uint64_t after = at->word >> tv_code_size(at->code);
    at->next_code = *(const volatile tv_code *)&at->table[tv_low_bits(after, TV_LITERAL_BITS)];
    at->next_distance =
        *(const volatile tv_code *)&at->distances[tv_low_bits(after, TV_DISTANCE_BITS)];
}

TV_INLINE size_t literal_count(tv_code code)
{
    return (uint8_t)code / TV_CODE_ONE_LITERAL;
}

/* Writes the entry's literals, of which there are 0, 1 or 2. To avoid a branch it always stores two
 * bytes, and then advances only past the real literals. */
TV_INLINE void put_pair(loop *at)
{
    uint16_t both = (uint16_t)(at->code >> 16);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    both = __builtin_bswap16(both);
#endif
    memcpy(at->out, &both, sizeof both);
    at->out += literal_count(at->code);
}

/* If `code` holds only literals, writes them, moves on to the next entry and returns true. Either
 * way it looks ahead first, which take_match relies on. */
TV_INLINE bool take_literals(loop *at, bool paired)
{
    look_ahead(at);
    if (!(at->code & TV_CODE_NO_LENGTH))
        return false;
    if (paired)
        put_pair(at);
    else
        *at->out++ = (uint8_t)(at->code >> 16);
    take(at, at->code);
    at->code = at->next_code;
    return true;
}

/* Decodes and copies the match whose length is in `code`, then looks up the next entry and refills.
 * The caller has refilled since it last took any bits. If the distance is invalid, it puts the
 * positions in the input and the window back, and returns false. The loop must then end, and the
 * careful loop will find the same fault and report it. */
TV_INLINE bool take_match(loop *at, const tv_inflater *inflater, bool paired, tv_match_copier *copy)
{
    const size_t length = tv_match_length(at->code, at->word);
    if (paired)
        put_pair(at);
    take(at, at->code);
    tv_code distance_code = at->next_distance;
    if (TV_UNLIKELY(distance_code & TV_CODE_LINK))
        distance_code = tv_follow_link(at->distances, TV_DISTANCE_BITS, distance_code, at->word);
    const size_t distance = tv_match_distance(distance_code, at->word);
    /* This test keeps the copy from reading before the window. An undefined code gives a distance
     * of 0, which the subtraction wraps round to SIZE_MAX, so that it fails too. */
    if (TV_UNLIKELY(distance - 1 >= inflater->max_distance ||
                    distance > (size_t)(at->out - at->window))) {
        at->count += at->code;
        at->out -= literal_count(at->code);
        return false;
    }
    take(at, distance_code);
    at->code = at->table[tv_low_bits(at->word, TV_LITERAL_BITS)];
    refill(at);
    copy(at->out, distance, at->out + length);
    at->out += length;
    return true;
}

/* Each pass starts with INPUT_MARGIN bytes left to read, OUTPUT_MARGIN bytes left before
 * TV_WINDOW_FULL, a refilled `word`, and its first entry in `code`. `paired` and `copy` are
 * constants at each call, so the compiler makes a separate loop for each combination. */
TV_INLINE void inflate_passes(tv_inflater *inflater, const tv_block_codes *codes, bool paired,
                              tv_match_copier *copy)
{
    const tv_span input = inflater->bits.bytes;
    const uint8_t *const last_in = input.data + input.size - INPUT_MARGIN;
    const uint8_t *const last_out = inflater->space->window + TV_WINDOW_FULL - OUTPUT_MARGIN;
    loop at = {.in = input.data + inflater->bits.position / 8,
               .out = inflater->space->window + inflater->filled,
               .window = inflater->space->window,
               .table = paired ? codes->pairs : codes->literals,
               .distances = codes->distances};
    /* Loading starts at a byte boundary, so drop the bits of that byte that were already read. */
    refill(&at);
    take(&at, (tv_code)(inflater->bits.position % 8));
    refill(&at);
    at.code = at.table[tv_low_bits(at.word, TV_LITERAL_BITS)];

    while (at.in <= last_in && at.out <= last_out) {
        if (take_literals(&at, paired)) {
            if (take_literals(&at, paired)) {
                if (take_literals(&at, paired)) {
                    refill(&at);
                    continue;
                }
            }
            refill(&at);
        }
        if (TV_LIKELY(!(at.code & TV_CODE_RARE))) {
            if (!take_match(&at, inflater, paired, copy))
                break;
        } else if (at.code & TV_CODE_LINK) {
            /* No bits are taken here: the next pass decodes the entry from the subtable. */
            at.code = tv_follow_link(codes->literals, TV_LITERAL_BITS, at.code, at.word);
        } else {
            break; /* the end of the block, or an undefined code */
        }
    }
    inflater->bits.position = (uint64_t)(at.in - input.data) * 8 - (at.count & 63);
    inflater->filled = (size_t)(at.out - at.window);
}

TV_INLINE void inflate_block(tv_inflater *inflater, tv_match_copier *copy)
{
    if (inflater->codes->has_pairs)
        inflate_passes(inflater, inflater->codes, true, copy);
    else
        inflate_passes(inflater, inflater->codes, false, copy);
}

#if TV_HAVE_SHUFFLE
TV_TARGET_SHUFFLE static void inflate_block_with_shuffles(tv_inflater *inflater)
{
    inflate_block(inflater, tv_copy_match_with_shuffles);
}
#endif

void tv_inflate_fast(tv_inflater *inflater)
{
    /* The input needs one margin for the two refills that come before the loop, and another for the
     * first pass. */
    if (!tv_use_fast_loops(inflater->ctx) || inflater->filled > TV_WINDOW_FULL - OUTPUT_MARGIN ||
        tv_bits_rest(&inflater->bits).size < (size_t)2 * INPUT_MARGIN)
        return;
#if TV_HAVE_SHUFFLE
    if (tv_use_shuffles(inflater->ctx)) {
        inflate_block_with_shuffles(inflater);
        return;
    }
#endif
    inflate_block(inflater, tv_copy_match);
}
