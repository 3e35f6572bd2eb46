/* Runs untrusted work in a child process, under a time cap and a memory cap. */
#ifndef REGRESS_CHILD_H
#define REGRESS_CHILD_H

#include "../builder/support.h"

typedef struct caps {
    double seconds;
    uint64_t memory; /* resident bytes of the child and of all that it starts */
} caps;

typedef enum ending { CHILD_EXITED, CHILD_CRASHED, CHILD_HUNG, CHILD_OUT_OF_MEMORY } ending;

typedef struct child_result {
    ending ending;
    int code;                /* the exit status, or the signal */
    char output[512];        /* the start of what it wrote to stderr, in printable ASCII */
    bool sanitizer_reported; /* stderr has a sanitizer's report, whatever the status is */
} child_result;

/* The child's exit status is what `work` returns. Its stdin and stdout are /dev/null. */
child_result run_child(int (*work)(const void *argument), const void *argument, caps limits);

/* A command for sh, in which {} stands for `path`. The path is never parsed by the shell. */
child_result run_command(const char *command, const char *path, caps limits);

/* What a command wrote to stdout. The caller sets `limit`, and frees the data. */
typedef struct capture {
    size_t limit;
    bytes data;
    bool overflowed; /* it wrote more than the limit, and was killed for that */
} capture;

/* As run_command, but stdout goes to `output` unless that is NULL. */
child_result capture_command(const char *command, const char *path, caps limits, capture *output);

/* Writes a file for a child to read, in a private folder, and returns its path. The next call
 * removes the file. The end of the program removes the folder too. */
const char *temporary_file(const char *name, const uint8_t *data, size_t size);

/* Removes that file and its folder now. die() ends the program without doing so. */
void remove_temporary_file(void);

#endif
