/* Printing text that someone else chose: file names, arguments, and strings from a file. */
#ifndef CLI_ESCAPE_H
#define CLI_ESCAPE_H

#include <stdio.h>
#include <tiffvet/core.h>

tv_span cli_span_of(const char *text);

/* UTF-8 stays as it is. A backslash is doubled, and each byte of invalid UTF-8, of a control
 * character or of one that reorders or hides text becomes \xNN. */
void cli_write_text(FILE *out, tv_span text);

/* The same between double quotes, which are escaped inside. */
void cli_write_quoted(FILE *out, tv_span text);

/* A JSON string. Each byte of invalid UTF-8 becomes U+FFFD, and the result is then false. */
bool cli_write_json_string(FILE *out, tv_span text);

/* Two lower-case digits for each byte. */
void cli_write_hex(FILE *out, tv_span bytes);

#endif
