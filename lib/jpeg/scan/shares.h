/* Shares a long sequential scan out among the jobs of the user's job runner.
 *
 * The jobs report nothing and charge nothing. They only find out how much of the scan, from its
 * start, the careful loop would pass without a finding. The ordinary walk then starts after that.
 * Both functions need walk->schedule, and do nothing if the scan is short or there is no runner. */
#ifndef TV_JPEG_SHARES_H
#define TV_JPEG_SHARES_H

#include "jpeg/scan/walk.h"

/* For a scan with no restarts, whose `bits` and `lane` are at its start. Moves both on, but never
 * as far as the end of the scan's last block. */
void tv_jpeg_share_codes(const tv_jpeg_walk *walk, tv_jpeg_bits *bits, tv_lane *lane);

/* For a scan with restarts. Takes whole intervals off walk->data, each with the marker after it,
 * and returns their number, which is at most `most`. */
uint32_t tv_jpeg_share_intervals(tv_jpeg_walk *walk, uint32_t most);

#endif
