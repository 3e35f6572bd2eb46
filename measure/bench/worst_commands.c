#define _DEFAULT_SOURCE
#include "worst_commands.h"

#include "regress/builder/support.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_WORDS = 5 };

static const struct {
    const char *title;
    const char *words[MOST_WORDS + 1];
} commands[COMMAND_COUNT] = {
    {"check", {"check", "-j", "1", "input"}},
    {"--deep", {"check", "--deep", "-j", "1", "input"}},
    {"dump", {"dump", "input"}},
    {"--all", {"dump", "--all", "input"}},
    {"--json", {"dump", "--json", "input"}},
    {"extract", {"extract", "--salvage", "input", "-o", "."}},
    {"decode", {"decode", "--salvage", "input", "-o", "-"}},
    {"convert", {"convert", "--page", "0", "input", "-"}},
    {"clean", {"clean", "--keep=all", "input", "-o", "-"}},
};

const char *command_title(size_t command)
{
    return commands[command].title;
}

static void remove_folder(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        die("%s: %s", folder, strerror(errno));
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    if (rmdir(folder) != 0)
        die("%s: %s", folder, strerror(errno));
}

command_cost measure_command(const char *program, size_t command, const char *folder, tv_span file)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/input", folder);
    if (mkdir(folder, 0777) != 0)
        die("%s: %s", folder, strerror(errno));
    write_file(path, file.data, file.size);

    const command_cost cost = run_program(program, commands[command].words, folder);
    remove_folder(folder);
    return cost;
}
