/* Guesses a file's format from the extension of its name. */
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include <tiffvet/core.h>

/* Returns the format that the extension implies, such as "TIFF" or "PNG", or NULL if it is
 * unknown. */
const char *cli_format_by_name(const char *name);
/* Whether cli_format_by_name gives `format` for this name. */
bool cli_is_named_as(const char *name, const char *format);
/* The same as cli_format_by_name, for the formats that the library knows. */
tv_format cli_claimed_format(const char *name);

#endif
