#define _DEFAULT_SOURCE /* wait4 */
#include "worst_commands.h"

#include "regress/builder/support.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* A command that is far too slow is stopped, so that the table still comes to an end. */
enum { GIVE_UP_SECONDS = 10, MOST_WORDS = 5, EXIT_TROUBLE = 2, LAST_EXIT_STATUS = 3 };

static const struct {
    const char *title;
    const char *words[MOST_WORDS];
} commands[COMMAND_COUNT] = {
    {"check", {"check", "-j", "1", "input"}},
    {"--deep", {"check", "--deep", "-j", "1", "input"}},
    {"dump", {"dump", "input"}},
    {"--all", {"dump", "--all", "input"}},
    {"--json", {"dump", "--json", "input"}},
    {"extract", {"extract", "--salvage", "input", "-o", "."}},
    {"decode", {"decode", "--salvage", "input", "-o", "-"}},
    {"convert", {"convert", "--page", "0", "input", "-"}},
};

const char *command_title(size_t command)
{
    return commands[command].title;
}

static _Noreturn void become_command(const char *program, size_t command, const char *folder)
{
    char *arguments[MOST_WORDS + 2] = {realpath(program, NULL)};
    for (size_t i = 0; i < MOST_WORDS && commands[command].words[i]; i++)
        arguments[i + 1] = strdup(commands[command].words[i]);
    const struct rlimit limit = {GIVE_UP_SECONDS, GIVE_UP_SECONDS};
    const int sink = open("/dev/null", O_WRONLY);
    if (arguments[0] && chdir(folder) == 0 && setrlimit(RLIMIT_CPU, &limit) == 0 &&
        dup2(sink, STDOUT_FILENO) >= 0 && dup2(sink, STDERR_FILENO) >= 0)
        execv(arguments[0], arguments);
    _exit(EXIT_TROUBLE);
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

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

command_cost measure_command(const char *program, size_t command, const char *folder, tv_span file)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/input", folder);
    if (mkdir(folder, 0777) != 0)
        die("%s: %s", folder, strerror(errno));
    write_file(path, file.data, file.size);

    const pid_t child = fork();
    if (child == 0)
        become_command(program, command, folder);
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        die("cannot run %s: %s", program, strerror(errno));
    remove_folder(folder);
    return (command_cost){.seconds = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
                          .ended_well = WIFEXITED(status) && WEXITSTATUS(status) != EXIT_TROUBLE &&
                                        WEXITSTATUS(status) <= LAST_EXIT_STATUS};
}
