#define _POSIX_C_SOURCE 200809L
#include "tally.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { FIRST_PROGRESS = 1000, PROGRESS_INTERVAL = 100 }; /* in milliseconds */
enum { PROGRESS_WIDTH = 60 };

static int64_t milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

uint64_t cli_file_count(const cli_tally *tally)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < CLI_SKIPPED; i++)
        sum += tally->counts[i];
    return sum;
}

void cli_start_tally(cli_tally *tally)
{
    *tally = (cli_tally){.shows_progress = isatty(STDERR_FILENO),
                         .next_progress = milliseconds() + FIRST_PROGRESS};
}

void cli_show_progress(cli_tally *tally)
{
    if (!tally->shows_progress || milliseconds() < tally->next_progress)
        return;
    fprintf(stderr, "\r%" PRIu64 " checked, %" PRIu64 " invalid, %" PRIu64 " skipped",
            cli_file_count(tally), tally->counts[TV_INVALID], tally->counts[CLI_SKIPPED]);
    fflush(stderr);
    tally->progress_visible = true;
    tally->next_progress = milliseconds() + PROGRESS_INTERVAL;
}

void cli_hide_progress(cli_tally *tally)
{
    if (!tally->progress_visible)
        return;
    /* Erase with spaces, since they work on every terminal and escape sequences do not. */
    fprintf(stderr, "\r%*s\r", PROGRESS_WIDTH, "");
    fflush(stderr);
    tally->progress_visible = false;
    tally->next_progress = 0;
}

void cli_print_summary(const cli_tally *tally)
{
    static const int order[] = {TV_VALID, TV_NONCONFORMING, TV_UNVERIFIED, TV_INVALID,
                                CLI_UNREADABLE};
    char separator = ':';
    printf("%" PRIu64 " file%s", cli_file_count(tally), cli_file_count(tally) == 1 ? "" : "s");
    for (size_t i = 0; i < CLI_COUNT_OF(order); i++) {
        if (tally->counts[order[i]] == 0)
            continue;
        printf("%c %" PRIu64 " %s", separator, tally->counts[order[i]],
               order[i] == CLI_UNREADABLE ? "unreadable" : tv_verdict_name((tv_verdict)order[i]));
        separator = ',';
    }
    if (tally->counts[CLI_SKIPPED] > 0)
        printf("; %" PRIu64 " skipped", tally->counts[CLI_SKIPPED]);
    putchar('\n');
}

cli_status cli_tally_status(const cli_tally *tally, bool strict)
{
    if (tally->counts[CLI_UNREADABLE] > 0)
        return CLI_TROUBLE;
    if (tally->counts[TV_INVALID] > 0 || (strict && tally->counts[TV_NONCONFORMING] > 0))
        return CLI_REJECTED;
    return tally->counts[TV_UNVERIFIED] > 0 ? CLI_UNVERIFIED : CLI_OK;
}
