#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64
#include "large.h"

#include "regress/builder/support.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <jpeglib.h>
#include <tiffio.h>

enum { SIDE = 16, SPARSE_STRIP = 1000000, JPEG_WIDTH = 20000 };

static void require(bool done, const char *path)
{
    if (!done)
        die("%s: cannot be written", path);
}

static void describe(TIFF *tiff, uint32_t width, uint32_t height, uint16_t compression)
{
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, compression);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 72.0);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 72.0);
}

static int descriptor_of(thandle_t handle)
{
    return *(const int *)handle;
}

static tmsize_t read_plainly(thandle_t handle, void *data, tmsize_t size)
{
    return read(descriptor_of(handle), data, (size_t)size);
}

/* Only the strips, which are zeros, have this size. */
static tmsize_t write_sparsely(thandle_t handle, void *data, tmsize_t size)
{
    const int file = descriptor_of(handle);
    if (size != SPARSE_STRIP)
        return write(file, data, (size_t)size);
    return ftruncate(file, lseek(file, size, SEEK_CUR)) == 0 ? size : -1;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    return (toff_t)lseek(descriptor_of(handle), (off_t)offset, whence);
}

static int close_descriptor(thandle_t handle)
{
    return close(descriptor_of(handle));
}

static toff_t size_of(thandle_t handle)
{
    struct stat status;
    return fstat(descriptor_of(handle), &status) == 0 ? (toff_t)status.st_size : 0;
}

/* Two zeros are a PackBits run of one black pixel. */
void write_sparse(const char *path, uint32_t count)
{
    static uint8_t zeros[SPARSE_STRIP];
    int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
    require(file >= 0, path);
    TIFF *tiff = TIFFClientOpen(path, "w8", &file, read_plainly, write_sparsely, seek,
                                close_descriptor, size_of, NULL, NULL);
    require(tiff, path);
    describe(tiff, SPARSE_STRIP / 2 / 10, count * 10, COMPRESSION_PACKBITS);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 10);
    for (uint32_t i = 0; i < count; i++)
        require(TIFFWriteRawStrip(tiff, i, zeros, sizeof zeros) > 0, path);
    TIFFClose(tiff);
}

static void draw(uint8_t *samples, size_t size, uint32_t seed)
{
    for (size_t i = 0; i < size; i++)
        samples[i] = (uint8_t)(i * i / 2048 + seed);
}

void write_tiles(const char *path, uint32_t count)
{
    uint8_t samples[SIDE * SIDE];
    TIFF *tiff = TIFFOpen(path, "w");
    require(tiff, path);
    describe(tiff, 100 * SIDE, count / 100 * SIDE, COMPRESSION_ADOBE_DEFLATE);
    TIFFSetField(tiff, TIFFTAG_TILEWIDTH, SIDE);
    TIFFSetField(tiff, TIFFTAG_TILELENGTH, SIDE);
    TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, 1);
    for (uint32_t i = 0; i < count; i++) {
        draw(samples, sizeof samples, i);
        require(TIFFWriteEncodedTile(tiff, i, samples, sizeof samples) > 0, path);
    }
    TIFFClose(tiff);
}

void write_pages(const char *path, uint32_t count)
{
    uint8_t samples[SIDE * SIDE];
    TIFF *tiff = TIFFOpen(path, "w");
    require(tiff, path);
    for (uint32_t i = 0; i < count; i++) {
        describe(tiff, SIDE, SIDE, COMPRESSION_LZW);
        draw(samples, sizeof samples, i);
        require(TIFFWriteEncodedStrip(tiff, 0, samples, sizeof samples) > 0 &&
                    TIFFWriteDirectory(tiff),
                path);
    }
    TIFFClose(tiff);
}

void write_progressive(const char *path, uint32_t count)
{
    static uint8_t line[3 * JPEG_WIDTH];
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
    FILE *file = create_file(path);
    jpeg_create_compress(&jpeg);
    jpeg_stdio_dest(&jpeg, file);
    jpeg.image_width = JPEG_WIDTH;
    jpeg.image_height = count * (1000000 / JPEG_WIDTH);
    jpeg.input_components = 3;
    jpeg.in_color_space = JCS_RGB;
    jpeg_set_defaults(&jpeg);
    jpeg_simple_progression(&jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    while (jpeg.next_scanline < jpeg.image_height) {
        draw(line, sizeof line, jpeg.next_scanline * 3);
        jpeg_write_scanlines(&jpeg, (JSAMPROW[]){line}, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    close_file(file, path);
}
