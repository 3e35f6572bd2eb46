/* Holds tv_clean to its promises, for the fuzz harness and for a run over files. */
#ifndef ORACLES_CLEANING_JUDGE_H
#define ORACLES_CLEANING_JUDGE_H

#include "oracles/reference/promise.h"

/* Who found the samples of the two files equal. */
typedef enum cleaning_witness {
    WITNESS_NONE,
    WITNESS_DECODER, /* libtiffvet-decode, where the references cannot read the input */
    WITNESS_REFERENCE
} cleaning_witness;

typedef struct cleaning_result {
    tv_clean_status status;
    cleaning_witness witness;
    bool planted;                        /* a marker was planted, and the file still passed */
    char message[REFERENCE_BREACH_SIZE]; /* the broken promise, or else any refusal */
} cleaning_result;

/* Cleans the file. Returns false if it is cleaned although it does not pass, or if the output is
 * not valid, is not read by the references, has other samples, changes when it is cleaned again, or
 * has a marker that was planted in a place that is to be dropped. `limit` bounds the samples that a
 * decoder is asked for. */
bool cleaning_keeps_promises(tv_span file, const tv_options *options, uint64_t keep, uint64_t limit,
                             cleaning_result *result);

/* ---- samples.c ---- */

/* Returns NULL, or how the pictures differ. */
const char *cleaning_compare(tv_span before, tv_span after, uint64_t limit,
                             cleaning_witness *witness);

/* ---- plant.c ---- */

#define CLEANING_MARKER "PLANTED!"

/* A copy of the file with the marker in each place that is dropped by default. Free `data`. */
tv_buffer cleaning_plant(tv_span file, const tv_options *options);

/* Whether the check of `ctx` has reported a rule with this id or prefix. */
bool cleaning_found(const tv_context *ctx, const char *pattern);

#endif
