/* Reads and writes samples of 1 to 64 bits, with no bounds check, in a row that the decoder owns.
 * `bit` is the sample's offset in the row. In a `packed` row, samples run from the high bit down.
 * In any other they are whole bytes, in the host's order. */
#ifndef TV_DECODE_SAMPLES_H
#define TV_DECODE_SAMPLES_H

#include "decode/base/state.h"

static inline tv_byte_order tv_host_order(void)
{
    const uint16_t one = 1;
    return *(const uint8_t *)&one ? TV_LITTLE_ENDIAN : TV_BIG_ENDIAN;
}

/* The index of a byte within a number of `size` bytes in the host's order. `rank` is 0 for the
 * least significant byte, 1 for the next, and so on. */
static inline unsigned tv_host_byte(unsigned rank, unsigned size)
{
    return tv_host_order() == TV_LITTLE_ENDIAN ? rank : size - 1 - rank;
}

static inline uint64_t tv_get_sample(const uint8_t *row, uint64_t bit, unsigned bits, bool packed)
{
    const uint8_t *at = row + bit / 8;
    uint64_t value = 0;
    if (!packed) {
        if (bits == 8)
            return *at;
        for (unsigned rank = bits / 8; rank-- > 0;)
            value = value << 8 | at[tv_host_byte(rank, bits / 8)];
        return value;
    }
    for (unsigned room = 8 - (unsigned)(bit % 8); bits > 0; room = 8) {
        const unsigned count = room < bits ? room : bits;
        value = value << count | (((unsigned)*at++ >> (room - count)) & ((1u << count) - 1));
        bits -= count;
    }
    return value;
}

/* Stores the low `bits` of the value. */
static inline void tv_put_sample(uint8_t *row, uint64_t bit, unsigned bits, bool packed,
                                 uint64_t value)
{
    uint8_t *at = row + bit / 8;
    if (!packed) {
        for (unsigned rank = 0; rank < bits / 8; rank++, value >>= 8)
            at[tv_host_byte(rank, bits / 8)] = (uint8_t)value;
        return;
    }
    for (unsigned room = 8 - (unsigned)(bit % 8); bits > 0; room = 8, at++) {
        const unsigned count = room < bits ? room : bits;
        const unsigned mask = ((1u << count) - 1) << (room - count);
        bits -= count;
        *at = (uint8_t)((*at & ~mask) | (((unsigned)(value >> bits) << (room - count)) & mask));
    }
}

#endif
