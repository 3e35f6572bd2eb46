/* Builds raw rows, as tv_image in decode.h defines them. It holds one "band" at a time: a strip, or
 * a row of tiles, from every plane. */
#ifndef TV_DECODE_BAND_H
#define TV_DECODE_BAND_H

#include "decode/pixels/segment.h"

typedef struct tv_row_band {
    const tv_page *page;
    bool packed; /* some sample of a raw row is not a whole number of bytes */
    uint64_t row_size;

    uint16_t plane_count;
    tv_plane *planes;
    uint8_t **data;  /* for each plane, its segments from left to right */
    bool single_row; /* `data` has only the current row of the one segment */
    bool direct;     /* a segment's rows are raw rows as they stand, so they need not pass through
                        `data` */
    tv_segment_reader reader;
    uint32_t y; /* of the next row */
} tv_row_band;

/* Sets `page`, `packed` and `row_size`, and allocates nothing. It refuses samples that are too wide
 * to be packed. */
bool tv_band_describe(const tv_page *page, tv_row_band *band);

/* Prepares a described band for reading, or refuses. Its buffers come from the request's pool. */
bool tv_band_start(tv_row_band *band, tv_turbo_output jpeg_output);
/* Stores the next raw row in `row`, which has `row_size` bytes, or refuses. */
bool tv_band_read_row(tv_row_band *band, uint8_t *row);
/* The number of rows that tv_band_read_whole would give now, or 0 if it cannot be used with room
 * for `room` raw rows. */
uint32_t tv_band_whole_rows(const tv_row_band *band, uint32_t room);
/* Decompresses the next segment straight into `rows`, or refuses. `count` is from
 * tv_band_whole_rows, and `rows` has the room that it was given. */
bool tv_band_read_whole(tv_row_band *band, uint32_t count, uint8_t *rows);
/* Closes the segment that is being read. The buffers remain the pool's. */
void tv_band_close(tv_row_band *band);

#endif
