/* The decoders that tiffvet is measured against. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include <tiffvet/core.h>

/* The kinds of JPEG file come first. */
typedef enum file_kind {
    KIND_SEQUENTIAL,
    KIND_SMALL, /* a folder of JPEG files, which peer_kind never returns */
    KIND_PROGRESSIVE,
    KIND_JPEG_TIFF,
    KIND_DEFLATE,
    KIND_FLAT_DEFLATE, /* shrunk to under a tenth, as a screenshot is and a photograph is not */
    KIND_LZW,
    KIND_CCITT,
    KIND_PACKBITS,
    KIND_OTHER_TIFF,
    KIND_COUNT
} file_kind;

typedef struct peer peer;

/* Does all that can be done ahead of the timing. NULL if the peer cannot open the file. */
peer *peer_open(const char *path, tv_span file);
void peer_close(peer *decoder);

/* For a TIFF, by the compression of its first image. */
file_kind peer_kind(const peer *decoder);

typedef enum peer_effort {
    CHEAPLY, /* the cheapest read that goes through all of the coded data */
    IN_FULL  /* to pixels: a JPEG as djpeg reads it, and any TIFF through libtiff */
} peer_effort;

/* False if the peer fails. */
bool peer_read(peer *decoder, peer_effort effort);

#endif
