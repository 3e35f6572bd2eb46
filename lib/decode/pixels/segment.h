/* Reads the rows of one strip or tile. They come out decompressed, in the host's byte order, and
 * with any predictor undone. */
#ifndef TV_DECODE_SEGMENT_H
#define TV_DECODE_SEGMENT_H

#include "decode/turbo/turbo.h"

/* What all the segments of a plane have in common. Chunky data is one plane. */
typedef struct tv_plane {
    uint16_t samples; /* in a pixel */
    uint16_t bits;    /* of the first sample */
    bool mixed_depth;
    bool packed;     /* not every sample is whole bytes */
    bool data_units; /* chunky subsampled YCbCr, as TIFF 6.0 section 21 lays it out */
    /* How many pixels across one stored column or data unit covers, and how many pixels down one
     * stored row covers. */
    uint8_t h, v;
    uint32_t width; /* of a segment */
    uint64_t row_size;
    /* The bytes of the plane's first segment. A later segment may have more padding, but never more
     * rows inside the image. */
    uint64_t segment_size;
} tv_plane;

/* Fills in `plane` for plane number `index`, or refuses if it cannot be decoded. */
bool tv_describe_plane(const tv_page *page, uint16_t index, tv_plane *plane);

/* Reads a segment a row at a time. Set the first two fields and zero the rest. */
typedef struct tv_segment_reader {
    const tv_page *page;
    tv_turbo_output jpeg_output;

    const tv_plane *plane;
    tv_tiff_segment segment;
    uint32_t rows_left; /* that can be read; only a damaged segment runs out of them */
    tv_span stored;     /* uncompressed: the rows still to come */
    tv_turbo *turbo;    /* DCT */
    tv_pool pool;
    const uint16_t *lossless; /* the next row, of `lossless_stride` samples */
    size_t lossless_stride;
} tv_segment_reader;

/* Whether the page's segments can be read a row at a time, with tv_segment_read_row. If not, they
 * must be read with tv_segment_read_all. */
bool tv_gives_single_rows(const tv_page *page);

/* Closes the reader's last segment and opens segment number `index`, or refuses. */
bool tv_segment_open(tv_segment_reader *reader, const tv_plane *plane, uint64_t index);
/* Stores the next row in `row`, which has plane->row_size bytes, or refuses. The caller must not
 * read more rows than tv_visible_height gives. */
bool tv_segment_read_row(tv_segment_reader *reader, uint8_t *row);
/* Frees the memory of the open segment, if there is one. */
void tv_segment_close(tv_segment_reader *reader);

/* Opens a segment in any codec, and stores all its rows that are inside the image in `rows`, which
 * has plane->segment_size bytes. It refuses on failure. */
bool tv_segment_read_all(tv_segment_reader *reader, const tv_plane *plane, uint64_t index,
                         uint8_t *rows);

/* Fixes the byte order of a decompressed row and undoes its predictor, in place (predictor.c). Only
 * the floating-point predictor uses `spare`, which must then be as large as the row. */
void tv_restore_row(const tv_page *page, const tv_plane *plane, uint8_t *row, uint8_t *spare);

#endif
