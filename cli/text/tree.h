/* The structure of a file, as `tiffvet dump` prints it. */
#ifndef CLI_TREE_H
#define CLI_TREE_H

#include "cli/command.h"
#include "tree_style.h"

#include <stdio.h>

/* Walks `input` without its compressed data, and writes its parts and then the findings. The status
 * is CLI_REJECTED after an error, CLI_UNVERIFIED if a limit cut the tree short, and CLI_TROUBLE,
 * with nothing written, if memory ran out at the start. `options` may be NULL. */
cli_status cli_write_tree(FILE *out, const char *name, tv_span input, const tv_options *options,
                          const cli_tree_style *style);

#endif
