/* What `tiffvet clean` did, as text and as JSON. The caller tests the stream for errors. */
#ifndef CLI_CHANGES_H
#define CLI_CHANGES_H

#include <stdio.h>
#include <tiffvet/tiffvet.h>

/* "a.jpg: dropped: comment (12 bytes)" for each change, and then the size of the new file. */
void cli_write_changes(FILE *out, const char *name, const tv_cleaned *cleaned);

/* The whole line of `clean --json`, for a file that was cleaned or refused. */
void cli_write_json_changes(FILE *out, const char *name, tv_format format,
                            const tv_cleaned *cleaned);

#endif
