/* Checks that the suite covers every rule in the library's table. */
#include "checkout.h"

#include <string.h>
#include <tiffvet/core.h>

static bool trips(const test_case *c, const char *rule)
{
    for (size_t i = 0; i < c->finding_count; i++)
        if (strcmp(c->findings[i].rule, rule) == 0)
            return true;
    return false;
}

static bool has_case(const suite *s, const char *rule)
{
    for (size_t i = 0; i < s->count; i++)
        if (trips(&s->cases[i], rule))
            return true;
    return false;
}

/* The rule that the other case is about, which is that of its first finding, if the twin does not
 * break it too. Otherwise NULL. */
static const char *spared_rule(const suite *s, const test_case *twin, size_t index)
{
    const test_case *other = suite_find(s, twin->twins[index]);
    if (!other || other->finding_count == 0 || trips(twin, other->findings[0].rule))
        return NULL;
    return other->findings[0].rule;
}

static void mark_twins(const suite *s, bool *spared, result *r)
{
    for (const test_case *c = s->cases; c < s->cases + s->count; c++)
        for (size_t i = 0; i < c->twin_count; i++) {
            const char *id = spared_rule(s, c, i);
            if (!id)
                complain(r, RESULT_MISMATCH,
                         "%s is no twin of %s, whose first finding it must lack", c->name,
                         c->twins[i]);
            for (size_t k = 0; id && k < tv_rule_count(); k++)
                spared[k] |= strcmp(tv_rule_at(k)->id, id) == 0;
        }
}

/* Cases with options share their files on purpose. */
static void find_repeats(const suite *s, result *r)
{
    for (const test_case *a = s->cases; a < s->cases + s->count; a++)
        for (const test_case *b = s->cases; b < a; b++)
            if (a->size == b->size && a->option_count + b->option_count == 0 &&
                (a->size == 0 || memcmp(a->data, b->data, a->size) == 0))
                complain(r, RESULT_MISMATCH, "%s is the same file as %s", a->name, b->name);
}

void judge_coverage(const suite *s, result results[SUITE_TESTS])
{
    result *cases = &results[0], *twins = &results[1], *repeats = &results[2];
    *cases = (result){.name = "every-rule-has-a-case", .group = "suite"};
    *twins = (result){.name = "every-rule-has-a-twin", .group = "suite"};
    *repeats = (result){.name = "no-two-cases-are-alike", .group = "suite"};

    arena memory = {0};
    bool *spared = arena_take(&memory, tv_rule_count() * sizeof *spared);
    mark_twins(s, spared, twins);
    for (size_t i = 0; i < tv_rule_count(); i++) {
        const tv_rule *rule = tv_rule_at(i);
        if (!has_case(s, rule->id))
            complain(cases, RESULT_MISMATCH, "%s", rule->id);
        if (!spared[i])
            complain(twins, RESULT_MISMATCH, "%s", rule->id);
    }
    arena_free(&memory);
    find_repeats(s, repeats);
}
