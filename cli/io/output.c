#define _XOPEN_SOURCE 700
#include "output.h"

#include "cli/command.h"
#include "cli/text/complain.h"
#include "names.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef _WIN32
static const int fatal_signals[] = {SIGINT, SIGBREAK, SIGTERM};
#else
static const int fatal_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU};
#endif

/* The temporary file, which a signal handler removes. Its path changes only while temporary_exists
 * is clear, so the handler never sees half a path. */
static char temporary[PATH_MAX];
static volatile sig_atomic_t temporary_exists;

static void remove_temporary(void)
{
    if (temporary_exists)
        unlink(temporary);
}

static void remove_and_die(int number)
{
    remove_temporary();
    signal(number, SIG_DFL);
    raise(number);
}

/* Creates the temporary file, and returns its descriptor or -1. */
static int create_and_guard(void)
{
    for (size_t i = 0; i < CLI_COUNT_OF(fatal_signals); i++)
        if (signal(fatal_signals[i], remove_and_die) == SIG_IGN)
            signal(fatal_signals[i], SIG_IGN);
    const int descriptor = mkstemp(temporary);
    temporary_exists = descriptor >= 0;
    return descriptor;
}

#ifdef _WIN32
/* Windows cannot block signals. There the program also exits if a mapped file is lost. */
static int create_temporary(void)
{
    static bool is_registered;
    is_registered = is_registered || atexit(remove_temporary) == 0;
    return create_and_guard();
}
#else
/* Signals are blocked meanwhile, so that no handler runs after the file is made and before
 * temporary_exists is set. */
static int create_temporary(void)
{
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error like a full disk */
    const int descriptor = create_and_guard();
    const int error = errno;
    sigprocmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return descriptor;
}
#endif

static void drop_temporary(cli_output *output)
{
    remove_temporary();
    temporary_exists = false;
    free(output->target);
    output->target = NULL;
}

static mode_t new_file_mode(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Opens a temporary file in the target's folder, because a rename cannot cross file systems. */
static FILE *open_temporary(const char *target, mode_t mode)
{
    const int folder_length = (int)(cli_last_name(target) - target);
    if (snprintf(temporary, sizeof temporary, "%.*s.tiffvet-XXXXXX", folder_length, target) >=
        (int)sizeof temporary) {
        errno = ENAMETOOLONG;
        return NULL;
    }
    const int descriptor = create_temporary();
    if (descriptor < 0)
        return NULL;
    (void)fchmod(descriptor, mode); /* not every file system has modes */
    FILE *stream = fdopen(descriptor, "wb");
    if (!stream)
        close(descriptor);
    return stream;
}

bool cli_is_temporary_output(const char *path)
{
    return temporary_exists && strcmp(cli_last_name(temporary), cli_last_name(path)) == 0;
}

static bool is_input(const cli_output *output, const struct stat *status)
{
    struct stat input;
    return output->input && S_ISREG(status->st_mode) &&
           fstat(output->input->descriptor, &input) == 0 && input.st_dev == status->st_dev &&
           input.st_ino == status->st_ino;
}

/* Returns the open descriptor that a name such as /dev/stdout stands for, or -1. Such an output is
 * written in place, because renaming over its file would lose what is already there. */
static int descriptor_named(const char *name)
{
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    if (strcmp(name, "-") == 0 || strcmp(name, "/dev/stdout") == 0)
        return STDOUT_FILENO;
    if (strcmp(name, "/dev/stderr") == 0)
        return STDERR_FILENO;
    for (size_t i = 0; i < CLI_COUNT_OF(folders); i++) {
        if (strncmp(name, folders[i], strlen(folders[i])) != 0)
            continue;
        char *end;
        const long number = strtol(name + strlen(folders[i]), &end, 10);
        if (*end == '\0' && number > 0 && number <= INT_MAX)
            return (int)number;
    }
    return -1;
}

static FILE *open_descriptor(int original)
{
    const int descriptor = dup(original);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (descriptor >= 0 && !stream)
        close(descriptor);
    return stream;
}

/* `old` is the status of the file that has the output's name now, or NULL if there is none. */
static FILE *open_stream(cli_output *output, cli_naming naming, const struct stat *old)
{
    const bool regular = old && S_ISREG(old->st_mode);
    if (naming == CLI_NAMED && old && !regular)
        return fopen(output->name, "wb");
    /* A rename would replace a file that its owner has protected. */
    if (regular && access(output->name, W_OK) != 0)
        return NULL;
    output->target =
        naming == CLI_NAMED && old ? realpath(output->name, NULL) : strdup(output->name);
    if (!output->target)
        return NULL;
    return open_temporary(output->target, regular ? old->st_mode & 0777 : new_file_mode());
}

bool cli_open_output(cli_output *output, const char *name, cli_naming naming, cli_input *input,
                     const char *input_name)
{
    const int descriptor = naming == CLI_NAMED ? descriptor_named(name) : -1;
    *output = (cli_output){.name = descriptor == STDOUT_FILENO ? "standard output" : name,
                           .naming = naming,
                           .input = input,
                           .input_name = input_name};
    struct stat old;
    const bool exists = (descriptor >= 0       ? fstat(descriptor, &old)
                         : naming == CLI_NAMED ? stat(name, &old)
                                               : lstat(name, &old)) == 0;
    if (exists && is_input(output, &old)) {
        cli_complain("%s: the output is the input, which is never overwritten", output->name);
        return false;
    }
    if (!exists && descriptor < 0 && lstat(name, &old) == 0) {
        cli_complain("%s: the output is a symbolic link that leads nowhere", name);
        return false;
    }
    output->stream = descriptor >= 0 ? open_descriptor(descriptor)
                                     : open_stream(output, naming, exists ? &old : NULL);
    if (output->stream && !isatty(fileno(output->stream)))
        return true;
    cli_complain("%s: %s", output->name,
                 output->stream
                     ? "an image is not written to a terminal; redirect it, or name a file"
                     : strerror(errno));
    if (output->stream)
        fclose(output->stream);
    drop_temporary(output);
    return false;
}

/* Keeps errno if this is the first failure. Returns whether everything has succeeded so far. */
static bool record_result(cli_output *output, bool succeeded)
{
    if (!succeeded && output->error == 0)
        output->error = errno ? errno : EIO;
    return output->error == 0;
}

bool cli_output_write(cli_output *output, tv_span bytes)
{
    return record_result(output, output->error != 0 || bytes.size == 0 ||
                                     fwrite(bytes.data, bytes.size, 1, output->stream) == 1);
}

bool cli_close_output(cli_output *output, bool keep)
{
    /* Without the sync, a crash could leave the new name on an empty file. Generated files come in
     * thousands, and to sync each would let a small input take minutes. */
    if (keep && record_result(output, fflush(output->stream) == 0) && output->target &&
        output->naming == CLI_NAMED)
        record_result(output, fsync(fileno(output->stream)) == 0 || errno == EINVAL);
    record_result(output, fclose(output->stream) == 0 || !keep);
    const bool intact = !output->input || cli_input_intact(output->input);
    if (keep && intact && output->target && output->error == 0 &&
        record_result(output, rename(temporary, output->target) == 0))
        temporary_exists = false;
    drop_temporary(output);
    if (!intact)
        cli_complain("%s: %s", output->input_name, output->input->error);
    else if (output->error != 0)
        cli_complain("%s: %s", output->name, strerror(output->error));
    return intact && output->error == 0;
}
