#include "damage_view.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <tiffio.h>

/* libtiff reads a file in memory through the next five functions. */
typedef struct memory_file {
    tv_span content;
    uint64_t position;
} memory_file;

static tmsize_t read_memory(thandle_t handle, void *out, tmsize_t wanted)
{
    memory_file *const file = handle;
    if (wanted <= 0 || file->position >= file->content.size)
        return 0;
    const size_t rest = file->content.size - (size_t)file->position;
    const size_t size = (size_t)wanted < rest ? (size_t)wanted : rest;
    memcpy(out, file->content.data + file->position, size);
    file->position += size;
    return (tmsize_t)size;
}

static tmsize_t refuse_to_write(thandle_t handle, void *data, tmsize_t size)
{
    (void)handle;
    (void)data;
    (void)size;
    return -1;
}

static toff_t size_of_memory(thandle_t handle)
{
    const memory_file *const file = handle;
    return file->content.size;
}

static toff_t seek_memory(thandle_t handle, toff_t offset, int whence)
{
    memory_file *const file = handle;
    if (whence == SEEK_CUR)
        offset += file->position;
    else if (whence == SEEK_END)
        offset += file->content.size;
    file->position = offset;
    return offset;
}

static int close_memory(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* Returning 1 keeps libtiff from printing the message. */
static int count_complaint(TIFF *tiff, void *user, const char *module, const char *format,
                           va_list arguments)
{
    (void)tiff;
    (void)module;
    (void)format;
    (void)arguments;
    view *const seen = user;
    seen->complaints++;
    return 1;
}

static TIFF *open_memory(memory_file *file, view *seen)
{
    TIFFOpenOptions *const options = TIFFOpenOptionsAlloc();
    if (!options)
        die("out of memory");
    TIFFOpenOptionsSetErrorHandlerExtR(options, count_complaint, seen);
    TIFFOpenOptionsSetWarningHandlerExtR(options, count_complaint, seen);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)MAX_PIXELS * CHANNELS);
    TIFF *const tiff =
        TIFFClientOpenExt("copy", "rm", file, read_memory, refuse_to_write, seek_memory,
                          close_memory, size_of_memory, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

static file_kind kind_of(TIFF *tiff)
{
    uint16_t compression = COMPRESSION_NONE;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    switch (compression) {
    case COMPRESSION_LZW:
        return KIND_LZW;
    case COMPRESSION_PACKBITS:
        return KIND_PACKBITS;
    case COMPRESSION_CCITTRLE:
    case COMPRESSION_CCITTFAX3:
    case COMPRESSION_CCITTFAX4:
        return KIND_CCITT;
    case COMPRESSION_ADOBE_DEFLATE:
    case COMPRESSION_DEFLATE:
        return KIND_DEFLATE;
    case COMPRESSION_NONE:
        return KIND_UNCOMPRESSED;
    default:
        return KIND_OTHER_TIFF;
    }
}

static uint32_t smaller(uint32_t first, uint32_t second)
{
    return first < second ? first : second;
}

/* Where a strip fails, TIFFRGBAImageGet shows what the strip before it left in the buffer, which
 * looks so like the right rows that it would hide the loss. So we read each strip into a grey
 * buffer, and use libtiff's `put` routine only to turn its samples into colours. */
static bool read_strips(TIFFRGBAImage *image, view *seen)
{
    uint32_t rows_per_strip = 0;
    TIFFGetFieldDefaulted(image->tif, TIFFTAG_ROWSPERSTRIP, &rows_per_strip);
    rows_per_strip = smaller(rows_per_strip, seen->height);
    const tmsize_t size = TIFFStripSize(image->tif);
    if (rows_per_strip == 0 || size <= 0 || size / CHANNELS > MAX_PIXELS)
        return false;

    uint8_t *const samples = reallocate(NULL, (size_t)size);
    for (uint32_t top = 0; top < seen->height; top += rows_per_strip) {
        memset(samples, GREY, (size_t)size);
        if (TIFFReadEncodedStrip(image->tif, top / rows_per_strip, samples, size) < 0)
            seen->complaints++;
        image->put.contig(image, seen->pixels + (size_t)top * seen->width, 0, top, seen->width,
                          smaller(rows_per_strip, seen->height - top), 0, 0, samples);
    }
    free(samples);
    return true;
}

static bool read_picture(TIFFRGBAImage *image, view *seen)
{
    if (!start_picture(seen, image->width, image->height))
        return false;
    if (image->isContig && !TIFFIsTiled(image->tif))
        return read_strips(image, seen);
    /* Tiles and separate planes are left to libtiff. Asking for the file's own orientation keeps
     * the rows in the order that read_strips gives. */
    image->req_orientation = image->orientation;
    if (!TIFFRGBAImageGet(image, seen->pixels, seen->width, seen->height))
        seen->complaints++;
    return true;
}

view view_tiff(tv_span file)
{
    view seen = {0};
    memory_file source = {file, 0};
    TIFF *const tiff = open_memory(&source, &seen);
    if (!tiff)
        return seen;
    seen.kind = kind_of(tiff);

    enum { CARRY_ON_AFTER_ERRORS = 0, MESSAGE_SIZE = 1024 };
    char message[MESSAGE_SIZE];
    TIFFRGBAImage image;
    if (TIFFRGBAImageBegin(&image, tiff, CARRY_ON_AFTER_ERRORS, message)) {
        seen.opened = read_picture(&image, &seen);
        TIFFRGBAImageEnd(&image);
    }
    TIFFClose(tiff);
    return seen;
}
