/* One step of the fast loop through a sequential scan.
 *
 * A "lane" is a place in the coded data, with all that is needed to read on from there. A step
 * moves it over one entry of the skip tables, and has no branch that depends on ordinary data. The
 * processor can therefore overlap the steps of several lanes (pieces.c).
 *
 * Steps are taken in "rounds" of at most TV_ROUND_STEPS, and bounds are checked once for each:
 *
 *   1. A round starts at or before the end of the data in the buffer of bits.h, and in the first
 *      period of the schedule.
 *   2. Its steps check nothing. They may pass the end of the data, but not the buffer's margin.
 *   3. tv_lane_end_round brings the lane back to the first period. */
#ifndef TV_JPEG_LANE_H
#define TV_JPEG_LANE_H

#include "jpeg/scan/bits.h"
#include "jpeg/scan/skip_tables.h"

enum {
    TV_ROUND_STEPS = 16,
    TV_MAX_STEP_BITS = TV_JPEG_MAX_CODED_VALUE_BITS,
    /* A step finishes at most one block. */
    TV_SCHEDULE_BLOCKS = TV_JPEG_MAX_UNITS + TV_ROUND_STEPS,

    /* A lane's `state` has the fields of a skip table's entry, so that one addition updates all of
     * them. The low bits are the index of the next coefficient. Above them is the count of stages,
     * and as a block has two stages, half of that is the block's index in the schedule. */
    TV_STATE_STAGE_SHIFT = TV_SKIP_ADVANCE_BITS,
    TV_STATE_BLOCK_SHIFT = TV_STATE_STAGE_SHIFT + 1,
    TV_STATE_COEFFICIENT = (1 << TV_STATE_STAGE_SHIFT) - 1,
    TV_STATE_PAST_BLOCK = TV_STATE_COEFFICIENT & ~(TV_JPEG_COEFFICIENTS - 1),
    /* A lane with nothing to do is in a stage after all the others, whose steps take no bits. */
    TV_IDLE_STAGE = 2 * TV_SCHEDULE_BLOCKS,
    TV_STATE_IDLE = TV_IDLE_STAGE << TV_STATE_STAGE_SHIFT
};

_Static_assert((int)TV_SKIP_MAX_LENGTH <= TV_MAX_STEP_BITS, "no entry may be longer than a step");
_Static_assert((7 + TV_ROUND_STEPS * TV_MAX_STEP_BITS) / 8 + TV_JPEG_WINDOW_BYTES <=
                   TV_JPEG_BITS_MARGIN,
               "a round that starts at the end of the data must stay inside the buffer");

/* The blocks of an MCU belong to different components, and so use different tables. The schedule
 * lists the tables of successive blocks, from the first of an MCU on, so that a lane can move to
 * the next block with no division. Its "period" is the fewest blocks after which the tables
 * repeat, which is an MCU or a whole fraction of one. */
typedef struct tv_schedule {
    /* By stage: its table, and a mask of the bits of `state` that still hold. The mask of a
     * block's first stage clears the coefficient that the block before it had reached. */
    const uint16_t *table[TV_IDLE_STAGE + 1];
    uint32_t mask[TV_IDLE_STAGE + 1];
    /* By block: its tables, and its index rounded down to a whole period. */
    const tv_skip_tables *tables[TV_SCHEDULE_BLOCKS];
    uint8_t in_periods[TV_SCHEDULE_BLOCKS];
} tv_schedule;

typedef struct tv_lane {
    uint32_t position; /* in bits from the start of the buffer */
    uint32_t state;
    uint32_t blocks; /* finished before the first block of the schedule */
} tv_lane;

/* Fills the schedule for an MCU of `count` blocks. `count` is 1 to TV_JPEG_MAX_UNITS. */
void tv_schedule_fill(tv_schedule *schedule, const tv_skip_tables *const *tables, size_t count);

/* Returns the lane that stands at `position`, at the start of a block. `unit` is the block's index
 * in its MCU, and `block` is the number that tv_lane_block is to give. */
tv_lane tv_lane_at(const tv_schedule *schedule, size_t position, uint32_t block, uint32_t unit);

/* The number of the block that the lane is in. */
TV_INLINE uint32_t tv_lane_block(const tv_lane *lane)
{
    return lane->blocks + (lane->state >> TV_STATE_BLOCK_SHIFT);
}

TV_INLINE void tv_lane_end_round(const tv_schedule *schedule, tv_lane *lane)
{
    const uint32_t passed = schedule->in_periods[lane->state >> TV_STATE_BLOCK_SHIFT];
    lane->state &= schedule->mask[lane->state >> TV_STATE_STAGE_SHIFT];
    lane->state -= passed << TV_STATE_BLOCK_SHIFT;
    lane->blocks += passed;
}

/* For a lane that started from a guess and has met a fault. In place of a step, it guesses that the
 * next block starts a byte further on. */
TV_INLINE void tv_lane_guess_again(tv_lane *lane)
{
    lane->position += 8;
    lane->state = ((lane->state >> TV_STATE_BLOCK_SHIFT) + 1) << TV_STATE_BLOCK_SHIFT;
}

/* The slow half of tv_lane_step, for a long code and for the last codes of a full block. It
 * returns an entry for the one code at the top of `window`, or TV_SKIP_STOP. */
unsigned tv_lane_single_entry(const tv_schedule *schedule, uint32_t state, uint64_t window);

/* Moves the lane over one or more codes that the careful loop would accept without a finding. If
 * the next code is not one of those, it returns false, and the lane stays where it is.
 *
 * `*window` has the bits from the lane's position on, and moves with it. One that has just been
 * loaded serves for two steps. */
TV_INLINE bool tv_lane_step(const tv_schedule *schedule, uint64_t *window, tv_lane *lane)
{
    const size_t stage = lane->state >> TV_STATE_STAGE_SHIFT;
    unsigned entry = schedule->table[stage][*window >> (64 - TV_SKIP_BITS)];
    const uint32_t state = lane->state & schedule->mask[stage];
    uint32_t reached = state + (entry >> TV_SKIP_ADVANCE_SHIFT);
    /* This one test catches a long or illegal code (TV_SKIP_STOP), a run that is too long, and a
     * block that is full and so has no EOB. */
    if (TV_UNLIKELY(reached & TV_STATE_PAST_BLOCK)) {
        entry = tv_lane_single_entry(schedule, state, *window);
        if (entry == TV_SKIP_STOP)
            return false;
        reached = state + (entry >> TV_SKIP_ADVANCE_SHIFT);
    }
    lane->state = reached;
    *window <<= entry & TV_SKIP_LENGTH_MASK;
    lane->position += entry & TV_SKIP_LENGTH_MASK;
    return true;
}

#endif
