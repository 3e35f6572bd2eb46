/* Finds DCT coefficients that no picture could have given. */
#ifndef TV_DEEP_RANGE_H
#define TV_DEEP_RANGE_H

#include "decode/deep/frame.h"

/* Reports damage.dc-range and damage.coefficient, each at most once. */
void tv_check_ranges(tv_context *ctx, const tv_deep_component *component);

#endif
