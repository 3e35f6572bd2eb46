#define _DEFAULT_SOURCE /* wait4 */
#include "child.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 10, PIECE_SIZE = 1 << 16, LARGEST_PIPE = 1 << 20 };

/* ru_maxrss counts bytes on macOS, and kibibytes elsewhere. */
#ifdef __APPLE__
enum { MAXRSS_UNIT = 1 };
#else
enum { MAXRSS_UNIT = 1024 };
#endif

/* What must not outlive the program, even if it is interrupted. */
static volatile sig_atomic_t running_group;
static char folder[PATH_SIZE], file[PATH_SIZE];

void remove_temporary_file(void)
{
    if (*folder) {
        unlink(file);
        rmdir(folder);
    }
    *folder = '\0';
}

static void clean_up(void)
{
    if (running_group)
        kill(-running_group, SIGKILL);
    remove_temporary_file();
}

static void on_signal(int number)
{
    clean_up();
    raise(number);
}

static void arrange_clean_up(void)
{
    static bool arranged;
    if (arranged)
        return;
    arranged = true;
    atexit(clean_up);
    const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaction(signals[i], &action, NULL);
}

const char *temporary_file(const char *name, const uint8_t *data, size_t size)
{
    arrange_clean_up();
    if (*folder) {
        unlink(file);
    } else {
        const char *base = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/tiffvet-suite-XXXXXX", base && *base ? base : "/tmp");
        if (!mkdtemp(folder))
            die("%s: %s", folder, strerror(errno));
    }
    if (snprintf(file, sizeof file, "%s/%s", folder, name) >= PATH_SIZE)
        die("%s: the path is too long", folder);
    write_file(file, data, size);
    return file;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* The count of resident pages is field 24 of /proc/PID/stat; see proc(5). */
static uint64_t resident_pages(const char *process)
{
    char text[1024];
    snprintf(text, sizeof text, "/proc/%s/stat", process);
    FILE *status = fopen(text, "r");
    if (!status)
        return 0;
    const char *field = fgets(text, sizeof text, status) ? strrchr(text, ')') : NULL;
    fclose(status);
    for (int number = 3; field && (field = strchr(field + 1, ' ')) != NULL; number++)
        if (number == 24)
            return strtoull(field, NULL, 10);
    return 0;
}

/* Memory is watched, and not capped with RLIMIT_AS. Under that cap a decoder's allocation would
 * fail, which looks like a refusal of the file, and a sanitizer build would not start at all.
 * Without /proc this gives 0, and only the peak is seen, once the child has ended. */
static uint64_t resident_bytes(pid_t group)
{
    DIR *processes = opendir("/proc");
    if (!processes)
        return 0;
    uint64_t pages = 0;
    for (const struct dirent *entry; (entry = readdir(processes)) != NULL;) {
        const pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0 && getpgid(process) == group)
            pages += resident_pages(entry->d_name);
    }
    closedir(processes);
    return pages * (uint64_t)sysconf(_SC_PAGESIZE);
}

/* The parent's view of a running child. */
typedef struct watcher {
    struct pollfd pipes[2]; /* its stderr and stdout; the fd is -1 once there is no more to read */
    capture *output;
    child_result result;
    char line[128]; /* the start of the current line of stderr */
    size_t line_length;
} watcher;

/* In a pipeline or under a wrapper, a sanitizer's status is lost and only its report is left. */
static bool is_sanitizer_line(const char *line)
{
    const bool opens = strstr(line, "==ERROR: ") || strstr(line, "==WARNING: MemorySanitizer");
    return (opens || strstr(line, "SUMMARY: ")) && strstr(line, "Sanitizer: ");
}

static void keep_errors(watcher *w, const char *piece, size_t size)
{
    size_t length = strlen(w->result.output);
    for (size_t i = 0; i < size; i++) {
        const char shown = (char)(piece[i] >= ' ' && piece[i] <= '~' ? piece[i] : ' ');
        if (length + 1 < sizeof w->result.output)
            w->result.output[length++] = shown;
        if (w->line_length + 1 < sizeof w->line)
            w->line[w->line_length++] = shown;
        if (piece[i] == '\n') {
            w->line[w->line_length] = '\0';
            w->result.sanitizer_reported |= is_sanitizer_line(w->line);
            w->line_length = 0;
        }
    }
}

static void keep_output(capture *output, const char *piece, size_t size)
{
    output->overflowed |= size > output->limit - output->data.size;
    if (!output->overflowed)
        bytes_append(&output->data, piece, size);
}

/* Reads once from each pipe that is ready within the time. False if neither is. */
static bool read_pipes(watcher *w, int milliseconds)
{
    if (poll(w->pipes, COUNT_OF(w->pipes), milliseconds) <= 0)
        return false;
    for (size_t i = 0; i < COUNT_OF(w->pipes); i++) {
        if (!w->pipes[i].revents)
            continue;
        char piece[PIECE_SIZE];
        const ssize_t size = read(w->pipes[i].fd, piece, sizeof piece);
        if (size <= 0)
            w->pipes[i].fd = -1;
        else if (i == 0)
            keep_errors(w, piece, (size_t)size);
        else if (w->output)
            keep_output(w->output, piece, (size_t)size);
    }
    return true;
}

static void read_status(int status, child_result *result)
{
    /* A shell reports the signal that ended its command as 128 + n. */
    const int fatal[] = {SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL, SIGSEGV, SIGSYS};
    result->code = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
    result->ending = WIFEXITED(status) ? CHILD_EXITED : CHILD_CRASHED;
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        if (result->code == 128 + fatal[i]) {
            result->code = fatal[i];
            result->ending = CHILD_CRASHED;
        }
}

/* Returns when the child has ended, or has passed a cap and been killed. */
static void watch(watcher *w, pid_t child, caps limits)
{
    child_result *result = &w->result;
    struct rusage usage = {0};
    int status = 0;
    bool killed = false;
    const double start = now();
    double last_look = start;
    while (wait4(child, &status, killed ? 0 : WNOHANG, &usage) == 0) {
        /* Once its pipes have closed, the child is about to end. */
        read_pipes(w, w->pipes[0].fd < 0 && w->pipes[1].fd < 0 ? 1 : POLL_MILLISECONDS);
        if (now() - last_look < (double)POLL_MILLISECONDS / 1e3)
            continue;
        last_look = now();
        if (resident_bytes(child) > limits.memory)
            result->ending = CHILD_OUT_OF_MEMORY;
        else if (last_look - start > limits.seconds)
            result->ending = CHILD_HUNG;
        killed = result->ending != CHILD_EXITED || (w->output && w->output->overflowed);
        if (killed)
            kill(-child, SIGKILL);
    }
    kill(-child, SIGKILL); /* whatever it left running */
    /* The count is bounded because a process that left the group could write for ever. */
    for (int i = 0; i < LARGEST_PIPE / PIECE_SIZE && read_pipes(w, 0); i++)
        continue;
    for (size_t end = strlen(result->output); end > 0 && result->output[end - 1] == ' '; end--)
        result->output[end - 1] = '\0';
    if (result->ending == CHILD_EXITED)
        read_status(status, result);
    if (result->ending == CHILD_EXITED && (uint64_t)usage.ru_maxrss * MAXRSS_UNIT > limits.memory)
        result->ending = CHILD_OUT_OF_MEMORY;
}

static void close_pipe_end(int descriptor)
{
    if (descriptor >= 0)
        close(descriptor);
}

static child_result run_and_capture(int (*work)(const void *argument), const void *argument,
                                    caps limits, capture *output)
{
    int errors[2], out[2] = {-1, -1};
    arrange_clean_up();
    fflush(NULL);
    const pid_t child = pipe(errors) == 0 && (!output || pipe(out) == 0) ? fork() : -1;
    if (child < 0)
        die("cannot start a process: %s", strerror(errno));
    /* Both sides set the group, since either may run first. */
    setpgid(child, child);
    if (child == 0) {
        *folder = '\0'; /* it is the parent's to remove */
        const int nothing = open("/dev/null", O_RDWR);
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        dup2(nothing, STDIN_FILENO);
        dup2(output ? out[1] : nothing, STDOUT_FILENO);
        dup2(errors[1], STDERR_FILENO);
        for (size_t i = 0; i < 2; i++) {
            close_pipe_end(errors[i]);
            close_pipe_end(out[i]);
        }
        _exit(work(argument));
    }
    running_group = child;
    close_pipe_end(errors[1]);
    close_pipe_end(out[1]);
    watcher w = {.pipes = {{errors[0], POLLIN, 0}, {out[0], POLLIN, 0}}, .output = output};
    watch(&w, child, limits);
    running_group = 0;
    close_pipe_end(errors[0]);
    close_pipe_end(out[0]);
    return w.result;
}

child_result run_child(int (*work)(const void *argument), const void *argument, caps limits)
{
    return run_and_capture(work, argument, limits, NULL);
}

/* A sanitizer takes the last value of an option, so these win and the user's others are kept. */
static void append_options(const char *variable, const char *options)
{
    const char *own = getenv(variable);
    bytes value = {0};
    if (own && *own) {
        bytes_append(&value, own, strlen(own));
        bytes_append(&value, ":", 1);
    }
    bytes_append(&value, options, strlen(options) + 1);
    setenv(variable, (const char *)value.data, 1);
    free(value.data);
}

static int start_shell(const void *argument)
{
    const char *const *words = argument;
    /* By default a sanitizer's report ends with an exit status, which would pass for a refusal.
     * LeakSanitizer does nothing at all about a leak if its exitcode is 0. */
    append_options("ASAN_OPTIONS", "halt_on_error=1:abort_on_error=1");
    append_options("LSAN_OPTIONS", "exitcode=23:abort_on_error=1");
    append_options("MSAN_OPTIONS", "halt_on_error=1:abort_on_error=1");
    append_options("TSAN_OPTIONS", "halt_on_error=1:abort_on_error=1");
    append_options("UBSAN_OPTIONS", "halt_on_error=1:abort_on_error=1:print_summary=1");
    execl("/bin/sh", "sh", "-c", words[0], "sh", words[1], (char *)NULL);
    return 127;
}

child_result capture_command(const char *command, const char *path, caps limits, capture *output)
{
    bytes script = {0};
    for (const char *c = command; *c; c++) {
        const bool hole = c[0] == '{' && c[1] == '}';
        bytes_append(&script, hole ? "\"$1\"" : c, hole ? 4 : 1);
        c += hole;
    }
    bytes_append(&script, "", 1);
    const child_result result = run_and_capture(
        start_shell, (const char *[]){(const char *)script.data, path}, limits, output);
    free(script.data);
    return result;
}

child_result run_command(const char *command, const char *path, caps limits)
{
    return capture_command(command, path, limits, NULL);
}
