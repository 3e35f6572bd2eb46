/* Typed access to the values of an entry. */
#include "tiff/ifd/directory.h"
#include "tiff/ifd/tags.h"

tv_span tv_tiff_value_at(const tv_tiff_entry *entry, uint64_t index)
{
    const size_t size = tv_tiff_type_size(entry->type);
    return tv_clip(entry->value, tv_saturating_multiply(index, size), size);
}

static bool get_bits(const tv_tiff_entry *entry, uint64_t index, uint64_t *bits)
{
    tv_span cursor = tv_tiff_value_at(entry, index);
    return cursor.size > 0 && tv_take_uint(&cursor, entry->order, cursor.size, bits);
}

static bool is_signed(uint16_t type)
{
    return type == TV_TYPE_SBYTE || type == TV_TYPE_SSHORT || type == TV_TYPE_SLONG ||
           type == TV_TYPE_SLONG8;
}

static bool is_unsigned(uint16_t type)
{
    return type == TV_TYPE_BYTE || type == TV_TYPE_SHORT || type == TV_TYPE_LONG ||
           type == TV_TYPE_LONG8 || type == TV_TYPE_IFD || type == TV_TYPE_IFD8;
}

bool tv_tiff_get_unsigned(const tv_tiff_entry *entry, uint64_t index, uint64_t *value)
{
    /* The offset and the count of each strip are read several times, and most are LONGs. */
    tv_span bytes;
    uint32_t word;
    if (entry->type == TV_TYPE_LONG &&
        tv_slice(entry->value, tv_saturating_multiply(index, sizeof word), sizeof word, &bytes)) {
        memcpy(&word, bytes.data, sizeof word);
        const bool is_host_order =
            (entry->order == TV_BIG_ENDIAN) == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
        *value = is_host_order ? word : __builtin_bswap32(word);
        return true;
    }
    if (is_unsigned(entry->type))
        return get_bits(entry, index, value);
    uint64_t bits;
    if (!is_signed(entry->type) || !get_bits(entry, index, &bits) ||
        tv_extend_sign(bits, tv_tiff_type_size(entry->type)) < 0)
        return false;
    *value = bits;
    return true;
}

bool tv_tiff_get_signed(const tv_tiff_entry *entry, uint64_t index, int64_t *value)
{
    uint64_t bits;
    if (!get_bits(entry, index, &bits))
        return false;
    if (is_signed(entry->type))
        *value = tv_extend_sign(bits, tv_tiff_type_size(entry->type));
    else if (is_unsigned(entry->type) && bits <= INT64_MAX)
        *value = (int64_t)bits;
    else
        return false;
    return true;
}

bool tv_tiff_get_rational(const tv_tiff_entry *entry, uint64_t index, tv_tiff_rational *value)
{
    tv_span cursor = tv_tiff_value_at(entry, index);
    uint32_t numerator;
    uint32_t denominator;
    if ((entry->type != TV_TYPE_RATIONAL && entry->type != TV_TYPE_SRATIONAL) ||
        !tv_take_u32(&cursor, entry->order, &numerator) ||
        !tv_take_u32(&cursor, entry->order, &denominator))
        return false;
    if (entry->type == TV_TYPE_SRATIONAL)
        *value = (tv_tiff_rational){tv_extend_sign(numerator, 4), tv_extend_sign(denominator, 4)};
    else
        *value = (tv_tiff_rational){numerator, denominator};
    return true;
}

static double from_ieee(uint64_t bits, uint16_t type)
{
    const union {
        uint32_t bits;
        float value;
    } single = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    return type == TV_TYPE_FLOAT ? single.value : wide.value;
}

bool tv_tiff_get_real(const tv_tiff_entry *entry, uint64_t index, double *value)
{
    tv_tiff_rational fraction;
    uint64_t bits;
    int64_t number;
    if (tv_tiff_get_rational(entry, index, &fraction) && fraction.denominator != 0)
        *value = (double)fraction.numerator / (double)fraction.denominator;
    else if (tv_tiff_get_unsigned(entry, index, &bits))
        *value = (double)bits;
    else if (tv_tiff_get_signed(entry, index, &number))
        *value = (double)number;
    else if ((entry->type == TV_TYPE_FLOAT || entry->type == TV_TYPE_DOUBLE) &&
             get_bits(entry, index, &bits))
        *value = from_ieee(bits, entry->type);
    else
        return false;
    return true;
}

bool tv_tiff_get_text(const tv_tiff_entry *entry, tv_span *text)
{
    if (!tv_is_text_type(entry->type) || !entry->readable)
        return false;
    const tv_span value = entry->value;
    const uint8_t *nul = value.size ? memchr(value.data, 0, value.size) : NULL;
    *text = nul ? tv_clip(value, 0, (size_t)(nul - value.data)) : value;
    return true;
}

bool tv_tiff_same_values(const tv_tiff_entry *a, const tv_tiff_entry *b)
{
    if (a->count != b->count)
        return false;
    if (a->type == b->type)
        return tv_equal(a->value, b->value);
    for (uint64_t i = 0; i < a->count; i++) {
        uint64_t first;
        uint64_t second;
        if (!tv_tiff_get_unsigned(a, i, &first) || !tv_tiff_get_unsigned(b, i, &second) ||
            first != second)
            return false;
    }
    return true;
}
