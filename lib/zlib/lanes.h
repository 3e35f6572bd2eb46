/* The fast loop for several streams at once. Each stream has a lane, which is an ordinary inflater
 * with a space of its own. */
#ifndef TV_ZLIB_LANES_H
#define TV_ZLIB_LANES_H

#include "zlib/inflate.h"

/* With fewer the processor waits for its look-ups, and with more it runs out of registers. */
enum { TV_LANES = 4 };

typedef struct tv_inflate_lane {
    tv_inflater inflater; /* its `space` is the one below */
    tv_inflate_space space;
} tv_inflate_lane;

/* Whether the lane is inside a dynamic block, and well clear of the ends of its input and window.
 */
bool tv_lane_is_ready(const tv_inflate_lane *lane);

/* Inflates literals and matches in all the lanes, until one of them comes to something else or is
 * not ready. It sets `*stopped` to the index of that lane, which needs tv_inflate_step. It never
 * reports or charges. It returns false if a match reaches back before the start of its stream, and
 * no lane can then be used again.
 *
 * Each lane must have a stream that is read with TV_READ_IN_LANE, and whose `max_distance` is
 * TV_HISTORY, since distances are not compared with that. */
bool tv_run_lanes(tv_inflate_lane lanes[TV_LANES], size_t *stopped);

#endif
