#include "compare.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>
#include <tiffvet/tiffvet.h>

typedef struct comparison {
    tv_context *ctx;
    tv_tiff tiff;
    uint64_t next_ifd;
    tv_tiff_layout layout;
    bool has_samples; /* both sides can decompress this image */
    bool swapped;     /* libtiff reverses the bytes of its samples */
    char *difference;
} comparison;

static bool same(const comparison *c, const char *what, uint64_t ours, uint64_t theirs)
{
    return reference_same(c->difference, what, ours, theirs);
}

static void same_short(const comparison *c, TIFF *tiff, uint16_t tag, uint64_t ours)
{
    uint16_t theirs;
    if (TIFFGetField(tiff, tag, &theirs))
        same(c, tv_tiff_tag_name(TV_IFD_IMAGE, tag), ours, theirs);
}

static void same_long(const comparison *c, TIFF *tiff, uint16_t tag, uint64_t ours)
{
    uint32_t theirs;
    if (TIFFGetField(tiff, tag, &theirs))
        same(c, tv_tiff_tag_name(TV_IFD_IMAGE, tag), ours, theirs);
}

static void compare_geometry(const comparison *c, TIFF *tiff)
{
    const tv_tiff_layout *l = &c->layout;
    same_long(c, tiff, TIFFTAG_IMAGEWIDTH, l->width);
    same_long(c, tiff, TIFFTAG_IMAGELENGTH, l->height);
    same_short(c, tiff, TIFFTAG_BITSPERSAMPLE, l->bits_per_sample);
    same_short(c, tiff, TIFFTAG_SAMPLESPERPIXEL, l->samples_per_pixel);
    /* Without the tag, libtiff makes one up from SGI's obsolete DataType. */
    if (tv_tiff_find(&l->ifd, TV_TAG_SAMPLE_FORMAT, &(tv_tiff_entry){0}))
        same_short(c, tiff, TIFFTAG_SAMPLEFORMAT, l->sample_format);
    same_short(c, tiff, TIFFTAG_COMPRESSION, l->compression);
    same_short(c, tiff, TIFFTAG_PHOTOMETRIC, l->photometric);
    same_short(c, tiff, TIFFTAG_FILLORDER, l->reversed_bits ? 2 : 1);
    if (l->samples_per_pixel > 1)
        same_short(c, tiff, TIFFTAG_PLANARCONFIG, l->planar ? 2 : 1);
    if (same(c, "tiled", l->tiled, TIFFIsTiled(tiff) != 0) && l->tiled) {
        same_long(c, tiff, TIFFTAG_TILEWIDTH, l->segment_width);
        same_long(c, tiff, TIFFTAG_TILELENGTH, l->segment_height);
    }
    uint16_t h, v;
    if (l->photometric == TV_PHOTOMETRIC_YCBCR && l->samples_per_pixel == 3 &&
        TIFFGetField(tiff, TIFFTAG_YCBCRSUBSAMPLING, &h, &v)) {
        same(c, "horizontal subsampling", l->subsampling_h, h);
        same(c, "vertical subsampling", l->subsampling_v, v);
    }
}

static void compare_ranges(const comparison *c, TIFF *tiff)
{
    const uint32_t count = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    if (!same(c, "the number of segments", c->layout.segment_count, count))
        return;
    tv_tiff_segment s;
    for (uint32_t i = 0; i < count && tv_tiff_segment_at(NULL, &c->layout, i, &s); i++) {
        if (s.absent)
            continue;
        same(c, "a segment's offset", tv_offset_of(c->ctx, s.data), TIFFGetStrileOffset(tiff, i));
        /* libtiff works out its own byte counts for uncompressed data. */
        if (c->layout.compression != TV_COMPRESSION_NONE)
            same(c, "a segment's byte count", s.data.size, TIFFGetStrileByteCount(tiff, i));
    }
}

static void compare_tag(const comparison *c, TIFF *tiff, uint16_t tag)
{
    tv_tiff_entry entry;
    if (!tv_tiff_find(&c->layout.ifd, tag, &entry))
        return;
    const char *name = tv_tiff_tag_name(TV_IFD_IMAGE, tag), *their_text;
    uint64_t number;
    double real;
    float their_real;
    tv_span text;
    if (tag == TIFFTAG_ORIENTATION || tag == TIFFTAG_RESOLUTIONUNIT) {
        if (tv_tiff_get_unsigned(&entry, 0, &number))
            same_short(c, tiff, tag, number);
    } else if (tag == TIFFTAG_XRESOLUTION || tag == TIFFTAG_YRESOLUTION) {
        /* libtiff keeps a float, and reads a numerator of all ones as -1. */
        if (tv_tiff_get_real(&entry, 0, &real) && TIFFGetField(tiff, tag, &their_real) &&
            real > 0 && their_real > 0 &&
            (their_real > real * 1.001 || their_real < real * 0.999) && !*c->difference)
            snprintf(c->difference, REFERENCE_MESSAGE_SIZE,
                     "%s: tiffvet reads %g, the reference %g", name, real, their_real);
    } else if (tv_tiff_get_text(&entry, &text) && TIFFGetField(tiff, tag, &their_text) &&
               same(c, name, text.size, strlen(their_text))) {
        for (size_t i = 0; i < text.size; i++)
            same(c, name, text.data[i], (uint8_t)their_text[i]);
    }
}

static bool is_decompressed(uint16_t compression)
{
    const tv_tiff_codec *codec = tv_tiff_find_codec(compression);
    return codec && codec->kind == TV_CODEC_BYTES;
}

static void on_directory(void *user, TIFF *tiff, const reference_directory *where)
{
    static const uint16_t tags[] = {
        TIFFTAG_ORIENTATION, TIFFTAG_RESOLUTIONUNIT,   TIFFTAG_XRESOLUTION, TIFFTAG_YRESOLUTION,
        TIFFTAG_MAKE,        TIFFTAG_IMAGEDESCRIPTION, TIFFTAG_SOFTWARE,    TIFFTAG_DATETIME};
    comparison *c = user;
    tv_tiff_ifd ifd;
    c->has_samples = false;
    const uint64_t offset = where->offset;
    if ((!where->is_sub_ifd && !same(c, "an IFD's offset", c->next_ifd, offset)) ||
        !same(c, "IFDs read", tv_tiff_parse_ifd(NULL, &c->tiff, offset, TV_IFD_IMAGE, &ifd), 1))
        return;
    if (!where->is_sub_ifd)
        c->next_ifd = ifd.next;
    /* libtiff rewrites the tags of old-style JPEG. */
    if (!tv_tiff_parse_layout(NULL, &ifd, &c->layout) ||
        c->layout.compression == TV_COMPRESSION_OLD_JPEG)
        return;
    compare_geometry(c, tiff);
    compare_ranges(c, tiff);
    for (size_t i = 0; i < sizeof tags / sizeof *tags; i++)
        compare_tag(c, tiff, tags[i]);

    c->has_samples = !*c->difference && is_decompressed(c->layout.compression);
    c->swapped = TIFFIsByteSwapped(tiff);
    if (c->has_samples && c->layout.predictor != TV_PREDICTOR_NONE) {
        same_short(c, tiff, TIFFTAG_PREDICTOR, c->layout.predictor);
        TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_NONE); /* as tv_tiff_read_segment gives */
    }
}

/* The bytes that libtiff reverses at a time. A complex sample is two numbers. */
static size_t swapped_width(const comparison *c, unsigned bits)
{
    const uint16_t format = c->layout.sample_format;
    if (!c->swapped)
        return 1;
    if (bits == 128 || (format == SAMPLEFORMAT_COMPLEXINT && (bits == 32 || bits == 64)) ||
        (format == SAMPLEFORMAT_COMPLEXIEEEFP && bits == 64))
        return bits / 16;
    return bits == 16 || bits == 24 || bits == 32 || bits == 64 ? bits / 8 : 1;
}

static void compare_samples(const comparison *c, const tv_tiff_segment *s, const uint8_t *ours,
                            const uint8_t *theirs)
{
    const size_t width = swapped_width(c, s->bits_per_sample);
    /* A fax codec says nothing of the bits that pad a row. */
    const bool fax = c->layout.compression >= TV_COMPRESSION_CCITT_RLE &&
                     c->layout.compression <= TV_COMPRESSION_CCITT_T6;
    const unsigned row_end_mask = fax && s->width % 8 ? 0xFF00u >> s->width % 8 : 0xFF;
    for (size_t i = 0; i < s->size && !*c->difference; i++) {
        const unsigned mask = (i + 1) % s->row_size ? 0xFF : row_end_mask;
        const size_t k = i - i % width + (width - 1 - i % width);
        same(c, "a decompressed byte", ours[i] & mask, theirs[k] & mask);
    }
}

static void on_segment(void *user, uint64_t index, const uint8_t *theirs, size_t size)
{
    const comparison *c = user;
    tv_tiff_segment s;
    if (!c->has_samples || size == 0 || !tv_tiff_segment_at(NULL, &c->layout, index, &s) ||
        s.absent)
        return;
    /* libtiff misjudges the size of these, as their `reader.*` notes say. */
    if ((c->layout.planar || c->layout.samples_per_pixel > 3) &&
        c->layout.subsampling_h * c->layout.subsampling_v > 1)
        return;
    uint8_t *ours = same(c, "a segment's size", s.size, size) ? malloc(size) : NULL;
    if (ours && tv_tiff_read_segment(c->ctx, &c->layout, &s, (tv_buffer){ours, size}))
        compare_samples(c, &s, ours, theirs);
    free(ours);
}

void reference_compare_tiff(const uint8_t *data, size_t size, uint64_t limit, char *difference)
{
    comparison c = {0};
    c.difference = difference;
    if (!tv_tiff_parse_header(NULL, (tv_span){data, size}, &c.tiff))
        return;
    const tv_options options = reference_options();
    c.ctx = tv_context_new(c.tiff.file, &options);
    c.next_ifd = c.tiff.first_ifd;
    const reference_tiff_visitor visitor = {on_directory, on_segment, &c};
    if (c.ctx && reference_tiff(data, size, limit, &visitor).outcome == REFERENCE_CLEAN)
        same(&c, "the IFD after the last", c.next_ifd, 0);
    tv_context_free(c.ctx);
}
