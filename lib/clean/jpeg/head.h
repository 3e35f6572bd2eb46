/* The application segments at the head of a JPEG file. */
#ifndef TV_CLEAN_JPEG_HEAD_H
#define TV_CLEAN_JPEG_HEAD_H

#include "clean/base/cleaner.h"

#include <tiffvet/jfif.h>

/* The segments before the first scan that readers act on. One that is absent has no bytes. */
typedef struct tv_jpeg_head {
    tv_jpeg_frame frame;
    tv_jpeg_segment jfif, exif, adobe, mpf;
    tv_jfif density;
    uint8_t transform; /* of the Adobe segment */
} tv_jpeg_head;

/* False if the stream has no frame, or at a limit. */
bool tv_read_jpeg_head(tv_cleaner *cleaner, tv_span stream, tv_jpeg_head *head);

/* Writes the segments that are kept, in their proper order, and names the others. The MPF index is
 * left to the caller. `keep` stands in for the options' flags. */
void tv_write_jpeg_head(tv_cleaner *cleaner, tv_span stream, const tv_jpeg_head *head,
                        uint64_t keep);

/* Whether the file is written as JFIF, which allows only grey and YCbCr. */
bool tv_stays_jfif(const tv_jpeg_head *head);

/* Whether a frame of three components is RGB, and not YCbCr. */
bool tv_is_rgb_head(const tv_jpeg_head *head);

#endif
