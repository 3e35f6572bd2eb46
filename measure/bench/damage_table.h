/* Counts what became of the damaged copies, prints the tables, and judges the targets. */
#ifndef BENCH_DAMAGE_TABLE_H
#define BENCH_DAMAGE_TABLE_H

#include "damage_spoil.h"
#include "damage_view.h"

/* The last four count only visibly damaged copies. */
typedef struct counts {
    uint64_t made, unopened, visible;
    uint64_t objected;     /* the reference gave a warning or an error */
    uint64_t refused;      /* tiffvet did not pass it */
    uint64_t missed;       /* the reference objected, but tiffvet passed it */
    uint64_t deep_refused; /* tiffvet did not pass it with --deep */
} counts;

typedef struct results {
    uint64_t inputs, failed_inputs; /* undamaged files */
    uint64_t sound, sound_refused;  /* undamaged files, and those of them that --deep refuses */
    counts copies[KIND_COUNT][DAMAGE_COUNT];
    /* For each rule, by its index, the visibly damaged copies that passed with a finding of it. One
     * more row at the end counts those that passed with no finding. */
    uint64_t (*passed_with)[KIND_COUNT];
} results;

results new_results(void);
void free_results(results *all);

/* Counts the findings of a visibly damaged copy that passed. */
void count_findings(results *all, file_kind kind, const tv_context *checked);

/* The sum over every kind of damage, for the kinds of file from `first` to `last`. */
counts sum_of_kinds(const results *all, file_kind first, file_kind last);

void print_tables(const results *all);

/* Prints each target and "N passed, N failed". Returns whether none was missed. */
bool judge_targets(const results *all);

#endif
