/* A file in memory: read if it is small or a stream, and mapped if it is large. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <tiffvet/core.h>
#include <time.h>

typedef enum cli_origin {
    CLI_OPERAND, /* anything that can be read; "-" is standard input */
    CLI_LISTED,  /* it must be a regular file */
    CLI_FOUND    /* in a folder: a regular file that begins or is named like an image */
} cli_origin;

typedef struct cli_input {
    tv_span bytes;
    bool skipped;
    char error[160]; /* why a call gave false */

    int descriptor;
    uint8_t *buffer;
    struct cli_mapping *mapping;
    struct timespec modified;
} cli_input;

/* If it gives false there is nothing to close. `max_stream` bounds what is read from a pipe. */
bool cli_open_input(cli_input *input, const char *path, cli_origin origin, uint64_t max_stream);

/* False if the file has changed since it was opened: nothing that came of it may then be used. The
 * lost part of a mapped file that shrinks reads as zeros. */
bool cli_input_intact(cli_input *input);

/* Returns what cli_input_intact would. */
bool cli_close_input(cli_input *input);

#endif
