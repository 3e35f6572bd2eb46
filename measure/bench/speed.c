/* `make bench`: a full check of each file beside its peer's read, in turns, on one thread. */
#include "measure.h"
#include "peers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "speed ROW ROUNDS FILE...\n"
    "ROW is all, sequential, progressive, jpeg-tiff, deflate, lzw, other or deep";

static const struct {
    const char *name, *peer;
    double target;
} rows[ROW_COUNT] = {
    [ROW_SEQUENTIAL] = {"sequential", "libjpeg-turbo", 2.2},
    [ROW_PROGRESSIVE] = {"progressive", "libjpeg-turbo", 2.5},
    [ROW_JPEG_TIFF] = {"jpeg-tiff", "libtiff", 3.5},
    [ROW_DEFLATE] = {"deflate", "libdeflate", 1.0},
    [ROW_LZW] = {"lzw", "libtiff", 3.0},
    [ROW_OTHER_TIFF] = {"other", "libtiff", 0},
    [ROW_DEEP] = {"deep", "djpeg's work", 1.0},
};

typedef struct times {
    double megabytes, ours, theirs;
} times;

typedef struct summary {
    unsigned files;
    times total;
    double log_ratios, lowest;
} summary;

/* The best of the rounds for each side. NULL, or why there is no figure: a check or a read that
 * stops early would look fast. */
static const char *race(peer *decoder, tv_span file, long rounds, times *best)
{
    *best = (times){(double)file.size / 1e6, INFINITY, INFINITY};
    for (long round = 0; round < rounds; round++) {
        const measurement check = measure_check(file, peer_row(decoder) == ROW_DEEP ? DEEP : PLAIN);
        if (check.verdict < TV_NONCONFORMING)
            return check.rule;
        const double start = thread_time();
        if (!peer_read(decoder))
            return "the peer cannot read it";
        best->theirs = fmin(best->theirs, thread_time() - start);
        best->ours = fmin(best->ours, check.seconds);
    }
    return NULL;
}

static void add_file(summary *sum, times file)
{
    const double ratio = file.theirs / file.ours;
    sum->lowest = sum->files++ == 0 ? ratio : fmin(sum->lowest, ratio);
    sum->log_ratios += log(ratio);
    sum->total.megabytes += file.megabytes;
    sum->total.ours += file.ours;
    sum->total.theirs += file.theirs;
}

static bool is_wanted(const char *wanted, row kind)
{
    return strcmp(wanted, "all") == 0 || strcmp(wanted, rows[kind].name) == 0;
}

/* Prints the file's line for the peer's row. Returns NULL, or why there is no line. */
static const char *bench_row(const char *name, peer *decoder, tv_span file, long rounds,
                             summary *sums)
{
    times best;
    const char *problem = race(decoder, file, rounds, &best);
    if (problem)
        return problem;
    printf("%-40s %-12s %7.2f %8.0f %8.0f %6.2fx\n", name, rows[peer_row(decoder)].name,
           best.megabytes, best.megabytes / best.ours, best.megabytes / best.theirs,
           best.theirs / best.ours);
    add_file(&sums[peer_row(decoder)], best);
    return NULL;
}

static bool bench_file(const char *path, const char *wanted, long rounds, summary *sums)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const tv_span file = map_file(path);
    peer *decoder = peer_open(path, file);
    const char *problem = decoder ? NULL : "the peer cannot open it";
    if (decoder && is_wanted(wanted, peer_row(decoder)))
        problem = bench_row(name, decoder, file, rounds, sums);
    if (decoder && !problem && is_wanted(wanted, ROW_DEEP) && peer_decode_in_full(decoder))
        problem = bench_row(name, decoder, file, rounds, sums);
    if (problem)
        printf("%-40s not measured: %s\n", name, problem);
    fflush(stdout);
    if (decoder)
        peer_close(decoder);
    unmap_file(file);
    return !problem;
}

static void print_summary(const summary *sums)
{
    printf("\n%-12s %-14s %5s %8s %8s %7s %7s %7s\n", "row", "peer", "files", "MB/s", "peer's",
           "ratio", "lowest", "target");
    for (size_t kind = 0; kind < ROW_COUNT; kind++) {
        const summary *sum = &sums[kind];
        if (sum->files == 0)
            continue;
        const double ratio = exp(sum->log_ratios / sum->files);
        printf("%-12s %-14s %5u %8.0f %8.0f %6.2fx %6.2fx", rows[kind].name, rows[kind].peer,
               sum->files, sum->total.megabytes / sum->total.ours,
               sum->total.megabytes / sum->total.theirs, ratio, sum->lowest);
        if (rows[kind].target > 0)
            printf(" %6.1fx %s", rows[kind].target, ratio >= rows[kind].target ? "met" : "MISSED");
        putchar('\n');
    }
    puts("MB/s: the row's bytes over its CPU time. Ratio: the geometric mean over its files.");
}

int main(int argc, char **argv)
{
    bool known_row = false;
    for (row kind = 0; kind < ROW_COUNT && argc > 3; kind++)
        known_row |= is_wanted(argv[1], kind);
    const long rounds = known_row ? strtol(argv[2], NULL, 10) : 0;
    if (rounds < 1)
        die("usage: %s", usage);

    summary sums[ROW_COUNT] = {0};
    bool all_measured = true;
    printf("%-40s %-12s %7s %8s %8s %7s\n", "file", "row", "MB", "MB/s", "peer's", "ratio");
    for (int i = 3; i < argc; i++)
        all_measured &= bench_file(argv[i], argv[1], rounds, sums);
    print_summary(sums);
    return all_measured ? 0 : 1;
}
