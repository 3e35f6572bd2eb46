#include "reference.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

/* What a segment or a directory costs against the limit, however small it is. */
enum { FIXED_COST = 256, MAX_SUB_IFDS = 256 };

typedef struct session {
    const uint8_t *data;
    uint64_t size, position;
    uint64_t allowance;
    bool complained; /* since the last segment was begun */
    bool has_failed; /* on an earlier segment of this image */
    reference_tiff_visitor visitor;
    reference_result result;
    reference_directory sub_ifds[MAX_SUB_IFDS]; /* that links lead to, each once */
    size_t sub_ifd_count;
} session;

static tmsize_t on_read(thandle_t handle, void *out, tmsize_t wanted)
{
    session *s = handle;
    if (wanted <= 0 || s->position >= s->size)
        return 0;
    const uint64_t left = s->size - s->position;
    const size_t count = (size_t)((uint64_t)wanted < left ? (uint64_t)wanted : left);
    memcpy(out, s->data + s->position, count);
    s->position += count;
    return (tmsize_t)count;
}

static tmsize_t on_write(thandle_t handle, void *bytes, tmsize_t size)
{
    (void)handle, (void)bytes, (void)size;
    return -1;
}

static toff_t on_seek(thandle_t handle, toff_t offset, int whence)
{
    session *s = handle;
    s->position = offset + (whence == SEEK_CUR ? s->position : whence == SEEK_END ? s->size : 0);
    return s->position;
}

static int on_close(thandle_t handle)
{
    (void)handle;
    return 0;
}

static toff_t on_size(thandle_t handle)
{
    return ((const session *)handle)->size;
}

__attribute__((format(printf, 4, 0))) static int
record(session *s, reference_outcome outcome, const char *module, const char *format, va_list args)
{
    char message[REFERENCE_MESSAGE_SIZE];
    const int length = snprintf(message, sizeof message, "%.40s: ", module ? module : "libtiff");
    vsnprintf(message + length, sizeof message - (size_t)length, format, args);
    s->complained = true;
    if (strstr(message, "limit defined in open options"))
        outcome = REFERENCE_TOO_LARGE;
    /* TIFF 6.0 tells readers to skip such a field, so this is no complaint about the file. */
    if (!strstr(message, "Unknown field with tag"))
        reference_record(&s->result, outcome, message);
    return 1;
}

__attribute__((format(printf, 4, 0))) static int
on_error(TIFF *tiff, void *user, const char *module, const char *format, va_list args)
{
    (void)tiff;
    return record(user, REFERENCE_FAILS, module, format, args);
}

__attribute__((format(printf, 4, 0))) static int
on_warning(TIFF *tiff, void *user, const char *module, const char *format, va_list args)
{
    (void)tiff;
    return record(user, REFERENCE_WARNS, module, format, args);
}

static bool charge(session *s, uint64_t bytes)
{
    if (bytes >= s->allowance || s->allowance - bytes < FIXED_COST) {
        reference_record(&s->result, REFERENCE_TOO_LARGE, "more data than the limit");
        return false;
    }
    s->allowance -= bytes + FIXED_COST;
    return true;
}

/* libtiff can only give whole rows of subsampled JPEG data if libjpeg upsamples them. */
static void set_color_mode(TIFF *tiff, int mode)
{
    uint16_t compression = 0, photometric = 0, planar = 0;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    if (compression == COMPRESSION_JPEG && photometric == PHOTOMETRIC_YCBCR &&
        planar == PLANARCONFIG_CONTIG)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, mode);
}

static bool is_old_jpeg(TIFF *tiff)
{
    uint16_t compression = 0;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    return compression == COMPRESSION_OJPEG;
}

static void read_segment(session *s, TIFF *tiff, uint32_t index, size_t size)
{
    uint8_t *samples = calloc(size ? size : 1, 1);
    if (!samples) {
        reference_record(&s->result, REFERENCE_TOO_LARGE, "out of memory");
        return;
    }
    s->complained = false;
    const tmsize_t read = TIFFIsTiled(tiff)
                              ? TIFFReadEncodedTile(tiff, index, samples, (tmsize_t)size)
                              : TIFFReadEncodedStrip(tiff, index, samples, (tmsize_t)size);
    /* Once its old-style JPEG codec has failed and said why, it fails on the rest in silence. */
    const bool is_explained = s->complained || (s->has_failed && is_old_jpeg(tiff));
    s->has_failed |= read < 0;
    if (read < 0 && !is_explained)
        reference_record(&s->result, REFERENCE_FAILS, "a strip or tile could not be read");
    else if (read < 0 && s->result.outcome < REFERENCE_FAILS)
        s->result.outcome = REFERENCE_FAILS; /* its reason came as a warning */
    else if (read >= 0 && s->visitor.segment && !s->complained)
        s->visitor.segment(s->visitor.user, index, samples, (size_t)read);
    free(samples);
}

static void note_sub_ifd(session *s, uint64_t offset)
{
    for (size_t i = 0; i < s->sub_ifd_count; i++)
        if (s->sub_ifds[i].offset == offset)
            return;
    if (s->sub_ifd_count == MAX_SUB_IFDS)
        reference_record(&s->result, REFERENCE_TOO_LARGE, "more SubIFDs than the limit");
    else if (offset != 0)
        s->sub_ifds[s->sub_ifd_count++] = (reference_directory){offset, s->result.page, true};
}

static void read_image(session *s, TIFF *tiff, bool is_sub_ifd)
{
    const reference_directory where = {TIFFCurrentDirOffset(tiff), s->result.page, is_sub_ifd};
    uint16_t link_count = 0;
    const uint64_t *links = NULL;
    if (TIFFGetField(tiff, TIFFTAG_SUBIFD, &link_count, &links))
        for (size_t i = 0; i < link_count; i++)
            note_sub_ifd(s, links[i]);
    if (s->visitor.directory)
        s->visitor.directory(s->visitor.user, tiff, &where);
    set_color_mode(tiff, JPEGCOLORMODE_RGB);
    s->has_failed = false;
    const bool tiled = TIFFIsTiled(tiff);
    const uint32_t count = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    const uint64_t size = tiled ? TIFFTileSize64(tiff) : TIFFStripSize64(tiff);
    for (uint32_t i = 0; i < count && charge(s, size); i++)
        read_segment(s, tiff, i, (size_t)size);
    set_color_mode(tiff, JPEGCOLORMODE_RAW); /* or it would linger into the next directory */
}

static TIFF *open_buffer(session *s, const char *mode)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    /* The codecs' own tables must fit, whatever the limit. */
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)s->allowance + (1 << 20));
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, s);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, s);
    s->position = 0;
    TIFF *tiff = TIFFClientOpenExt("file", mode, s, on_read, on_write, on_seek, on_close, on_size,
                                   NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

/* Reads the current directory and those that are chained to it. */
static void read_chain(session *s, TIFF *tiff, bool of_sub_ifds)
{
    do {
        read_image(s, tiff, of_sub_ifds);
        s->result.page += !of_sub_ifds;
    } while (s->result.outcome != REFERENCE_TOO_LARGE && charge(s, 0) && TIFFReadDirectory(tiff));
}

/* Each gets a handle of its own, or libtiff takes a SubIFD that it meets twice for a loop. */
static void read_sub_ifds(session *s)
{
    for (size_t i = 0; i < s->sub_ifd_count && s->result.outcome != REFERENCE_TOO_LARGE; i++) {
        s->result.page = s->sub_ifds[i].page;
        TIFF *tiff = open_buffer(s, "rcmh"); /* h: read no directory yet */
        if (tiff && TIFFSetSubDirectory(tiff, s->sub_ifds[i].offset))
            read_chain(s, tiff, true);
        if (tiff)
            TIFFClose(tiff);
    }
}

reference_result reference_tiff(const uint8_t *data, size_t size, uint64_t limit,
                                const reference_tiff_visitor *visitor)
{
    session s = {.data = data, .size = size, .allowance = limit < 1 << 30 ? limit : 1 << 30};
    if (visitor)
        s.visitor = *visitor;
    /* Some messages go to the global handlers, which print. */
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    TIFF *tiff = open_buffer(&s, "rcm"); /* c: leave the strips as they are in the file */
    if (!tiff) {
        if (s.result.outcome < REFERENCE_FAILS)
            reference_record(&s.result, REFERENCE_FAILS, "the file could not be opened");
        return s.result;
    }
    read_chain(&s, tiff, false);
    TIFFClose(tiff);
    read_sub_ifds(&s);
    return s.result;
}
