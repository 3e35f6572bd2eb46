/* The command line. */
#include "runner.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "  --target COMMAND     a shell command, in which {} stands for the file\n"
    "  --pixels             compare the Netpbm image that it writes to standard output\n"
    "  --accept N,...       the exit statuses by which it accepts a file (0)\n"
    "  --crash N,...        the exit statuses that mean a crash, such as Rust's 101\n"
    "  --timeout SECONDS    the time cap for one file (10)\n"
    "  --memory MIB         the memory cap (512)\n"
    "  --only WHAT,...      a format (jpeg, tiff, other), the start of a name, or a feature\n"
    "  --skip FEATURE,...   leave out the cases that need any of these\n"
    "  --fail-on RESULT,... also fail on conforming-refused, invalid-accepted or out-of-memory\n"
    "  --baseline FILE      fail only on what is worse than in this JSON\n"
    "  --json FILE          write the results as JSON\n"
    "  --junit FILE         write the results as JUnit XML\n"
    "  --manifest FILE      take the cases from this manifest.json, or from its folder\n"
    "  --fail-fast          stop at the first failure\n"
    "  --verbose            name each case before it runs, and list every refusal\n"
    "An option that takes a list adds to it when it is repeated.\n"
    "Exit status: 0; 1 for a crash, a hang, wrong pixels, a mismatch or a target that accepts no\n"
    "valid file; 2 for misuse or a target that cannot be started.";

static double positive_number(const char *option, const char *text)
{
    char *end;
    const double value = strtod(text, &end);
    if (*end || !(value > 0 && value < 1e9))
        die("%s takes a positive number, not '%s'", option, text);
    return value;
}

static void add_statuses(const char *option, const char *list, bool statuses[256])
{
    for (const char *c = list;; c++) {
        char *end;
        const unsigned long status = strtoul(c, &end, 10);
        if (end == c || status > 255 || (*end && *end != ','))
            die("%s takes exit statuses such as 2,101, not '%s'", option, list);
        statuses[status] = true;
        if (!*end)
            return;
        c = end;
    }
}

static void add_words(arena *memory, const char *list, word_list *to)
{
    const char **words = arena_take(memory, (to->count + strlen(list) + 1) * sizeof *words);
    for (size_t i = 0; i < to->count; i++)
        words[i] = to->words[i];
    to->words = words;
    for (const char *c = list;; c++) {
        const size_t length = strcspn(c, ",");
        words[to->count++] = arena_text(memory, c, length);
        c += length;
        if (!*c)
            return;
    }
}

static void add_failing_results(request *r, const char *list)
{
    word_list names = {0};
    add_words(&r->memory, list, &names);
    for (size_t i = 0; i < names.count; i++) {
        const result_kind kind = find_result(names.words[i]);
        if (kind == RESULT_OK || kind == RESULT_KINDS)
            die("--fail-on takes conforming-refused, invalid-accepted, out-of-memory, "
                "wrong-pixels, hang, crash or mismatch, not '%s'",
                names.words[i]);
        r->fails_on[kind] = true;
    }
}

static void check_request(const request *r)
{
    if (r->target.command && !strstr(r->target.command, "{}"))
        die("--target needs a {} where the file's name goes");
    if (r->pixels && !r->target.command)
        die("--pixels needs a --target, whose output it compares");
    if (r->fails_on[RESULT_WRONG_PIXELS] && !r->pixels)
        die("--fail-on wrong-pixels needs --pixels");
    for (int status = 0; status < 256; status++)
        if (r->target.accepts[status] && r->target.crashes[status])
            die("status %d cannot both accept a file (--accept) and be a crash (--crash)", status);
}

request read_options(int argc, char **argv, const char *heading)
{
    static const struct option options[] = {
        {"target", 1, NULL, 't'},   {"pixels", 0, NULL, 'p'},    {"accept", 1, NULL, 'a'},
        {"crash", 1, NULL, 'c'},    {"timeout", 1, NULL, 's'},   {"memory", 1, NULL, 'm'},
        {"only", 1, NULL, 'o'},     {"skip", 1, NULL, 'k'},      {"fail-on", 1, NULL, 'F'},
        {"baseline", 1, NULL, 'b'}, {"json", 1, NULL, 'j'},      {"junit", 1, NULL, 'x'},
        {"manifest", 1, NULL, 'M'}, {"fail-fast", 0, NULL, 'f'}, {"verbose", 0, NULL, 'v'},
        {"help", 0, NULL, 'h'},     {NULL, 0, NULL, 0}};
    request r = {.target.limits = {10, 512 << 20}};
    bool has_accept = false;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        /* clang-format off */
        switch (option) {
        case 't': r.target.command = optarg; break;
        case 'p': r.pixels = true; break;
        case 'a': add_statuses("--accept", optarg, r.target.accepts); has_accept = true; break;
        case 'c': add_statuses("--crash", optarg, r.target.crashes); break;
        case 's': r.target.limits.seconds = positive_number("--timeout", optarg); break;
        case 'm': r.target.limits.memory = (uint64_t)(positive_number("--memory", optarg) * 0x1p20); break;
        case 'o': add_words(&r.memory, optarg, &r.only); break;
        case 'k': add_words(&r.memory, optarg, &r.skip); break;
        case 'F': add_failing_results(&r, optarg); break;
        case 'b': r.baseline = optarg; break;
        case 'j': r.json = optarg; break;
        case 'x': r.junit = optarg; break;
        case 'M': r.manifest = optarg; break;
        case 'f': r.fail_fast = true; break;
        case 'v': r.verbose = true; break;
        case 'h': printf("%s\n%s\n", heading, help); exit(0);
        default: die("%s\n%s", heading, help);
        }
        /* clang-format on */
    }
    if (!has_accept)
        r.target.accepts[0] = true;
    check_request(&r);
    r.fails_on[RESULT_MISMATCH] = r.fails_on[RESULT_WRONG_PIXELS] = true;
    r.fails_on[RESULT_HANG] = r.fails_on[RESULT_CRASH] = true;
    r.operands = argv + optind;
    r.operand_count = (size_t)(argc - optind);
    return r;
}
