/* libtiff's strips and tiles, put together a sample at a time. */
#define _GNU_SOURCE
#include "support.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int count_message(TIFF *tiff, void *counter, const char *module, const char *format,
                         va_list arguments)
{
    (void)tiff, (void)module, (void)format, (void)arguments;
    ++*(unsigned *)counter;
    return 1;
}

static int count_warning(TIFF *tiff, void *user, const char *module, const char *format,
                         va_list arguments)
{
    tiff_witness *witness = user;
    witness->misread_old_jpeg |= module && strcmp(module, "LibJpeg") == 0;
    return count_message(tiff, &witness->warnings, module, format, arguments);
}

void open_witness(tiff_witness *witness, tv_span file)
{
    *witness = (tiff_witness){0};
    const int descriptor = memfd_create("witness", 0);
    if (descriptor < 0 || pwrite(descriptor, file.data, file.size, 0) != (ssize_t)file.size)
        abort();
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetWarningHandlerExtR(options, count_warning, witness);
    TIFFOpenOptionsSetErrorHandlerExtR(options, count_message, &witness->errors);
    TIFFSetWarningHandler(NULL);
    TIFFSetErrorHandler(NULL);
    witness->tiff = TIFFFdOpenExt(descriptor, "witness", "rc", options);
    TIFFOpenOptionsFree(options);
    if (!witness->tiff)
        close(descriptor);
}

void close_witness(tiff_witness *witness)
{
    if (witness->tiff)
        TIFFClose(witness->tiff);
}

typedef struct geometry {
    uint32_t width, height; /* of a segment */
    uint16_t samples;       /* in a segment */
    uint16_t h, v;          /* of chunky data units */
} geometry;

static uint16_t short_field(TIFF *tiff, uint32_t tag)
{
    uint16_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static uint64_t stored_sample(const geometry *shape, unsigned bits, const uint8_t *data, uint32_t x,
                              uint32_t y, unsigned sample)
{
    const size_t luma = (size_t)shape->h * shape->v;
    const size_t unit = luma > 1 ? luma + 2 : shape->samples;
    const size_t row_size = (divide_up(shape->width, shape->h) * unit * bits + 7) / 8;
    size_t within = sample;
    if (luma > 1)
        within = sample == 0 ? (y % shape->v) * shape->h + x % shape->h : luma + sample - 1;
    return get_sample(data + y / shape->v * row_size, x / shape->h * unit + within, bits);
}

static void place(picture *result, const geometry *shape, const uint8_t *data, uint32_t left,
                  uint32_t top, unsigned plane)
{
    const tv_image *image = &result->image;
    for (uint32_t y = 0; y < shape->height && y < image->height - top; y++)
        for (uint32_t x = 0; x < shape->width && x < image->width - left; x++)
            for (unsigned i = 0; i < shape->samples; i++)
                put_sample(result->data + (top + y) * image->row_size,
                           (size_t)(left + x) * image->samples_per_pixel + plane + i,
                           image->bits_per_sample,
                           stored_sample(shape, image->bits_per_sample, data, x, y, i));
}

static bool read_segments(TIFF *tiff, const geometry *shape, picture *result)
{
    const tv_image *image = &result->image;
    const bool tiled = TIFFIsTiled(tiff);
    const tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    uint8_t *data = must_allocate((size_t)size, 1);
    bool read = size > 0;
    uint32_t index = 0;
    for (unsigned plane = 0; plane < image->samples_per_pixel; plane += shape->samples)
        for (uint32_t y = 0; read && y < image->height; y += shape->height)
            for (uint32_t x = 0; read && x < image->width; x += shape->width, index++) {
                /* Unless the file is mapped, libtiff takes its header for an absent segment. */
                read = TIFFGetStrileByteCount(tiff, index) > 0 &&
                       (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, index, data,
                                                                            size) > 0;
                if (read)
                    place(result, shape, data, x, y, plane);
            }
    free(data);
    return read;
}

picture libtiff_picture(tiff_witness *witness, bool rgb)
{
    TIFF *tiff = witness->tiff;
    picture result = {.outcome.refused = true};
    tv_image *image = &result.image;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &image->width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &image->height);
    image->samples_per_pixel = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL);
    image->bits_per_sample = short_field(tiff, TIFFTAG_BITSPERSAMPLE);
    image->row_size =
        ((size_t)image->width * image->samples_per_pixel * image->bits_per_sample + 7) / 8;

    const bool planar = short_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    geometry shape = {image->width, image->height, planar ? 1 : image->samples_per_pixel, 1, 1};
    TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &shape.width);
    TIFFGetField(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                 &shape.height);
    if (!TIFFIsTiled(tiff) && shape.height > image->height)
        shape.height = image->height;
    if (rgb)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    else if (short_field(tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR)
        TIFFGetFieldDefaulted(tiff, TIFFTAG_YCBCRSUBSAMPLING, &shape.h, &shape.v);
    /* libtiff 4.5 takes subsampled planes to be of full size, and its JPEG codec stops part of the
     * way down data units that are more than a row high. */
    const uint16_t compression = short_field(tiff, TIFFTAG_COMPRESSION);
    if ((shape.h * shape.v != 1 && shape.samples != 3) || image->bits_per_sample > 64 ||
        (compression == COMPRESSION_JPEG && shape.v > 1))
        return result;
    /* With libdeflate it passes a strip that has surplus data, and leaves its end unwritten. */
    if (compression == COMPRESSION_ADOBE_DEFLATE || compression == COMPRESSION_DEFLATE)
        TIFFSetField(tiff, TIFFTAG_DEFLATE_SUBCODEC, DEFLATE_SUBCODEC_ZLIB);
    result.data = must_allocate(image->height, image->row_size);
    const unsigned errors = witness->errors;
    result.outcome.refused = !read_segments(tiff, &shape, &result) || witness->errors > errors;
    return result;
}
