#include "zlib/adler32.h"

#include "core/fast.h"

#if TV_HAVE_AVX2
#include <immintrin.h>
#endif

enum {
    MODULUS = 65521,
    /* Over 5552 bytes or fewer, neither sum can pass 32 bits. This is a multiple of every step. */
    LONGEST_RUN = 5376,
    LANES = 16,
    LANE_STEPS = 16,
    VECTOR_STEP = 64
};

typedef struct sums {
    uint32_t low;  /* of the bytes */
    uint32_t high; /* of each value that `low` has had */
} sums;

/* Sums each of 16 columns apart, in 16 bits, which compilers turn into vector code. Over 16 steps a
 * column's running total is at most 255 * (15 * 16 / 2). */
static sums add_columns(sums sum, tv_span *bytes)
{
    for (tv_span block; tv_take(bytes, (size_t)LANES * LANE_STEPS, &block);) {
        uint16_t column[LANES] = {0};
        uint16_t running[LANES] = {0};
        for (size_t step = 0; step < LANE_STEPS; step++)
            for (size_t lane = 0; lane < LANES; lane++) {
                running[lane] = (uint16_t)(running[lane] + column[lane]);
                column[lane] = (uint16_t)(column[lane] + block.data[step * LANES + lane]);
            }
        sum.high += sum.low * LANES * LANE_STEPS;
        for (uint32_t lane = 0; lane < LANES; lane++) {
            sum.low += column[lane];
            sum.high += (uint32_t)running[lane] * LANES + column[lane] * (LANES - lane);
        }
    }
    return sum;
}

#if TV_HAVE_AVX2
TV_TARGET_AVX2 static uint32_t total(__m256i lanes)
{
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
    half = _mm_hadd_epi32(half, half);
    return (uint32_t)_mm_cvtsi128_si32(_mm_hadd_epi32(half, half));
}

/* A byte counts in `high` once for each byte from itself to the end of its step, and 64 times for
 * each later step. The weights are lowered by 32 so that four products fit in 16 signed bits. */
TV_TARGET_AVX2 static sums add_vectors(sums sum, tv_span *bytes)
{
    const __m256i zero = _mm256_setzero_si256();
    const __m256i front_weights =
        _mm256_setr_epi8(32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14,
                         13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1);
    const __m256i back_weights = _mm256_sub_epi8(front_weights, _mm256_set1_epi8(32));
    const size_t size = bytes->size - bytes->size % VECTOR_STEP;
    __m256i low = zero;
    __m256i earlier = zero;
    __m256i weighted = zero;
    /* Bounds: `size` is whole steps, and no more than `bytes` has. */
    for (size_t i = 0; i < size; i += VECTOR_STEP) {
        const __m256i front = _mm256_loadu_si256((const void *)(bytes->data + i));
        const __m256i back = _mm256_loadu_si256((const void *)(bytes->data + i + 32));
        const __m256i products = _mm256_add_epi16(_mm256_maddubs_epi16(front, front_weights),
                                                  _mm256_maddubs_epi16(back, back_weights));
        weighted = _mm256_add_epi32(weighted, _mm256_madd_epi16(products, _mm256_set1_epi16(1)));
        earlier = _mm256_add_epi32(earlier, low);
        low = _mm256_add_epi32(
            low, _mm256_add_epi32(_mm256_sad_epu8(front, zero), _mm256_sad_epu8(back, zero)));
    }
    *bytes = tv_from(*bytes, size);
    const uint32_t added = total(low);
    sum.high +=
        sum.low * (uint32_t)size + total(earlier) * VECTOR_STEP + total(weighted) + 32 * added;
    sum.low += added;
    return sum;
}
#endif

/* Takes as much off `bytes` as the code path's fast loop can. */
static sums add_fast(const tv_context *ctx, sums sum, tv_span *bytes)
{
#if TV_HAVE_AVX2
    if (tv_use_avx2(ctx))
        return add_vectors(sum, bytes);
#endif
    return tv_use_fast_loops(ctx) ? add_columns(sum, bytes) : sum;
}

uint32_t tv_adler32(const tv_context *ctx, uint32_t adler, tv_span bytes)
{
    sums sum = {adler & 0xFFFF, adler >> 16};
    for (tv_span run; bytes.size > 0 && tv_take(&bytes, tv_min(bytes.size, LONGEST_RUN), &run);) {
        sum = add_fast(ctx, sum, &run);
        for (size_t i = 0; i < run.size; i++) {
            sum.low += run.data[i];
            sum.high += sum.low;
        }
        sum.low %= MODULUS;
        sum.high %= MODULUS;
    }
    return sum.high << 16 | sum.low;
}
