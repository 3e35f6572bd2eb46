/* Works out which cases --only and --skip leave. */
#include "runner.h"

#include <string.h>

bool needs_feature(const test_case *c, const char *name)
{
    for (size_t i = 0; i < c->feature_count; i++)
        if (strcmp(c->features[i], name) == 0)
            return true;
    return false;
}

static bool has_format(const test_case *c, const char *word)
{
    return strcmp(c->format, word) == 0;
}

static bool has_prefix(const test_case *c, const char *word)
{
    return strncmp(c->name, word, strlen(word)) == 0;
}

/* False if no case passes the test. */
static bool mark(const suite *s, bool (*test)(const test_case *, const char *), const char *word,
                 bool *wanted)
{
    bool any = false;
    for (size_t i = 0; i < s->count; i++)
        if (test(&s->cases[i], word))
            any = wanted[i] = true;
    return any;
}

/* A word such as `jfif` both starts names and is a feature. It then means the names, so that a new
 * feature cannot change what a user's --only selects. */
static void add_cases(const suite *s, const char *word, bool *wanted)
{
    const bool is_format = !strcmp(word, "jpeg") || !strcmp(word, "tiff") || !strcmp(word, "other");
    const bool any =
        is_format ? mark(s, has_format, word, wanted)
                  : mark(s, has_prefix, word, wanted) || mark(s, needs_feature, word, wanted);
    if (!any)
        die("no case matches '%s'", word);
}

static void require_feature(const suite *s, const char *name)
{
    if (s->feature_count == 0)
        die("--skip needs features, which a manifest of version 1 does not have");
    for (size_t i = 0; i < s->feature_count; i++)
        if (strcmp(s->features[i].name, name) == 0)
            return;
    fprintf(stderr, "--skip: there is no feature '%s'. The features are:\n", name);
    for (size_t i = 0; i < s->feature_count; i++)
        fprintf(stderr, "  %-16s %s\n", s->features[i].name, s->features[i].about);
    die("No case was run.");
}

const bool *select_cases(const request *r, const suite *s, arena *memory)
{
    bool *wanted = arena_take(memory, s->count * sizeof *wanted);
    for (size_t i = 0; i < r->only.count; i++)
        add_cases(s, r->only.words[i], wanted);
    for (size_t i = 0; i < r->skip.count; i++)
        require_feature(s, r->skip.words[i]);
    bool any = false;
    for (size_t i = 0; i < s->count; i++) {
        wanted[i] |= r->only.count == 0;
        /* A case's options are tiffvet's own, and mean nothing to another decoder. */
        if (r->target.command && s->cases[i].option_count > 0)
            wanted[i] = false;
        for (size_t k = 0; k < r->skip.count; k++)
            wanted[i] &= !needs_feature(&s->cases[i], r->skip.words[k]);
        any |= wanted[i];
    }
    if (!any)
        die("no case matches: each one is left out by --skip, or sets tiffvet's own options");
    return wanted;
}
