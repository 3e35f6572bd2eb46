/* The file is a header, one IFD, the values that do not fit in their entries, and the strips. */
#include "tiff_writer.h"

#include <string.h>
#include <tiffvet/tiff.h>

enum { STRIP_SIZE = 256 << 10, MAX_FIELDS = 15, UNASSOCIATED_ALPHA = 2, CHUNKY = 1 };

/* A field's numbers are `first`, `first + step` and so on, except that the last is `last`. A
 * rational is two numbers. */
typedef struct field {
    uint16_t tag, type;
    uint64_t count;
    uint64_t first, step, last;
} field;

typedef struct writer {
    cli_sink *sink;
    void *user;
    bool failed;
    unsigned offset_size; /* 4, or 8 in BigTIFF */
    field fields[MAX_FIELDS];
    size_t field_count;
} writer;

static bool is_little_endian(void)
{
    static const uint16_t one = 1;
    return *(const uint8_t *)&one == 1;
}

static void put(writer *out, uint64_t number, unsigned size)
{
    uint8_t bytes[sizeof number];
    memcpy(bytes, &number, sizeof number);
    const tv_span low_bytes = {is_little_endian() ? bytes : bytes + sizeof bytes - size, size};
    out->failed = out->failed || !out->sink(out->user, low_bytes);
}

static unsigned number_size(const field *entry)
{
    return entry->type == TV_TYPE_SHORT ? 2 : entry->type == TV_TYPE_LONG8 ? 8 : 4;
}

static uint64_t number_count(const field *entry)
{
    return entry->type == TV_TYPE_RATIONAL ? 2 : entry->count;
}

static uint64_t value_size(const field *entry)
{
    return number_count(entry) * number_size(entry);
}

static void put_value(writer *out, const field *entry)
{
    for (uint64_t i = 0; i + 1 < number_count(entry) && !out->failed; i++)
        put(out, entry->first + i * entry->step, number_size(entry));
    put(out, entry->last, number_size(entry));
}

static void add(writer *out, field entry)
{
    out->fields[out->field_count++] = entry;
}

static void add_number(writer *out, uint16_t tag, uint16_t type, uint32_t number)
{
    add(out, (field){tag, type, 1, .last = number});
}

static void add_ratio(writer *out, uint16_t tag, const uint32_t ratio[2])
{
    add(out, (field){tag, TV_TYPE_RATIONAL, 1, .first = ratio[0], .last = ratio[1]});
}

/* Lists the fields in the order of their tags, for strips that begin at the offset `start`. */
static void list_fields(writer *out, const cli_picture *picture, uint64_t start)
{
    const uint64_t row_size = cli_row_size(picture);
    const uint64_t fitting = row_size < STRIP_SIZE ? STRIP_SIZE / row_size : 1;
    const uint32_t rows = fitting < picture->height ? (uint32_t)fitting : picture->height;
    const uint64_t strips = (picture->height - 1) / rows + 1;
    const uint64_t size = rows * row_size, before_last = (strips - 1) * size;
    const uint16_t wide = out->offset_size == 8 ? TV_TYPE_LONG8 : TV_TYPE_LONG;
    out->field_count = 0;
    add_number(out, TV_TAG_IMAGE_WIDTH, TV_TYPE_LONG, picture->width);
    add_number(out, TV_TAG_IMAGE_LENGTH, TV_TYPE_LONG, picture->height);
    add(out, (field){TV_TAG_BITS_PER_SAMPLE, TV_TYPE_SHORT, picture->samples, picture->bits, 0,
                     picture->bits});
    add_number(out, TV_TAG_COMPRESSION, TV_TYPE_SHORT, TV_COMPRESSION_NONE);
    add_number(out, TV_TAG_PHOTOMETRIC, TV_TYPE_SHORT,
               picture->samples < 3 ? TV_PHOTOMETRIC_BLACK_IS_ZERO : TV_PHOTOMETRIC_RGB);
    add(out, (field){TV_TAG_STRIP_OFFSETS, wide, strips, start, size, start + before_last});
    if (picture->orientation > 1)
        add_number(out, TV_TAG_ORIENTATION, TV_TYPE_SHORT, picture->orientation);
    add_number(out, TV_TAG_SAMPLES_PER_PIXEL, TV_TYPE_SHORT, picture->samples);
    add_number(out, TV_TAG_ROWS_PER_STRIP, TV_TYPE_LONG, rows);
    add(out, (field){TV_TAG_STRIP_BYTE_COUNTS, wide, strips, size, 0,
                     picture->height * row_size - before_last});
    if (picture->resolution_unit > 0) {
        add_ratio(out, TV_TAG_X_RESOLUTION, picture->x_resolution);
        add_ratio(out, TV_TAG_Y_RESOLUTION, picture->y_resolution);
    }
    add_number(out, TV_TAG_PLANAR_CONFIGURATION, TV_TYPE_SHORT, CHUNKY);
    if (picture->resolution_unit > 0)
        add_number(out, TV_TAG_RESOLUTION_UNIT, TV_TYPE_SHORT, picture->resolution_unit);
    if (picture->samples % 2 == 0)
        add_number(out, TV_TAG_EXTRA_SAMPLES, TV_TYPE_SHORT, UNASSOCIATED_ALPHA);
}

static unsigned entry_count_size(const writer *out)
{
    return out->offset_size == 8 ? 8 : 2;
}

/* The header is the size of two offsets. An entry is a tag, a type, a count and an offset. */
static uint64_t end_of_ifd(const writer *out)
{
    const uint64_t offset = out->offset_size;
    return 2 * offset + entry_count_size(out) + out->field_count * (4 + 2 * offset) + offset;
}

/* Lists the fields, and returns the size of the file. */
static uint64_t lay_out(writer *out, const cli_picture *picture, unsigned offset_size)
{
    out->offset_size = offset_size;
    list_fields(out, picture, 0);
    uint64_t start = end_of_ifd(out);
    for (size_t i = 0; i < out->field_count; i++)
        if (value_size(&out->fields[i]) > offset_size)
            start += value_size(&out->fields[i]);
    list_fields(out, picture, start);
    return start + picture->height * cli_row_size(picture);
}

static void put_header(writer *out)
{
    const bool big = out->offset_size == 8;
    put(out, is_little_endian() ? 0x4949 : 0x4D4D, 2); /* "II" or "MM" */
    put(out, big ? 43 : 42, 2);
    if (big) {
        put(out, out->offset_size, 2);
        put(out, 0, 2);
    }
    put(out, UINT64_C(2) * out->offset_size, out->offset_size);
}

static void put_ifd(writer *out)
{
    uint64_t next_value = end_of_ifd(out);
    put(out, out->field_count, entry_count_size(out));
    for (const field *entry = out->fields; entry < out->fields + out->field_count; entry++) {
        put(out, entry->tag, 2);
        put(out, entry->type, 2);
        put(out, entry->count, out->offset_size);
        if (value_size(entry) <= out->offset_size) {
            put_value(out, entry);
            put(out, 0, out->offset_size - (unsigned)value_size(entry));
        } else {
            put(out, next_value, out->offset_size);
            next_value += value_size(entry);
        }
    }
    put(out, 0, out->offset_size);
}

bool cli_write_tiff_start(const cli_picture *picture, cli_sink *sink, void *user)
{
    writer out = {.sink = sink, .user = user};
    if (lay_out(&out, picture, 4) > UINT32_MAX)
        lay_out(&out, picture, 8);
    put_header(&out);
    put_ifd(&out);
    for (size_t i = 0; i < out.field_count; i++)
        if (value_size(&out.fields[i]) > out.offset_size)
            put_value(&out, &out.fields[i]);
    return !out.failed;
}
