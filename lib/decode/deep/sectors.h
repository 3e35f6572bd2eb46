/* Finds sectors of uncompressed picture data that were blanked, or replaced by other data. */
#ifndef TV_DEEP_SECTORS_H
#define TV_DEEP_SECTORS_H

#include "decode/deep/report.h"

/* Rows that follow one another in the file with nothing between. */
typedef struct tv_raster {
    tv_span bytes;
    uint64_t offset; /* of `bytes` in the file */
    size_t row_size;
    size_t pixel_size;  /* in bytes, and at least 1 */
    size_t sample_size; /* in bytes; 1 unless all samples have the same number of whole bytes */
    size_t high_byte;   /* the index of the most significant byte in a sample */

    uint32_t left, top;  /* in the picture, in pixels */
    uint32_t width;      /* the pixels that a stored row spans */
    uint32_t row_height; /* the rows of pixels that it stands for: 1 unless it is subsampled */
} tv_raster;

/* Whether the raster is too small to hold a sector, or else has rows that can be compared. */
bool tv_can_check_sectors(const tv_raster *raster);

/* Reports damage.blank-sector and damage.foreign-sector for a raster that can be checked. */
void tv_check_sectors(tv_context *ctx, const tv_raster *raster);

#endif
