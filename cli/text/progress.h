/* The line on standard error that shows how far a batch has got. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "tally.h"

#include <stdatomic.h>

/* The size of the whole batch. Another thread may set the counts, and then `known`. */
typedef struct cli_total {
    uint64_t files, bytes;
    atomic_bool known;
} cli_total;

typedef struct cli_progress {
    cli_total total;
    uint64_t bytes;        /* checked so far */
    uint64_t extra_bytes;  /* the part of `bytes` that is not in the total */
    bool wanted;           /* standard error is a terminal */
    bool shares_screen;    /* standard output may be shown there too */
    int visible_width;     /* of the line on the screen; 0 if there is none */
    int64_t start, redraw; /* in milliseconds */
} cli_progress;

void cli_start_progress(cli_progress *progress);

/* Redraws the line, if the run has been long and the line is due. */
void cli_show_progress(cli_progress *progress, const cli_tally *tally);

/* These erase the line. Call the first before printing on standard error, and the second before
 * printing on standard output, which may be going to a file and then leaves the line alone. */
void cli_hide_progress(cli_progress *progress);
void cli_hide_progress_for_output(cli_progress *progress);

/* Writes the line's text as it is after `elapsed` milliseconds, such as
 * "120 of 400 files, 1.2 GB of 3.9 GB, 4 min left, 2 invalid". */
enum { CLI_PROGRESS_SIZE = 200 };
void cli_word_progress(char text[CLI_PROGRESS_SIZE], const cli_progress *progress,
                       const cli_tally *tally, int64_t elapsed);

#endif
