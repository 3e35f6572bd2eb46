/* The rows of one strip or tile: decompressed, in the host's byte order, with no predictor. */
#ifndef TV_DECODE_SEGMENT_H
#define TV_DECODE_SEGMENT_H

#include "decode/turbo/turbo.h"

/* What all the segments of a plane have in common. Chunky data is one plane. */
typedef struct tv_plane {
    uint16_t samples; /* in a pixel */
    uint16_t bits;    /* of the first */
    bool mixed_depth;
    bool packed;     /* not every sample is whole bytes */
    bool data_units; /* chunky subsampled YCbCr, as TIFF 6.0 section 21 lays it out */
    uint8_t h, v;    /* the pixels that a stored column (or data unit) and a stored row stand for */
    uint32_t width;  /* of a segment */
    uint64_t row_size;
    uint64_t segment_size; /* of the first. Another may have more padding, but no more to show */
} tv_plane;

/* Refuses a plane that cannot be decoded. */
bool tv_describe_plane(const tv_page *page, uint16_t index, tv_plane *plane);

/* Reads a segment a row at a time. Set the first two fields and zero the rest. */
typedef struct tv_segment_reader {
    const tv_page *page;
    tv_turbo_output jpeg_output;

    const tv_plane *plane;
    tv_tiff_segment segment;
    tv_span stored;  /* uncompressed: the rows still to come */
    tv_turbo *turbo; /* DCT */
    tv_pool pool;
    const uint16_t *lossless; /* the next row, of `lossless_stride` samples */
    size_t lossless_stride;
} tv_segment_reader;

/* Whether the page's codec can give a row without all those after it. */
bool tv_gives_single_rows(const tv_page *page);

/* Opening closes the segment before. No more rows are read than tv_visible_height has. */
bool tv_segment_open(tv_segment_reader *reader, const tv_plane *plane, uint64_t index);
bool tv_segment_read_row(tv_segment_reader *reader, uint8_t *row);
void tv_segment_close(tv_segment_reader *reader);

/* Any codec: all the visible rows of a segment, into plane->segment_size bytes. */
bool tv_segment_read_all(tv_segment_reader *reader, const tv_plane *plane, uint64_t index,
                         uint8_t *rows);

/* Turns a row as it was decompressed into samples (predictor.c). `spare` is as large as a row. */
void tv_restore_row(const tv_page *page, const tv_plane *plane, uint8_t *row, uint8_t *spare);

#endif
