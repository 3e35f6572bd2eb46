/* Whatever an editor adds to a line, such as a CR, a byte-order mark or quotes, can also be part of
 * a real name. So a line is tried as it is written, and is trimmed only while no file has its name.
 * Nothing is read beyond the line in hand, because the program that writes the list may be waiting
 * for the answer to that line. */
#define _POSIX_C_SOURCE 200809L
#include "list.h"

#include "cli/text/escape.h"
#include "list_text.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* Room for a path, with the quotes, the byte-order mark and the CR that may surround it. */
enum { LINE_SIZE = PATH_MAX + 8 };

typedef struct line {
    char text[LINE_SIZE];
    size_t length;
} line;

static bool exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

static void drop_start(line *entry, size_t count)
{
    entry->length -= count;
    memmove(entry->text, entry->text + count, entry->length + 1);
}

static void cut_to(line *entry, size_t length)
{
    entry->length = length;
    entry->text[length] = '\0';
}

static bool ends_with(const line *entry, char letter)
{
    return entry->length > 0 && entry->text[entry->length - 1] == letter;
}

/* Windows's "Copy as path" puts quotes round a path. A spreadsheet also doubles those inside it. */
static void drop_quotes(line *entry)
{
    const char quote = entry->text[0];
    if ((quote != '"' && quote != '\'') || entry->length < 2 || !ends_with(entry, quote))
        return;
    cut_to(entry, entry->length - 1);
    drop_start(entry, 1);
    if (exists(entry->text))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < entry->length; i++) {
        entry->text[kept++] = entry->text[i];
        if (entry->text[i] == quote && entry->text[i + 1] == quote)
            i++;
    }
    cut_to(entry, kept);
}

static void drop_carriage_return(line *entry)
{
    if (ends_with(entry, '\r'))
        cut_to(entry, entry->length - 1);
}

static void drop_byte_order_mark(line *entry)
{
    static const char mark[] = "\xEF\xBB\xBF";
    if (strncmp(entry->text, mark, sizeof mark - 1) == 0)
        drop_start(entry, sizeof mark - 1);
}

/* DOS editors end a file with Control-Z. */
static void drop_end_of_file(line *entry)
{
    if (ends_with(entry, '\x1A'))
        cut_to(entry, entry->length - 1);
}

/* Trims the line step by step. Returns true as soon as it names a file. */
static bool trim_until_found(line *entry)
{
    static void (*const steps[])(line *) = {drop_end_of_file, drop_carriage_return,
                                            drop_byte_order_mark, drop_quotes};
    bool found = exists(entry->text);
    for (size_t i = 0; !found && i < CLI_COUNT_OF(steps); i++) {
        const size_t length = entry->length;
        steps[i](entry);
        found = entry->length != length && exists(entry->text);
    }
    return found;
}

static bool is_blank(char letter)
{
    return letter == ' ' || letter == '\t';
}

/* What is the likely reason that no file has this name, or NULL if nothing stands out. */
static const char *likely_cause(const line *entry)
{
    if (strncasecmp(entry->text, "file://", strlen("file://")) == 0)
        return "it begins with file://, but the list takes paths and not URLs";
    if (is_blank(entry->text[entry->length - 1]))
        return "the line has a space or a tab at its end, which counts as part of the name";
    if (is_blank(entry->text[0]))
        return "the line has a space or a tab at its start, which counts as part of the name";
    if (strchr(entry->text, '\\') && !strchr(CLI_SEPARATORS, '\\'))
        return "it has a backslash, but on this system the folders of a path are separated by /";
    if (!cli_is_utf8(cli_span_of(entry->text)))
        return "it is not UTF-8, so save the list as UTF-8 or UTF-16";
    return NULL;
}

static bool expand_entry(const cli_path_sink *sink, const line *entry, bool found)
{
    if (entry->length == 0 || (!found && strspn(entry->text, " \t") == entry->length))
        return true;
    const char *cause =
        found || exists(entry->text) || errno != ENOENT ? NULL : likely_cause(entry);
    if (!cause)
        return cli_expand_path(sink, entry->text, CLI_LISTED);
    char error[sizeof((cli_input *)0)->error];
    snprintf(error, sizeof error, "%s: %s", strerror(ENOENT), cause);
    return sink->take(sink->user, entry->text, CLI_LISTED, error);
}

/* Takes the first path off `pending`, and expands it. That is all of the text if it is `whole` and
 * names a file, and otherwise what comes before the first CR. */
static bool expand_first(const cli_path_sink *sink, line *pending, bool whole)
{
    line entry = *pending;
    bool found = whole && trim_until_found(&entry);
    size_t taken = pending->length;
    const size_t first_length = strcspn(pending->text, "\r");
    if (!found && (!whole || first_length + 1 < pending->length)) {
        entry = *pending;
        cut_to(&entry, first_length);
        found = trim_until_found(&entry);
        taken = first_length + 1;
    }
    drop_start(pending, taken);
    return expand_entry(sink, &entry, found);
}

/* Adds to `pending` up to the next separator or the end of the list, and returns true. Returns
 * false if `pending` fills up first. */
static bool read_on(cli_list_text *text, char separator, line *pending)
{
    bool whole = false;
    while (!whole && pending->length < LINE_SIZE - 1) {
        const int byte = cli_next_list_byte(text);
        whole = byte == EOF || byte == separator;
        if (!whole)
            pending->text[pending->length++] = (char)byte;
    }
    pending->text[pending->length] = '\0';
    return whole;
}

static const char *find_problem(const cli_list_text *text, const line *pending, bool can_split)
{
    if (text->error)
        return text->error;
    if (strlen(pending->text) < pending->length)
        return "the list has a NUL byte: use -0 if NULs end its names, or save it as UTF-8";
    return can_split ? NULL : "the list has an entry that is too long to be a path";
}

static bool expand_stream(const cli_path_sink *sink, FILE *list, const char *name, bool null_ended)
{
    cli_list_text text = cli_begin_list_text(list, !null_ended);
    line pending = {0};
    while (!text.ended) {
        const bool whole = read_on(&text, null_ended ? '\0' : '\n', &pending);
        const char *problem =
            find_problem(&text, &pending, whole || (!null_ended && strchr(pending.text, '\r')));
        if (problem)
            return sink->take(sink->user, name, CLI_LISTED, problem);
        if (null_ended && !expand_entry(sink, &pending, true))
            return false;
        if (null_ended)
            cut_to(&pending, 0);
        while (pending.length > 0 && (whole || strchr(pending.text, '\r')))
            if (!expand_first(sink, &pending, whole))
                return false;
    }
    return true;
}

bool cli_expand_list(const cli_path_sink *sink, const char *name, bool null_ended)
{
    FILE *list = strcmp(name, "-") == 0 ? stdin : fopen(name, "r");
    if (!list)
        return sink->take(sink->user, name, CLI_LISTED, strerror(errno));
    const bool go_on = expand_stream(sink, list, name, null_ended);
    if (list != stdin)
        fclose(list);
    return go_on;
}
