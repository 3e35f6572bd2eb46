#define _GNU_SOURCE
#include "paths.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int is_child(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

/* This is used instead of alphasort, so that the order does not depend on the locale. */
static int compare_names(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool expand_folder(const cli_path_sink *sink, const char *folder);

static bool expand_child(const cli_path_sink *sink, const char *folder, const struct dirent *entry)
{
    char *path;
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (asprintf(&path, "%s%s%s", folder, slash, entry->d_name) < 0)
        return sink->take(sink->user, folder, CLI_FOUND, strerror(ENOMEM));
    struct stat status;
    const bool is_folder = entry->d_type == DT_UNKNOWN
                               ? lstat(path, &status) == 0 && S_ISDIR(status.st_mode)
                               : entry->d_type == DT_DIR;
    const bool go_on =
        is_folder ? expand_folder(sink, path) : sink->take(sink->user, path, CLI_FOUND, NULL);
    free(path);
    return go_on;
}

/* The system's limit on the length of a path bounds the recursion. */
static bool expand_folder(const cli_path_sink *sink, const char *folder)
{
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_child, compare_names);
    if (count < 0)
        return sink->take(sink->user, folder, CLI_FOUND, strerror(errno));
    bool go_on = true;
    for (int i = 0; i < count; i++) {
        go_on = go_on && expand_child(sink, folder, entries[i]);
        free(entries[i]);
    }
    free(entries);
    return go_on;
}

bool cli_expand_path(const cli_path_sink *sink, const char *path, cli_origin origin)
{
    struct stat status;
    const bool is_stdin = origin == CLI_OPERAND && strcmp(path, "-") == 0;
    if (!is_stdin && stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return expand_folder(sink, path);
    return sink->take(sink->user, path, origin, NULL);
}

static bool exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

/* Lists from Windows have a byte-order mark and CR LF. Either may also be part of a real name, so
 * they are dropped only if there is no such file. */
static const char *trim_line(char *line, size_t length)
{
    static const char mark[] = "\xEF\xBB\xBF";
    if (line[length - 1] == '\r' && !exists(line))
        line[length - 1] = '\0';
    const size_t size = sizeof mark - 1;
    return length >= size && memcmp(line, mark, size) == 0 && !exists(line) ? line + size : line;
}

/* Reads one path, up to the next separator. Returns NULL, or a message if the list is unusable. */
static const char *read_entry(FILE *list, char separator, char entry[PATH_MAX], size_t *length)
{
    *length = 0;
    for (int byte; (byte = getc(list)) != EOF && byte != separator;) {
        if (byte == '\0')
            return "the list has a NUL byte: use -0 if NULs end its names, or save it as UTF-8";
        if (*length == PATH_MAX - 1)
            return "the list has an entry that is too long to be a path";
        entry[(*length)++] = (char)byte;
    }
    entry[*length] = '\0';
    return ferror(list) ? strerror(errno) : NULL;
}

bool cli_expand_list(const cli_path_sink *sink, FILE *list, const char *list_name, char separator)
{
    while (!feof(list)) {
        char entry[PATH_MAX] = "";
        size_t length;
        const char *error = read_entry(list, separator, entry, &length);
        if (error)
            return sink->take(sink->user, list_name, CLI_LISTED, error);
        const char *path = separator == '\n' && length > 0 ? trim_line(entry, length) : entry;
        if (*path && !cli_expand_path(sink, path, CLI_LISTED))
            return false;
    }
    return true;
}
