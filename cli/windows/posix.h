/* The part of POSIX that the command uses, for Windows. The build puts this header before every
 * source of cli/, so the rest is written for POSIX alone.
 *
 * Windows's C library has some of these functions, but they take names in the local code page,
 * translate line ends, or cannot tell whether two names are one file. Here every name is UTF-8 and
 * every file is binary. Only what the command asks of each function is provided. */
#ifndef CLI_WINDOWS_POSIX_H
#define CLI_WINDOWS_POSIX_H

/* The system's headers come first, so that the macros below do not change their declarations. */
#define _GNU_SOURCE /* asprintf */
#include <dirent.h>
#include <fcntl.h>
#include <io.h>
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#undef _GNU_SOURCE

/* Windows's own limit of 260 characters does not apply: see cli_wide_path. */
#undef PATH_MAX
#define PATH_MAX 4096

#define O_NOCTTY 0
#define O_NONBLOCK 0

struct cli_stat {
    uint64_t st_dev, st_ino;
    mode_t st_mode;
    int64_t st_size;
    struct timespec st_mtim;
};

enum { DT_UNKNOWN, DT_DIR, DT_REG };

struct cli_dirent {
    int d_type;
    char d_name[];
};

/* files.c. cli_open and cli_fopen take only the modes that the command uses. */
int cli_open(const char *path, int flags);
FILE *cli_fopen(const char *path, const char *mode);
int cli_mkstemp(char *pattern);
ssize_t cli_read(int descriptor, void *buffer, size_t size);
ssize_t cli_pread(int descriptor, void *buffer, size_t size, off_t offset);
int cli_stat(const char *path, struct cli_stat *status);
int cli_lstat(const char *path, struct cli_stat *status);
int cli_fstat(int descriptor, struct cli_stat *status);
int cli_access(const char *path, int mode);
char *cli_realpath(const char *path);
int cli_rename(const char *from, const char *to);
int cli_unlink(const char *path);

/* folders.c */
int cli_mkdir(const char *path);
int cli_scandir(const char *folder, struct cli_dirent ***entries,
                int (*keep)(const struct cli_dirent *),
                int (*compare)(const struct cli_dirent **, const struct cli_dirent **));

/* memory_stream.c. The thread that opens a stream must close it. */
FILE *cli_open_memstream(char **text, size_t *size);
int cli_fclose(FILE *stream);

/* process.c */
int cli_isatty(int descriptor);
int cli_console_columns(int descriptor); /* 0 if it is not a console */
long cli_processor_count(void);
int cli_main(int argc, char **argv);

#undef stat
#undef fstat
#define stat cli_stat /* the structure and the function */
#define dirent cli_dirent
#define main cli_main
#define open cli_open
#define fopen cli_fopen
#define mkstemp cli_mkstemp
#define read(descriptor, buffer, size) cli_read(descriptor, buffer, size)
#define pread cli_pread
#define lstat cli_lstat
#define fstat cli_fstat
#undef access
#define access cli_access
#define realpath(path, buffer) cli_realpath(path)
#define rename cli_rename
#define unlink cli_unlink
#define mkdir(path, mode) cli_mkdir(path)
#define scandir cli_scandir
#define open_memstream cli_open_memstream
#define fclose cli_fclose
#define isatty cli_isatty
#define sysconf(processors) cli_processor_count()
#define fsync _commit
#define strerror_r(number, text, size) strerror_s(text, size, number)
/* A new file takes its permissions from its folder. */
#define fchmod(descriptor, mode) ((void)(descriptor), (void)(mode), 0)
#define umask(mask) ((void)(mask), cli_no_mask())

static inline mode_t cli_no_mask(void)
{
    return 0;
}

#endif
