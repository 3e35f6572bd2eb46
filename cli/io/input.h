/* Brings an input file into memory. A small file or a stream is read, and a large file is
 * mapped. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <tiffvet/core.h>
#include <time.h>

/* Where a path came from, which decides what kinds of file it may name. */
typedef enum cli_origin {
    CLI_OPERAND, /* the command line: anything readable, and "-" is standard input */
    CLI_LISTED,  /* a --files-from list: it must be a regular file */
    CLI_FOUND    /* a folder: skipped unless a regular file that looks like an image */
} cli_origin;

typedef struct cli_input {
    tv_span bytes;
    bool skipped;    /* opening failed only because a CLI_FOUND file is not an image */
    char error[160]; /* why the last call returned false */

    int descriptor;
    uint8_t *buffer;
    struct cli_file_buffer *borrowed;
    struct cli_mapping *mapping;
    struct timespec modified;
} cli_input;

/* Whether the path alone shows that the file is meant to be checked. Anything else in a folder is
 * checked only if it begins as an image does. */
bool cli_is_expected_image(const char *path, cli_origin origin);

/* Opens `path`, and sets input->bytes. `max_stream` bounds what is read from a pipe. On failure it
 * returns false with the reason in input->error, and there is nothing to close. */
bool cli_open_input(cli_input *input, const char *path, cli_origin origin, uint64_t max_stream);

/* Returns false if a mapped file has changed since it was opened. Nothing that was worked out from
 * its bytes may then be used. If a mapped file shrinks, the lost part reads as zeros. */
bool cli_input_intact(cli_input *input);

/* Copying a mapped file costs less than reading its coded data twice, which the library must do if
 * the file can change. So this makes such a copy if it fits a quarter of `options->max_memory`, and
 * takes its size out of that limit. It sets `options->input_is_private`, and returns the bytes to
 * give to the library. They last until the input is closed. Call it at most once. */
tv_span cli_prefer_private_copy(cli_input *input, tv_options *options);

/* Closes the input and frees its bytes. Returns false if cli_input_intact would have. */
bool cli_close_input(cli_input *input);

#endif
