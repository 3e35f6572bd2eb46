/* Reads the list of --files-from, as Unix, Windows and old editors save it. */
#ifndef CLI_LIST_H
#define CLI_LIST_H

#include "paths.h"

/* Calls cli_expand_path for each path in the list of this name, where "-" is standard input. Paths
 * end in NUL if `null_ended` is set, and are then taken exactly as they are. Otherwise they are
 * lines. Empty paths are ignored. Returns false if the sink asked to stop. */
bool cli_expand_list(const cli_path_sink *sink, const char *name, bool null_ended);

#endif
