/* From operands and lists to the files that they stand for. */
#ifndef CLI_PATHS_H
#define CLI_PATHS_H

#include "cli/command.h"
#include "input.h"

#include <stdio.h>

typedef struct cli_path_sink {
    /* `error` is NULL, or says why `path` could not be looked into. Returns false to stop. */
    bool (*take)(void *user, const char *path, cli_origin origin, const char *error);
    void *user;
} cli_path_sink;

/* The path itself, or all that is under it if it is a folder, in the byte order of the names. A
 * link inside a folder is never entered. False if the sink stopped. */
bool cli_expand_path(const cli_path_sink *sink, const char *path, cli_origin origin);

/* The same for each path in `list`, where `separator` ends a path. Empty ones are passed over. */
bool cli_expand_list(const cli_path_sink *sink, FILE *list, const char *list_name, char separator);

#endif
