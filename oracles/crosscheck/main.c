/* crosscheck [--exact] [--folder FOLDER] RECIPE...
 * Holds the cases, or the files of a folder, against the reference decoders. */
#define _XOPEN_SOURCE 700 /* nftw */
#include "oracles/reference/compare.h"
#include "testimony.h"

#include <errno.h>
#include <ftw.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/tiffvet.h>

/* Global because nftw hands its callback nothing. */
static struct {
    suite cases;
    bool exact; /* drift is a failure */
    size_t passed, failed, drifted, explained;
} run;

static bool is(const char *text, const char *wanted)
{
    return text && strcmp(text, wanted) == 0;
}

__attribute__((format(printf, 3, 4))) static void say(const char *kind, const char *name,
                                                      const char *format, ...)
{
    printf("%s ", kind);
    for (const char *c = name; *c; c++)
        putchar(*c >= ' ' && *c <= '~' ? *c : '?');
    fputs(": ", stdout);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
}

/* How a decoder's outcome departs from a verdict, or NULL. A warning counts as noticing. On a
 * nonconforming file any outcome may be right, and check_promise judges each complaint instead. */
static const char *stance_of(const char *verdict, const char *outcome)
{
    if (is(verdict, "invalid") && is(outcome, "clean"))
        return "laxer";
    if (is(verdict, "valid") && !is(outcome, "clean") && !is(outcome, "too-large"))
        return "stricter";
    return NULL;
}

static const witness *find_witness(const test_case *c, const char *decoder)
{
    for (size_t i = 0; i < c->witness_count; i++)
        if (is(c->witnesses[i].decoder, decoder))
            return &c->witnesses[i];
    return NULL;
}

/* No case can excuse a broken promise, and no file either. */
static bool check_promise(const char *name, const hearing *h)
{
    if (*h->breach)
        say("FAIL", name, "it passes, but %s", h->breach);
    return !*h->breach;
}

/* ---- The cases ---- */

static bool check_testimony(const test_case *c, const testimony *t)
{
    const witness *w = find_witness(c, t->decoder);
    const char *stance = stance_of(c->verdict, w ? w->outcome : t->outcome);
    if (is(t->outcome, "absent")) {
        say("skip", c->name, "%s is not installed", t->decoder);
        return !run.exact;
    }
    if (!w || (stance ? !is(w->stance, stance) : w->stance && !is(w->stance, "differs"))) {
        say("FAIL", c->name, "the case should say `%s %s%s%s%s` (%s)", t->decoder,
            w ? w->outcome : t->outcome, stance ? " " : "", stance ? stance : "",
            stance ? " \"why\"" : "", t->child.output);
        return false;
    }
    if (is(w->outcome, t->outcome) || is(w->later, t->outcome))
        return true;
    /* Another version may treat a broken file differently, but must still read a good one. */
    const bool fatal =
        run.exact || (!stance && stance_of(c->verdict, t->outcome) && is(c->verdict, "valid"));
    run.drifted += !fatal;
    say(fatal ? "FAIL" : "drift", c->name, "%s %s, and the case says %s (%s)", t->decoder,
        t->outcome, w->outcome, t->child.output);
    return !fatal;
}

static bool check_values(const test_case *c, const hearing *h)
{
    bool excused = false;
    for (size_t i = 0; i < c->witness_count; i++)
        excused |= is(c->witnesses[i].stance, "differs");
    if (excused == (*h->difference != '\0'))
        return true;
    const bool fatal = run.exact || is(c->verdict, "valid");
    run.drifted += !fatal;
    say(fatal ? "FAIL" : "drift", c->name, "%s",
        excused ? "the case says that a value differs, and none does" : h->difference);
    return !fatal;
}

static bool check_case(const test_case *c)
{
    const hearing h = hear(c->data, c->size, !is(c->verdict, "invalid"));
    bool good = check_values(c, &h);
    for (size_t i = 0; i < h.count; i++)
        good &= check_testimony(c, &h.testimonies[i]);
    good &= check_promise(c->name, &h);
    if (c->witness_count > h.count) {
        say(run.exact ? "FAIL" : "drift", c->name, "it names a decoder that was not asked");
        run.drifted += !run.exact;
        good &= !run.exact;
    }
    return good;
}

/* ---- A folder. What explains a disagreement there is a case of the same kind. ---- */

static bool has_precedent(const tv_rule *rule, const char *decoder, const char *stance)
{
    for (const test_case *c = run.cases.cases; c < run.cases.cases + run.cases.count; c++) {
        const witness *w = find_witness(c, decoder);
        if (w && is(w->stance, stance) && c->finding_count > 0 && is(c->findings[0].rule, rule->id))
            return true;
    }
    return false;
}

/* Laxness is explained if the decoder is known to overlook every error. A difference in values is
 * explained if any finding is known to cause one. */
static bool is_explained(const tv_context *ctx, const char *decoder, const char *stance)
{
    const bool laxer = is(stance, "laxer");
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *f = tv_finding_at(ctx, i);
        if ((!laxer || f->severity == TV_ERROR) && has_precedent(f->rule, decoder, stance) != laxer)
            return !laxer;
    }
    return laxer;
}

static bool check_file(const char *path, tv_span file)
{
    const tv_options options = reference_options();
    tv_context *ctx = tv_context_new(file, &options);
    const char *verdict = tv_verdict_name(tv_check(ctx));
    const hearing h = hear(file.data, file.size, !is(verdict, "invalid"));
    bool good = !*h.difference || is_explained(ctx, h.testimonies[0].decoder, "differs");
    if (*h.difference)
        say(good ? "known" : "FAIL", path, "%s", h.difference);
    run.explained += good && *h.difference;
    good &= check_promise(path, &h);
    for (const testimony *t = h.testimonies; t < h.testimonies + h.count; t++) {
        const char *stance = stance_of(verdict, t->outcome);
        /* zlib sees only the streams, so it cannot be blamed for a fault elsewhere. */
        if (!stance || is(t->outcome, "absent") || (is(t->decoder, "zlib") && is(stance, "laxer")))
            continue;
        /* check_promise has judged each complaint. `jpeg` is asked only for values, and refuses
         * some Adobe markers. */
        const bool judged =
            is(stance, "stricter") && (is(t->outcome, "warns") || is(t->outcome, "fails"));
        const bool known = judged || is_explained(ctx, t->decoder, stance);
        if (!judged)
            say(known ? "known" : "FAIL", path, "%s, but %s is %s: %s %s", verdict, t->decoder,
                stance, t->outcome, t->child.output);
        run.explained += known;
        good &= known;
    }
    tv_context_free(ctx);
    return good;
}

static int visit(const char *path, const struct stat *status, int kind, struct FTW *where)
{
    (void)where;
    if (kind == FTW_DNR || kind == FTW_NS)
        die("%s: cannot be read", path);
    if (kind != FTW_F || !S_ISREG(status->st_mode))
        return 0;
    bytes content = read_file(path);
    const tv_span file = {content.data, content.size};
    if (tv_identify(file) != TV_FORMAT_UNKNOWN)
        ++*(check_file(path, file) ? &run.passed : &run.failed);
    free(content.data);
    return 0;
}

int main(int argc, char **argv)
{
    const char *folder = NULL;
    int first = 1;
    for (; first < argc && argv[first][0] == '-'; first++) {
        if (is(argv[first], "--exact"))
            run.exact = true;
        else if (is(argv[first], "--folder") && first + 1 < argc)
            folder = argv[++first];
        else
            die("usage: crosscheck [--exact] [--folder FOLDER] RECIPE...");
    }
    run.cases = suite_load(argv + first, (size_t)(argc - first));
    if (folder && nftw(folder, visit, 16, 0) != 0)
        die("%s: %s", folder, strerror(errno));
    /* A case with options is about tiffvet's limits, of which the references know nothing. */
    for (size_t i = 0; !folder && i < run.cases.count; i++)
        if (run.cases.cases[i].option_count == 0)
            ++*(check_case(&run.cases.cases[i]) ? &run.passed : &run.failed);
    suite_free(&run.cases);

    if (run.passed + run.failed == 0)
        die("there is no TIFF or JPEG to check");
    if (folder)
        printf("%zu disagreements are of known kinds\n", run.explained);
    else
        printf("%zu outcomes have drifted from those recorded\n", run.drifted);
    printf("%zu passed, %zu failed\n", run.passed, run.failed);
    return run.failed > 0;
}
