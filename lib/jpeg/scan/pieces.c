/* Each step of a Huffman walk has to wait for the one before it, which leaves most of a processor
 * idle. So the data is cut into pieces, and one loop walks all of them, a step of each in turn.
 *
 * Only the first piece starts at a known code. The others start from a guess, which is nearly
 * always wrong. But a walk that reads Huffman codes from a wrong place soon falls into step with
 * the true one, and from then on the two are the same (Klein and Wiseman, "Parallel Huffman
 * Decoding with Applications to JPEG Files").
 *
 * Nothing relies on that. Afterwards the true lane goes through the pieces in order. Only if it
 * stands at the same bit and in the same state as one of a piece's marks does it jump to where
 * that piece's walk ended. Everywhere else it takes the steps itself. */
#include "jpeg/scan/pieces.h"

enum {
    MIN_BITS_TO_CUT = 1024 * TV_PIECES,
    /* A walk goes this fraction of its length into the next piece, by when that one has usually
     * fallen into step. The true lane then has few steps to take alone. */
    OVERLAP_DIVISOR = 32
};

_Static_assert(TV_ROUND_STEPS % 2 == 0, "walk_together takes steps in pairs");

/* Takes steps until the lane is at or past `position`, or at the start of `end_block`. Returns
 * false if it meets a code that the careful loop will report. */
TV_INLINE bool walk_alone(const tv_schedule *schedule, const uint8_t *buffer, tv_lane *lane,
                          uint32_t position, uint32_t end_block)
{
    bool is_sound = true;
    while (is_sound && lane->position < position && tv_lane_block(lane) < end_block) {
        for (unsigned step = 0; step < TV_ROUND_STEPS && is_sound && lane->position < position &&
                                tv_lane_block(lane) < end_block;
             step++) {
            uint64_t window = tv_jpeg_bits_window(buffer, lane->position);
            is_sound = tv_lane_step(schedule, &window, lane);
        }
        tv_lane_end_round(schedule, lane);
    }
    return is_sound;
}

/* Copying a whole struct would make the compiler keep the lane in memory, and not in registers. */
TV_INLINE void store(tv_lane *to, const tv_lane *from)
{
    to->position = from->position;
    to->state = from->state;
    to->blocks = from->blocks;
}

/* Keeps the round that `lane` has just taken, unless it went past `limit`. Returns true if the
 * piece needs more rounds. Otherwise the lane idles while the others finish. */
TV_INLINE bool keep_round(const tv_schedule *schedule, tv_scan_piece *piece, tv_lane *lane,
                          uint32_t limit)
{
    if (lane->state != TV_STATE_IDLE && lane->position <= limit) {
        lane->blocks = piece->last.blocks;
        tv_lane_end_round(schedule, lane);
        if (piece->has_fault)
            piece->mark_count = 0;
        piece->has_fault = false;
        store(&piece->last, lane);
        if (piece->mark_count < TV_PIECE_MARKS)
            store(&piece->marks[piece->mark_count++], lane);
        if (lane->position < piece->goal)
            return true;
    }
    lane->position = 0;
    lane->state = TV_STATE_IDLE;
    return false;
}

/* After a fault, the marks before it lead nowhere. Most likely the guess was wrong, so the lane
 * guesses again. */
TV_INLINE void guess_again(tv_scan_piece *piece, tv_lane *lane)
{
    piece->has_fault = true;
    tv_lane_guess_again(lane);
}

/* Bounds: keep_round leaves each lane at or before `limit`, and so within the data.
 *
 * Cost: a lane that is out of step may take far shorter steps than the true one would. So the
 * others get at most twice as many rounds as the first piece, which starts at a known code. */
TV_INLINE void walk_together(const tv_schedule *schedule, const uint8_t *buffer,
                             tv_scan_piece *pieces, uint32_t limit)
{
    tv_lane lanes[TV_PIECES];
#pragma GCC unroll 8
    for (size_t i = 0; i < TV_PIECES; i++)
        store(&lanes[i], &pieces[i].last);
    int32_t spare_rounds = 0;
    bool is_unfinished = true;
    while (is_unfinished && spare_rounds >= 0) {
        for (unsigned step = 0; step < TV_ROUND_STEPS; step += 2) {
#pragma GCC unroll 8
            for (size_t i = 0; i < TV_PIECES; i++) {
                uint64_t window = tv_jpeg_bits_window(buffer, lanes[i].position);
                if (TV_UNLIKELY(!tv_lane_step(schedule, &window, &lanes[i]) ||
                                !tv_lane_step(schedule, &window, &lanes[i])))
                    guess_again(&pieces[i], &lanes[i]);
            }
        }
        is_unfinished = keep_round(schedule, &pieces[0], &lanes[0], limit);
        spare_rounds += is_unfinished ? 1 : -1;
#pragma GCC unroll 8
        for (size_t i = 1; i < TV_PIECES; i++)
            is_unfinished |= keep_round(schedule, &pieces[i], &lanes[i], limit);
    }
}

static void cut(tv_scan_piece *pieces, const tv_lane *lane, uint32_t limit)
{
    const uint32_t length = limit - lane->position;
    const uint32_t overlap = length / TV_PIECES / OVERLAP_DIVISOR;
    const uint32_t spacing = (length - overlap) / TV_PIECES;
    for (uint32_t i = 0; i < TV_PIECES; i++) {
        tv_scan_piece *piece = &pieces[i];
        piece->last = i == 0 ? *lane : (tv_lane){.position = lane->position + i * spacing};
        piece->goal = piece->last.position + spacing + overlap;
        piece->marks[0] = piece->last;
        piece->mark_count = 1;
        piece->has_fault = false;
    }
}

/* Moves the true lane to the end of the piece's walk, if it meets one of its marks. Returns false
 * if it meets a code that the careful loop will report. */
TV_INLINE bool join(const tv_schedule *schedule, const uint8_t *buffer, const tv_scan_piece *piece,
                    tv_lane *lane, uint32_t end_block)
{
    for (uint32_t i = 0; i < piece->mark_count; i++) {
        const tv_lane *mark = &piece->marks[i];
        if (!walk_alone(schedule, buffer, lane, mark->position, end_block))
            return false;
        if (lane->position != mark->position || lane->state != mark->state)
            continue;
        tv_lane joined = piece->last;
        joined.blocks = lane->blocks + (piece->last.blocks - mark->blocks);
        if (tv_lane_block(&joined) < end_block)
            *lane = joined;
        break;
    }
    return true;
}

TV_INLINE void skip_codes(const tv_skipper *skipper, tv_lane *in_memory, uint32_t limit,
                          uint32_t end_block)
{
    const tv_schedule *schedule = skipper->schedule;
    const uint8_t *buffer = skipper->buffer;
    tv_lane lane = *in_memory;
    bool is_sound = true;
    if (skipper->pieces && lane.position + MIN_BITS_TO_CUT <= limit) {
        cut(skipper->pieces, &lane, limit);
        walk_together(schedule, buffer, skipper->pieces, limit);
        for (size_t i = 0; i < TV_PIECES && is_sound; i++)
            is_sound = join(schedule, buffer, &skipper->pieces[i], &lane, end_block);
    }
    if (is_sound)
        walk_alone(schedule, buffer, &lane, limit, end_block);
    *in_memory = lane;
}

#if TV_HAVE_AVX2
/* The same code, compiled to use BMI2's faster shifts by a variable count. */
TV_TARGET_AVX2 static void skip_with_bmi2(const tv_skipper *skipper, tv_lane *lane, uint32_t limit,
                                          uint32_t end_block)
{
    skip_codes(skipper, lane, limit, end_block);
}
#endif

void tv_jpeg_skip_codes(const tv_skipper *skipper, tv_lane *lane, uint32_t limit,
                        uint32_t end_block)
{
#if TV_HAVE_AVX2
    if (tv_use_avx2(skipper->ctx)) {
        skip_with_bmi2(skipper, lane, limit, end_block);
        return;
    }
#endif
    skip_codes(skipper, lane, limit, end_block);
}
