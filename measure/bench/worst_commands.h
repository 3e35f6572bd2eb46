/* Running each command of the real tiffvet on a file, and timing it. */
#ifndef BENCH_WORST_COMMANDS_H
#define BENCH_WORST_COMMANDS_H

#include "program.h"

#include <tiffvet/core.h>

enum { COMMAND_COUNT = 9 };

/* A short name for a column. */
const char *command_title(size_t command);

/* `folder` holds the input and the output. It must not exist, and is removed again. */
command_cost measure_command(const char *program, size_t command, const char *folder, tv_span file);

#endif
