/* Counts the outcomes of a batch of files, for its exit status, summary and progress line. */
#ifndef CLI_TALLY_H
#define CLI_TALLY_H

#include "cli/command.h"

/* What became of a file: its tv_verdict, or one of these. */
enum { CLI_UNREADABLE = TV_VALID + 1, CLI_SKIPPED, CLI_OUTCOME_COUNT };

typedef struct cli_tally {
    uint64_t counts[CLI_OUTCOME_COUNT];
} cli_tally;

/* A word such as "valid" or "skipped". */
const char *cli_outcome_name(int outcome);

/* The number of files so far, not counting those that were skipped. */
uint64_t cli_file_count(const cli_tally *tally);

/* Prints a line such as "12 files: 10 valid, 2 invalid; 3 skipped" on standard output. */
void cli_print_summary(const cli_tally *tally);

/* The exit status of the batch. An unreadable file outranks a rejected one, which outranks an
 * unverified one. */
cli_status cli_tally_status(const cli_tally *tally, bool strict);

#endif
