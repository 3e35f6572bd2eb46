/* Finds a TIFF's features in the tags of its main chain and of its SubIFDs. */
#include "feature.h"

#include <string.h>

/* The worst cases of the benchmarks are recipes too, so the walk is bounded. */
enum { MAX_IFDS = 32, MAX_ENTRIES = 1024, MAX_VALUES = 16 };

enum {
    IMAGE_WIDTH = 256,
    IMAGE_LENGTH = 257,
    BITS_PER_SAMPLE = 258,
    COMPRESSION = 259,
    PHOTOMETRIC = 262,
    FILL_ORDER = 266,
    IMAGE_DESCRIPTION = 270,
    STRIP_OFFSETS = 273,
    ORIENTATION = 274,
    SAMPLES_PER_PIXEL = 277,
    ROWS_PER_STRIP = 278,
    STRIP_BYTE_COUNTS = 279,
    PLANAR_CONFIGURATION = 284,
    PREDICTOR = 317,
    TILE_WIDTH = 322,
    TILE_OFFSETS = 324,
    TILE_BYTE_COUNTS = 325,
    SUB_IFDS = 330,
    EXTRA_SAMPLES = 338,
    SAMPLE_FORMAT = 339,
    JPEG_INTERCHANGE_FORMAT = 513,
    YCBCR_SUBSAMPLING = 530
};

typedef struct tiff {
    const uint8_t *data;
    size_t size;
    bool little_endian;
    unsigned offset_size;
    uint64_t ifds[MAX_IFDS]; /* the offsets of those that have been found, each once */
    size_t ifd_count;
} tiff;

typedef struct ifd {
    const tiff *file;
    uint64_t first_entry, entry_count;
} ifd;

/* An absent tag has a count of 0. */
typedef struct field {
    const tiff *file;
    uint64_t count, offset;
    unsigned unit;
} field;

/* Whatever lies outside the file reads as 0. */
static uint64_t number_at(const tiff *t, uint64_t offset, unsigned size)
{
    if (offset > t->size || size > t->size - offset)
        return 0;
    uint64_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value = value << 8 | t->data[offset + (t->little_endian ? size - 1 - i : i)];
    return value;
}

static uint64_t entry_size(const tiff *t)
{
    return 4 + 2 * (uint64_t)t->offset_size;
}

static ifd ifd_at(const tiff *t, uint64_t offset)
{
    const unsigned count_size = t->offset_size == 8 ? 8 : 2;
    return (ifd){t, offset + count_size, number_at(t, offset, count_size)};
}

static field find_field(ifd d, unsigned tag)
{
    static const uint8_t units[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
    const tiff *t = d.file;
    for (uint64_t i = 0; i < d.entry_count && i < MAX_ENTRIES; i++) {
        const uint64_t entry = d.first_entry + i * entry_size(t), type = number_at(t, entry + 2, 2);
        if (number_at(t, entry, 2) != tag || type >= COUNT_OF(units) || units[type] == 0)
            continue;
        field f = {t, number_at(t, entry + 4, t->offset_size), entry + 4 + t->offset_size,
                   units[type]};
        if (f.count > t->offset_size / f.unit)
            f.offset = number_at(t, f.offset, t->offset_size);
        return f;
    }
    return (field){.file = t};
}

static uint64_t value_at(field f, uint64_t index, uint64_t otherwise)
{
    return index < f.count ? number_at(f.file, f.offset + index * f.unit, f.unit) : otherwise;
}

static uint64_t first_value(ifd d, unsigned tag, uint64_t otherwise)
{
    return value_at(find_field(d, tag), 0, otherwise);
}

static void queue_ifd(tiff *t, uint64_t offset)
{
    for (size_t i = 0; i < t->ifd_count; i++)
        if (t->ifds[i] == offset)
            return;
    if (offset != 0 && offset < t->size && t->ifd_count < MAX_IFDS)
        t->ifds[t->ifd_count++] = offset;
}

static tiff open_tiff(const uint8_t *data, size_t size)
{
    tiff t = {.data = data, .size = size, .little_endian = size > 0 && data[0] == 'I'};
    t.offset_size = number_at(&t, 2, 2) == 43 ? 8 : 4;
    queue_ifd(&t, number_at(&t, t.offset_size, t.offset_size));
    return t;
}

/* A row of a table that says which value of a tag calls for which feature. */
typedef struct meaning {
    uint64_t value;
    const char *feature;
} meaning;

/* The table ends with a NULL feature. False if no row has the value. */
static bool add_meanings(feature_set *found, const meaning *table, uint64_t value)
{
    bool known = false;
    for (; table->feature; table++)
        if (table->value == value) {
            add_feature(found, table->feature);
            known = true;
        }
    return known;
}

static void add_codec(feature_set *found, ifd d)
{
    static const meaning codecs[] = {{2, "ccitt"},    {2, "ccitt-rle"},   {3, "ccitt"},
                                     {3, "ccitt-g3"}, {4, "ccitt"},       {4, "ccitt-g4"},
                                     {5, "lzw"},      {6, "old-jpeg"},    {7, "jpeg-in-tiff"},
                                     {8, "deflate"},  {32946, "deflate"}, {32773, "packbits"},
                                     {34925, "lzma"}, {50000, "zstd"},    {34892, "jpeg-in-tiff"},
                                     {0, NULL}};
    static const meaning predictors[] = {{2, "predictor"}, {3, "float-predictor"}, {0, NULL}};
    const uint64_t compression = first_value(d, COMPRESSION, 1);
    if (!add_meanings(found, codecs, compression) && compression != 1)
        add_feature(found, "other-codec");
    add_meanings(found, predictors, first_value(d, PREDICTOR, 1));
    if (first_value(d, FILL_ORDER, 1) == 2)
        add_feature(found, "fill-order");
}

static void add_color(feature_set *found, ifd d)
{
    static const meaning colors[] = {{0, "gray"},    {0, "white-is-zero"}, {1, "gray"},  {2, "rgb"},
                                     {3, "palette"}, {5, "cmyk"},          {6, "ycbcr"}, {8, "lab"},
                                     {9, "lab"},     {10, "lab"},          {0, NULL}};
    static const meaning extras[] = {{1, "alpha"}, {2, "alpha"}, {0, NULL}};
    const uint64_t photometric = first_value(d, PHOTOMETRIC, UINT64_MAX);
    if (!add_meanings(found, colors, photometric))
        add_feature(found, "other-color");

    const field extra = find_field(d, EXTRA_SAMPLES);
    const uint64_t samples = first_value(d, SAMPLES_PER_PIXEL, 1);
    if (extra.count > 0 || (photometric <= 1 && samples > 1) || (photometric == 2 && samples > 3))
        add_feature(found, "extra-samples");
    for (uint64_t i = 0; i < extra.count && i < MAX_VALUES; i++)
        add_meanings(found, extras, value_at(extra, i, 0));

    const field factors = find_field(d, YCBCR_SUBSAMPLING);
    const uint64_t h = value_at(factors, 0, 2), v = value_at(factors, 1, 2);
    if (photometric != 6 || (h == 1 && v == 1))
        return;
    add_feature(found, "subsampled");
    if (h != 2 || v > 2)
        add_feature(found, "rare-sampling");
}

static void add_samples(feature_set *found, ifd d)
{
    static const meaning formats[] = {{2, "signed"}, {3, "float"}, {0, NULL}};
    const field bits = find_field(d, BITS_PER_SAMPLE), format = find_field(d, SAMPLE_FORMAT);
    const uint64_t samples = first_value(d, SAMPLES_PER_PIXEL, 1);
    const uint64_t first_bits = value_at(bits, 0, 1), first_format = value_at(format, 0, 1);
    for (uint64_t i = 0; i < samples && i < MAX_VALUES; i++) {
        const uint64_t depth = value_at(bits, i, first_bits);
        const uint64_t kind = value_at(format, i, first_format);
        add_depth(found, depth);
        add_meanings(found, formats, kind);
        if (depth != first_bits || kind != first_format)
            add_feature(found, "mixed-samples");
    }
}

static void survey_stream_at(feature_set *found, const tiff *t, uint64_t offset, uint64_t size)
{
    if (offset == 0 || offset >= t->size)
        return;
    const size_t rest = t->size - (size_t)offset;
    survey_jpeg_stream(found, t->data + offset, size < rest ? (size_t)size : rest);
}

static void add_layout(feature_set *found, ifd d)
{
    const bool tiled = find_field(d, TILE_WIDTH).count > 0;
    const uint64_t height = first_value(d, IMAGE_LENGTH, 0);
    add_dimensions(found, first_value(d, IMAGE_WIDTH, 0), height);
    if (tiled)
        add_feature(found, "tiles");
    else if (first_value(d, ROWS_PER_STRIP, height) < height)
        add_feature(found, "multi-strip");
    if (first_value(d, PLANAR_CONFIGURATION, 1) == 2 && first_value(d, SAMPLES_PER_PIXEL, 1) > 1)
        add_feature(found, "planar");

    const uint64_t compression = first_value(d, COMPRESSION, 1);
    const bool has_tile_tags = find_field(d, TILE_OFFSETS).count > 0;
    const field offsets = find_field(d, has_tile_tags ? TILE_OFFSETS : STRIP_OFFSETS);
    const field sizes = find_field(d, has_tile_tags ? TILE_BYTE_COUNTS : STRIP_BYTE_COUNTS);
    for (uint64_t i = 0; i < offsets.count && i < MAX_VALUES; i++) {
        const uint64_t offset = value_at(offsets, i, 0), size = value_at(sizes, i, UINT64_MAX);
        if (offset == 0 && size == 0)
            add_feature(found, "sparse");
        if (compression == 6 || compression == 7 || compression == 34892)
            survey_stream_at(found, d.file, offset, size);
    }
    if (compression == 6)
        survey_stream_at(found, d.file, first_value(d, JPEG_INTERCHANGE_FORMAT, 0), UINT64_MAX);
}

static void add_dialects(feature_set *found, ifd d)
{
    static const meaning tags[] = {{SUB_IFDS, "sub-ifds"}, {34377, "photoshop"}, {34412, "lsm"},
                                   {34665, "exif"},        {37724, "photoshop"}, {50706, "dng"},
                                   {65420, "ndpi"}};
    for (size_t i = 0; i < COUNT_OF(tags); i++)
        if (find_field(d, (unsigned)tags[i].value).count > 0)
            add_feature(found, tags[i].feature);

    static const char imagej[] = "ImageJ=";
    const field description = find_field(d, IMAGE_DESCRIPTION);
    size_t same = 0;
    while (imagej[same] && value_at(description, same, 0) == (uint8_t)imagej[same])
        same++;
    if (!imagej[same])
        add_feature(found, "imagej");
}

static void add_orientation(feature_set *found, const tiff *t)
{
    const uint64_t value = t->ifd_count ? first_value(ifd_at(t, t->ifds[0]), ORIENTATION, 1) : 1;
    if (value < 2 || value > 8)
        return;
    found->orientation = (unsigned)value;
    add_feature(found, "orientation");
}

void survey_exif(feature_set *found, const uint8_t *data, size_t size)
{
    const tiff t = open_tiff(data, size);
    add_orientation(found, &t);
}

void survey_tiff_file(feature_set *found, const uint8_t *data, size_t size)
{
    tiff t = open_tiff(data, size);
    add_feature(found, "tiff");
    if (t.offset_size == 8)
        add_feature(found, "bigtiff");
    if (!t.little_endian)
        add_feature(found, "big-endian");
    add_orientation(found, &t);
    for (size_t i = 0; i < t.ifd_count; i++) {
        const ifd d = ifd_at(&t, t.ifds[i]);
        add_dialects(found, d);
        if (find_field(d, IMAGE_WIDTH).count > 0) {
            add_codec(found, d);
            add_color(found, d);
            add_samples(found, d);
            add_layout(found, d);
        }
        const uint64_t next =
            number_at(&t, d.first_entry + d.entry_count * entry_size(&t), t.offset_size);
        if (i == 0 && next != 0)
            add_feature(found, "multi-page");
        queue_ifd(&t, next);
        const field children = find_field(d, SUB_IFDS);
        for (uint64_t k = 0; k < children.count && k < MAX_VALUES; k++)
            queue_ifd(&t, value_at(children, k, 0));
    }
}
