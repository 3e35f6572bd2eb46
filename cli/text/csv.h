/* The rows of `check --csv` (RFC 4180), in UTF-8. The caller tests the stream for errors. */
#ifndef CLI_CSV_H
#define CLI_CSV_H

#include "report.h"

/* Writes a byte-order mark, without which Excel assumes a code page, and the columns' names. */
void cli_write_csv_header(FILE *out);

/* Writes the row of a file that was checked. */
void cli_write_csv_report(FILE *out, const cli_report *report);

/* Writes the row of a file that was not. `outcome` is "unreadable" or "skipped". */
void cli_write_csv_unchecked(FILE *out, const char *name, const char *outcome, const char *reason);

#endif
