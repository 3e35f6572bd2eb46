/* What one request may produce and spend. Each function refuses, and returns false, at the limit.
 */
#ifndef TV_DECODE_BUDGET_H
#define TV_DECODE_BUDGET_H

#include "decode/base/refusal.h"

/* Sets the limits of a new request, whose options are already in decoder->request. */
void tv_start_budget(tv_decoder *decoder);

/* Counts against max_output. */
bool tv_charge_output(tv_decoder *decoder, uint64_t bytes);

/* Counts work that adds nothing to the picture, in the steps of max_work: reading coded data, which
 * segments may share, and decoding padding. max_output alone would let a small picture take as long
 * as the largest. */
bool tv_charge_work(tv_decoder *decoder, uint64_t work);

#endif
