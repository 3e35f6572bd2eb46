/* One Deflate stream keeps a processor waiting. Each look-up needs the result of the one before,
 * and in a photograph nobody can predict whether the next symbol is a literal or a match. So this
 * loop takes turns among several streams, whose look-ups overlap, and does the same work for every
 * kind of symbol, so that it has no branch to mispredict.
 *
 * It works in batches of rounds. In one round each lane decodes a sequence: a few literals, and
 * then perhaps a match. Only when the whole batch is decoded are its sequences written to the
 * windows. A copy often misses the cache or takes a branch, and kept apart it holds up no look-up.
 *
 * Decoding reads input only through one load in each round, whose margin it checks, and through
 * tv_peek_low_first. Writing checks only where each match begins. Its other bound is that a batch
 * has no more rounds than every window has room for, were all matches of the longest kind. */
#include "zlib/lanes.h"

#include "zlib/copy.h"

enum {
    LOOK_UPS = 4, /* of literals and lengths, in one round */
    INPUT_MARGIN = sizeof(uint64_t),
    OUTPUT_PER_ROUND = LOOK_UPS + TV_LONGEST_MATCH,
    MOST_ROUNDS = 64,
    FEWEST_ROUNDS = 4, /* a shorter batch does not repay its set-up */
    NO_LANE = TV_LANES
};

_Static_assert((LOOK_UPS * TV_LITERAL_BITS) + TV_DISTANCE_BITS <= TV_PEEK_BITS,
               "one load holds every index of a round");
_Static_assert((LOOK_UPS * TV_LITERAL_BITS) < TV_CODE_ONE_LITERAL,
               "in a sum of literal steps, the bits do not carry into the count");
_Static_assert(TV_LANE_STOP - TV_PEEK_BITS > 0, "a stop fails the test of a round's bits");
_Static_assert(TV_CHUNK - TV_LANE_NO_DISTANCE <= TV_LONGEST_MATCH,
               "what a copy touches beyond TV_WINDOW_FULL is still inside the window");

/* A loop over the lanes. It is unrolled, so that each lane's values stay in registers, and its
 * tables are at a constant offset. */
#define FOR_EACH_LANE(i) _Pragma("GCC unroll 8") for (size_t i = 0; (i) < TV_LANES; (i)++)

typedef struct sequence {
    uint8_t literals[LOOK_UPS];
    /* The sum of `literal_step` over the look-ups: TV_CODE_ONE_LITERAL for each literal, and below
     * that the bits that they took. */
    uint32_t steps;
    uint16_t length;  /* 0 if there is no match */
    int32_t distance; /* TV_LANE_NO_DISTANCE if there is no match, or else at least 1 */
} sequence;

typedef struct lane_batch {
    sequence *end;  /* of the rounds that may be decoded, and then of those that were */
    size_t stopped; /* a lane that cannot go on, or NO_LANE */
    uint64_t last_byte[TV_LANES];               /* the last from which a round may load */
    sequence sequences[MOST_ROUNDS * TV_LANES]; /* round after round */
} lane_batch;

/* How many rounds are sure to leave the window no fuller than TV_WINDOW_FULL. Every symbol of
 * theirs then begins below that, so the window slides at the same symbol as on any other path. */
static size_t room_in_rounds(const tv_inflater *inflater)
{
    return (TV_WINDOW_FULL - (size_t)tv_min(inflater->filled, TV_WINDOW_FULL)) / OUTPUT_PER_ROUND;
}

bool tv_lane_is_ready(const tv_inflate_lane *lane)
{
    const tv_inflater *inflater = &lane->inflater;
    return inflater->codes == &lane->space.dynamic &&
           inflater->bits.position / 8 + INPUT_MARGIN <= inflater->bits.bytes.size &&
           room_in_rounds(inflater) >= FEWEST_ROUNDS;
}

/* Looks up the front of `*word`, and takes it if it is a literal. Anything else has a step of 0, so
 * the later look-ups of the round find it again, and the bytes that they store are not counted.
 * The store is volatile, or gcc would spend more on joining it to the others. */
TV_INLINE void take_literal(const tv_inflate_lane *lane, uint64_t *word, size_t *steps,
                            volatile uint8_t *literal)
{
    const size_t index = (size_t)(*word & ((1 << TV_LITERAL_BITS) - 1));
    const size_t step = lane->space.dynamic.for_lane.literal_step[index];
    *literal = lane->space.dynamic.for_lane.literal[index];
    *word >>= step % TV_CODE_ONE_LITERAL;
    *steps += step;
    /* This does nothing, but stops the compiler from keeping each step for one sum at the end. */
    __asm__("" : "+r"(*steps));
}

/* Ends a sequence with a symbol that the lanes' table leaves out, from the block's own tables.
 * Returns false, and takes nothing, at the end of the block or at an undefined code. If the symbol
 * runs past the end of the input, the next tv_inflate_step sees that and fails. */
TV_INLINE bool take_rare_symbol(tv_inflate_lane *lane, sequence *found)
{
    const tv_block_codes *codes = &lane->space.dynamic;
    tv_bits *bits = &lane->inflater.bits;
    const uint64_t word = tv_peek_low_first(bits);
    const tv_code code = tv_look_up(codes->literals, TV_LITERAL_BITS, word);
    found->length = 0;
    found->distance = TV_LANE_NO_DISTANCE;
    if (code & TV_CODE_RARE)
        return false;
    if (code & TV_CODE_NO_LENGTH) {
        /* There is room, because a round whose every look-up found a literal never comes here. */
        found->literals[found->steps / TV_CODE_ONE_LITERAL] = (uint8_t)(code >> 16);
        found->steps += TV_CODE_ONE_LITERAL;
        bits->position += tv_code_size(code);
        return true;
    }
    _Static_assert(2 * TV_LONGEST_CODE + TV_MOST_LENGTH_EXTRA_BITS + TV_MOST_DISTANCE_EXTRA_BITS <=
                       TV_PEEK_BITS,
                   "one peek holds a whole match");
    const uint64_t after = word >> tv_code_size(code);
    const tv_code distance_code = tv_look_up(codes->distances, TV_DISTANCE_BITS, after);
    if (distance_code & TV_CODE_RARE)
        return false;
    found->length = (uint16_t)tv_match_length(code, word);
    found->distance = (int32_t)tv_match_distance(distance_code, after);
    bits->position += tv_code_size(code) + tv_code_size(distance_code);
    return true;
}

/* Makes a round's last look-up, which may find a literal or a length, and then reads a distance.
 * After a literal, the length and the distance take no bits. Returns false if the lane must stop.
 */
TV_INLINE bool end_sequence(tv_inflate_lane *lane, uint64_t word, size_t steps, sequence *found)
{
    const tv_lane_table *table = &lane->space.dynamic.for_lane;
    const size_t index = (size_t)(word & ((1 << TV_LITERAL_BITS) - 1));
    const size_t step = table->literal_step[index];
    const size_t length_bits = table->length_bits[index];
    found->length = table->length[index];
    found->literals[LOOK_UPS - 1] = table->literal[index];
    steps += step;
    found->steps = (uint32_t)steps;

    word >>= length_bits % TV_LANE_STOP;
    const size_t far = (size_t)(word & ((1 << TV_DISTANCE_BITS) - 1)) + TV_LANE_SKIP * step;
    const size_t literal_bits = steps % TV_CODE_ONE_LITERAL;
    const size_t all_bits = literal_bits + length_bits + table->distance_bits[far];
    const size_t symbol = table->distance_symbol[far];
    const uint32_t extra = (uint32_t)(word >> table->distance_code_bits[far]);
    found->distance =
        table->distance_base[symbol] + (int32_t)(extra & table->distance_extra_mask[symbol]);

    /* One test catches TV_LANE_STOP in either table, and extra bits that lay beyond the word. */
    if (TV_LIKELY(all_bits <= TV_PEEK_BITS)) {
        lane->inflater.bits.position += all_bits;
        return true;
    }
    lane->inflater.bits.position += literal_bits;
    return take_rare_symbol(lane, found);
}

/* Each stage of a round is done for every lane before the next stage. A processor looks only so far
 * ahead, and this puts the work that it can overlap close together. */
TV_INLINE void decode_rounds(tv_inflate_lane *lanes, lane_batch *batch)
{
    for (sequence *round = batch->sequences; round < batch->end; round += TV_LANES) {
        uint64_t words[TV_LANES];
        size_t steps[TV_LANES] = {0};
        FOR_EACH_LANE (i) {
            const tv_bits *bits = &lanes[i].inflater.bits;
            if (TV_UNLIKELY(bits->position / 8 > batch->last_byte[i])) {
                batch->stopped = i;
                batch->end = round;
                return;
            }
            words[i] = tv_load_le64(bits->bytes.data + bits->position / 8) >> bits->position % 8;
        }
#pragma GCC unroll 8
        for (size_t look_up = 0; look_up < LOOK_UPS - 1; look_up++)
            FOR_EACH_LANE (i)
                take_literal(&lanes[i], &words[i], &steps[i], &round[i].literals[look_up]);
        FOR_EACH_LANE (i)
            if (!end_sequence(&lanes[i], words[i], steps[i], &round[i])) {
                batch->stopped = i;
                batch->end = round + TV_LANES;
            }
    }
}

/* Copies a match with one load and one store, or returns false if it is not of the kind that can
 * be. The lack of a match always can. It may touch TV_CHUNK bytes at either place. */
typedef bool quick_copier(uint8_t *to, ptrdiff_t distance, size_t length);

/* As an unsigned number, TV_LANE_NO_DISTANCE is above any length. */
TV_INLINE bool copy_unless_close(uint8_t *to, ptrdiff_t distance, size_t length)
{
    if (TV_UNLIKELY(length > TV_CHUNK) || TV_UNLIKELY(length > (size_t)distance))
        return false;
    tv_copy_chunk(to, to - distance);
    return true;
}

/* Returns false if a match reaches back before the start of its window. `quick` and `copy` are
 * constants at each call. */
TV_INLINE bool write_rounds(tv_inflate_lane *lanes, const lane_batch *batch, quick_copier *quick,
                            tv_match_copier *copy)
{
    size_t filled[TV_LANES];
    FOR_EACH_LANE (i)
        filled[i] = lanes[i].inflater.filled;
    const sequence *const end = batch->end;
    for (const sequence *round = batch->sequences; round < end; round += TV_LANES)
        FOR_EACH_LANE (i) {
            uint8_t *window = lanes[i].space.window;
            const size_t length = round[i].length;
            const ptrdiff_t distance = round[i].distance;
            memcpy(window + filled[i], round[i].literals, LOOK_UPS);
            filled[i] += round[i].steps / TV_CODE_ONE_LITERAL;
            if (TV_UNLIKELY((ptrdiff_t)filled[i] - distance < 0))
                return false;
            uint8_t *to = window + filled[i];
            /* Reading the distance again keeps the slow copy's set-up out of the quick one. */
            if (!quick(to, distance, length))
                copy(to, (size_t)round[i].distance, to + length);
            filled[i] += length;
        }
    FOR_EACH_LANE (i)
        lanes[i].inflater.filled = filled[i];
    return true;
}

/* Decoding and writing each need all the registers, so they are kept in separate functions. */
#define APART static __attribute__((noinline))

APART void decode_plain(tv_inflate_lane *lanes, lane_batch *batch)
{
    decode_rounds(lanes, batch);
}

APART bool write_plain(tv_inflate_lane *lanes, const lane_batch *batch)
{
    return write_rounds(lanes, batch, copy_unless_close, tv_copy_match);
}

#if TV_HAVE_SHUFFLE
/* It has no shuffle, but processors with AVX2 have better instructions for shifts. */
TV_TARGET_SHUFFLE APART void decode_with_vectors(tv_inflate_lane *lanes, lane_batch *batch)
{
    decode_rounds(lanes, batch);
}

TV_TARGET_SHUFFLE TV_INLINE bool copy_unless_long(uint8_t *to, ptrdiff_t distance, size_t length)
{
    if (TV_UNLIKELY(length > TV_SHUFFLE_SIZE))
        return false;
    tv_shuffle_match(to, distance);
    return true;
}

/* Without a predictor, most matches repeat the last pixel or two, and overlap their own output. The
 * streams of one image are alike, so the first lane speaks for all. Either copier gives the same.
 */
TV_TARGET_SHUFFLE APART bool write_with_vectors(tv_inflate_lane *lanes, const lane_batch *batch)
{
    if (lanes[0].space.dynamic.for_lane.is_mostly_close)
        return write_rounds(lanes, batch, copy_unless_long, tv_copy_match_with_shuffles);
    return write_rounds(lanes, batch, copy_unless_close, tv_copy_match_with_shuffles);
}
#endif

static bool run_batch(tv_inflate_lane *lanes, lane_batch *batch)
{
#if TV_HAVE_SHUFFLE
    if (tv_use_shuffles(lanes[0].inflater.ctx)) {
        decode_with_vectors(lanes, batch);
        return write_with_vectors(lanes, batch);
    }
#endif
    decode_plain(lanes, batch);
    return write_plain(lanes, batch);
}

bool tv_run_lanes(tv_inflate_lane lanes[TV_LANES], size_t *stopped)
{
    lane_batch batch;
    batch.stopped = NO_LANE;
    while (batch.stopped == NO_LANE) {
        size_t rounds = MOST_ROUNDS;
        for (size_t i = 0; i < TV_LANES; i++) {
            if (!tv_lane_is_ready(&lanes[i])) {
                *stopped = i;
                return true;
            }
            batch.last_byte[i] = lanes[i].inflater.bits.bytes.size - INPUT_MARGIN;
            rounds = (size_t)tv_min(rounds, room_in_rounds(&lanes[i].inflater));
        }
        batch.end = batch.sequences + rounds * TV_LANES;
        if (!run_batch(lanes, &batch))
            return false;
    }
    *stopped = batch.stopped;
    return true;
}
