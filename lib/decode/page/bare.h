/* Reduces a checked JPEG to a "bare" stream, which has its tables, its frame and its scans, and
 * nothing else. libjpeg-turbo sees only this, and a conversion copies only this. */
#ifndef TV_DECODE_BARE_H
#define TV_DECODE_BARE_H

#include "decode/page/page.h"

typedef struct tv_bare_stream {
    const tv_checked_jpeg *jpeg;
    const tv_jpeg_frame *frame;
    tv_span tables, rest, scan_data;
    /* How many coefficients, out of 64 for each component, the scans so far have not sent in full.
     * The checker allows none to be sent twice, and may stop at the scan that completes the last
     * one. What follows that scan may be unchecked, so the bare stream ends there. */
    unsigned coefficients_left;
    bool ended;
    uint8_t header[10 + 3 * 255]; /* the largest SOFn */
} tv_bare_stream;

enum { TV_SCAN_DATA = 0 };

typedef struct tv_bare_piece {
    uint8_t marker;    /* or TV_SCAN_DATA */
    tv_span bytes;     /* lasts until the next call of tv_bare_next; never empty */
    tv_jpeg_scan scan; /* set only if `marker` is SOS */
} tv_bare_piece;

/* Starts a bare stream. Its frame header takes the size, component ids and sampling factors from
 * `frame`, which must have as many components as the stream's own. That lets the caller give a
 * height that came from DNL, or new ids. `jpeg` and `frame` must outlive the stream. */
tv_bare_stream tv_bare_begin(const tv_checked_jpeg *jpeg, const tv_jpeg_frame *frame);

/* Gives the next piece of the stream. SOI is left out, and the last piece is EOI. After that it
 * returns false. */
bool tv_bare_next(tv_bare_stream *stream, tv_bare_piece *piece);

#endif
