/* `make bench-clean`: the cost of cleaning each file beside that of checking it, as a library call
 * and as a command, and beside `jpegtran -copy none` or `tiffcp`. */
#define _DEFAULT_SOURCE /* realpath */
#include "measure.h"
#include "program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/unpack.h>

typedef enum contender { CHECK_CALL, CLEAN_CALL, CHECK, CLEAN, PEER, CONTENDER_COUNT } contender;

static const char output_name[] = "cleaned.tmp";
static const double target = 1.5;

typedef struct setting {
    const char *tiffvet, *folder;
    long rounds;
} setting;

typedef struct summary {
    unsigned files;
    double log_call, log_command, log_peer;
} summary;

/* Returns the seconds that it took, or infinity if the file was not cleaned. */
static double time_cleaning(tv_span file)
{
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    options.input_is_private = true;
    const double start = thread_time();
    const tv_cleaned *cleaned = tv_clean(file, &options, NULL);
    const bool done = cleaned && cleaned->status == TV_CLEAN_DONE;
    tv_cleaned_free(cleaned);
    return done ? thread_time() - start : INFINITY;
}

static double time_program(const setting *how, const char *program, const char *const *words)
{
    const command_cost cost = run_program(program, words, how->folder);
    return cost.succeeded ? cost.seconds : INFINITY;
}

/* Each is timed in turn, and its best round is kept. */
static void race(const setting *how, const char *path, tv_span file, double *best)
{
    const char *const check[] = {"check", "-j", "1", path, NULL};
    const char *const clean[] = {"clean", path, "-o", output_name, NULL};
    const char *const jpegtran[] = {"-copy", "none", "-outfile", output_name, path, NULL};
    const char *const tiffcp[] = {path, output_name, NULL};
    const bool is_jpeg = tv_identify(file) == TV_FORMAT_JPEG;
    for (long round = 0; round < how->rounds; round++) {
        double times[CONTENDER_COUNT];
        times[CHECK_CALL] = measure_check(file, PLAIN).seconds;
        times[CLEAN_CALL] = time_cleaning(file);
        times[CHECK] = time_program(how, how->tiffvet, check);
        times[CLEAN] = time_program(how, how->tiffvet, clean);
        times[PEER] =
            time_program(how, is_jpeg ? "jpegtran" : "tiffcp", is_jpeg ? jpegtran : tiffcp);
        for (size_t i = 0; i < CONTENDER_COUNT; i++)
            best[i] = round == 0 ? times[i] : fmin(best[i], times[i]);
    }
}

static bool bench_file(const setting *how, const char *name, summary *sums)
{
    char *path = realpath(name, NULL);
    if (!path)
        die("%s: no such file", name);
    const tv_span file = map_file(path);
    double best[CONTENDER_COUNT] = {0};
    race(how, path, file, best);
    const double call = best[CLEAN_CALL] / best[CHECK_CALL];
    const double command = best[CLEAN] / best[CHECK];
    const double peer = best[PEER] / best[CLEAN];
    const bool measured = isfinite(best[CLEAN_CALL] + best[CHECK] + best[CLEAN] + best[PEER]);
    printf("%-40s ", strrchr(path, '/') + 1);
    if (measured) {
        printf("%7.2f %8.1f %7.2fx %7.2fx %7.2fx\n", (double)file.size / 1e6, best[CLEAN] * 1e3,
               call, command, peer);
        summary *sum = &sums[tv_identify(file) == TV_FORMAT_TIFF];
        *sum = (summary){sum->files + 1, sum->log_call + log(call), sum->log_command + log(command),
                         sum->log_peer + log(peer)};
    } else {
        puts("not measured: tiffvet or its peer failed");
    }
    fflush(stdout);
    unmap_file(file);
    free(path);
    return measured;
}

static void print_summary(const char *title, const summary *sum)
{
    if (sum->files == 0)
        return;
    const double call = exp(sum->log_call / sum->files);
    const double command = exp(sum->log_command / sum->files);
    printf("%-57s %7.2fx %7.2fx %7.2fx  target %.1fx: call %s, command %s\n", title, call, command,
           exp(sum->log_peer / sum->files), target, call <= target ? "met" : "MISSED",
           command <= target ? "met" : "MISSED");
}

int main(int argc, char **argv)
{
    const long rounds = argc > 4 ? strtol(argv[3], NULL, 10) : 0;
    if (rounds < 1)
        die("usage: cleaning TIFFVET FOLDER ROUNDS FILE...");
    const setting how = {argv[1], argv[2], rounds};
    summary sums[2] = {0};
    bool all_measured = true;
    printf("%-40s %7s %8s %8s %8s %8s\n", "clean", "MB", "ms", "call", "command", "peer");
    for (int i = 4; i < argc; i++)
        all_measured &= bench_file(&how, argv[i], sums);
    putchar('\n');
    print_summary("JPEG, beside jpegtran -copy none", &sums[0]);
    print_summary("TIFF, beside tiffcp", &sums[1]);
    puts("Call and command: the CPU time of cleaning over that of checking. Peer: its CPU time "
         "over\n"
         "that of tiffvet clean. The last rows are geometric means.");
    return all_measured ? 0 : 1;
}
