/* Running a program, and timing it. */
#ifndef BENCH_PROGRAM_H
#define BENCH_PROGRAM_H

#include <stdbool.h>

typedef struct command_cost {
    double seconds;  /* of CPU time, the kernel's included */
    bool succeeded;  /* its exit status was 0 */
    bool ended_well; /* it exited, and with none of the statuses by which tiffvet means trouble */
} command_cost;

/* Runs it in `folder`, and discards what it prints. `program` is a path, or a name to look for in
 * PATH. Its arguments end at a NULL. */
command_cost run_program(const char *program, const char *const *words, const char *folder);

#endif
