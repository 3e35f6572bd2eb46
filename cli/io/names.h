/* Takes paths apart, and guesses a file's format from the extension of its name. */
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include <tiffvet/core.h>

/* The part of `path` after its last separator. It is empty if the path ends in one. */
const char *cli_last_name(const char *path);
/* What must stand between `folder` and a name inside it: "/" or nothing. */
const char *cli_separator_after(const char *folder);

/* Returns the format that the extension implies, such as "TIFF" or "PNG", or NULL if it is
 * unknown. */
const char *cli_format_by_name(const char *name);
/* Whether cli_format_by_name gives `format` for this name. */
bool cli_is_named_as(const char *name, const char *format);
/* The same as cli_format_by_name, for the formats that the library knows. */
tv_format cli_claimed_format(const char *name);

#endif
