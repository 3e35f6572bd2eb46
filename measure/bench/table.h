/* The table that a race against a peer prints: a line for each file, and then one for each row. */
#ifndef BENCH_TABLE_H
#define BENCH_TABLE_H

#include <stddef.h>

/* `decode`, with its check, may take 15% longer than its peer. */
#define DECODE_TARGET (1 / 1.15)

/* Of one file. The times are in seconds. */
typedef struct times {
    double megabytes, ours, theirs;
} times;

/* A ratio is the peer's time over ours. Set the first four fields, and zero the rest. */
typedef struct table_row {
    const char *name, *peer;
    double target; /* for the geometric mean of the ratios, or 0 */
    double floor;  /* for the ratio of every file, or 0 */

    unsigned files;
    times total;
    double log_ratios, lowest;
} table_row;

void print_heading(void);

/* Prints the file's line, and counts it in its row. */
void add_file(table_row *row, const char *path, times best);

void print_unmeasured(const char *path, const char *reason);

/* Leaves out the rows that have no files. */
void print_summary(const table_row *rows, size_t count);

#endif
