/* The file that `check --html` writes. Each checked file is added as its turn comes, so memory does
 * not grow with their number. */
#ifndef CLI_PAGE_H
#define CLI_PAGE_H

#include "cli/command.h"
#include "cli/io/input.h"
#include "cli/text/html.h"

typedef struct cli_page cli_page;

/* What the page is to say of one checked file. A zeroed struct is an empty entry. */
typedef struct cli_page_entry {
    char *line;
    size_t line_size;
    bool wants_preview;
    cli_preview preview;
} cli_page_entry;

/* Starts a page for the batch that `arguments` and `list`, which may be NULL, name. Call it before
 * any thread is started. On failure it prints the reason and returns NULL. */
cli_page *cli_open_page(const char *name, const cli_arguments *arguments, const char *list);

/* Call this for each path of the batch. It returns false for the page's own temporary file, which
 * is to be left out. If the path is an input that the page would replace, the page is not kept. */
bool cli_page_admits(cli_page *page, const char *path, cli_origin origin);

/* Fills in an entry, on any thread. Returns false if memory runs out. */
bool cli_describe_for_page(const cli_page *page, const cli_report *report,
                           const tv_options *options, cli_page_entry *entry);
void cli_free_page_entry(cli_page_entry *entry);

/* These add a file, one thread at a time. cli_close_page reports any failure. */
void cli_add_to_page(cli_page *page, const cli_page_entry *entry);
void cli_add_unchecked_to_page(cli_page *page, const char *path, const char *outcome,
                               const char *reason);

/* Frees the page, which appears under its name only if `keep` is set and all went well. Returns
 * false after printing why it did not. */
bool cli_close_page(cli_page *page, bool keep);

#endif
