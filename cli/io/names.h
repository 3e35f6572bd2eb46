/* What the name of a file says that it holds. */
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include <stdbool.h>

/* What a name's extension says that its file is, such as "TIFF" or "PNG"; or NULL. */
const char *cli_format_by_name(const char *name);
bool cli_is_named_as(const char *name, const char *format);

#endif
