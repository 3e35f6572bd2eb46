/* Findings and verdicts, as text and as JSON. The caller tests the stream for errors. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include <stdio.h>
#include <tiffvet/tiffvet.h>

/* A checked file. */
typedef struct cli_report {
    const char *name;
    tv_span input;
    const tv_context *ctx; /* NULL if it could not be allocated */
    tv_verdict verdict;
    bool quick;
} cli_report;

typedef struct cli_style {
    bool color;
    bool excerpts;     /* show the bytes around each finding */
    tv_severity least; /* findings below it are left out, unless they make the file unverified */
    bool no_inventory; /* leave out the `inventory.*` notes, which most photographs have */
} cli_style;

/* Whether `out` is a terminal that the user wants coloured. */
bool cli_wants_color(FILE *out);

/* Writes a line such as "a.tif:0x1092: error: message [rule-id]" for each finding, and under it the
 * finding's place in the file's structure. */
void cli_write_findings(FILE *out, const cli_report *report, const cli_style *style);

/* Writes a line such as "a.tif: invalid". */
void cli_write_verdict(FILE *out, const cli_report *report, const cli_style *style);

/* These write the whole line of `check --json`: the first for a file that was checked, and the
 * second for one that could not be read. */
void cli_write_json_report(FILE *out, const cli_report *report);
void cli_write_json_unreadable(FILE *out, const char *name, const char *error);

/* The same for any file that was not checked. `outcome` is "unreadable" or "skipped". */
void cli_write_json_unchecked(FILE *out, const char *name, const char *outcome, const char *reason);

/* These write parts of a JSON object. The first writes the opening brace, "file" and "format". The
 * second writes a comma and "findings". The third is used instead of the second after an I/O
 * error. */
void cli_write_json_file(FILE *out, const char *name, tv_format format);
void cli_write_json_findings(FILE *out, const tv_context *ctx);
void cli_write_json_error(FILE *out, const char *error);

/* The same as cli_write_json_findings, but with another key for the count of those left out. */
void cli_write_json_findings_as(FILE *out, const tv_context *ctx, const char *dropped_key);

#endif
