/* Makes damaged copies of a file, as failing storage would. It knows nothing of any format. */
#ifndef BENCH_DAMAGE_SPOIL_H
#define BENCH_DAMAGE_SPOIL_H

#include "measure.h"

enum { SECTOR_SIZE = 512 };

typedef enum damage {
    FLIPPED_BIT,
    CHANGED_BYTE,
    ZEROED_SECTOR,
    FOREIGN_SECTOR,
    DROPPED_SECTOR,
    DAMAGE_COUNT
} damage;

/* One word, which can be part of a file's name. */
const char *damage_name(damage how);

/* A stream of random numbers that is the same on every platform. */
typedef struct dice {
    uint64_t state;
} dice;

/* Each file has a stream of its own, so its damage falls in the same places whichever other files
 * are in the run. */
dice dice_for(uint64_t seed, const char *name);

/* A number below `limit`, which is not 0. */
size_t roll(dice *random, size_t limit);

/* Replaces the contents of `copy` with a damaged `original`, and returns the offset of the damage.
 * A foreign sector is taken from `donor`. Neither span is empty. */
size_t spoil(tv_span original, damage how, tv_span donor, dice *random, bytes *copy);

#endif
