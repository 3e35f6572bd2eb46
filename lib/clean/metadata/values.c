#include "clean/metadata/values.h"

#include "clean/metadata/tags.h"
#include "tiff/check/check.h"
#include "tiff/ifd/tags.h"

enum { VALUE_WORK = 80 };

void tv_add_text(tv_fields *fields, uint16_t tag, tv_span text)
{
    tv_output_bytes(&fields->values, text);
    tv_output_number(&fields->values, 0, 1);
    tv_add_field(fields, tag, TV_TYPE_ASCII, (uint64_t)text.size + 1);
}

static bool is_bytes(uint16_t type)
{
    return tv_tiff_type_size(type) == 1;
}

static bool has_fixed_count(const tv_tag_info *info)
{
    return info->count != TV_ANY_COUNT && info->count != TV_PER_SAMPLE;
}

/* The length of the first `wanted` strings of a value, without the NUL that ends the last. */
static size_t length_of_strings(tv_span value, uint64_t wanted)
{
    tv_span rest = value;
    for (uint8_t byte; tv_take_u8(&rest, &byte);)
        if (byte == 0 && (--wanted == 0 || tv_all_zero(tv_clip(rest, 0, 1))))
            return value.size - rest.size - 1;
    return value.size;
}

static bool copy_text(tv_cleaner *cleaner, tv_destination to, const tv_tiff_entry *entry,
                      const tv_tag_info *info, uint16_t type)
{
    /* Exif's Copyright has one string for the photographer and one for the editor. */
    uint64_t strings = entry->tag == TV_TAG_COPYRIGHT && !to.layout ? 2 : 1;
    if (entry->tag == TV_TAG_INK_NAMES && to.layout)
        strings = to.layout->samples_per_pixel;
    tv_span text = tv_clip(entry->value, 0, length_of_strings(entry->value, strings));
    if (has_fixed_count(info)) {
        if (!tv_slice(text, 0, info->count - 1u, &text) || memchr(text.data, 0, text.size))
            return false;
        if (tv_tiff_is_date_tag(entry->tag) && !tv_tiff_is_date(text))
            return false;
    }
    tv_output_bytes(&to.fields->values, text);
    tv_output_number(&to.fields->values, 0, 1);
    tv_add_field(to.fields, entry->tag, type, (uint64_t)text.size + 1);
    if (!tv_all_zero(tv_from(entry->value, text.size)))
        tv_clean_drop(cleaner, "bytes after the end of a text", tv_from(entry->value, text.size));
    return true;
}

/* The type to write: the entry's own if the tag allows it, and otherwise the nearest that it does.
 * It is 0 if there is none. The types of BigTIFF are needed only for offsets, so none is chosen. */
static uint16_t choose_type(const tv_tiff_entry *entry, const tv_tag_info *info)
{
    static const uint16_t for_bytes[] = {TV_TYPE_UNDEFINED, TV_TYPE_ASCII, TV_TYPE_BYTE};
    static const uint16_t for_numbers[] = {TV_TYPE_RATIONAL, TV_TYPE_SRATIONAL, TV_TYPE_LONG,
                                           TV_TYPE_SHORT, TV_TYPE_BYTE};
    const bool is_classic = entry->type < TV_TYPE_IFD || entry->type == TV_TYPE_UTF8;
    if (is_classic && (info->types & tv_type_bit(entry->type)))
        return entry->type;
    for (size_t i = 0; is_bytes(entry->type) && i < TV_COUNT_OF(for_bytes); i++)
        if (info->types & tv_type_bit(for_bytes[i]))
            return for_bytes[i];
    for (size_t i = 0; i < TV_COUNT_OF(for_numbers); i++)
        if (info->types & tv_type_bit(for_numbers[i]))
            return for_numbers[i];
    return 0;
}

/* The number of values to write, or 0 if the entry has too few. */
static uint64_t choose_count(tv_destination to, const tv_tiff_entry *entry, const tv_tag_info *info)
{
    /* The picture that a block of Exif describes has three samples of 8 bits. */
    static const tv_tiff_layout exif_layout = {
        .samples_per_pixel = 3, .color_samples = 3, .bits_per_sample = 8};
    uint64_t counts[2] = {info->count, info->count};
    if (!has_fixed_count(info) &&
        !tv_tiff_allowed_counts(to.layout ? to.layout : &exif_layout, info, counts))
        return entry->count;
    if (entry->count >= counts[1])
        return counts[1];
    if (info->count == TV_PER_SAMPLE && entry->count == 1)
        return counts[1]; /* readers take the one value for every sample */
    return entry->count >= counts[0] ? counts[0] : 0;
}

/* A value of any numeric type as a fraction. A float is rounded to four decimal places. */
static bool get_fraction(const tv_tiff_entry *entry, uint64_t index, tv_tiff_rational *value)
{
    enum { SCALE = 10000 };
    double real;
    *value = (tv_tiff_rational){.denominator = 1};
    if (tv_tiff_get_rational(entry, index, value) ||
        tv_tiff_get_signed(entry, index, &value->numerator))
        return true;
    if (!tv_tiff_get_real(entry, index, &real) || !(real >= 0 && real < UINT32_MAX / SCALE))
        return false;
    *value = (tv_tiff_rational){(int64_t)(real * (double)SCALE + 0.5), SCALE};
    return true;
}

static bool write_converted(tv_output *values, uint16_t type, tv_tiff_rational value)
{
    if (type == TV_TYPE_RATIONAL || type == TV_TYPE_SRATIONAL) {
        const int64_t least = type == TV_TYPE_RATIONAL ? 0 : INT32_MIN;
        const int64_t most = type == TV_TYPE_RATIONAL ? UINT32_MAX : INT32_MAX;
        tv_output_number(values, (uint64_t)value.numerator, 4);
        tv_output_number(values, (uint64_t)value.denominator, 4);
        return value.numerator >= least && value.numerator <= most && value.denominator >= least &&
               value.denominator <= most;
    }
    if (value.denominator <= 0 || value.numerator < 0 || value.numerator % value.denominator != 0)
        return false;
    const uint64_t number = (uint64_t)(value.numerator / value.denominator);
    const size_t size = tv_tiff_type_size(type);
    tv_output_number(values, number, size);
    return number >> 8 * size == 0;
}

static bool is_in_range(const tv_tiff_entry *entry, uint64_t index, const tv_tag_info *info)
{
    /* Exif writes 0/0 for a value that is not known, which the tags of TIFF 6.0 may not do. */
    const bool must_be_number = info->highest != 0 || (entry->tag >= TV_TAG_NEW_SUBFILE_TYPE &&
                                                       entry->tag <= TV_TAG_REFERENCE_BLACK_WHITE);
    double value;
    if (!must_be_number)
        return true;
    return tv_tiff_get_real(entry, index, &value) &&
           (info->highest == 0 || (value >= info->lowest && value <= info->highest));
}

static bool write_numbers(tv_output *values, const tv_tiff_entry *entry, const tv_tag_info *info,
                          uint16_t type, uint64_t count)
{
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t index = i < entry->count ? i : 0;
        tv_tiff_rational value;
        if (!is_in_range(entry, index, info))
            return false;
        if (type == entry->type)
            tv_output_bytes(values, tv_tiff_value_at(entry, index));
        else if (!get_fraction(entry, index, &value) || !write_converted(values, type, value))
            return false;
    }
    return true;
}

bool tv_copy_value(tv_cleaner *cleaner, tv_destination to, const tv_tiff_entry *entry)
{
    static const tv_tag_info any_value = {.types = UINT32_MAX, .count = TV_ANY_COUNT};
    const tv_tag_info *known = tv_tiff_tag_info(entry->kind, entry->tag);
    const tv_tag_info *info = known ? known : &any_value;
    const uint16_t type = choose_type(entry, info);
    if (entry->value.size == 0 || type == 0 ||
        !tv_work(cleaner->ctx, entry->value.size, entry->bytes))
        return false;
    if (tv_is_text_type(type))
        return copy_text(cleaner, to, entry, info, type);

    tv_output *values = &to.fields->values;
    const uint64_t count = choose_count(to, entry, info);
    if (count == 0)
        return false;
    if (is_bytes(type) && is_bytes(entry->type) && count <= entry->count && info->highest == 0 &&
        entry->tag > TV_TAG_REFERENCE_BLACK_WHITE) {
        tv_output_bytes(values, tv_clip(entry->value, 0, count));
    } else if (!tv_work(cleaner->ctx, tv_saturating_multiply(count, VALUE_WORK), entry->bytes) ||
               !write_numbers(values, entry, info, type, count)) {
        values->size = to.fields->claimed;
        return false;
    }
    tv_add_field(to.fields, entry->tag, type, count);
    return true;
}
