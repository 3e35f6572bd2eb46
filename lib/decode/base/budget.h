/* The limits on how much one request may produce, and on how much work it may do. */
#ifndef TV_DECODE_BUDGET_H
#define TV_DECODE_BUDGET_H

#include "decode/base/refusal.h"

/* Sets the limits of a new request, whose options are already in decoder->request. */
void tv_start_budget(tv_decoder *decoder);

/* Counts `bytes` against max_output. Past the limit, it refuses the request and returns false. */
bool tv_charge_output(tv_decoder *decoder, uint64_t bytes);

/* Counts work that adds nothing to the picture, in the same steps as max_work. That is decoding
 * padding, and reading compressed data, which many segments may share. Without this limit a small
 * picture could take as long as the largest that max_output allows. Past the limit, it refuses the
 * request and returns false. */
bool tv_charge_work(tv_decoder *decoder, uint64_t work);

#endif
