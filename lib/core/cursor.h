/* The one way to read input. A tv_span is the cursor: a read takes bytes off its front, or fails
 * and leaves it as it was. A child cursor cannot see outside itself. */
#ifndef TV_CORE_CURSOR_H
#define TV_CORE_CURSOR_H

#include <string.h>
#include <tiffvet/core.h>

#define TV_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* The one slice constructor. */
static inline bool tv_slice(tv_span whole, uint64_t offset, uint64_t size, tv_span *part)
{
    if (offset > whole.size || size > whole.size - offset)
        return false;
    part->data = offset ? whole.data + offset : whole.data; /* NULL + 0 is undefined */
    part->size = (size_t)size;
    return true;
}

/* As much of the range as `whole` has; empty, at its end, if it has none. */
static inline tv_span tv_clip(tv_span whole, uint64_t offset, uint64_t size)
{
    const size_t start = offset < whole.size ? (size_t)offset : whole.size;
    const size_t left = whole.size - start;
    return (tv_span){start ? whole.data + start : whole.data, size < left ? (size_t)size : left};
}

static inline tv_span tv_from(tv_span whole, uint64_t offset)
{
    return tv_clip(whole, offset, UINT64_MAX);
}

/* The empty span at the end: the place of a truncation. */
static inline tv_span tv_end_of(tv_span whole)
{
    return tv_from(whole, whole.size);
}

/* What was taken off `before` to leave `after`. */
static inline tv_span tv_taken(tv_span before, tv_span after)
{
    return tv_clip(before, 0, before.size - after.size);
}

static inline bool tv_take(tv_span *cursor, uint64_t size, tv_span *child)
{
    if (!tv_slice(*cursor, 0, size, child))
        return false;
    *cursor = tv_from(*cursor, size);
    return true;
}

static inline bool tv_skip(tv_span *cursor, uint64_t size)
{
    tv_span skipped;
    return tv_take(cursor, size, &skipped);
}

/* An unsigned number of 1 to 8 bytes. */
static inline bool tv_take_uint(tv_span *cursor, tv_byte_order order, size_t size, uint64_t *value)
{
    tv_span bytes;
    if (!tv_take(cursor, size, &bytes))
        return false;
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes.data[order == TV_BIG_ENDIAN ? i : size - 1 - i];
    *value = number;
    return true;
}

/* Such a number as two's complement. */
static inline int64_t tv_extend_sign(uint64_t bits, size_t size)
{
    const uint64_t sign = UINT64_C(1) << (8 * size - 1);
    return bits & sign ? -(int64_t)(~bits & (sign - 1)) - 1 : (int64_t)bits;
}

static inline bool tv_take_u8(tv_span *cursor, uint8_t *value)
{
    uint64_t number;
    if (!tv_take_uint(cursor, TV_BIG_ENDIAN, 1, &number))
        return false;
    *value = (uint8_t)number;
    return true;
}

static inline bool tv_take_u16(tv_span *cursor, tv_byte_order order, uint16_t *value)
{
    uint64_t number;
    if (!tv_take_uint(cursor, order, 2, &number))
        return false;
    *value = (uint16_t)number;
    return true;
}

static inline bool tv_take_u32(tv_span *cursor, tv_byte_order order, uint32_t *value)
{
    uint64_t number;
    if (!tv_take_uint(cursor, order, 4, &number))
        return false;
    *value = (uint32_t)number;
    return true;
}

/* A string literal as a span, without the NUL that C adds. Write "JFIF\0" to have one. */
#define TV_LITERAL(text) ((tv_span){(const uint8_t *)(text), sizeof(text) - 1})

static inline bool tv_equal(tv_span a, tv_span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool tv_starts_with(tv_span bytes, tv_span prefix)
{
    return tv_equal(tv_clip(bytes, 0, prefix.size), prefix);
}

static inline bool tv_take_prefix(tv_span *cursor, tv_span prefix)
{
    return tv_starts_with(*cursor, prefix) && tv_skip(cursor, prefix.size);
}

static inline bool tv_all_zero(tv_span bytes)
{
    uint8_t byte;
    while (tv_take_u8(&bytes, &byte))
        if (byte != 0)
            return false;
    return true;
}

#endif
