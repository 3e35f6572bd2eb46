/* What decode and convert share: a checked input, a request, and the report of a refusal. */
#ifndef CLI_DECODE_JOB_H
#define CLI_DECODE_JOB_H

#include "cli/command.h"
#include "cli/io/output.h"

#include <tiffvet/decode.h>

/* Both commands have these as their first flags. */
enum { CLI_PAGE, CLI_MAX_OUTPUT, CLI_JOB_FLAG_COUNT };

#define CLI_JOB_FLAGS                                                                              \
    [CLI_PAGE] = {"page", 0, "N", "the page or further image, counted from 0"},                    \
    [CLI_MAX_OUTPUT] = {"max-output", 0, "N",                                                      \
                        "a budget for the image's size; by default 256M + 1024 * the input"}

#define CLI_JOB_EXIT_STATUS                                                                        \
    "The exit status is 1 if the input is invalid, 3 if it is refused for another\n"               \
    "reason, 2 for a usage or I/O error, and otherwise 0."

typedef struct cli_job {
    const cli_arguments *arguments;
    const char *name;
    cli_input input;
    tv_decoder *decoder;
    tv_decode_options request;
} cli_job;

/* tv_decoder_new or tv_decoder_new_salvaging. */
typedef tv_decoder *cli_decoder_maker(tv_span file, const tv_options *options);

/* Prints the errors and warnings of the file's check on standard error. */
void cli_write_job_findings(const cli_job *job);

/* Opens and checks the first operand, and calls `work` unless the file is refused as a whole.
 * `work` returns CLI_OK unless it has reported a problem of its own. If the decoder then holds a
 * refusal, this function reports it and returns the exit status for it. */
cli_status cli_run_job(const cli_arguments *arguments, cli_decoder_maker *make,
                       cli_status (*work)(cli_job *job));

#endif
