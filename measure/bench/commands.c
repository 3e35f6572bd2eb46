/* `make bench-commands`: the whole command beside its peer, each as a process of its own. The
 * times include starting up, reading the files, and all else that the kernel does for them. */
#include "measure.h"
#include "program.h"
#include "table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char usage[] = "commands TIFFVET check|decode ROUNDS FILE|FOLDER...";

enum { ROW_CHECK, ROW_CHECK_MANY, ROW_DECODE, ROW_COUNT };

static table_row rows[ROW_COUNT] = {
    [ROW_CHECK] = {.name = "command", .peer = "jpeginfo -c"},
    [ROW_CHECK_MANY] = {.name = "command-small", .peer = "jpeginfo -c"},
    [ROW_DECODE] = {.name = "decode-jpeg", .peer = "djpeg", .target = DECODE_TARGET},
};

/* Runs the program once on all the files, which follow `options`. Returns infinity if it fails. */
static double time_program(const char *program, const char *const *options, const file_list *files)
{
    size_t count = 0;
    while (options[count])
        count++;
    const char **words = allocate_zeroed(count + files->count + 1, sizeof *words);
    memcpy(words, options, count * sizeof *words);
    memcpy(words + count, files->paths, files->count * sizeof *words);
    const command_cost cost = run_program(program, words, ".");
    free(words);
    return cost.succeeded ? cost.seconds : INFINITY;
}

static double megabytes_of(const file_list *files)
{
    double sum = 0;
    for (size_t i = 0; i < files->count; i++) {
        struct stat status;
        if (stat(files->paths[i], &status) == 0)
            sum += (double)status.st_size / 1e6;
    }
    return sum;
}

static bool bench_path(const char *tiffvet, bool decodes, long rounds, const char *path)
{
    static const char *const check[] = {"check", "-j", "1", NULL};
    static const char *const decode[] = {"decode", "-o", "-", NULL};
    static const char *const jpeginfo[] = {"-c", NULL};
    static const char *const djpeg[] = {NULL};
    const file_list files = list_files(path);
    times best = {megabytes_of(&files), INFINITY, INFINITY};
    for (long round = 0; round < rounds; round++) {
        best.ours = fmin(best.ours, time_program(tiffvet, decodes ? decode : check, &files));
        best.theirs = fmin(best.theirs, decodes ? time_program("djpeg", djpeg, &files)
                                                : time_program("jpeginfo", jpeginfo, &files));
    }
    const size_t row = decodes ? ROW_DECODE : files.is_folder ? ROW_CHECK_MANY : ROW_CHECK;
    const bool measured = isfinite(best.ours + best.theirs);
    if (measured)
        add_file(&rows[row], path, best);
    else
        print_unmeasured(path, isfinite(best.ours) ? "the peer failed, or is not installed"
                                                   : "tiffvet failed");
    free_file_list(&files);
    return measured;
}

int main(int argc, char **argv)
{
    const long rounds = argc > 4 ? strtol(argv[3], NULL, 10) : 0;
    if (rounds < 1 || (strcmp(argv[2], "check") != 0 && strcmp(argv[2], "decode") != 0))
        die("usage: %s", usage);
    bool all_measured = true;
    print_heading();
    for (int i = 4; i < argc; i++)
        all_measured &= bench_path(argv[1], strcmp(argv[2], "decode") == 0, rounds, argv[i]);
    print_summary(rows, ROW_COUNT);
    return all_measured ? 0 : 1;
}
