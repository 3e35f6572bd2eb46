#include "tiff_segments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Lossy DNG, for which libtiff has no name before 4.6. */
enum { COMPRESSION_DNG_JPEG = 34892 };

typedef struct segment {
    TIFF *tiff;
    uint32_t index;
    uint32_t left, top, width, height; /* in the image's pixels; a tile may overhang */
    unsigned first, count;             /* which samples of a pixel it holds */
    unsigned h, v;                     /* the image's YCbCrSubSampling */
    uint16_t compression, format;
} segment;

uint16_t short_field(TIFF *tiff, uint32_t tag, uint16_t otherwise)
{
    uint16_t value = otherwise;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static size_t divide_up(size_t value, size_t by)
{
    return (value + by - 1) / by;
}

/* libtiff gives samples of whole bytes in the host's order, and packs others from the high bit. */
static uint64_t code_at(const uint8_t *row, size_t index, unsigned bits)
{
    const bool little_endian = *(const uint8_t *)&(uint16_t){1};
    uint64_t code = 0;
    if (bits % 8 == 0) {
        const size_t size = bits / 8;
        for (size_t i = 0; i < size; i++)
            code = code << 8 | row[index * size + (little_endian ? size - 1 - i : i)];
    } else {
        for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
            code = code << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    }
    return code;
}

/* A float of 16, 24, 32 or 64 bits. A subnormal one is taken as 0. */
static double float_value(uint64_t code, unsigned bits)
{
    const int exponent_bits = bits == 16 ? 5 : bits == 24 ? 7 : bits == 32 ? 8 : 11;
    const int fraction_bits = (int)bits - 1 - exponent_bits, top = (1 << exponent_bits) - 1;
    const uint64_t one = UINT64_C(1) << fraction_bits, fraction = code % one;
    const int exponent = (int)(code >> fraction_bits & (unsigned)top);
    if (exponent == top && fraction != 0)
        return NAN;
    const double size = ldexp((double)(one + fraction), exponent - top / 2 - fraction_bits);
    return exponent == 0 ? 0 : code >> (bits - 1) ? -size : size;
}

/* Floats run from 0 to 1, but those of CIELab are L*, a* and b* themselves. They are given the
 * values that CIELab's integers would have, in which a* and b* are in two's complement. */
static double scale_float(const samples *image, unsigned sample, double value)
{
    if (isnan(value))
        return NAN;
    if (image->space == COLOR_CIELAB && sample == 0)
        value /= 100;
    else if (image->space == COLOR_CIELAB && sample < image->colors)
        value = value < 0 ? fmax(value, -128) / 256 + 1 : fmin(value, 127) / 256;
    return fmin(fmax(value, 0), 1);
}

static double value_of(const segment *s, const samples *image, unsigned sample, uint64_t code)
{
    if (s->format == SAMPLEFORMAT_IEEEFP)
        return scale_float(image, sample, float_value(code, image->bits));
    /* Lab says for itself which of its samples are signed. */
    if (s->format == SAMPLEFORMAT_INT && image->space != COLOR_CIELAB)
        code ^= UINT64_C(1) << (image->bits - 1);
    return (double)code / largest_code(image->bits);
}

static bool is_chroma_plane(const segment *s)
{
    return s->count == 1 && (s->first == 1 || s->first == 2);
}

/* A segment is rows of units. A unit is a pixel; or one chroma sample; or, in chunky subsampled
 * YCbCr, h by v luma samples and then Cb and Cr (TIFF 6.0 section 21). */
typedef struct units {
    unsigned h, v, samples;
    size_t row_size, rows;
} units;

static units units_of(const segment *s, unsigned bits)
{
    const bool chunky = s->count > 1 && s->h * s->v > 1;
    units u = {.h = 1, .v = 1, .samples = chunky ? s->h * s->v + 2 : s->count};
    if (chunky || is_chroma_plane(s)) {
        u.h = s->h;
        u.v = s->v;
    }
    /* Even a luma plane is padded to a whole number of chroma samples. */
    u.row_size = divide_up(divide_up(s->width, s->h) * s->h / u.h * u.samples * bits, 8);
    u.rows = divide_up(s->height, u.v);
    return u;
}

static void place_codes(const segment *s, const units *u, const uint8_t *data, samples *out)
{
    const unsigned luma = s->count > 1 ? u->h * u->v : 1;
    for (uint32_t y = 0; y < s->height && y < out->height - s->top; y++)
        for (uint32_t x = 0; x < s->width && x < out->width - s->left; x++)
            for (unsigned i = 0; i < s->count; i++) {
                const size_t within = i > 0 ? luma + i - 1 : (y % u->v * u->h + x % u->h) % luma;
                const uint64_t code = code_at(data + y / u->v * u->row_size,
                                              (size_t)(x / u->h) * u->samples + within, out->bits);
                pixel_at(out, s->left + x, s->top + y)[s->first + i] =
                    value_of(s, out, s->first + i, code);
            }
}

static tmsize_t read_raw(const segment *s, uint8_t *data, size_t size)
{
    return (TIFFIsTiled(s->tiff) ? TIFFReadRawTile : TIFFReadRawStrip)(s->tiff, s->index, data,
                                                                       (tmsize_t)size);
}

static bool read_coded_segment(const segment *s, samples *out, drawing *d)
{
    const units u = units_of(s, out->bits);
    const size_t size = u.row_size * u.rows;
    if (size > (size_t)8 * MAX_SAMPLES)
        return give_up(d, PICTURE_MISSING, "a strip or tile of %zu bytes is too large", size);
    uint8_t *data = allocate_zeroed(size, 1);
    /* libtiff takes every plane to be of the image's size, so it would cut a padded one short. */
    const bool raw =
        s->count == 1 && s->h * s->v > 1 && s->compression == COMPRESSION_NONE && out->bits == 8;
    const tmsize_t got = raw ? read_raw(s, data, size)
                             : (TIFFIsTiled(s->tiff) ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                                   s->tiff, s->index, data, (tmsize_t)size);
    if (d->outcome == PICTURE_DRAWN && got != (tmsize_t)size)
        give_up(d, PICTURE_MISSING, "libtiff gives %td of %zu bytes", (ptrdiff_t)got, size);
    if (d->outcome == PICTURE_DRAWN)
        place_codes(s, &u, data, out);
    free(data);
    return d->outcome == PICTURE_DRAWN;
}

/* The segment as a whole JPEG stream, with JPEGTables after its SOI. */
static bytes whole_stream(const segment *s)
{
    enum { MARKER_SIZE = 2, MAX_STREAM_SIZE = 1 << 26 };
    const uint64_t size = TIFFGetStrileByteCount(s->tiff, s->index);
    bytes stream = {0};
    if (size < MARKER_SIZE || size > MAX_STREAM_SIZE)
        return stream;
    uint8_t *raw = allocate_zeroed((size_t)size, 1);
    read_raw(s, raw, (size_t)size);
    uint32_t tables_size = 0;
    const uint8_t *tables = NULL;
    TIFFGetField(s->tiff, TIFFTAG_JPEGTABLES, &tables_size, &tables);
    while (tables_size >= MARKER_SIZE && memcmp(tables + tables_size - 2, "\xFF\xD9", 2) != 0)
        tables_size--;
    bytes_append(&stream, raw, MARKER_SIZE);
    if (tables_size > 2 * MARKER_SIZE)
        bytes_append(&stream, tables + MARKER_SIZE, tables_size - 2 * MARKER_SIZE);
    bytes_append(&stream, raw + MARKER_SIZE, (size_t)size - MARKER_SIZE);
    free(raw);
    return stream;
}

static bool place_frame(const segment *s, const samples *frame, samples *out, drawing *d)
{
    const unsigned h = is_chroma_plane(s) ? s->h : 1, v = is_chroma_plane(s) ? s->v : 1;
    const uint32_t width = s->width < out->width - s->left ? s->width : out->width - s->left;
    const uint32_t height = s->height < out->height - s->top ? s->height : out->height - s->top;
    if (frame->count != s->count || frame->bits != out->bits || frame->width * h < width ||
        frame->height * v < height)
        return give_up(d, PICTURE_MISSING, "a JPEG frame is not of the shape that the tags give");
    for (unsigned i = 0; i < s->count; i++) {
        for (uint32_t y = 0; y < height; y++)
            for (uint32_t x = 0; x < width; x++)
                pixel_at(out, s->left + x, s->top + y)[s->first + i] =
                    pixel_at(frame, x / h, y / v)[i];
        if (s->count > 1 && i < MAX_COLORS) {
            out->h[i] = frame->h[i];
            out->v[i] = frame->v[i];
        }
    }
    out->lossy |= frame->lossy;
    return true;
}

/* libtiff's own JPEG codec lacks lossless and 12-bit streams, and misreads subsampled planes. */
static bool read_jpeg_segment(const segment *s, samples *out, drawing *d)
{
    const bytes stream = whole_stream(s);
    samples frame = {0};
    const bool read = d->outcome == PICTURE_DRAWN && read_jpeg_stream(stream, &frame, d) &&
                      place_frame(s, &frame, out, d);
    free(frame.values);
    free(stream.data);
    return read;
}

static bool read_segment(const segment *s, samples *out, drawing *d)
{
    if (s->compression == COMPRESSION_OJPEG)
        out->lossy = true;
    else if (TIFFGetStrileByteCount(s->tiff, s->index) == 0)
        return true; /* it was never written, so its samples stay undefined */
    if (s->compression == COMPRESSION_JPEG || s->compression == COMPRESSION_DNG_JPEG)
        return read_jpeg_segment(s, out, d);
    return read_coded_segment(s, out, d);
}

bool read_segments(TIFF *tiff, samples *out, drawing *d)
{
    const bool planar = short_field(tiff, TIFFTAG_PLANARCONFIG, 1) == PLANARCONFIG_SEPARATE;
    segment s = {.tiff = tiff,
                 .width = out->width,
                 .count = planar ? 1 : out->count,
                 .h = out->h[1],
                 .v = out->v[1],
                 .compression = short_field(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE),
                 .format = short_field(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT)};
    uint32_t rows = out->height;
    TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &s.width);
    TIFFGetField(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &rows);
    /* With libdeflate, libtiff leaves the end of a strip unwritten if it has surplus data. */
    if (s.compression == COMPRESSION_ADOBE_DEFLATE || s.compression == COMPRESSION_DEFLATE)
        TIFFSetField(tiff, TIFFTAG_DEFLATE_SUBCODEC, DEFLATE_SUBCODEC_ZLIB);
    for (s.first = 0; s.first < out->count; s.first += s.count)
        for (uint64_t top = 0; top < out->height; top += rows)
            for (uint64_t left = 0; left < out->width; left += s.width, s.index++) {
                s.left = (uint32_t)left;
                s.top = (uint32_t)top;
                s.height =
                    TIFFIsTiled(tiff) || rows < out->height - s.top ? rows : out->height - s.top;
                if (!read_segment(&s, out, d))
                    return false;
            }
    return true;
}
