/* Sixteen bytes at a time. The compiler turns these into SSE2 on x86-64 and into NEON on ARM64,
 * which every such processor has, and into plain code elsewhere. */
#ifndef TV_CORE_VECTOR_H
#define TV_CORE_VECTOR_H

#include "core/fast.h"

/* Without SSE, GCC warns of how a vector would be passed. None is passed out of its own file. */
#if defined(__i386__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wpsabi"
#endif

enum { TV_VECTOR_BYTES = 16 };

/* Comparing two of these gives a "mask", which has all bits set in each byte where the comparison
 * holds, and none in the others. */
typedef int8_t tv_vector __attribute__((vector_size(TV_VECTOR_BYTES)));

/* Loads at any alignment, and checks nothing. */
TV_INLINE tv_vector tv_load_vector(const uint8_t *bytes)
{
    tv_vector vector;
    memcpy(&vector, bytes, sizeof vector);
    return vector;
}

/* Returns a word in which bit n is set if byte n of the mask is. */
TV_INLINE uint64_t tv_mask_bits(tv_vector mask)
{
#ifdef __SSE2__
    typedef char characters __attribute__((vector_size(TV_VECTOR_BYTES)));
    return (uint32_t)__builtin_ia32_pmovmskb128((characters)mask);
#else
    /* Byte n keeps only bit n, and the multiplication adds up all 8 bytes in the top one. */
    const uint64_t own_bit = UINT64_C(0x8040201008040201), ones = UINT64_C(0x0101010101010101);
    const uint8_t *bytes = (const uint8_t *)&mask;
    const uint64_t low = (tv_load_le64(bytes) & own_bit) * ones >> 56;
    const uint64_t high = (tv_load_le64(bytes + 8) & own_bit) * ones >> 56;
    return high << 8 | low;
#endif
}

#endif
