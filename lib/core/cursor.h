/* The one way to read input. A tv_span serves as the cursor. Each tv_take function, and tv_skip,
 * takes bytes off the front of the span and returns true. If there are too few, it returns false
 * and changes nothing. A span that was cut from another gives no access outside itself. */
#ifndef TV_CORE_CURSOR_H
#define TV_CORE_CURSOR_H

#include <string.h>
#include <tiffvet/core.h>

#define TV_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Sets `*part` to the `size` bytes at `offset`, or returns false if they are not all inside
 * `whole`. Every tv_take function relies on this bounds check, which is written so that it cannot
 * overflow. */
static inline bool tv_slice(tv_span whole, uint64_t offset, uint64_t size, tv_span *part)
{
    if (offset > whole.size || size > whole.size - offset)
        return false;
    part->data = offset ? whole.data + offset : whole.data; /* NULL + 0 is undefined */
    part->size = (size_t)size;
    return true;
}

/* The part of the range that lies inside `whole`. If none does, the empty span at its end. */
static inline tv_span tv_clip(tv_span whole, uint64_t offset, uint64_t size)
{
    const size_t start = offset < whole.size ? (size_t)offset : whole.size;
    const size_t left = whole.size - start;
    return (tv_span){start ? whole.data + start : whole.data, size < left ? (size_t)size : left};
}

/* Everything from `offset` on, which is empty if `offset` is past the end. */
static inline tv_span tv_from(tv_span whole, uint64_t offset)
{
    return tv_clip(whole, offset, UINT64_MAX);
}

/* The empty span at the end of `whole`, which is where a truncation is reported. */
static inline tv_span tv_end_of(tv_span whole)
{
    return tv_from(whole, whole.size);
}

/* The bytes that a cursor passed over between two of its states. */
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

/* Takes an unsigned number of `size` bytes. `size` must be at most 8. */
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

/* Interprets a number of `size` bytes, from 1 to 8, as two's complement. */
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

/* Takes `prefix` off the cursor if the cursor starts with it, and otherwise returns false. */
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
