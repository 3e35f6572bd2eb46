/* Running each command of the real tiffvet on a file, and timing it. */
#ifndef BENCH_WORST_COMMANDS_H
#define BENCH_WORST_COMMANDS_H

#include <tiffvet/core.h>

enum { COMMAND_COUNT = 8 };

typedef struct command_cost {
    double seconds;  /* of CPU time, the kernel's included */
    bool ended_well; /* it exited, and with none of the statuses that mean trouble */
} command_cost;

/* A short name for a column. */
const char *command_title(size_t command);

/* `folder` holds the input and the output. It must not exist, and is removed again. */
command_cost measure_command(const char *program, size_t command, const char *folder, tv_span file);

#endif
