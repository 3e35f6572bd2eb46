/* Validators for what the command prints. They share no code with what they validate. */
#ifndef FUZZ_TEXT_H
#define FUZZ_TEXT_H

#include <tiffvet/core.h>

/* Whether the text is well-formed UTF-8 with no control character (C0, DEL or C1) but the
 * newline. */
bool fuzz_is_plain_text(tv_span text);

/* Whether the text is one JSON value (RFC 8259) on one line, ending in a newline. */
bool fuzz_is_json_line(tv_span text);

/* Whether the text is one record of CSV (RFC 4180) with this many cells, in plain text and ending
 * in CR LF. No cell may begin as a formula does, even if the quotes are ignored and the record is
 * split at each comma and semicolon. */
bool fuzz_is_safe_csv_row(tv_span text, size_t cells);

#endif
