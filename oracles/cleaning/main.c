/* Usage: judge-cleaning REFUSALS PERCENT FILE...
 * Cleans each file, by default and keeping all metadata, and holds the results to the promises in
 * judge.h. At least PERCENT of the files that pass must be cleaned. The others must be refused with
 * a message that has one of the lines of the file REFUSALS in it. */
#include "judge.h"

#include "oracles/reference/compare.h"
#include "regress/builder/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT = 64 << 20, LINE_SIZE = 256 };

typedef struct totals {
    unsigned passed, failed;
    unsigned passing, cleaned, planted;
    unsigned witnessed[WITNESS_REFERENCE + 1];
} totals;

static bool is_listed(FILE *refusals, const char *message)
{
    char line[LINE_SIZE];
    rewind(refusals);
    while (fgets(line, sizeof line, refusals)) {
        line[strcspn(line, "\n")] = '\0';
        if (line[0] != '#' && line[0] != '\0' && strstr(message, line))
            return true;
    }
    return false;
}

static void judge_file(const char *path, FILE *refusals, uint64_t keep, totals *sum)
{
    const bytes file = read_file(path);
    tv_options options = reference_options();
    options.input_is_private = true;
    cleaning_result result;
    bool sound =
        cleaning_keeps_promises((tv_span){file.data, file.size}, &options, keep, LIMIT, &result);
    free(file.data);
    if (sound && result.status == TV_CLEAN_UNSUPPORTED)
        sound = is_listed(refusals, result.message);
    if (!sound)
        printf("FAIL %s%s: %s\n", path, keep ? ", keeping all" : "", result.message);
    sum->passed += sound;
    sum->failed += !sound;
    if (keep != 0 || result.status < TV_CLEAN_UNSUPPORTED)
        return;
    sum->passing++;
    sum->cleaned += sound && result.status == TV_CLEAN_DONE;
    sum->witnessed[result.witness] += sound && result.status == TV_CLEAN_DONE;
    sum->planted += result.planted;
}

int main(int argc, char **argv)
{
    FILE *refusals = argc > 3 ? fopen(argv[1], "r") : NULL;
    if (!refusals)
        die("usage: judge-cleaning REFUSALS PERCENT FILE...");
    totals sum = {0};
    for (int i = 3; i < argc; i++) {
        judge_file(argv[i], refusals, 0, &sum);
        judge_file(argv[i], refusals, TV_KEEP_ALL, &sum);
    }
    fclose(refusals);
    printf("%u of the %u files that pass are cleaned, and %u of them also with a planted marker\n",
           sum.cleaned, sum.passing, sum.planted);
    printf("the samples are equal by a reference in %u, by libtiffvet-decode alone in %u, and "
           "were not compared in %u\n",
           sum.witnessed[WITNESS_REFERENCE], sum.witnessed[WITNESS_DECODER],
           sum.witnessed[WITNESS_NONE]);
    if (sum.passing == 0 || 100UL * sum.cleaned < strtoul(argv[2], NULL, 10) * sum.passing) {
        printf("FAIL fewer than %s%% are cleaned\n", argv[2]);
        sum.failed++;
    }
    printf("%u passed, %u failed\n", sum.passed, sum.failed);
    return sum.failed > 0;
}
