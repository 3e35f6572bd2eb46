/* `make bench-worst`: the time and memory that the costliest small files take. */
#include "measure.h"
#include "regress/builder/suite.h"
#include "worst_commands.h"

#include <string.h>

enum { MIB = 1 << 20, MOST_SECONDS = 2, MOST_HEAP = 256 * MIB };

/* NULL, or what is wrong. A file with another verdict is not doing what its recipe means it to. */
static const char *judge(const test_case *worst, const measurement costs[MODE_COUNT])
{
    for (check_mode mode = PLAIN; mode < MODE_COUNT; mode++) {
        if (mode != QUICK && mode != DEEP &&
            strcmp(tv_verdict_name(costs[mode].verdict), worst->verdict) != 0)
            return "UNEXPECTED VERDICT";
        if (costs[mode].seconds > (double)MOST_SECONDS)
            return "TOO SLOW";
        if (costs[mode].peak_heap > MOST_HEAP)
            return "TOO MUCH MEMORY";
    }
    return NULL;
}

/* Zeros bring the file to 1 MiB, so that it gets the largest budget. */
static bool run_case(const char *program, const char *folder, const test_case *worst)
{
    static uint8_t file[MIB];
    if (worst->size > sizeof file)
        die("%s is larger than 1 MiB", worst->name);
    memcpy(file, worst->data, worst->size);
    memset(file + worst->size, 0, sizeof file - worst->size);

    measurement costs[MODE_COUNT];
    for (check_mode mode = PLAIN; mode < MODE_COUNT; mode++)
        costs[mode] = measure_check((tv_span){file, sizeof file}, mode);
    const char *problem = judge(worst, costs);
    printf("%-28s %7.2f %7.2f", worst->name, costs[QUICK].seconds, costs[BATCHED].seconds);
    for (size_t command = 0; command < COMMAND_COUNT; command++) {
        const command_cost cost = measure_command(program, command, folder, (tv_span){file, MIB});
        printf(" %7.2f", cost.seconds);
        if (cost.seconds > (double)MOST_SECONDS)
            problem = "TOO SLOW";
        else if (!cost.ended_well)
            problem = "A COMMAND FAILED";
    }
    printf(" %8.1f  %s %s %s\n", (double)costs[PLAIN].peak_heap / (double)MIB,
           tv_verdict_name(costs[PLAIN].verdict), costs[PLAIN].rule, problem ? problem : "");
    fflush(stdout);
    return !problem;
}

int main(int argc, char **argv)
{
    if (argc < 5)
        die("usage: worst TIFFVET SCRATCH-FOLDER PART-OF-NAME RECIPE...");
    suite cases = suite_load(argv + 4, (size_t)argc - 4);
    unsigned run = 0;
    unsigned passed = 0;
    printf("%-28s %7s %7s", "CPU seconds for", "--quick", "-j N");
    for (size_t command = 0; command < COMMAND_COUNT; command++)
        printf(" %7s", command_title(command));
    printf(" %8s  %s\n", "heap MiB", "verdict");
    for (size_t i = 0; i < cases.count; i++)
        if (strstr(cases.cases[i].name, argv[3])) {
            run++;
            passed += run_case(argv[1], argv[2], &cases.cases[i]);
        }
    suite_free(&cases);
    printf("%u passed, %u failed\n", passed, run - passed);
    return passed < run || run == 0;
}
