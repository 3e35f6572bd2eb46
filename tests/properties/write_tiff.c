#define _POSIX_C_SOURCE 200809L
#include "writers.h"

#include <stdlib.h>
#include <tiffio.h>
#include <unistd.h>

typedef struct image {
    unsigned compression, photometric, bits, color_samples, extra_samples;
    unsigned h, v; /* subsampling */
    bool planar;
} image;

#define PICK_FROM(g, ...)                                                                          \
    ((const unsigned[]){__VA_ARGS__})[pick(g, 0, COUNT_OF(((const unsigned[]){__VA_ARGS__})) - 1)]

static image choose_image(generator *g)
{
    image m = {.bits = 1, .color_samples = 1, .h = 1, .v = 1};
    m.compression = PICK_FROM(g, COMPRESSION_NONE, COMPRESSION_PACKBITS, COMPRESSION_LZW,
                              COMPRESSION_ADOBE_DEFLATE, COMPRESSION_DEFLATE, COMPRESSION_JPEG,
                              COMPRESSION_JPEG, COMPRESSION_CCITTRLE, COMPRESSION_CCITTFAX3,
                              COMPRESSION_CCITTFAX4, COMPRESSION_ZSTD, COMPRESSION_LZMA);
    m.photometric = pick(g, PHOTOMETRIC_MINISWHITE, PHOTOMETRIC_MINISBLACK);
    if (m.compression >= COMPRESSION_CCITTRLE && m.compression <= COMPRESSION_CCITTFAX4) {
        m.planar = pick(g, 0, 3) == 0;
        m.photometric = m.planar ? PHOTOMETRIC_SEPARATED : m.photometric;
        m.color_samples = m.planar ? 4 : 1;
        return m;
    }

    const bool jpeg = m.compression == COMPRESSION_JPEG;
    m.photometric =
        PICK_FROM(g, m.photometric, PHOTOMETRIC_RGB, PHOTOMETRIC_SEPARATED, PHOTOMETRIC_YCBCR,
                  PHOTOMETRIC_CIELAB, jpeg ? PHOTOMETRIC_YCBCR : PHOTOMETRIC_PALETTE);
    m.bits = jpeg ? 8 : PICK_FROM(g, 1, 2, 4, 8, 8, 12, 16, 32, 64);
    if (m.photometric == PHOTOMETRIC_PALETTE) {
        m.bits = pick(g, 1, 8);
        return m;
    }
    if (m.photometric > PHOTOMETRIC_MINISBLACK)
        m.color_samples = m.photometric == PHOTOMETRIC_SEPARATED ? 4 : 3;
    if (m.photometric == PHOTOMETRIC_CIELAB && !jpeg)
        m.bits = PICK_FROM(g, 8, 16);
    if (m.photometric == PHOTOMETRIC_YCBCR) {
        m.bits = 8;
        m.h = PICK_FROM(g, 1, 2, 4);
        m.v = PICK_FROM(g, 1, m.h > 1 ? 2 : 1, jpeg ? 1 : m.h);
        return m;
    }
    m.extra_samples = jpeg && m.color_samples == 4 ? 0 : pick(g, 0, 1);
    m.planar = pick(g, 0, 2) == 0;
    return m;
}

static void describe_samples(TIFF *tiff, const image *m)
{
    uint16_t ramp[256], extra = EXTRASAMPLE_UNASSALPHA;
    float black_and_white[] = {0, 255, 128, 255, 128, 255};
    for (size_t i = 0; i < COUNT_OF(ramp); i++)
        ramp[i] = (uint16_t)(i * 257);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, m->bits);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, m->color_samples + m->extra_samples);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, m->compression);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, m->photometric);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, m->planar ? 2 : 1);
    if (m->extra_samples)
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &extra);
    if (m->photometric == PHOTOMETRIC_PALETTE)
        TIFFSetField(tiff, TIFFTAG_COLORMAP, ramp, ramp, ramp);
    if (m->photometric == PHOTOMETRIC_YCBCR) {
        TIFFSetField(tiff, TIFFTAG_YCBCRSUBSAMPLING, m->h, m->v);
        TIFFSetField(tiff, TIFFTAG_REFERENCEBLACKWHITE, black_and_white);
    }
}

static void choose_codec_options(generator *g, TIFF *tiff, const image *m)
{
    const bool deflate =
        m->compression == COMPRESSION_ADOBE_DEFLATE || m->compression == COMPRESSION_DEFLATE;
    const bool real = m->bits >= 32 && pick(g, 0, 1);
    if (real)
        TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    if (deflate)
        TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, pick(g, 1, 9));
    /* At higher levels libtiff takes long to set up the compressor for each strip. */
    if (m->compression == COMPRESSION_ZSTD)
        TIFFSetField(tiff, TIFFTAG_ZSTD_LEVEL, pick(g, 1, 6));
    if (m->compression == COMPRESSION_LZMA)
        TIFFSetField(tiff, TIFFTAG_LZMAPRESET, pick(g, 0, 1));
    const bool takes_predictor = deflate || m->compression == COMPRESSION_LZW ||
                                 m->compression == COMPRESSION_ZSTD ||
                                 m->compression == COMPRESSION_LZMA;
    if (takes_predictor && m->bits % 8 == 0 && m->h == 1)
        TIFFSetField(tiff, TIFFTAG_PREDICTOR, pick(g, 1, real ? 3 : 2));
    if (m->compression == COMPRESSION_CCITTFAX3)
        TIFFSetField(tiff, TIFFTAG_GROUP3OPTIONS, PICK_FROM(g, 0, 1, 4, 5));
    if (m->compression == COMPRESSION_JPEG) {
        TIFFSetField(tiff, TIFFTAG_JPEGQUALITY, pick(g, 1, 100));
        TIFFSetField(tiff, TIFFTAG_JPEGTABLESMODE, pick(g, 0, 3));
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    } else if (pick(g, 0, 4) == 0) {
        TIFFSetField(tiff, TIFFTAG_FILLORDER, FILLORDER_LSB2MSB);
    }
}

/* A strip's rows are a multiple of `unit`. */
static void write_segments(generator *g, TIFF *tiff, unsigned height, unsigned unit)
{
    const bool tiled = pick(g, 0, 2) == 0;
    const unsigned rows = tiled ? 16 * pick(g, 1, 3) : unit * pick(g, 1, height / unit + 2);
    if (tiled)
        TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 32 * pick(g, 1, 2));
    TIFFSetField(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, rows);
    const uint32_t count = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t i = 0; i < count; i++) {
        const unsigned left = height - i % ((height + rows - 1) / rows) * rows;
        const tmsize_t size =
            tiled ? TIFFTileSize(tiff) : TIFFVStripSize(tiff, left < rows ? left : rows);
        uint8_t *samples = draw_samples(g, (size_t)size);
        if ((tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(tiff, i, samples, size) < 0)
            die("libtiff cannot write a segment");
        free(samples);
    }
}

/* False if no page may follow: libtiff would size its strips by this page's JPEG colour mode. */
static bool write_page(generator *g, TIFF *tiff, unsigned side)
{
    const image m = choose_image(g);
    /* Fax rows are sometimes long enough to need every make-up code. */
    const bool wide = m.bits == 1 && m.color_samples == 1 && pick(g, 0, 3) == 0;
    const unsigned height = pick(g, 1, wide ? 8 : side);
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, pick(g, 1, wide ? 40 * side : side));
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, height);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, pick(g, 1, 9999) / 8.0);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, pick(g, 1, 9999) / 8.0);
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, pick(g, 1, 3));
    TIFFSetField(tiff, TIFFTAG_ORIENTATION, pick(g, 1, 8));
    TIFFSetField(tiff, TIFFTAG_SOFTWARE, &"write_tiff"[pick(g, 0, 9)]);
    describe_samples(tiff, &m);
    choose_codec_options(g, tiff, &m);
    write_segments(g, tiff, height, m.v * (m.compression == COMPRESSION_JPEG ? 8 : 1));
    if (!TIFFWriteDirectory(tiff))
        die("libtiff cannot write a directory");
    return m.compression != COMPRESSION_JPEG;
}

bytes write_tiff(generator *g, unsigned side)
{
    static const char *const modes[] = {"wl", "wb", "wl8", "wb8"};
    TIFFSetWarningHandler(NULL); /* it warns of the obsolete code for Deflate */
    FILE *file = tmpfile();
    TIFF *tiff = file ? TIFFFdOpen(dup(fileno(file)), "drawn", modes[pick(g, 0, 3)]) : NULL;
    if (!tiff)
        die("cannot open a temporary file");
    while (write_page(g, tiff, side) && pick(g, 0, 3) == 0)
        continue;
    TIFFClose(tiff);
    if (fseek(file, 0, SEEK_SET) != 0)
        die("cannot read a temporary file");
    return read_stream(file, "a temporary file");
}
