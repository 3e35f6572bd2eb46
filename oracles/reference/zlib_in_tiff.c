/* libtiff finds a TIFF's zlib streams, and zlib reads each to its end. */
#include "reference.h"

#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

enum { BEST_RATIO = 1032 }; /* of Deflate: 258 bytes for 2 bits */

typedef struct session {
    const uint8_t *data;
    size_t size;
    uint64_t allowance; /* of bytes to inflate */
    uint64_t stream_count;
    reference_result result;
} session;

static uint64_t expected_size(TIFF *tiff, uint32_t index)
{
    if (TIFFIsTiled(tiff))
        return TIFFTileSize64(tiff);
    uint32_t height = 0, rows = 0;
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &height);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &rows);
    const uint64_t in_plane = ((uint64_t)height + rows - 1) / rows;
    const uint64_t left = height - index % in_plane * rows;
    return TIFFVStripSize64(tiff, (uint32_t)(left < rows ? left : rows));
}

static void inflate_segment(session *s, TIFF *tiff, uint32_t index, bool reversed)
{
    const uint64_t start = TIFFGetStrileOffset(tiff, index);
    const uint64_t size = TIFFGetStrileByteCount(tiff, index);
    if (size == 0 || start > s->size || size > s->size - start)
        return;
    const uint64_t most = size * BEST_RATIO;
    const size_t capacity = (size_t)(most < s->allowance ? most : s->allowance);
    uint8_t *room = malloc((size_t)size + capacity);
    if (!room) {
        reference_record(&s->result, REFERENCE_TOO_LARGE, "out of memory");
        return;
    }
    memcpy(room, s->data + start, (size_t)size);
    if (reversed)
        TIFFReverseBits(room, (tmsize_t)size);
    reference_inflated sizes;
    const reference_result one = reference_zlib(room, (size_t)size, room + size, capacity, &sizes);
    free(room);
    const bool only_end_missing =
        strcmp(one.message, "unexpected end") == 0 && sizes.produced == expected_size(tiff, index);
    reference_record(&s->result, one.outcome,
                     only_end_missing ? "no end after exactly the samples" : one.message);
    s->allowance -= sizes.produced;
    s->stream_count++;
}

static void inflate_segments(void *user, TIFF *tiff, const reference_directory *where)
{
    session *s = user;
    uint16_t compression = 0, fill_order = 0;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_FILLORDER, &fill_order);
    if (compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_DEFLATE)
        return;
    s->result.page = where->page;
    const uint32_t count = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t i = 0; i < count && s->result.outcome != REFERENCE_TOO_LARGE; i++)
        inflate_segment(s, tiff, i, fill_order == FILLORDER_LSB2MSB);
}

reference_result reference_zlib_in_tiff(const uint8_t *data, size_t size, uint64_t limit,
                                        uint64_t *stream_count)
{
    session s = {.data = data, .size = size, .allowance = limit};
    reference_tiff(data, size, limit, &(reference_tiff_visitor){inflate_segments, NULL, &s});
    *stream_count = s.stream_count;
    return s.result;
}
