/* Streams a page's rows from the decoder into an output, in one of the formats of `decode`. */
#ifndef CLI_DECODE_ROWS_H
#define CLI_DECODE_ROWS_H

#include "cli/io/output.h"

#include <tiffvet/decode.h>

typedef enum cli_row_format { CLI_RAW, CLI_NETPBM, CLI_TIFF, CLI_PNG } cli_row_format;

/* Writes the whole of the page that has been begun. Returns false if the decoder refuses, if a
 * write fails, or after printing some other reason. */
bool cli_write_rows(tv_decoder *decoder, const tv_image *image, cli_row_format format,
                    cli_output *output);

#endif
