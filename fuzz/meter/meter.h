/* The meter counts what the code really does, and what it charges for that. It watches a second
 * copy of the libraries and of the command's writers, which fuzz.mk compiles with a call on every
 * edge and with calls.h. It cannot see inside libjpeg-turbo, apart from the memory that it takes.
 */
#ifndef FUZZ_METER_H
#define FUZZ_METER_H

#include <stdint.h>

typedef struct fuzz_meter_state {
    uint64_t edges;
    uint64_t bytes;  /* set, copied, compared, searched or allocated */
    uint64_t text;   /* the steps that formatting text is taken to cost */
    uint64_t reals;  /* floating-point numbers printed */
    uint64_t work;   /* charged against max_work, by requests and by contexts that were freed */
    uint64_t output; /* charged against a limit on output */

    /* If `alarm` is set, it is called on every edge from number `alarm_edge` on. */
    void (*alarm)(void);
    uint64_t alarm_edge;
} fuzz_meter_state;

/* A harness zeroes this before each command. */
extern fuzz_meter_state fuzz_meter;

typedef enum fuzz_kind { FUZZ_EDGES, FUZZ_BYTES, FUZZ_TEXT, FUZZ_KIND_COUNT } fuzz_kind;

/* What was done of one kind, in steps like those of max_work. */
uint64_t fuzz_steps_done(fuzz_kind kind);

#endif
