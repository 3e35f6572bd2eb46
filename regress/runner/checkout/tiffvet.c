/* Judges libtiffvet: on every code path, its verdict and findings are exactly the case's. */
#define _POSIX_C_SOURCE 200809L
#include "checkout.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <tiffvet/decode.h>
#include <tiffvet/tiffvet.h>
#include <tiffvet/unpack.h>
#include <unistd.h>

static const char *volatile running;

#ifdef _WIN32
/* Windows has no alarm and no sigaction. There --verbose names the case that crashes or hangs. */
#define alarm(seconds) ((void)(seconds))
#define watch_for_signals() ((void)0)
#else
/* The library runs in this process, so a crash or a hang ends the run. This names the case first.
 * `number` is the signal, or 0 if a sanitizer is about to end the program itself. */
static void name_the_case(int number)
{
    const char *const words[] = {number == SIGALRM ? "FAIL hang: " : "FAIL crash: ", running, "\n"};
    for (size_t i = 0; running && i < COUNT_OF(words); i++)
        if (write(STDERR_FILENO, words[i], strlen(words[i])) < 0)
            break;
    if (number != 0)
        _exit(1);
}

/* AddressSanitizer calls this before its own report. */
void __asan_on_error(void);
void __asan_on_error(void)
{
    name_the_case(0);
}

/* Signals that a sanitizer already handles are left to it. */
static void watch_for_signals(void)
{
    const int signals[] = {SIGALRM, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old;
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(signals[i], &(struct sigaction){.sa_handler = name_the_case}, NULL);
    }
}
#endif

static bool count_down(void *user, const tv_node *node)
{
    (void)node;
    return --*(uint64_t *)user > 0;
}

static void set_option(tv_options *options, uint64_t *stop_at_node, const test_case *c,
                       case_option option)
{
    const struct {
        const char *name;
        uint64_t *field;
    } limits[] = {
        {"max_memory", &options->max_memory},   {"max_work", &options->max_work},
        {"max_depth", &options->max_depth},     {"max_ifds", &options->max_ifds},
        {"max_entries", &options->max_entries}, {"max_scans", &options->max_scans},
        {"max_tables", &options->max_tables},   {"max_inflated", &options->max_inflated},
        {"max_blocks", &options->max_blocks},   {"max_findings", &options->max_findings},
        {"max_pixels", &options->max_pixels},   {"stop_at_node", stop_at_node},
    };
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        if (strcmp(option.name, limits[i].name) == 0) {
            *limits[i].field = option.value;
            return;
        }
    if (strcmp(option.name, "claimed_format") == 0) {
        options->claimed_format = (tv_format)option.value;
        return;
    }
    if (strcmp(option.name, "quick") != 0)
        die("%s:%u: there is no option %s", c->source, c->line, option.name);
    options->quick = option.value != 0;
}

static bool matches(const expected_finding *e, const tv_finding *f)
{
    return strcmp(e->rule, f->rule->id) == 0 &&
           strcmp(e->severity, tv_severity_name(f->severity)) == 0 &&
           strcmp(e->path, f->path) == 0 && f->offset >= e->first && f->offset <= e->last &&
           f->count == e->count && (!e->saying || strstr(f->message, e->saying));
}

/* Where a case records that its reference complains, it need not list the `reader.*` notes: the
 * cross-check holds those against the complaints themselves. A case that lists one lists all. */
static bool is_left_to_cross_check(const test_case *c, const tv_finding *f)
{
    for (size_t k = 0; k < c->finding_count; k++)
        if (strncmp(c->findings[k].rule, "reader.", strlen("reader.")) == 0)
            return false;
    return tv_rule_matches(f->rule, "reader") &&
           (c->witness_count == 0 || strcmp(c->witnesses[0].outcome, "clean") != 0);
}

static bool is_inventory_rule(const char *id)
{
    return strstr(id, "inventory.") == id || strstr(id, "hidden.") == id ||
           strstr(id, "icc.profile.") == id;
}

/* A case need not list the notes on what its file carries. One that lists any of them lists all. */
static bool is_unlisted_inventory(const test_case *c, const tv_finding *f)
{
    for (size_t k = 0; k < c->finding_count; k++)
        if (is_inventory_rule(c->findings[k].rule))
            return false;
    return is_inventory_rule(f->rule->id);
}

static void compare_findings(const test_case *c, const tv_context *ctx, result *r)
{
    bool seen[MAX_FINDINGS] = {false};
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *f = tv_finding_at(ctx, i);
        size_t k = 0;
        while (k < c->finding_count && (seen[k] || !matches(&c->findings[k], f)))
            k++;
        if (k < c->finding_count)
            seen[k] = true;
        else if (!is_left_to_cross_check(c, f) && !is_unlisted_inventory(c, f))
            complain(r, RESULT_MISMATCH,
                     "found    %s %s at %" PRIu64 " \"%s\" times %" PRIu64 ": %s",
                     tv_severity_name(f->severity), f->rule->id, f->offset, f->path, f->count,
                     f->message);
        if (f->offset > c->size || f->length > c->size - f->offset)
            complain(r, RESULT_MISMATCH, "%s reaches outside the file", f->rule->id);
    }
    for (size_t k = 0; k < c->finding_count; k++) {
        const expected_finding *e = &c->findings[k];
        if (!seen[k])
            complain(r, RESULT_MISMATCH,
                     "expected %s %s at %" PRIu64 "..%" PRIu64 " \"%s\" times %" PRIu64 "%s%s",
                     e->severity, e->rule, e->first, e->last, e->path, e->count,
                     e->saying ? " saying " : "", e->saying ? e->saying : "");
    }
}

/* In a build without libzstd or liblzma, each case that needs the library must be unverified. */
static bool lacks_library(const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (strstr(tv_finding_at(ctx, i)->message, "was built without"))
            return true;
    return false;
}

void judge_tiffvet(const test_case *c, caps limits, result *r)
{
    static const char *const path_names[] = {"fastest", "portable", "careful"};
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    uint64_t stop_at_node = 0;
    tv_verdict (*check)(tv_context *) = tv_check;
    for (size_t i = 0; i < c->option_count; i++)
        if (strcmp(c->options[i].name, "deep") == 0)
            check = c->options[i].value ? tv_check_deep : tv_check;
        else
            set_option(&options, &stop_at_node, c, c->options[i]);

    watch_for_signals();
    running = c->name;
    alarm((unsigned)limits.seconds + 1);
    for (size_t path = 0; path < COUNT_OF(path_names) && r->kind == RESULT_OK; path++) {
        options.code_path = (tv_code_path)path;
        tv_context *ctx = tv_context_new((tv_span){c->data, c->size}, &options);
        uint64_t left = stop_at_node;
        const char *verdict = tv_verdict_name(left ? tv_walk(ctx, count_down, &left) : check(ctx));
        const char *expected = lacks_library(ctx) ? "unverified" : c->verdict;
        if (strcmp(verdict, expected) != 0)
            complain(r, RESULT_MISMATCH, "the verdict is %s, expected %s", verdict, expected);
        if (!lacks_library(ctx))
            compare_findings(c, ctx, r);
        tv_context_free(ctx);
        if (r->kind != RESULT_OK)
            complain(r, RESULT_MISMATCH, "%s:%u, on the %s code path", c->source, c->line,
                     path_names[path]);
    }
    alarm(0);
    running = NULL;
}
