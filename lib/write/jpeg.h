/* Writes the markers and segments of a JPEG stream, to an output that is big-endian. */
#ifndef TV_WRITE_JPEG_H
#define TV_WRITE_JPEG_H

#include "write/output.h"

#include <tiffvet/jpeg.h>

enum {
    TV_MAX_JPEG_PAYLOAD = UINT16_MAX - 2,
    TV_MAX_ICC_CHUNK = TV_MAX_JPEG_PAYLOAD - sizeof TV_JPEG_ICC_IDENTIFIER - 2
};

void tv_write_marker(tv_output *output, uint8_t marker);

/* Writes the marker, room for a length, and the first bytes of the payload. Pass the result to
 * tv_end_segment, which returns false if the payload has become too long for its length field. */
size_t tv_begin_segment(tv_output *output, uint8_t marker, tv_span first_bytes);
bool tv_end_segment(tv_output *output, size_t length_at);

/* Adobe's APP14 segment, with no flags (T.872 6.5.3). */
void tv_write_adobe_segment(tv_output *output, uint8_t transform);

/* Cuts a profile into chunks. It must be small enough for TV_JPEG_ICC_MAX_CHUNKS of them. */
void tv_split_icc(tv_span bytes, tv_jpeg_icc *profile);
void tv_write_icc_segments(tv_output *output, const tv_jpeg_icc *profile);

#endif
