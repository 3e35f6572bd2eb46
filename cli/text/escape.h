/* Safely prints text that someone else chose: file names, arguments, and strings from a file. */
#ifndef CLI_ESCAPE_H
#define CLI_ESCAPE_H

#include <stdio.h>
#include <tiffvet/core.h>

tv_span cli_span_of(const char *text);

/* Writes text for a terminal. Ordinary UTF-8 is unchanged, and a backslash is doubled. Invalid
 * UTF-8, control characters, and characters that reorder or hide text are written as \xNN for each
 * byte. */
void cli_write_text(FILE *out, tv_span text);

/* Writes text as cli_write_text does, but between double quotes, and with \" for a quote inside
 * it. */
void cli_write_quoted(FILE *out, tv_span text);

/* Writes a JSON string, with its quotes. Each byte of invalid UTF-8 becomes U+FFFD. Returns false
 * if there was any such byte. */
bool cli_write_json_string(FILE *out, tv_span text);

bool cli_is_utf8(tv_span text);

/* Writes text for the inside of a quoted CSV cell. It is escaped as by cli_write_text, and a quote
 * is doubled. A sign that could begin a formula is written as \xNN wherever a cell could start:
 * after a semicolon or a comma, and at the start if `starts_cell` is set. */
void cli_write_cell_text(FILE *out, tv_span text, bool starts_cell);

/* Writes two lower-case hexadecimal digits for each byte. */
void cli_write_hex(FILE *out, tv_span bytes);

#endif
