/* Gathers an ICC profile from APP2 segments. */
#include "core/cursor.h"

#include <tiffvet/jpeg.h>

#define IDENTIFIER TV_LITERAL(TV_JPEG_ICC_IDENTIFIER "\0")

bool tv_jpeg_is_icc_chunk(const tv_jpeg_segment *segment)
{
    return segment->marker == TV_JPEG_APP2 && tv_starts_with(segment->payload, IDENTIFIER);
}

/* After its identifier, a chunk has its own number, counted from 1, and the total number of
 * chunks. */
static bool add_chunk(tv_jpeg_icc *profile, tv_span payload)
{
    uint8_t number, count;
    if (!tv_take_prefix(&payload, IDENTIFIER) || !tv_take_u8(&payload, &number) ||
        !tv_take_u8(&payload, &count))
        return false;
    if (number == 0 || number > count || profile->chunks[number - 1].data ||
        (profile->chunk_count > 0 && profile->chunk_count != count))
        return false;
    profile->chunks[number - 1] = payload;
    profile->chunk_count = count;
    profile->size += payload.size;
    return true;
}

bool tv_jpeg_find_icc(tv_span stream, tv_jpeg_icc *profile)
{
    *profile = (tv_jpeg_icc){0};
    bool whole = true;
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &stream, &segment) && segment.marker != TV_JPEG_SOS &&
           segment.marker != TV_JPEG_EOI)
        if (tv_jpeg_is_icc_chunk(&segment))
            whole &= add_chunk(profile, segment.payload);
    for (size_t i = 0; i < profile->chunk_count; i++)
        whole &= profile->chunks[i].data != NULL;
    if (!whole)
        *profile = (tv_jpeg_icc){0};
    return whole;
}
