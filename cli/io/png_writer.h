/* Writes a PNG file a row at a time, with libpng. */
#ifndef CLI_PNG_WRITER_H
#define CLI_PNG_WRITER_H

#include "picture.h"

typedef struct cli_png cli_png;

/* False in a build without libpng, in which cli_png_begin always fails. */
extern const bool cli_has_png;

/* Starts a file, whose bytes go to `sink`. Returns NULL on failure. Here and below, a failure of
 * libpng's own is printed, and one of the sink's is left to the sink's owner. */
cli_png *cli_png_begin(const cli_picture *picture, cli_sink *sink, void *user);

/* Writes the next row, of cli_row_size bytes. After a failure, only cli_png_end may be called. */
bool cli_png_write_row(cli_png *png, const uint8_t *row);

/* Frees the writer. If every row was written, it first ends the file, and returns whether that
 * succeeded. Otherwise, and for NULL, it returns false. */
bool cli_png_end(cli_png *png);

#endif
