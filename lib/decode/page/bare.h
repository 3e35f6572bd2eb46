/* A checked JPEG as one bare stream: its tables, its frame and its scans, and nothing else. This is
 * all that libjpeg-turbo sees, and all that a conversion copies. */
#ifndef TV_DECODE_BARE_H
#define TV_DECODE_BARE_H

#include "decode/page/page.h"

typedef struct tv_bare_stream {
    const tv_checked_jpeg *jpeg;
    const tv_jpeg_frame *frame;
    tv_span tables, rest, scan_data;
    /* Of 64 for each component, those not yet sent in full. The checker lets none be sent twice,
     * and may stop after the last, so nothing beyond that scan is taken to be checked. */
    unsigned coefficients_left;
    bool ended;
    uint8_t header[10 + 3 * 255]; /* the largest SOFn */
} tv_bare_stream;

enum { TV_SCAN_DATA = 0 };

typedef struct tv_bare_piece {
    uint8_t marker;    /* or TV_SCAN_DATA */
    tv_span bytes;     /* alive until the next piece; never empty */
    tv_jpeg_scan scan; /* if it is an SOS */
} tv_bare_piece;

/* `frame` is written in place of the stream's own, with the same number of components. So a height
 * from DNL moves into it, and components can take new ids. Both must outlive the stream. */
tv_bare_stream tv_bare_begin(const tv_checked_jpeg *jpeg, const tv_jpeg_frame *frame);

/* The pieces after SOI, of which the last is EOI. */
bool tv_bare_next(tv_bare_stream *stream, tv_bare_piece *piece);

#endif
