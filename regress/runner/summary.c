/* The results as text for a person: each case that is not ok, then a line for each feature. */
#include "runner.h"

#include <string.h>

enum { LINE_WIDTH = 100 };

/* A feature is lacking if the target refused every valid file that needs it. One line then stands
 * for all of those refusals, which are said to be explained. */
typedef struct lacks {
    bool *is_lacking;   /* by feature */
    bool *is_explained; /* by result */
} lacks;

static bool result_needs(const result *r, const char *name)
{
    return r->subject && needs_feature(r->subject, name);
}

static tally tally_unexplained(const report *all, const lacks *found, const char *name)
{
    tally sum = {0};
    for (size_t i = 0; i < all->count; i++)
        if (!found->is_explained[i] && result_needs(&all->results[i], name))
            add_to_tally(&sum, &all->results[i]);
    return sum;
}

/* The index of the lacking feature that explains the most further refusals, or the number of
 * features. Taking them in this order blames `tiff` alone, and not also `tiles`, `lzw` and so on.
 */
static size_t next_lack(const report *all, const lacks *found)
{
    size_t best = all->suite->feature_count, most = 0;
    for (size_t i = 0; i < all->suite->feature_count; i++) {
        const char *name = all->suite->features[i].name;
        const tally sum = tally_results(all, name);
        if (sum.valid == 0 || sum.valid_refused < sum.valid)
            continue;
        const size_t further = tally_unexplained(all, found, name).valid_refused;
        if (further > most) {
            most = further;
            best = i;
        }
    }
    return best;
}

static lacks find_lacks(const report *all, arena *memory)
{
    const lacks found = {arena_take(memory, all->suite->feature_count * sizeof(bool)),
                         arena_take(memory, all->count * sizeof(bool))};
    if (!all->request->target.command)
        return found;
    for (size_t next; (next = next_lack(all, &found)) < all->suite->feature_count;) {
        found.is_lacking[next] = true;
        for (size_t i = 0; i < all->count; i++)
            found.is_explained[i] |=
                all->results[i].kind == RESULT_CONFORMING_REFUSED &&
                result_needs(&all->results[i], all->suite->features[next].name);
    }
    return found;
}

static void print_result(const result *r)
{
    printf("%s%s: %s\n    ", r->failed ? "FAIL " : "", result_name(r->kind), r->name);
    for (const char *c = r->detail; *c; c++) {
        putchar(*c);
        if (*c == '\n')
            fputs("    ", stdout);
    }
    putchar('\n');
}

static void print_cases(const report *all, const lacks *found)
{
    for (result_kind kind = RESULT_MISMATCH; kind < RESULT_KINDS; kind++)
        for (size_t i = 0; i < all->count; i++) {
            const result *r = &all->results[i];
            if (r->kind == kind && (r->failed || all->request->verbose || !found->is_explained[i]))
                print_result(r);
        }
}

static void print_feature(const char *name, const tally *sum)
{
    printf("  %-16s %4zu ok", name, sum->kinds[RESULT_OK]);
    for (result_kind kind = RESULT_MISMATCH; kind < RESULT_KINDS; kind++)
        if (sum->kinds[kind] > 0)
            printf(", %zu %s", sum->kinds[kind], result_name(kind));
    putchar('\n');
}

/* These are the features of which a valid file was read, and which have no line of their own. */
static void print_sound_features(const report *all, const lacks *found)
{
    int column = 0;
    for (size_t i = 0; i < all->suite->feature_count; i++) {
        const char *name = all->suite->features[i].name;
        const tally sum = tally_unexplained(all, found, name);
        if (sum.valid == 0 || sum.kinds[RESULT_OK] < sum.cases)
            continue;
        if (column == 0)
            column = printf("  all ok:");
        if (column + 1 + (int)strlen(name) > LINE_WIDTH)
            column = printf("\n         ") - 1;
        column += printf(" %s", name);
    }
    if (column > 0)
        putchar('\n');
}

static void print_features(const report *all, const lacks *found)
{
    const suite *s = all->suite;
    puts("\nBy feature; a case counts for each one that it needs:");
    for (size_t i = 0; i < s->feature_count; i++) {
        const tally sum = tally_unexplained(all, found, s->features[i].name);
        if (sum.kinds[RESULT_OK] < sum.cases)
            print_feature(s->features[i].name, &sum);
    }
    print_sound_features(all, found);
    for (size_t i = 0; i < s->feature_count; i++) {
        const size_t valid = tally_results(all, s->features[i].name).valid;
        if (found->is_lacking[i] && valid == 1)
            printf("  lacks %s: it refused the only valid file\n", s->features[i].name);
        else if (found->is_lacking[i])
            printf("  lacks %s: it refused all %zu valid files\n", s->features[i].name, valid);
    }
    putchar('\n');
}

static void print_totals(const report *all)
{
    const tally sum = tally_results(all, NULL);
    for (result_kind kind = RESULT_OK; kind < RESULT_KINDS; kind++)
        if (kind != RESULT_MISMATCH && (kind != RESULT_WRONG_PIXELS || all->request->pixels))
            printf("%6zu  %s\n", sum.kinds[kind], result_name(kind));
    if (all->request->pixels)
        printf("Pictures compared: %zu\n", sum.compared);
    if (!all->accepts_nothing)
        return;
    const result *first = all->results;
    while (strcmp(first->subject->verdict, "valid") != 0)
        first++;
    printf("FAIL the target accepted no valid file, of %zu. Check its command, and --accept.\n"
           "    %s: %s\n",
           sum.valid, first->name, first->detail);
}

void print_report(const report *all)
{
    arena memory = {0};
    const lacks found = find_lacks(all, &memory);
    print_cases(all, &found);
    if (all->request->target.command && all->suite->feature_count > 0)
        print_features(all, &found);
    if (all->request->target.command)
        print_totals(all);
    printf("%zu passed, %zu failed\n", all->count - tally_results(all, NULL).failed,
           count_failures(all));
    arena_free(&memory);
}
