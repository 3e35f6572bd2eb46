/* Counts the files of a batch on a thread of its own while they are being checked, so that the
 * progress line can say how much is left. It opens no file but a list of paths. */
#ifndef CLI_SURVEY_H
#define CLI_SURVEY_H

#include "cli/text/progress.h"
#include "input.h"

typedef struct cli_survey cli_survey;

/* Starts to count the operands and the paths in `list`, which may be NULL, into `total`. Only the
 * bytes of those that pass cli_is_expected_image are counted. Returns
 * NULL if that cannot be done, as when the list is a pipe, which can be read only once. */
cli_survey *cli_start_survey(const cli_arguments *arguments, const char *list, bool null_ended,
                             cli_total *total);

/* Stops the survey, and frees it. `survey` may be NULL. */
void cli_end_survey(cli_survey *survey);

#endif
