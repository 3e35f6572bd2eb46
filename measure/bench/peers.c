#include "peers.h"

#include "measure.h"

#include <libdeflate.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>
#include <tiffio.h>

struct peer {
    tv_span file;
    file_kind kind;
    peer_effort effort;
    TIFF *tiff;
    struct libdeflate_decompressor *inflater;
    uint8_t *samples; /* one strip or tile */
    size_t capacity;
};

static void leave_jpeg(j_common_ptr jpeg)
{
    longjmp(*(jmp_buf *)jpeg->client_data, 1);
}

static void ignore_message(j_common_ptr jpeg)
{
    (void)jpeg;
}

/* A cheap read is grey at 1/8 scale, as `jpeginfo -c` reads: every code is decoded, and
 * next to no IDCT is done. */
static void decode_jpeg(peer *decoder, j_decompress_ptr jpeg)
{
    jpeg_mem_src(jpeg, decoder->file.data, (unsigned long)decoder->file.size);
    jpeg_read_header(jpeg, TRUE);
    decoder->kind = jpeg->progressive_mode ? KIND_PROGRESSIVE : KIND_SEQUENTIAL;
    if (decoder->effort == CHEAPLY) {
        if (jpeg->num_components == 3)
            jpeg->out_color_space = JCS_GRAYSCALE;
        jpeg->scale_num = 1;
        jpeg->scale_denom = 8;
    }
    jpeg_start_decompress(jpeg);
    JSAMPARRAY line = jpeg->mem->alloc_sarray(
        (j_common_ptr)jpeg, JPOOL_IMAGE, jpeg->output_width * (unsigned)jpeg->output_components, 1);
    while (jpeg->output_scanline < jpeg->output_height)
        jpeg_read_scanlines(jpeg, line, 1);
    jpeg_finish_decompress(jpeg);
}

static bool read_jpeg(peer *decoder)
{
    jmp_buf failure;
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct jpeg = {.err = jpeg_std_error(&errors), .client_data = &failure};
    errors.error_exit = leave_jpeg;
    errors.output_message = ignore_message;
    if (setjmp(failure) != 0) {
        jpeg_destroy_decompress(&jpeg);
        return false;
    }
    jpeg_create_decompress(&jpeg);
    decode_jpeg(decoder, &jpeg);
    jpeg_destroy_decompress(&jpeg);
    return true;
}

static bool inflate_segment(peer *decoder, uint32_t index)
{
    const uint64_t offset = TIFFGetStrileOffset(decoder->tiff, index);
    const uint64_t size = TIFFGetStrileByteCount(decoder->tiff, index);
    size_t produced;
    return offset <= decoder->file.size && size <= decoder->file.size - offset &&
           libdeflate_zlib_decompress(decoder->inflater, decoder->file.data + offset, (size_t)size,
                                      decoder->samples, decoder->capacity,
                                      &produced) == LIBDEFLATE_SUCCESS;
}

static bool read_image(peer *decoder)
{
    TIFF *tiff = decoder->tiff;
    const bool tiled = TIFFIsTiled(tiff);
    const bool inflates = decoder->effort == CHEAPLY &&
                          (decoder->kind == KIND_DEFLATE || decoder->kind == KIND_FLAT_DEFLATE);
    if (decoder->kind == KIND_JPEG_TIFF)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE,
                     decoder->effort == IN_FULL ? JPEGCOLORMODE_RGB : JPEGCOLORMODE_RAW);
    const tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    if ((size_t)size > decoder->capacity) {
        decoder->capacity = (size_t)size;
        decoder->samples = reallocate(decoder->samples, decoder->capacity);
    }
    const uint32_t count = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t i = 0; i < count; i++) {
        const bool read = inflates ? inflate_segment(decoder, i)
                          : tiled  ? TIFFReadEncodedTile(tiff, i, decoder->samples, size) >= 0
                                   : TIFFReadEncodedStrip(tiff, i, decoder->samples, size) >= 0;
        if (!read)
            return false;
    }
    return true;
}

/* A file of one image keeps its directory from one read to the next, which favours the peer. */
static bool read_tiff(peer *decoder)
{
    if (TIFFCurrentDirectory(decoder->tiff) != 0 && !TIFFSetDirectory(decoder->tiff, 0))
        return false;
    while (read_image(decoder)) {
        if (TIFFLastDirectory(decoder->tiff))
            return true;
        if (!TIFFReadDirectory(decoder->tiff))
            break;
    }
    return false;
}

static file_kind kind_of_tiff(TIFF *tiff, size_t file_size)
{
    enum { FLAT_RATIO = 10 };
    uint16_t compression = COMPRESSION_NONE;
    uint32_t height = 0;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &height);
    switch (compression) {
    case COMPRESSION_JPEG:
        return KIND_JPEG_TIFF;
    case COMPRESSION_ADOBE_DEFLATE:
    case COMPRESSION_DEFLATE:
        return TIFFScanlineSize64(tiff) * height / FLAT_RATIO > file_size ? KIND_FLAT_DEFLATE
                                                                          : KIND_DEFLATE;
    case COMPRESSION_LZW:
        return KIND_LZW;
    case COMPRESSION_CCITTRLE:
    case COMPRESSION_CCITTFAX3:
    case COMPRESSION_CCITTFAX4:
        return KIND_CCITT;
    case COMPRESSION_PACKBITS:
        return KIND_PACKBITS;
    default:
        return KIND_OTHER_TIFF;
    }
}

static bool open_tiff(peer *decoder, const char *path)
{
    TIFFSetWarningHandler(NULL);
    TIFFSetErrorHandler(NULL);
    decoder->tiff = TIFFOpen(path, "rc");
    decoder->inflater = libdeflate_alloc_decompressor();
    if (!decoder->tiff || !decoder->inflater)
        return false;
    decoder->kind = kind_of_tiff(decoder->tiff, decoder->file.size);
    return true;
}

peer *peer_open(const char *path, tv_span file)
{
    peer *decoder = reallocate(NULL, sizeof *decoder);
    *decoder = (peer){.file = file};
    if (tv_identify(file) == TV_FORMAT_TIFF ? open_tiff(decoder, path) : read_jpeg(decoder))
        return decoder;
    peer_close(decoder);
    return NULL;
}

void peer_close(peer *decoder)
{
    if (decoder->tiff)
        TIFFClose(decoder->tiff);
    libdeflate_free_decompressor(decoder->inflater);
    free(decoder->samples);
    free(decoder);
}

file_kind peer_kind(const peer *decoder)
{
    return decoder->kind;
}

bool peer_read(peer *decoder, peer_effort effort)
{
    decoder->effort = effort;
    return decoder->tiff ? read_tiff(decoder) : read_jpeg(decoder);
}
