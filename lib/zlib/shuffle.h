/* The byte shuffle of AVX2 and of NEON, with which a match that overlaps its own output is copied
 * without a branch. A function marked TV_TARGET_SHUFFLE may be called only if tv_use_shuffles
 * returns true. */
#ifndef TV_ZLIB_SHUFFLE_H
#define TV_ZLIB_SHUFFLE_H

#include "core/fast.h"

#define TV_HAVE_SHUFFLE (TV_HAVE_AVX2 || TV_HAVE_NEON)

#if TV_HAVE_AVX2
#include <immintrin.h>
#define TV_TARGET_SHUFFLE TV_TARGET_AVX2
#define tv_use_shuffles tv_use_avx2
#elif TV_HAVE_NEON
#include <arm_neon.h>
#define TV_TARGET_SHUFFLE
#define tv_use_shuffles tv_use_neon
#endif

enum { TV_SHUFFLE_SIZE = 16 };

#if TV_HAVE_SHUFFLE
/* The shuffle that fills 16 bytes by repeating the first n. */
/* clang-format off */
#define TV_CYCLE(n)                                                                                \
    {                                                                                              \
        0, 1 % (n), 2 % (n), 3 % (n), 4 % (n), 5 % (n), 6 % (n), 7 % (n), 8 % (n), 9 % (n),        \
            10 % (n), 11 % (n), 12 % (n), 13 % (n), 14 % (n), 15 % (n)                             \
    }
/* clang-format on */

/* Writes the first TV_SHUFFLE_SIZE bytes of a match, having read as many from `to - distance`. At a
 * distance of 16 or more no byte repeats, so the last row of `cycles` serves, which leaves the
 * bytes in their order. It serves too for a negative distance, which reads ahead. */
TV_TARGET_SHUFFLE TV_INLINE void tv_shuffle_match(uint8_t *to, ptrdiff_t distance)
{
    static const uint8_t cycles[TV_SHUFFLE_SIZE][TV_SHUFFLE_SIZE] = {
        TV_CYCLE(1),  TV_CYCLE(2),  TV_CYCLE(3),  TV_CYCLE(4),  TV_CYCLE(5),  TV_CYCLE(6),
        TV_CYCLE(7),  TV_CYCLE(8),  TV_CYCLE(9),  TV_CYCLE(10), TV_CYCLE(11), TV_CYCLE(12),
        TV_CYCLE(13), TV_CYCLE(14), TV_CYCLE(15), TV_CYCLE(16)};
    const uint8_t *cycle = cycles[tv_min((size_t)distance - 1, TV_SHUFFLE_SIZE - 1)];
#if TV_HAVE_AVX2
    const __m128i source = _mm_loadu_si128((const void *)(to - distance));
    _mm_storeu_si128((void *)to, _mm_shuffle_epi8(source, _mm_loadu_si128((const void *)cycle)));
#else
    vst1q_u8(to, vqtbl1q_u8(vld1q_u8(to - distance), vld1q_u8(cycle)));
#endif
}
#endif

#endif
