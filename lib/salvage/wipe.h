/* Finds a "wipe": a run of zeros that a disk or a copy has put in place of compressed data. Unlike
 * most damage, a wipe shows exactly where it begins. */
#ifndef TV_SALVAGE_WIPE_H
#define TV_SALVAGE_WIPE_H

#include "salvage/trial.h"

/* Returns the first wipe in `data`, or the empty span at its end. Set `may_be_data` if the coding
 * can give long runs of zeros for a flat picture. A run then counts only if it has the size of
 * whole sectors, or is at least one sector and reaches the end. The caller pays for the reading. */
tv_span tv_find_wipe(tv_span data, bool may_be_data);

/* Makes the wipe the cause of `*loss`. */
void tv_blame_wipe(const tv_context *ctx, tv_span wipe, tv_loss *loss);

#endif
