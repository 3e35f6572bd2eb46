#define _DEFAULT_SOURCE /* wait4 */
#include "program.h"

#include "regress/builder/support.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* A command that is far too slow is stopped, so that the table still comes to an end. */
enum { GIVE_UP_SECONDS = 10, EXIT_TROUBLE = 2, LAST_EXIT_STATUS = 3 };

static _Noreturn void become(const char *program, const char *const *words, const char *folder)
{
    size_t count = 0;
    while (words[count])
        count++;
    char **arguments = allocate_zeroed(count + 2, sizeof *arguments);
    arguments[0] = strchr(program, '/') ? realpath(program, NULL) : strdup(program);
    for (size_t i = 0; i < count; i++)
        arguments[i + 1] = strdup(words[i]);
    const struct rlimit limit = {GIVE_UP_SECONDS, GIVE_UP_SECONDS};
    const int sink = open("/dev/null", O_WRONLY);
    if (arguments[0] && chdir(folder) == 0 && setrlimit(RLIMIT_CPU, &limit) == 0 &&
        dup2(sink, STDOUT_FILENO) >= 0 && dup2(sink, STDERR_FILENO) >= 0)
        execvp(arguments[0], arguments);
    _exit(EXIT_TROUBLE);
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

command_cost run_program(const char *program, const char *const *words, const char *folder)
{
    const pid_t child = fork();
    if (child == 0)
        become(program, words, folder);
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        die("cannot run %s: %s", program, strerror(errno));
    const int code = WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_TROUBLE;
    return (command_cost){.seconds = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
                          .succeeded = code == 0,
                          .ended_well = code != EXIT_TROUBLE && code <= LAST_EXIT_STATUS};
}
