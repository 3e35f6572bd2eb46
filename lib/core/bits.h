/* A cursor over bits, for Deflate, LZW and CCITT data.
 *
 * Reading never fails. Past the end of the data it gives zeros, and the position keeps counting.
 * That lets a decoder look up a code without first asking whether enough bits are left. It must
 * then test tv_bits_overrun before it acts on what it took.
 *
 * The cursor keeps no buffer of bits. Each peek loads 8 bytes afresh, so the position is the whole
 * state, and a copy of the struct is enough to look ahead or go back. */
#ifndef TV_CORE_BITS_H
#define TV_CORE_BITS_H

#include "core/fast.h"

typedef struct tv_bits {
    tv_span bytes;
    uint64_t position; /* in bits from the start; may be past the end */
} tv_bits;

/* A peek gives at least this many bits. It loads 64, and discards up to 7 from the first byte that
 * have been taken already. */
enum { TV_PEEK_BITS = 64 - 7 };

/* The 8 bytes from the one that holds the next bit, as a little-endian number. This is one load,
 * except within 8 bytes of the end, where the bytes are read singly and zeros make up the rest. */
TV_INLINE uint64_t tv_bits_word(const tv_bits *bits)
{
    tv_span word;
    if (TV_LIKELY(tv_slice(bits->bytes, bits->position / 8, 8, &word)))
        return tv_load_le64(word.data);
    word = tv_from(bits->bytes, bits->position / 8);
    uint64_t last = 0;
    return tv_take_uint(&word, TV_LITTLE_ENDIAN, word.size, &last) ? last : 0;
}

/* For data packed from each byte's lowest bit: the next bit is the lowest of the result. */
TV_INLINE uint64_t tv_peek_low_first(const tv_bits *bits)
{
    return tv_bits_word(bits) >> (bits->position % 8);
}

/* For data packed from each byte's highest bit: the next bit is the highest of the result. */
TV_INLINE uint64_t tv_peek_high_first(const tv_bits *bits)
{
    return __builtin_bswap64(tv_bits_word(bits)) << (bits->position % 8);
}

/* The lowest `count` bits of `word`. `count` must be below 32. */
TV_INLINE uint32_t tv_low_bits(uint64_t word, unsigned count)
{
    return (uint32_t)word & ((UINT32_C(1) << count) - 1);
}

/* Takes a number of `count` bits, packed lowest bit first. `count` must be below 32. */
TV_INLINE uint32_t tv_take_low_first(tv_bits *bits, unsigned count)
{
    const uint32_t value = tv_low_bits(tv_peek_low_first(bits), count);
    bits->position += count;
    return value;
}

/* Takes a number of `count` bits, packed highest bit first. `count` must be 1 to 32. */
TV_INLINE uint32_t tv_take_high_first(tv_bits *bits, unsigned count)
{
    const uint32_t value = (uint32_t)(tv_peek_high_first(bits) >> (64 - count));
    bits->position += count;
    return value;
}

TV_INLINE uint64_t tv_bits_size(const tv_bits *bits)
{
    return (uint64_t)bits->bytes.size * 8;
}

/* Whether more bits have been taken than the data has. */
TV_INLINE bool tv_bits_overrun(const tv_bits *bits)
{
    return bits->position > tv_bits_size(bits);
}

/* Moves on to the next byte boundary, unless the position is already on one. */
static inline void tv_bits_align(tv_bits *bits)
{
    bits->position += (8 - bits->position % 8) % 8;
}

/* The rest of the data, from the first byte of which no bit has been taken. */
static inline tv_span tv_bits_rest(const tv_bits *bits)
{
    return tv_from(bits->bytes, tv_divide_up(bits->position, 8));
}

/* The bytes that hold the bits from `start` up to the position, to give a finding its place. */
static inline tv_span tv_bits_since(const tv_bits *bits, uint64_t start)
{
    return tv_clip(bits->bytes, start / 8, tv_divide_up(bits->position, 8) - start / 8);
}

#endif
