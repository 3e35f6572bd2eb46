/* What each command of tiffvet does with a file, on the metered code and with no I/O. */
#ifndef FUZZ_COMMANDS_H
#define FUZZ_COMMANDS_H

#include "../support/harness.h"

typedef enum fuzz_command {
    FUZZ_CHECK,
    FUZZ_CHECK_JSON,
    FUZZ_CHECK_DEEP,
    FUZZ_DUMP,
    FUZZ_DUMP_ALL,
    FUZZ_DUMP_JSON,
    FUZZ_EXTRACT,
    FUZZ_DECODE,
    FUZZ_DECODE_RAW,
    FUZZ_CONVERT,
    FUZZ_CLEAN,
    FUZZ_COMMAND_COUNT
} fuzz_command;

const char *fuzz_command_name(fuzz_command command);

/* Runs the command with the input and options of `run`, and requires what it prints to be text or
 * JSON. `between`, unless it is NULL, is called wherever the library hands control to its caller:
 * in a visitor, and between two calls. The result is the file that FUZZ_CONVERT or FUZZ_CLEAN
 * wrote, and is otherwise empty. Free its `data`. */
tv_buffer fuzz_run_command(fuzz_run *run, fuzz_command command, void (*between)(void));

#endif
