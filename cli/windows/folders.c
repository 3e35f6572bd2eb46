/* Makes and lists folders. */
#include "wide.h"

#include <errno.h>
#include <wchar.h>

int cli_mkdir(const char *path)
{
    wchar_t *wide = cli_wide_path(path);
    if (!wide)
        return -1;
    int result = CreateDirectoryW(wide, NULL) ? 0 : cli_fail_as_windows();
    /* For the root of a drive, Windows says that access is denied. */
    if (result != 0 && GetFileAttributesW(wide) != INVALID_FILE_ATTRIBUTES)
        errno = EEXIST;
    free(wide);
    return result;
}

typedef struct listing {
    struct cli_dirent **entries;
    size_t count, capacity;
} listing;

/* A symbolic link or a junction is no DT_DIR, so it is not entered. Other reparse points, such as
 * the folders of a cloud drive, are folders in their own right. */
static int type_of(const WIN32_FIND_DATAW *found)
{
    const bool is_link = found->dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT &&
                         IsReparseTagNameSurrogate(found->dwReserved0);
    return found->dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY && !is_link ? DT_DIR : DT_REG;
}

static struct cli_dirent *new_entry(const WIN32_FIND_DATAW *found)
{
    char *name = cli_narrow(found->cFileName);
    struct cli_dirent *entry = name ? malloc(sizeof *entry + strlen(name) + 1) : NULL;
    if (entry) {
        entry->d_type = type_of(found);
        memcpy(entry->d_name, name, strlen(name) + 1);
    }
    free(name);
    return entry;
}

static bool make_room(listing *list)
{
    if (list->count < list->capacity)
        return true;
    list->capacity = 2 * list->capacity + 16;
    struct cli_dirent **larger =
        realloc(list->entries, list->capacity * sizeof(struct cli_dirent *));
    if (larger)
        list->entries = larger;
    return larger != NULL;
}

static wchar_t *pattern_for(const char *folder)
{
    wchar_t *wide = cli_wide_path(folder);
    if (!wide)
        return NULL;
    const size_t length = wcslen(wide);
    wchar_t *pattern = realloc(wide, length * sizeof *wide + sizeof L"\\*");
    if (!pattern) {
        free(wide);
        return NULL;
    }
    wcscat(pattern, pattern[length - 1] == L'\\' ? L"*" : L"\\*");
    return pattern;
}

/* Whether the last search failed only because there was no more to find. Otherwise sets errno. */
static bool has_ended_well(void)
{
    const DWORD code = GetLastError();
    return code == ERROR_NO_MORE_FILES || code == ERROR_FILE_NOT_FOUND ||
           cli_fail_as_windows() == 0;
}

static bool read_entries(const wchar_t *pattern, int (*keep)(const struct cli_dirent *),
                         listing *list)
{
    WIN32_FIND_DATAW found;
    HANDLE search = FindFirstFileW(pattern, &found);
    if (search == INVALID_HANDLE_VALUE)
        return has_ended_well();
    bool has_memory;
    do {
        struct cli_dirent *entry = make_room(list) ? new_entry(&found) : NULL;
        has_memory = entry != NULL;
        if (entry && keep(entry))
            list->entries[list->count++] = entry;
        else
            free(entry);
    } while (has_memory && FindNextFileW(search, &found));
    const bool is_whole = has_memory && has_ended_well();
    FindClose(search);
    return is_whole;
}

typedef int comparison(const struct cli_dirent **, const struct cli_dirent **);

static int compare_with(void *context, const void *a, const void *b)
{
    const struct cli_dirent *first = *(struct cli_dirent *const *)a;
    const struct cli_dirent *second = *(struct cli_dirent *const *)b;
    return (*(comparison **)context)(&first, &second);
}

int cli_scandir(const char *folder, struct cli_dirent ***entries,
                int (*keep)(const struct cli_dirent *), comparison *compare)
{
    listing list = {0};
    wchar_t *pattern = pattern_for(folder);
    const bool is_whole = pattern && read_entries(pattern, keep, &list);
    free(pattern);
    if (!is_whole) {
        while (list.count > 0)
            free(list.entries[--list.count]);
        free(list.entries);
        return -1;
    }
    if (list.count > 0)
        qsort_s(list.entries, list.count, sizeof(struct cli_dirent *), compare_with, &compare);
    *entries = list.entries;
    return (int)list.count;
}
