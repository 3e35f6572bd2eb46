/* `make bench-scale`: large files under the default limits, each beside one a tenth of its size. */
#include "large.h"
#include "measure.h"

enum { MIB = 1 << 20, MOST_HEAP = 128 * MIB, ROUNDS = 2 };

/* Ten times the input may take this many times as long: a sort, and caches, add a little. */
static const double most_growth = 15;

typedef struct kind {
    const char *unit;
    uint32_t count;
    void (*write)(const char *path, uint32_t count);
} kind;

static const kind kinds[] = {{"MB of BigTIFF", 5000, write_sparse},
                             {"tiles", 1000000, write_tiles},
                             {"pages", 100000, write_pages},
                             {"megapixels, progressive", 200, write_progressive}};

/* The best of the rounds, so that the file is in memory. Clears `*passed` on a failure. */
static double measure(const char *path, const kind *large, uint32_t count, bool *passed)
{
    large->write(path, count);
    const tv_span file = map_file(path);
    remove(path);
    measurement best = measure_check(file, PLAIN);
    for (int round = 1; round < ROUNDS; round++) {
        const measurement next = measure_check(file, PLAIN);
        best = next.seconds < best.seconds ? next : best;
    }
    unmap_file(file);
    *passed &= best.verdict == TV_VALID && best.peak_heap < MOST_HEAP;
    printf("%8u %-24s %8.1f %8.3f %8.1f  %s %s\n", count, large->unit, (double)file.size / 1e6,
           best.seconds, (double)best.peak_heap / (double)MIB, tv_verdict_name(best.verdict),
           best.rule);
    return best.seconds;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        die("usage: scale TEMPORARY-FILE");
    unsigned failed = 0;
    printf("%-33s %8s %8s %8s  %s\n", "file", "MB", "seconds", "heap MiB", "verdict");
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        bool passed = true;
        const double small = measure(argv[1], &kinds[i], kinds[i].count / 10, &passed);
        const double growth = measure(argv[1], &kinds[i], kinds[i].count, &passed) / small;
        passed &= growth < most_growth;
        printf("%8s %.1f times as long%s\n", "", growth, passed ? "" : ": FAILED");
        fflush(stdout);
        failed += !passed;
    }
    printf("%u passed, %u failed\n", (unsigned)COUNT_OF(kinds) - failed, failed);
    return failed > 0;
}
