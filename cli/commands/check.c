/* tiffvet check. Threads write each file's report into memory, and the reports are printed in the
 * order in which the files were named. */
#define _GNU_SOURCE
#include "arguments.h"
#include "caches.h"
#include "cli/io/list.h"
#include "cli/io/names.h"
#include "cli/io/survey.h"
#include "cli/text/complain.h"
#include "cli/text/csv.h"
#include "cli/text/escape.h"
#include "cli/text/report.h"
#include "cli/text/tally.h"
#include "page.h"
#include "pool.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/decode.h>
#include <unistd.h>

enum {
    STRICT,
    QUICK,
    DEEP,
    JSON,
    QUIET,
    VERBOSE,
    JOBS,
    FILES_FROM,
    NULL_ENDED,
    CSV,
    HTML,
    SKIPPED
};

static const cli_flag flags[] = {
    [STRICT] = {"strict", 0, NULL, "exit with 1 for a nonconforming file too"},
    [QUICK] = {"quick", 0, NULL, "skip compressed data, which leaves it unverified"},
    [DEEP] = {"deep", 0, NULL, "also look in the picture for signs of damage"},
    [JSON] = {"json", 0, NULL, "print a line of JSON for each file"},
    [QUIET] = {"quiet", 'q', NULL, "print only the files that do not pass, and no summary"},
    [VERBOSE] = {"verbose", 'v', NULL, "show inventory notes, bytes at findings, skipped files"},
    [JOBS] = {"jobs", 'j', "N", "use N threads [one for each core]"},
    [FILES_FROM] = {"files-from", 0, "LIST",
                    "also check the paths in LIST, one a line; - is stdin"},
    [NULL_ENDED] = {"null", '0', NULL, "paths in LIST end in NUL, as from find -print0"},
    [CSV] = {"csv", 0, NULL, "print a table for a spreadsheet, with a row for each file"},
    [HTML] = {"html", 0, "FILE", "also write a web page, with previews of damaged files"},
    [SKIPPED] = {"skipped", 0, NULL, "list skipped files on standard output, in JSON too"},
};

typedef struct batch {
    tv_options options;
    uint64_t max_stream;
    cli_style style;
    bool strict, json, csv, quiet, lists_skipped;
    cli_page *page;                       /* NULL without --html */
    tv_verdict (*check)(tv_context *ctx); /* tv_check or tv_check_deep */
    cli_pool *pool;
    cli_caches caches;

    cli_tally tally;       /* while the pool runs, only finish_file touches this */
    cli_progress progress; /* likewise */
    atomic_int failed;     /* the errno that ended the batch early, or 0 */
} batch;

typedef struct task {
    cli_origin origin;
    int outcome;
    char error[sizeof((cli_input *)0)->error];
    char *report;
    size_t report_size;
    size_t size;
    cli_page_entry entry;
    char path[];
} task;

static void mark_unreadable(task *file, const char *error)
{
    file->outcome = CLI_UNREADABLE;
    snprintf(file->error, sizeof file->error, "%s", error);
}

static bool write_report(const batch *run, task *file, const cli_report *report)
{
    if (run->quiet && cli_status_of(report->verdict, run->strict) == CLI_OK)
        return true;
    FILE *out = open_memstream(&file->report, &file->report_size);
    if (!out)
        return false;
    if (run->json) {
        cli_write_json_report(out, report);
    } else if (run->csv) {
        cli_write_csv_report(out, report);
    } else {
        cli_write_findings(out, report, &run->style);
        cli_write_verdict(out, report, &run->style);
    }
    const bool written = !ferror(out);
    return fclose(out) == 0 && written && file->report;
}

static void check_file(void *user, void *item)
{
    batch *run = user;
    task *file = item;
    if (file->outcome == CLI_UNREADABLE || run->failed)
        return;
    cli_input input;
    if (!cli_open_input(&input, file->path, file->origin, run->max_stream)) {
        mark_unreadable(file, input.error);
        if (input.skipped)
            file->outcome = CLI_SKIPPED;
        return;
    }
    tv_options options = run->options;
    options.claimed_format = cli_claimed_format(file->path);
    tv_context *ctx = tv_context_new(input.bytes, &options);
    tv_table_cache *cache = cli_take_cache(&run->caches);
    tv_context_use_cache(ctx, cache);
    const cli_report report = {file->path, input.bytes, ctx, run->check(ctx), run->options.quick};
    file->outcome = (int)report.verdict;
    file->size = input.bytes.size;
    if (!ctx || !write_report(run, file, &report) ||
        (run->page && !cli_describe_for_page(run->page, &report, &run->options, &file->entry)))
        mark_unreadable(file, "out of memory");
    tv_context_free(ctx);
    cli_return_cache(&run->caches, cache);
    if (!cli_close_input(&input))
        mark_unreadable(file, input.error);
}

/* A program that reads JSON expects an object only for each file that was checked, and one that
 * reads text expects a verdict after each name. So those get skipped files only if they ask. */
static bool is_in_report(const batch *run, const task *file)
{
    if (file->outcome == CLI_UNREADABLE)
        return run->json || run->csv;
    return run->lists_skipped || (run->csv && !run->quiet);
}

/* A skipped file that is named like an image, such as a broken link, is always mentioned, since
 * the user probably expected it to be checked. */
static bool needs_complaint(const batch *run, const task *file)
{
    return file->outcome == CLI_UNREADABLE ||
           (!is_in_report(run, file) && (run->style.excerpts || !(run->quiet || run->json) ||
                                         cli_is_expected_image(file->path, file->origin)));
}

static void print_unchecked(batch *run, const task *file)
{
    const char *outcome = cli_outcome_name(file->outcome);
    if (needs_complaint(run, file)) {
        cli_hide_progress(&run->progress);
        cli_complain("%s: %s%s", file->path, file->outcome == CLI_SKIPPED ? "skipped: " : "",
                     file->error);
    }
    if (!is_in_report(run, file))
        return;
    cli_hide_progress_for_output(&run->progress);
    if (run->json) {
        cli_write_json_unchecked(stdout, file->path, outcome, file->error);
    } else if (run->csv) {
        cli_write_csv_unchecked(stdout, file->path, outcome, file->error);
    } else {
        cli_write_text(stdout, cli_span_of(file->path));
        printf(": %s: %s\n", outcome, file->error);
    }
}

static void print_result(batch *run, const task *file)
{
    const bool checked = file->outcome < CLI_UNREADABLE;
    if (run->page && checked)
        cli_add_to_page(run->page, &file->entry);
    else if (run->page)
        cli_add_unchecked_to_page(run->page, file->path, cli_outcome_name(file->outcome),
                                  file->error);
    if (!checked) {
        print_unchecked(run, file);
    } else if (file->report_size > 0) {
        cli_hide_progress_for_output(&run->progress);
        fwrite(file->report, 1, file->report_size, stdout);
    }
}

static void finish_file(void *user, void *item)
{
    batch *run = user;
    task *file = item;
    if (!run->failed) {
        print_result(run, file);
        /* Flush now, because the program that feeds --files-from may wait for this answer before it
         * sends the next path. */
        if (fflush(stdout) != 0 || ferror(stdout))
            run->failed = errno ? errno : EIO;
        run->tally.counts[file->outcome]++;
        run->progress.bytes += file->size;
        if (!cli_is_expected_image(file->path, file->origin))
            run->progress.extra_bytes += file->size;
        cli_show_progress(&run->progress, &run->tally);
    }
    cli_free_page_entry(&file->entry);
    free(file->report);
    free(file);
}

static bool submit(void *user, const char *path, cli_origin origin, const char *error)
{
    batch *run = user;
    if (run->page && !cli_page_admits(run->page, path, origin))
        return true;
    const size_t size = strlen(path) + 1;
    task *file = calloc(1, sizeof *file + size);
    if (!file) {
        run->failed = ENOMEM;
        return false;
    }
    memcpy(file->path, path, size);
    file->origin = origin;
    file->outcome = CLI_SKIPPED;
    if (error)
        mark_unreadable(file, error);
    cli_pool_submit(run->pool, file);
    return !run->failed;
}

static void submit_all(batch *run, const cli_arguments *arguments)
{
    const cli_path_sink sink = {submit, run};
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (!cli_expand_path(&sink, arguments->operands[i], CLI_OPERAND))
            return;
    if (arguments->values[FILES_FROM])
        cli_expand_list(&sink, arguments->values[FILES_FROM],
                        arguments->values[NULL_ENDED] != NULL);
}

/* Checks every file, and frees the pool. */
static void check_all(batch *run, const cli_arguments *arguments)
{
    if (run->csv)
        cli_write_csv_header(stdout);
    cli_start_progress(&run->progress);
    cli_survey *survey = NULL;
    if (run->progress.wanted)
        survey = cli_start_survey(arguments, arguments->values[FILES_FROM],
                                  arguments->values[NULL_ENDED] != NULL, &run->progress.total);
    submit_all(run, arguments);
    cli_pool_free(run->pool);
    cli_end_survey(survey);
}

static uint64_t core_count(void)
{
    long count = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        count = CPU_COUNT(&allowed);
#endif
    return count < 1 ? 1 : count > CLI_MAX_THREADS ? CLI_MAX_THREADS : (uint64_t)count;
}

static const char *find_misuse(const cli_arguments *arguments)
{
    const char *list = arguments->values[FILES_FROM];
    size_t stdin_uses = list && strcmp(list, "-") == 0;
    for (size_t i = 0; i < arguments->operand_count; i++)
        stdin_uses += strcmp(arguments->operands[i], "-") == 0;
    if (arguments->values[DEEP] && arguments->values[QUICK])
        return "--deep looks at the data that --quick skips; give only one of them";
    if (stdin_uses > 1)
        return "standard input can be read only once";
    if (arguments->values[JSON] && arguments->values[CSV])
        return "--json and --csv both print to standard output; give only one of them";
    if (!list && arguments->values[NULL_ENDED])
        return "-0 is for the list of --files-from; '--files-from -' reads standard input";
    if (!list && arguments->operand_count == 0)
        return "nothing to check: name files or folders, or - for standard input";
    return NULL;
}

static cli_status conclude(batch *run, const cli_arguments *arguments)
{
    cli_hide_progress(&run->progress);
    const bool has_page_failed = run->page && !cli_close_page(run->page, !run->failed);
    if (run->failed) {
        cli_complain("%s: %s", ferror(stdout) ? "standard output" : "stopped early",
                     strerror(run->failed));
        clearerr(stdout);
        return CLI_TROUBLE;
    }
    const uint64_t files = cli_file_count(&run->tally);
    if (files == 0)
        cli_complain("no TIFF or JPEG file was found");
    const bool one_file =
        files == 1 && run->tally.counts[CLI_SKIPPED] == 0 && !arguments->values[FILES_FROM];
    if (!one_file && !run->json && !run->csv && !run->quiet)
        cli_print_summary(&run->tally);
    return has_page_failed ? CLI_TROUBLE : cli_tally_status(&run->tally, run->strict);
}

static cli_status run_check(const cli_arguments *arguments)
{
    uint64_t threads = core_count();
    if (!cli_flag_number(arguments, JOBS, 1, CLI_MAX_THREADS, &threads))
        return CLI_TROUBLE;
    const char *misuse = find_misuse(arguments);
    if (misuse)
        return cli_usage_error(arguments->command, "%s", misuse);

    const char *const *given = arguments->values;
    batch run = {.options = arguments->options,
                 .max_stream = arguments->max_stream,
                 .style = {.color = cli_wants_color(stdout),
                           .excerpts = given[VERBOSE] != NULL,
                           .no_inventory = !given[VERBOSE]},
                 .strict = given[STRICT] != NULL,
                 .json = given[JSON] != NULL,
                 .csv = given[CSV] != NULL,
                 .lists_skipped = given[SKIPPED] != NULL,
                 .quiet = given[QUIET] != NULL};
    run.check = given[DEEP] ? tv_check_deep : tv_check;
    run.options.quick = given[QUICK] != NULL;
    run.pool = cli_pool_new((size_t)threads, check_file, finish_file, &run);
    if (!run.pool) {
        cli_complain("out of memory");
        return CLI_TROUBLE;
    }
    if (threads > 1) {
        run.options.runner = cli_pool_run_jobs;
        run.options.runner_user = run.pool;
    }
    run.page = given[HTML] ? cli_open_page(given[HTML], arguments, given[FILES_FROM]) : NULL;
    if (given[HTML] && !run.page) {
        cli_pool_free(run.pool);
        return CLI_TROUBLE;
    }
    check_all(&run, arguments);
    cli_free_caches(&run.caches);
    return conclude(&run, arguments);
}

const cli_command cli_check_command = {
    .name = "check",
    .usage = "[OPTION]... PATH...",
    .summary = "say whether each file is a sound TIFF or JPEG, and if not, why not",
    .details = "A PATH is a file, - for standard input, or a folder. Folders are searched to any\n"
               "depth for files that begin, or are named, like a TIFF or a JPEG. Others are\n"
               "listed as skipped.\n"
               "\n"
               "Verdict        Meaning                                               Exit status\n"
               "valid          everything was checked, and it conforms               0\n"
               "nonconforming  a rule is broken, but the image has one safe reading  0\n"
               "unverified     an unsupported codec, a limit, or --quick             3\n"
               "invalid        image data is missing, corrupt or ambiguous           1\n"
               "With --strict, nonconforming gives 1. A usage or I/O error gives 2. Over many\n"
               "files the order is 2, 1, 3, 0.",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .max_operands = SIZE_MAX,
    .reads_images = true,
    .run = run_check,
};
