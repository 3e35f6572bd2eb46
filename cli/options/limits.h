/* The limits, by the names that users give them, and how their values are read. The command and the
 * bindings share this, so nothing here prints. */
#ifndef CLI_LIMITS_H
#define CLI_LIMITS_H

#include "cli/command.h"

/* The letters that may follow a number, for the first four powers of 1024. */
#define CLI_SIZE_SUFFIXES "KMGT"

typedef struct cli_range {
    uint64_t least, most;
} cli_range;

/* Reads decimal digits, which may be followed by a suffix. Returns false if `text` is not such a
 * number, or is outside the range. */
bool cli_parse_number(const char *text, cli_range range, uint64_t *number);

typedef struct cli_limit {
    cli_flag flag;
    size_t offset; /* of a uint64_t in cli_arguments */
} cli_limit;

enum { CLI_LIMIT_COUNT = 12 };
extern const cli_limit cli_limits[];

/* The numbers that the limit takes. */
cli_range cli_limit_range(const cli_limit *limit);

/* Sets the limit to the number in `text`, or to "auto" for max-work. Returns false, and changes
 * nothing, if it is neither. */
bool cli_set_limit(cli_arguments *arguments, const cli_limit *limit, const char *text);

#endif
