/* Finds the sound restart intervals of a damaged JPEG scan, and where each belongs. A scan with no
 * restart markers counts as one interval. */
#ifndef TV_SALVAGE_INTERVALS_H
#define TV_SALVAGE_INTERVALS_H

#include "jpeg/scan/walk.h"
#include "salvage/trial.h"

typedef struct tv_interval {
    tv_span data;
    uint32_t index;     /* in the scan */
    uint32_t mcus;      /* how many are sound: all, unless the damage begins inside it */
    bool follows_break; /* something unsound lies between it and the interval before */
} tv_interval;

typedef struct tv_intervals {
    tv_jpeg_walk *walk;
    uint32_t length;    /* the MCUs in each but the last */
    uint32_t total;     /* how many the scan should have */
    tv_interval *sound; /* in ascending order */
    size_t count, capacity;
    bool reached_end; /* the scan's last interval was found, with a marker after it */
} tv_intervals;

/* Searches `data`, which begins with the scan's data and may go on past stray markers. `walk` must
 * have failed to check that scan, and `*first_loss` must hold the reason, which this may improve.
 * Call tv_free_intervals afterwards. At a limit, the result is to be ignored. */
void tv_find_intervals(tv_jpeg_walk *walk, tv_span data, tv_intervals *found, tv_loss *first_loss);
void tv_free_intervals(tv_intervals *found);

/* The bytes that hold the first `mcus` MCUs of a sound interval. */
tv_span tv_shorten_interval(const tv_intervals *found, const tv_interval *interval, uint32_t mcus);

/* Whether a flat picture could give long runs of zeros in this scan. */
bool tv_zeros_may_be_data(const tv_jpeg_walk *walk);

#endif
