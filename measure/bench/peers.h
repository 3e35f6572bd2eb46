/* The decoders that tiffvet is measured against, each at its cheapest whole read of a file. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include <tiffvet/core.h>

typedef enum row {
    ROW_SEQUENTIAL,
    ROW_PROGRESSIVE,
    ROW_JPEG_TIFF,
    ROW_DEFLATE,
    ROW_LZW,
    ROW_OTHER_TIFF,
    ROW_DEEP, /* any JPEG file again, with tv_check_deep beside a full decode */
    ROW_COUNT
} row;

typedef struct peer peer;

/* Does all that can be done ahead of the timing. NULL if the peer cannot open the file. */
peer *peer_open(const char *path, tv_span file);
void peer_close(peer *decoder);

/* For a TIFF, by the compression of its first image. */
row peer_row(const peer *decoder);

/* From now on, decodes a JPEG to its pixels as djpeg does, and belongs to ROW_DEEP. Returns false,
 * and changes nothing, for a TIFF. */
bool peer_decode_in_full(peer *decoder);

/* False if the peer fails. */
bool peer_read(peer *decoder);

#endif
