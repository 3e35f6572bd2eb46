/* Parses the command line of a subcommand, and reports usage errors. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/command.h"

/* Parses the arguments, of which argv[0] is the subcommand's name, and runs the subcommand. */
cli_status cli_run(const cli_command *command, int argc, char **argv);

/* Says what is wrong and where the help is. Returns CLI_TROUBLE. `command` may be NULL. */
cli_status cli_usage_error(const cli_command *command, const char *format, ...) CLI_PRINTF(2, 3);

/* Reads the value of flag number `flag` as a whole number, which may end in K, M, G or T. If the
 * flag was not given, it leaves `*number` alone and returns true. If the value is not a number from
 * `least` to `most`, it prints a usage error and returns false. */
bool cli_flag_number(const cli_arguments *arguments, size_t flag, uint64_t least, uint64_t most,
                     uint64_t *number);

/* Returns whether any rule has this id or prefix. If none has, it prints a usage error. */
bool cli_require_rule(const cli_command *command, const char *pattern);

/* Whether there is a policy of this name. If not, it gives a usage error. */
bool cli_require_policy(const cli_command *command, const char *name);

#endif
