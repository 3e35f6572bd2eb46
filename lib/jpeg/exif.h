/* Exif 2.3 section 4.7: a TIFF structure in an APP1 segment. */
#ifndef TV_JPEG_EXIF_H
#define TV_JPEG_EXIF_H

#include "core/cursor.h"

#include <tiffvet/jpeg.h>

/* Whether the segment holds Exif. If so, `*block` is the TIFF structure, and otherwise it has no
 * meaning. The byte after "Exif\0" should be 0, but some cameras write 0xFF, so any is accepted. */
static inline bool tv_jpeg_exif_block(const tv_jpeg_segment *segment, tv_span *block)
{
    *block = segment->payload;
    return segment->marker == TV_JPEG_APP1 && tv_take_prefix(block, TV_LITERAL("Exif\0")) &&
           tv_skip(block, 1);
}

#endif
