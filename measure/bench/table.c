#include "table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *name_in(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash && slash[1] ? slash + 1 : path;
}

void print_heading(void)
{
    printf("%-36s %-19s %7s %8s %8s %7s\n", "file", "row", "MB", "MB/s", "peer's", "ratio");
}

void add_file(table_row *row, const char *path, times best)
{
    const double ratio = best.theirs / best.ours;
    printf("%-36s %-19s %7.2f %8.0f %8.0f %6.2fx\n", name_in(path), row->name, best.megabytes,
           best.megabytes / best.ours, best.megabytes / best.theirs, ratio);
    fflush(stdout);
    row->lowest = row->files++ == 0 ? ratio : fmin(row->lowest, ratio);
    row->log_ratios += log(ratio);
    row->total.megabytes += best.megabytes;
    row->total.ours += best.ours;
    row->total.theirs += best.theirs;
}

void print_unmeasured(const char *path, const char *reason)
{
    printf("%-36s not measured: %s\n", name_in(path), reason);
    fflush(stdout);
}

static void print_target(const char *of, double target, double ratio)
{
    if (target > 0)
        printf("  %s %.2fx %s", of, target, ratio >= target ? "met" : "MISSED");
}

void print_summary(const table_row *rows, size_t count)
{
    printf("\n%-19s %-14s %5s %8s %8s %7s %7s  %s\n", "row", "peer", "files", "MB/s", "peer's",
           "ratio", "lowest", "targets");
    for (const table_row *row = rows; row < rows + count; row++) {
        if (row->files == 0)
            continue;
        const double ratio = exp(row->log_ratios / row->files);
        printf("%-19s %-14s %5u %8.0f %8.0f %6.2fx %6.2fx", row->name, row->peer, row->files,
               row->total.megabytes / row->total.ours, row->total.megabytes / row->total.theirs,
               ratio, row->lowest);
        print_target("ratio", row->target, ratio);
        print_target("lowest", row->floor, row->lowest);
        putchar('\n');
    }
    puts("MB/s: the row's bytes over its CPU time. Ratio: the geometric mean over its files.");
}
