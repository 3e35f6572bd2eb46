/* Validators for what the command prints. They share no code with what they validate. */
#ifndef FUZZ_TEXT_H
#define FUZZ_TEXT_H

#include <tiffvet/core.h>

/* Whether the text is well-formed UTF-8 with no control character (C0, DEL or C1) but the
 * newline. */
bool fuzz_is_plain_text(tv_span text);

/* Whether the text is one JSON value (RFC 8259) on one line, ending in a newline. */
bool fuzz_is_json_line(tv_span text);

#endif
