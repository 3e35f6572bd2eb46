/* Expands operands and folders into the files that they stand for. */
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

/* Passes `path` to the sink. If it is a folder, it passes every file under it instead, in the byte
 * order of their names. A link to a folder that is found inside a folder is not entered. Returns
 * false if the sink asked to stop. */
bool cli_expand_path(const cli_path_sink *sink, const char *path, cli_origin origin);

#endif
