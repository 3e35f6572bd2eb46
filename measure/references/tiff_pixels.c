/* Reads the image of libtiff's current directory: by strips or tiles, by rows, and as RGBA. */
#include "drivers.h"

#include <stdbool.h>
#include <stdlib.h>
#include <tiffio.h>

/* Further strips, tiles or rows would take the same paths as these. */
enum { MAX_SEGMENTS = 24, MAX_ROWS = 80 };

static uint32_t at_most(uint32_t value, uint32_t limit)
{
    return value < limit ? value : limit;
}

static uint32_t long_tag(TIFF *tiff, uint32_t tag)
{
    uint32_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static uint16_t short_tag(TIFF *tiff, uint32_t tag)
{
    uint16_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static uint16_t plane_count(TIFF *tiff)
{
    const bool is_planar = short_tag(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    return is_planar ? (uint16_t)at_most(short_tag(tiff, TIFFTAG_SAMPLESPERPIXEL), 8) : 1;
}

/* Returns NULL for a size that libtiff could not work out, or that is over the limit. */
static void *new_buffer(tmsize_t size)
{
    return size > 0 && size <= MEMORY_LIMIT ? calloc(1, (size_t)size) : NULL;
}

/* Fetches the coded bytes and decodes them in a second step, as a reader with threads does. */
static void read_raw_segment(TIFF *tiff, uint32_t index, void *samples, tmsize_t size)
{
    int failed = 0;
    TIFFGetStrileOffsetWithErr(tiff, index, &failed);
    TIFFGetStrileByteCountWithErr(tiff, index, &failed);
    const tmsize_t coded_size = TIFFRawStripSize(tiff, index);
    void *coded = new_buffer(coded_size);
    if (!coded)
        return;
    const tmsize_t got = TIFFIsTiled(tiff) ? TIFFReadRawTile(tiff, index, coded, coded_size)
                                           : TIFFReadRawStrip(tiff, index, coded, coded_size);
    if (got > 0)
        TIFFReadFromUserBuffer(tiff, index, coded, got, samples, size);
    free(coded);
}

static void read_segments(TIFF *tiff)
{
    const bool tiled = TIFFIsTiled(tiff);
    tmsize_t (*const decode)(TIFF *, uint32_t, void *, tmsize_t) =
        tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    const uint32_t count = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    const tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    const tmsize_t row_size = tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
    void *samples = new_buffer(size);
    if (!samples)
        return;
    for (uint32_t i = 0; i < at_most(count, MAX_SEGMENTS); i++) {
        decode(tiff, i, samples, -1);
        decode(tiff, i, samples, size);
        if (row_size > 0 && row_size < size)
            decode(tiff, i, samples, row_size);
        read_raw_segment(tiff, i, samples, size);
    }
    /* An application may set the size of the buffer for coded data. libtiff enlarges it at need.
     * The old JPEG codec has no such buffer. */
    if (short_tag(tiff, TIFFTAG_COMPRESSION) != COMPRESSION_OJPEG)
        TIFFReadBufferSetup(tiff, NULL, 1024);
    /* The segment that holds the last pixel, found by that pixel's place. */
    const uint32_t x = long_tag(tiff, TIFFTAG_IMAGEWIDTH) - 1;
    const uint32_t y = long_tag(tiff, TIFFTAG_IMAGELENGTH) - 1;
    const uint16_t plane = (uint16_t)(plane_count(tiff) - 1);
    if (tiled)
        TIFFReadTile(tiff, samples, x, y, 0, plane);
    else
        TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), samples, size);
    free(samples);
}

/* Reads every row, and then every third from the top again, which makes libtiff seek. It goes
 * on after an error, as `tiffcp -i` does. */
static void read_rows(TIFF *tiff)
{
    const uint32_t height = at_most(long_tag(tiff, TIFFTAG_IMAGELENGTH), MAX_ROWS);
    const tmsize_t as_stored = TIFFScanlineSize(tiff), as_pixels = TIFFRasterScanlineSize(tiff);
    void *row = new_buffer(as_stored > as_pixels ? as_stored : as_pixels);
    for (uint32_t step = 1; row && step <= 3; step += 2)
        for (uint16_t plane = 0; plane < plane_count(tiff); plane++)
            for (uint32_t y = step - 1; y < height; y += step)
                TIFFReadScanline(tiff, row, y, plane);
    free(row);
}

void read_tiff_samples(TIFF *tiff)
{
    read_rows(tiff);
    read_segments(tiff);
    const uint16_t compression = short_tag(tiff, TIFFTAG_COMPRESSION);
    if (compression == COMPRESSION_JPEG) {
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        read_rows(tiff);
        read_segments(tiff);
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RAW);
    } else if (compression == COMPRESSION_ADOBE_DEFLATE) {
        TIFFSetField(tiff, TIFFTAG_DEFLATE_SUBCODEC, DEFLATE_SUBCODEC_ZLIB);
        read_segments(tiff);
        TIFFSetField(tiff, TIFFTAG_DEFLATE_SUBCODEC, DEFLATE_SUBCODEC_LIBDEFLATE);
    }
}

static uint32_t *new_raster(uint32_t width, uint32_t height)
{
    const uint64_t pixels = (uint64_t)width * height;
    return pixels <= MANY_PIXELS ? new_buffer((tmsize_t)(pixels * sizeof(uint32_t))) : NULL;
}

static void read_rgba_segments(TIFF *tiff, uint32_t width, uint32_t height)
{
    const bool tiled = TIFFIsTiled(tiff);
    const uint32_t across = tiled ? long_tag(tiff, TIFFTAG_TILEWIDTH) : width;
    const uint32_t down = tiled ? long_tag(tiff, TIFFTAG_TILELENGTH)
                                : at_most(long_tag(tiff, TIFFTAG_ROWSPERSTRIP), height);
    uint32_t *raster = new_raster(across, down);
    for (uint32_t y = 0; raster && y < at_most(height, MAX_ROWS); y += down)
        for (uint32_t x = 0; x < width; x += across)
            if (tiled)
                TIFFReadRGBATile(tiff, x, y, raster);
            else
                TIFFReadRGBAStrip(tiff, y, raster);
    free(raster);
}

void read_tiff_rgba(TIFF *tiff)
{
    const uint32_t width = long_tag(tiff, TIFFTAG_IMAGEWIDTH);
    const uint32_t height = long_tag(tiff, TIFFTAG_IMAGELENGTH);
    uint32_t *raster = new_raster(width, height);
    if (!raster)
        return;
    TIFFReadRGBAImage(tiff, width, height, raster, 0);
    for (int corner = ORIENTATION_TOPLEFT; corner <= ORIENTATION_BOTLEFT; corner++)
        TIFFReadRGBAImageOriented(tiff, width, height, raster, corner, 1);
    free(raster);
    read_rgba_segments(tiff, width, height);
}
