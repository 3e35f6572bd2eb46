/* An output file that appears whole or not at all. One may be open at a time. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "input.h"

#include <stdio.h>

typedef enum cli_naming {
    /* The user chose the name. "-" is standard output, a device or a pipe is written in place, and
     * a symbolic link is followed. */
    CLI_NAMED,
    /* We made the name up. Whatever has that name is replaced, so a link is never followed. */
    CLI_GENERATED
} cli_naming;

typedef struct cli_output {
    const char *name;
    cli_naming naming;
    FILE *stream;
    int error;    /* the errno of the first write that failed */
    char *target; /* what the temporary file becomes; NULL if the output is written in place */
    cli_input *input;
    const char *input_name;
} cli_output;

/* Opens an output. It refuses to write over `input`, which may be NULL, under whatever name. On
 * failure it prints the reason and returns false, and there is nothing to close. */
bool cli_open_output(cli_output *output, const char *name, cli_naming naming, cli_input *input,
                     const char *input_name);

/* Whether the path ends in the random name under which the open output is being written. */
bool cli_is_temporary_output(const char *path);

/* Writes the bytes. Returns false if this or any earlier write failed. It prints nothing, because
 * cli_close_output reports the error. */
bool cli_output_write(cli_output *output, tv_span bytes);

/* Closes the output. The file gets its final name only if `keep` is set, every write succeeded, and
 * the input has not changed. Otherwise it is removed. After an I/O error or a change to the input,
 * this prints the reason and returns false. */
bool cli_close_output(cli_output *output, bool keep);

#endif
