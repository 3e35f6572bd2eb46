/* Writes an uncompressed TIFF whose directory comes first, so that its rows can be streamed. */
#ifndef CLI_TIFF_WRITER_H
#define CLI_TIFF_WRITER_H

#include "picture.h"

/* Writes everything that comes before the rows, which the caller then adds as they are. The file is
 * in the host's byte order, and is BigTIFF if it would pass 4 GiB. Returns false if the sink does.
 */
bool cli_write_tiff_start(const cli_picture *picture, cli_sink *sink, void *user);

#endif
