/* `make bench`: the library on each file beside its peer's read, in turns, on one thread. */
#include "decoding.h"
#include "measure.h"
#include "peers.h"
#include "table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "speed ROW ROUNDS FILE|FOLDER...\n"
    "ROW is all, or the start of a row's name: sequential, small, progressive, jpeg-tiff,\n"
    "deflate, lzw, ccitt, packbits, other, deep or decode";

/* The rows of plain checks come first, in the order of file_kind. The rows that decode a TIFF
 * follow them, in the same order. */
enum { ROW_DEEP = KIND_COUNT, FIRST_DECODE_ROW, ROW_COUNT = FIRST_DECODE_ROW + KIND_COUNT };

#define CHECK_ROW(kind, title, peer_name, mean, least)                                             \
    [kind] = {.name = (title), .peer = (peer_name), .target = (mean), .floor = (least)}
#define DECODE_ROW(kind, title)                                                                    \
    [FIRST_DECODE_ROW + (kind)] = {.name = (title), .peer = "libtiff", .target = DECODE_TARGET}

static table_row rows[ROW_COUNT] = {
    CHECK_ROW(KIND_SEQUENTIAL, "sequential", "libjpeg-turbo", 5, 0),
    CHECK_ROW(KIND_SMALL, "small", "libjpeg-turbo", 3.5, 0),
    CHECK_ROW(KIND_PROGRESSIVE, "progressive", "libjpeg-turbo", 4.5, 0),
    CHECK_ROW(KIND_JPEG_TIFF, "jpeg-tiff", "libtiff", 10, 0),
    CHECK_ROW(KIND_DEFLATE, "deflate-photo", "libdeflate", 1.6, 1.2),
    CHECK_ROW(KIND_FLAT_DEFLATE, "deflate-flat", "libdeflate", 0, 1.2),
    CHECK_ROW(KIND_LZW, "lzw", "libtiff", 10, 0),
    CHECK_ROW(KIND_CCITT, "ccitt", "libtiff", 4, 0),
    CHECK_ROW(KIND_PACKBITS, "packbits", "libtiff", 2, 0),
    CHECK_ROW(KIND_OTHER_TIFF, "other", "libtiff", 0, 0),
    CHECK_ROW(ROW_DEEP, "deep", "djpeg's work", 1, 0),
    DECODE_ROW(KIND_JPEG_TIFF, "decode-jpeg-tiff"),
    DECODE_ROW(KIND_DEFLATE, "decode-deflate"),
    DECODE_ROW(KIND_FLAT_DEFLATE, "decode-deflate-flat"),
    DECODE_ROW(KIND_LZW, "decode-lzw"),
    DECODE_ROW(KIND_CCITT, "decode-ccitt"),
    DECODE_ROW(KIND_PACKBITS, "decode-packbits"),
    DECODE_ROW(KIND_OTHER_TIFF, "decode-other"),
};

typedef struct entrant {
    tv_span file;
    peer *decoder;
} entrant;

/* What one line of the table times: a file, or all the files of a folder. Each side goes through
 * all of them in its turn, so that the processor cannot learn the branches of one small file. */
typedef struct field {
    entrant *entrants;
    size_t count;
    file_kind kind;
} field;

/* Adds our time for the file to `*seconds`. Returns NULL, or why there is no figure: a check that
 * stops early would look fast. */
static const char *time_file(tv_span file, size_t row, tv_table_cache *cache, double *seconds)
{
    /* libtiff gives the stored samples, except that it turns JPEG's YCbCr into RGB. */
    const bool raw = row != FIRST_DECODE_ROW + KIND_JPEG_TIFF;
    if (row >= FIRST_DECODE_ROW)
        return time_decoding(file, raw, seconds) ? NULL : "decoding is refused";
    const measurement check = measure_cached_check(file, row == ROW_DEEP ? DEEP : PLAIN, cache);
    *seconds += check.seconds;
    return check.verdict < TV_NONCONFORMING ? check.rule : NULL;
}

/* The same for all the files. Those of a folder share a cache, which is empty at the start. */
static const char *take_turn(const field *all, size_t row, double *seconds)
{
    tv_table_cache *cache = all->kind == KIND_SMALL ? tv_table_cache_new() : NULL;
    const char *problem = NULL;
    for (size_t i = 0; i < all->count && !problem; i++)
        problem = time_file(all->entrants[i].file, row, cache, seconds);
    tv_table_cache_free(cache);
    return problem;
}

/* Keeps the best of the rounds for each side. Returns NULL, or why there is no figure. */
static const char *race(const field *all, size_t row, long rounds, times *best)
{
    *best = (times){0, INFINITY, INFINITY};
    for (size_t i = 0; i < all->count; i++)
        best->megabytes += (double)all->entrants[i].file.size / 1e6;
    for (long round = 0; round < rounds; round++) {
        double ours = 0;
        const char *problem = take_turn(all, row, &ours);
        if (problem)
            return problem;
        const double start = thread_time();
        for (size_t i = 0; i < all->count; i++)
            if (!peer_read(all->entrants[i].decoder, row >= ROW_DEEP ? IN_FULL : CHEAPLY))
                return "the peer cannot read it";
        best->theirs = fmin(best->theirs, thread_time() - start);
        best->ours = fmin(best->ours, ours);
    }
    return NULL;
}

static bool is_wanted(const char *wanted, size_t row)
{
    return rows[row].name &&
           (strcmp(wanted, "all") == 0 || strncmp(wanted, rows[row].name, strlen(wanted)) == 0);
}

/* Prints a line for each wanted row that the files belong to. Returns NULL, or what stopped it. */
static const char *bench_rows(const char *path, const field *all, const char *wanted, long rounds)
{
    const bool is_jpeg = all->kind < KIND_JPEG_TIFF;
    const size_t own_rows[] = {all->kind, is_jpeg ? ROW_DEEP : FIRST_DECODE_ROW + all->kind};
    const size_t count = all->kind == KIND_SMALL ? 1 : COUNT_OF(own_rows);
    for (size_t i = 0; i < count; i++) {
        if (!is_wanted(wanted, own_rows[i]))
            continue;
        times best;
        const char *problem = race(all, own_rows[i], rounds, &best);
        if (problem)
            return problem;
        add_file(&rows[own_rows[i]], path, best);
    }
    return NULL;
}

/* Returns NULL, or why the files cannot be raced. Either way the caller closes the field. */
static const char *open_field(const file_list *files, field *all)
{
    *all = (field){allocate_zeroed(files->count, sizeof *all->entrants), 0, KIND_SMALL};
    while (all->count < files->count) {
        const char *path = files->paths[all->count];
        entrant *next = &all->entrants[all->count++];
        next->file = map_file(path);
        next->decoder = peer_open(path, next->file);
        if (!next->decoder)
            return "the peer cannot open it";
        if (!files->is_folder)
            all->kind = peer_kind(next->decoder);
        else if (peer_kind(next->decoder) >= KIND_JPEG_TIFF)
            return "a folder must hold only JPEG files";
    }
    return NULL;
}

static void close_field(const field *all)
{
    for (size_t i = 0; i < all->count; i++) {
        if (all->entrants[i].decoder)
            peer_close(all->entrants[i].decoder);
        unmap_file(all->entrants[i].file);
    }
    free(all->entrants);
}

static bool bench_path(const char *path, const char *wanted, long rounds)
{
    const file_list files = list_files(path);
    field all;
    const char *problem = open_field(&files, &all);
    if (!problem)
        problem = bench_rows(path, &all, wanted, rounds);
    if (problem)
        print_unmeasured(path, problem);
    close_field(&all);
    free_file_list(&files);
    return !problem;
}

int main(int argc, char **argv)
{
    bool known_row = false;
    for (size_t row = 0; row < ROW_COUNT && argc > 3; row++)
        known_row |= is_wanted(argv[1], row);
    const long rounds = known_row ? strtol(argv[2], NULL, 10) : 0;
    if (rounds < 1)
        die("usage: %s", usage);

    bool all_measured = true;
    print_heading();
    for (int i = 3; i < argc; i++)
        all_measured &= bench_path(argv[i], argv[1], rounds);
    print_summary(rows, ROW_COUNT);
    return all_measured ? 0 : 1;
}
