#define _GNU_SOURCE
#include "progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/ioctl.h>
#endif

enum { FIRST_DRAW = 1000, REDRAW_INTERVAL = 100 }; /* in milliseconds */

/* To estimate the time left, opening a file counts for as much as checking this many bytes. */
enum { BYTES_PER_FILE = 16384 };

typedef struct phrase {
    char text[32];
} phrase;

static int64_t milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static phrase word_bytes(uint64_t bytes)
{
    static const char prefixes[] = "kMGTPE";
    const char *prefix = prefixes;
    double amount = (double)bytes / 1000;
    for (; amount >= 999.95; prefix++)
        amount /= 1000;
    phrase words;
    snprintf(words.text, sizeof words.text, "%.1f %cB", amount, *prefix);
    return words;
}

static phrase word_time(double seconds)
{
    enum { LONGEST = 1000 * 3600 };
    const unsigned whole = seconds < (double)LONGEST ? (unsigned)seconds + 1 : LONGEST;
    const unsigned minutes = (whole + 30) / 60;
    phrase words;
    if (whole < 90)
        snprintf(words.text, sizeof words.text, "%u s", whole);
    else if (minutes < 90)
        snprintf(words.text, sizeof words.text, "%u min", minutes);
    else
        snprintf(words.text, sizeof words.text, "%u h %u min", minutes / 60, minutes % 60);
    return words;
}

static uint64_t at_least(uint64_t value, uint64_t least)
{
    return value < least ? least : value;
}

void cli_word_progress(char text[CLI_PROGRESS_SIZE], const cli_progress *progress,
                       const cli_tally *tally, int64_t elapsed)
{
    const uint64_t files = cli_file_count(tally) + tally->counts[CLI_SKIPPED];
    const uint64_t invalid = tally->counts[TV_INVALID];
    if (!progress->total.known || files == 0) {
        snprintf(text, CLI_PROGRESS_SIZE, "%" PRIu64 " files, %s, %" PRIu64 " invalid", files,
                 word_bytes(progress->bytes).text, invalid);
        return;
    }
    /* Files may have been added, or have grown, since they were counted. */
    const uint64_t all_files = at_least(progress->total.files, files);
    const uint64_t all_bytes =
        at_least(progress->total.bytes + progress->extra_bytes, progress->bytes);
    const double done = (double)progress->bytes + (double)files * (double)BYTES_PER_FILE;
    const double left = (double)(all_bytes - progress->bytes) +
                        (double)(all_files - files) * (double)BYTES_PER_FILE;
    snprintf(text, CLI_PROGRESS_SIZE,
             "%" PRIu64 " of %" PRIu64 " files, %s of %s, %s left, %" PRIu64 " invalid", files,
             all_files, word_bytes(progress->bytes).text, word_bytes(all_bytes).text,
             word_time((double)elapsed / 1000 * left / done).text, invalid);
}

void cli_start_progress(cli_progress *progress)
{
    const int64_t now = milliseconds();
    struct stat output;
    const bool goes_to_file = fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode);
    *progress = (cli_progress){.wanted = isatty(STDERR_FILENO),
                               .shares_screen = !goes_to_file,
                               .start = now,
                               .redraw = now + FIRST_DRAW};
}

/* A line that reached the last column could wrap, and could then not be erased. */
static int usable_columns(void)
{
#ifdef _WIN32
    const int columns = cli_console_columns(STDERR_FILENO);
#else
    struct winsize size;
    const int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
#endif
    return columns > 1 ? columns - 1 : 79;
}

void cli_show_progress(cli_progress *progress, const cli_tally *tally)
{
    if (!progress->wanted || milliseconds() < progress->redraw)
        return;
    char text[CLI_PROGRESS_SIZE];
    cli_word_progress(text, progress, tally, milliseconds() - progress->start);
    progress->visible_width =
        fprintf(stderr, "\r%-*.*s", progress->visible_width, usable_columns(), text) - 1;
    fflush(stderr);
    progress->redraw = milliseconds() + REDRAW_INTERVAL;
}

void cli_hide_progress(cli_progress *progress)
{
    if (progress->visible_width <= 0)
        return;
    /* Erase with spaces, since they work on every terminal and escape sequences do not. */
    fprintf(stderr, "\r%*s\r", progress->visible_width, "");
    fflush(stderr);
    progress->visible_width = 0;
    progress->redraw = 0;
}

void cli_hide_progress_for_output(cli_progress *progress)
{
    if (progress->shares_screen)
        cli_hide_progress(progress);
}
