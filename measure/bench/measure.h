/* What the benchmark programs share: clocks, mapped files, and one measured check. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "regress/builder/support.h"

#include <tiffvet/tiffvet.h>

/* In seconds. Other programs on the machine disturb it far less than they do the clock. */
double thread_time(void);

/* These end the program if they fail. */
tv_span map_file(const char *path);
void unmap_file(tv_span file);
void *reallocate(void *block, size_t size);

/* A file by itself, or the files in a folder. */
typedef struct file_list {
    char **paths;
    size_t count;
    bool is_folder;
} file_list;

/* Ends the program if a folder is empty. */
file_list list_files(const char *path);
void free_file_list(const file_list *files);

typedef struct measurement {
    tv_verdict verdict;
    const char *rule; /* of the first finding that is more than a plain note, or "" */
    double seconds;   /* of this thread's time, with making and freeing the context */
    size_t peak_heap;
} measurement;

typedef enum check_mode {
    PLAIN,
    QUICK,
    BATCHED, /* split into jobs as for -j, but all run on this thread, so that all are timed */
    DEEP,    /* tv_check_deep */
    MODE_COUNT
} check_mode;

/* tv_check under the default limits. */
measurement measure_check(tv_span file, check_mode mode);

/* The same with a cache of tables, as the command lends one to each of a series of files. */
measurement measure_cached_check(tv_span file, check_mode mode, tv_table_cache *cache);

#endif
