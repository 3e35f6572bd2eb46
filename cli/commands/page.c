#define _POSIX_C_SOURCE 200809L
#include "page.h"

#include "cli/io/names.h"
#include "cli/io/output.h"
#include "cli/page/template.h"
#include "cli/text/complain.h"
#include "cli/text/damage.h"
#include "cli/text/escape.h"
#include "preview.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Previews go to the first damaged files, until there are this many or this much has been read and
 * decoded for them. That is counted in the order of the files, so -j does not change the page. */
enum { MAX_PREVIEWS = 400 };
static const uint64_t max_preview_cost = UINT64_C(16) << 30;

struct cli_page {
    cli_output output;
    const cli_arguments *arguments;
    const char *list;
    struct stat replaced; /* the file that has the page's name now, if `replaces` is set */
    bool replaces, replaces_input;
    uint64_t previews, preview_cost, left_out;
    atomic_bool is_full; /* no more previews are wanted */
};

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool would_replace(const cli_page *page, const char *path, cli_origin origin)
{
    struct stat status;
    const bool is_stdin = origin == CLI_OPERAND && strcmp(path, "-") == 0;
    return page->replaces && (is_stdin ? fstat(STDIN_FILENO, &status) : stat(path, &status)) == 0 &&
           is_same_file(&status, &page->replaced);
}

static bool begins_as_image(const char *name)
{
    uint8_t start[TV_IDENTIFY_SIZE];
    FILE *file = fopen(name, "rb");
    if (!file)
        return false;
    const size_t size = fread(start, 1, sizeof start, file);
    fclose(file);
    return tv_identify((tv_span){start, size}) != TV_FORMAT_UNKNOWN;
}

static const char is_input[] = "the page would replace an input, which is never overwritten";
static const char is_no_file[] = "--html takes the name of an ordinary file";

/* With "--html *.jpg" the first picture is not an input, so any image is protected. That also
 * covers every file that a search of a folder would check. */
static const char *find_danger(const cli_page *page, const char *name)
{
    if (strcmp(name, "-") == 0 || (page->replaces && !S_ISREG(page->replaced.st_mode)))
        return is_no_file;
    if (cli_format_by_name(name) || (page->replaces && begins_as_image(name)))
        return "this is the name of a picture; --html takes the name of the page to write";
    for (size_t i = 0; i < page->arguments->operand_count; i++)
        if (would_replace(page, page->arguments->operands[i], CLI_OPERAND))
            return is_input;
    return page->list && would_replace(page, page->list, CLI_OPERAND) ? is_input : NULL;
}

static bool open_output(cli_page *page, const char *name)
{
    page->replaces = stat(name, &page->replaced) == 0;
    const char *danger = find_danger(page, name);
    if (danger) {
        cli_complain("%s: %s", name, danger);
        return false;
    }
    if (!cli_open_output(&page->output, name, CLI_NAMED, NULL, NULL))
        return false;
    if (page->output.target)
        return true;
    cli_complain("%s: %s", name, is_no_file);
    cli_close_output(&page->output, false);
    return false;
}

cli_page *cli_open_page(const char *name, const cli_arguments *arguments, const char *list)
{
    cli_page *page = malloc(sizeof *page);
    if (!page) {
        cli_complain("out of memory");
        return NULL;
    }
    *page = (cli_page){.arguments = arguments, .list = list};
    if (!open_output(page, name)) {
        free(page);
        return NULL;
    }
    cli_output_write(&page->output, cli_span_of((const char *)cli_page_start));
    return page;
}

bool cli_page_admits(cli_page *page, const char *path, cli_origin origin)
{
    /* A folder may hold an earlier page, which is skipped and so is no input. */
    page->replaces_input |=
        cli_is_expected_image(path, origin) && would_replace(page, path, origin);
    return !cli_is_temporary_output(path);
}

bool cli_describe_for_page(const cli_page *page, const cli_report *report,
                           const tv_options *options, cli_page_entry *entry)
{
    FILE *out = open_memstream(&entry->line, &entry->line_size);
    if (!out)
        return false;
    const bool written = cli_write_html_report(out, report) && !ferror(out);
    /* A file that is refused only for a rule that the user denies is not damaged. */
    const tv_finding *finding = cli_main_finding(report->ctx);
    entry->wants_preview = finding && finding->severity == TV_ERROR &&
                           finding->rule->severity == TV_ERROR &&
                           tv_identify(report->input) != TV_FORMAT_UNKNOWN;
    if (entry->wants_preview && !page->is_full)
        cli_make_preview(report->input, options, finding->page, &entry->preview);
    return fclose(out) == 0 && written && entry->line;
}

void cli_free_page_entry(cli_page_entry *entry)
{
    free(entry->line);
    free(entry->preview.png);
}

/* Keeps the first failure of the functions that write straight to the stream. */
static void record_result(cli_page *page, bool had_memory)
{
    if (page->output.error == 0 && (!had_memory || ferror(page->output.stream)))
        page->output.error = !had_memory ? ENOMEM : errno ? errno : EIO;
}

void cli_add_to_page(cli_page *page, const cli_page_entry *entry)
{
    static const cli_preview left_out = {.absence = "the report has reached its limit of previews"};
    cli_output_write(&page->output, (tv_span){(const uint8_t *)entry->line, entry->line_size});
    if (!entry->wants_preview)
        return;
    const cli_preview *preview = page->is_full ? &left_out : &entry->preview;
    record_result(page, cli_write_html_preview(page->output.stream, preview));
    page->left_out += page->is_full;
    page->previews += preview->png != NULL;
    page->preview_cost += preview->cost;
    page->is_full = page->previews == MAX_PREVIEWS || page->preview_cost >= max_preview_cost;
}

void cli_add_unchecked_to_page(cli_page *page, const char *path, const char *outcome,
                               const char *reason)
{
    record_result(page, cli_write_html_unchecked(page->output.stream, path, outcome, reason));
}

bool cli_close_page(cli_page *page, bool keep)
{
    const cli_arguments *arguments = page->arguments;
    const bool only_list = arguments->operand_count == 0;
    record_result(page, cli_write_html_run(page->output.stream,
                                           only_list ? &page->list : arguments->operands,
                                           only_list ? 1 : arguments->operand_count, page->left_out,
                                           cli_decode_command.run != NULL));
    cli_output_write(&page->output, cli_span_of((const char *)cli_page_end));
    if (page->replaces_input)
        cli_complain("%s: %s", page->output.name, is_input);
    const bool closed =
        cli_close_output(&page->output, keep && !page->replaces_input) && !page->replaces_input;
    free(page);
    return closed;
}
