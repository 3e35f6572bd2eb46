#define _GNU_SOURCE
#include "paths.h"

#include "names.h"

#include <dirent.h>
#include <errno.h>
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
    if (asprintf(&path, "%s%s%s", folder, cli_separator_after(folder), entry->d_name) < 0)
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
