/* Raw rows, as decode.h defines them, put together from one band of segments at a time. */
#ifndef TV_DECODE_BAND_H
#define TV_DECODE_BAND_H

#include "decode/pixels/segment.h"

typedef struct tv_band {
    const tv_page *page;
    bool packed; /* of a raw row */
    uint64_t row_size;

    uint16_t plane_count;
    tv_plane *planes;
    uint8_t **data;  /* for each plane, its segments from left to right */
    bool single_row; /* `data` has only the current row of the one segment */
    tv_segment_reader reader;
    uint32_t y; /* of the next row */
} tv_band;

/* Works out the fields up to `row_size`, and allocates nothing. */
bool tv_band_describe(const tv_page *page, tv_band *band);

/* Takes its memory from the request's pool. */
bool tv_band_start(tv_band *band, tv_turbo_output jpeg_output);
bool tv_band_read_row(tv_band *band, uint8_t *row);
void tv_band_close(tv_band *band);

#endif
