#include "damage_table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char *const kind_names[KIND_COUNT] = {
    [KIND_BASELINE] = "JPEG baseline",
    [KIND_OPTIMISED] = "JPEG optimised",
    [KIND_RESTARTS] = "JPEG restarts",
    [KIND_PROGRESSIVE] = "JPEG progressive",
    [KIND_LZW] = "LZW",
    [KIND_PACKBITS] = "PackBits",
    [KIND_CCITT] = "CCITT",
    [KIND_DEFLATE] = "Deflate",
    [KIND_UNCOMPRESSED] = "uncompressed",
    [KIND_OTHER_TIFF] = "other TIFF",
};

/* A run of neighbouring kinds of file. */
typedef struct group {
    const char *name;
    file_kind first, last;
} group;

static const group jpegs = {"JPEG", KIND_BASELINE, KIND_PROGRESSIVE};
static const group tiffs = {"TIFF", KIND_LZW, KIND_OTHER_TIFF};

results new_results(void)
{
    results all = {0};
    const size_t size = (tv_rule_count() + 1) * sizeof *all.passed_with;
    all.passed_with = reallocate(NULL, size);
    memset(all.passed_with, 0, size);
    return all;
}

void free_results(results *all)
{
    free(all->passed_with);
}

static bool has_finding(const tv_context *checked, const tv_rule *rule)
{
    for (size_t i = 0; i < tv_finding_count(checked); i++)
        if (tv_finding_at(checked, i)->rule == rule)
            return true;
    return false;
}

void count_findings(results *all, file_kind kind, const tv_context *checked)
{
    for (size_t rule = 0; rule < tv_rule_count(); rule++)
        all->passed_with[rule][kind] += has_finding(checked, tv_rule_at(rule));
    all->passed_with[tv_rule_count()][kind] += tv_finding_count(checked) == 0;
}

static void add_counts(counts *sum, const counts *part)
{
    sum->made += part->made;
    sum->unopened += part->unopened;
    sum->visible += part->visible;
    sum->objected += part->objected;
    sum->refused += part->refused;
    sum->missed += part->missed;
    sum->deep_refused += part->deep_refused;
}

counts sum_of_kinds(const results *all, file_kind first, file_kind last)
{
    counts sum = {0};
    for (file_kind kind = first; kind <= last; kind++)
        for (damage how = 0; how < DAMAGE_COUNT; how++)
            add_counts(&sum, &all->copies[kind][how]);
    return sum;
}

static void print_heading(const char *title)
{
    printf("\n%-18s %7s %8s %8s %14s %14s %14s %14s\n", "", "copies", "cannot", "visibly",
           "reference", "tiffvet", "objects, but", "--deep");
    printf("%-18s %7s %8s %8s %14s %14s %14s %14s\n", title, "made", "open", "damaged", "objects",
           "refuses", "tiffvet passes", "refuses");
}

static void print_share(uint64_t part, uint64_t whole)
{
    if (whole > 0)
        printf(" %7" PRIu64 " %5.1f%%", part, 100 * (double)part / (double)whole);
    else
        printf(" %7" PRIu64 " %6s", part, "");
}

static void print_row(const char *name, counts row)
{
    if (row.made == 0)
        return;
    printf("%-18s %7" PRIu64 " %8" PRIu64 " %8" PRIu64, name, row.made, row.unopened, row.visible);
    print_share(row.objected, row.visible);
    print_share(row.refused, row.visible);
    printf(" %14" PRIu64, row.missed);
    print_share(row.deep_refused, row.visible);
    putchar('\n');
}

static void print_by_kind(const results *all, const group *files)
{
    for (file_kind kind = files->first; kind <= files->last; kind++)
        print_row(kind_names[kind], sum_of_kinds(all, kind, kind));
    char name[32];
    snprintf(name, sizeof name, "every %s", files->name);
    print_row(name, sum_of_kinds(all, files->first, files->last));
}

static void print_by_damage(const results *all, const group *files)
{
    for (damage how = 0; how < DAMAGE_COUNT; how++) {
        counts sum = {0};
        for (file_kind kind = files->first; kind <= files->last; kind++)
            add_counts(&sum, &all->copies[kind][how]);
        char name[32];
        snprintf(name, sizeof name, "%s %s", files->name, damage_name(how));
        print_row(name, sum);
    }
}

static void print_findings(const results *all)
{
    puts("\nFindings on the visibly damaged copies that passed (a copy may have several)");
    for (size_t index = 0; index <= tv_rule_count(); index++) {
        const uint64_t *const copies = all->passed_with[index];
        uint64_t total = 0;
        for (file_kind kind = 0; kind < KIND_COUNT; kind++)
            total += copies[kind];
        const tv_rule *const rule = tv_rule_at(index);
        if (rule && total == 0)
            continue;
        printf("%6" PRIu64 "  %-32s %-7s", total, rule ? rule->id : "no finding",
               rule ? tv_severity_name(rule->severity) : "");
        const char *separator = " ";
        for (file_kind kind = 0; kind < KIND_COUNT; kind++) {
            if (copies[kind] == 0)
                continue;
            printf("%s%s %" PRIu64, separator, kind_names[kind], copies[kind]);
            separator = ", ";
        }
        putchar('\n');
    }
}

void print_tables(const results *all)
{
    print_heading("kind of file");
    print_by_kind(all, &jpegs);
    print_by_kind(all, &tiffs);
    print_heading("kind of damage");
    print_by_damage(all, &jpegs);
    print_by_damage(all, &tiffs);
    print_findings(all);
}

bool judge_targets(const results *all)
{
    const counts jpeg = sum_of_kinds(all, jpegs.first, jpegs.last);
    const counts lossless = sum_of_kinds(all, KIND_LZW, KIND_DEFLATE);
    const counts deflate = sum_of_kinds(all, KIND_DEFLATE, KIND_DEFLATE);
    const counts every = sum_of_kinds(all, jpegs.first, tiffs.last);
    const struct {
        const char *name;
        uint64_t part, whole;
        double percent;
    } targets[] = {
        {"undamaged inputs that pass", all->inputs - all->failed_inputs, all->inputs, 100},
        {"JPEGs refused", jpeg.refused, jpeg.visible, 85},
        {"JPEGs refused, of those libjpeg-turbo objects to", jpeg.objected - jpeg.missed,
         jpeg.objected, 99},
        {"LZW, PackBits, CCITT and Deflate TIFFs refused", lossless.refused, lossless.visible, 97},
        {"Deflate TIFFs refused", deflate.refused, deflate.visible, 100},
        {"copies of every kind refused with --deep", every.deep_refused, every.visible, 97},
        {"JPEGs refused with --deep", jpeg.deep_refused, jpeg.visible, 97},
        {"sound files that pass with --deep", all->sound - all->sound_refused, all->sound, 99.5},
    };

    unsigned passed = 0, failed = 0;
    putchar('\n');
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        const uint64_t part = targets[i].part, whole = targets[i].whole;
        if (whole == 0) {
            printf("%-6s %s: there are none to judge\n", "-", targets[i].name);
            continue;
        }
        const bool met = 100 * (double)part >= targets[i].percent * (double)whole;
        printf("%-6s %s: %" PRIu64 " of %" PRIu64 ", %.1f%% (target %g%%)\n",
               met ? "met" : "MISSED", targets[i].name, part, whole,
               100 * (double)part / (double)whole, targets[i].percent);
        passed += met;
        failed += !met;
    }
    printf("%u passed, %u failed\n", passed, failed);
    return failed == 0;
}
