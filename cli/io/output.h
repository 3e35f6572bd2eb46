/* An output file that appears whole or not at all. One may be open at a time. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "input.h"

#include <stdio.h>

typedef enum cli_naming {
    /* By the user. "-" is standard output, a device or a pipe is written in place, and a symbolic
     * link is followed. */
    CLI_NAMED,
    CLI_GENERATED /* by us: whatever has the name is replaced, and never written through */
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

/* These complain when they give false. An output is never the input, under any name. */
bool cli_open_output(cli_output *output, const char *name, cli_naming naming, cli_input *input,
                     const char *input_name);

/* False once any write has failed. The complaint is left to cli_close_output. */
bool cli_output_write(cli_output *output, tv_span bytes);

/* Puts the file in its place if `keep`, all was written and the input is intact, and otherwise
 * removes it. False for an I/O error. */
bool cli_close_output(cli_output *output, bool keep);

#endif
