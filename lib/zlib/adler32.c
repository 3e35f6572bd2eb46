/* Adler-32 is two sums modulo 65521. For each byte, `low += byte` and then `high += low`.
 *
 * Written that way, every addition waits for the one before it. The fast loops use a closed form
 * instead: over n bytes, `high` grows by n times the starting `low`, plus each byte times its
 * weight. The weight is n for the first byte and falls to 1 for the last. These products are
 * independent, so they can be computed side by side. */
#include "zlib/adler32.h"

#include "core/fast.h"

#if TV_HAVE_AVX2
#include <immintrin.h>
#elif TV_HAVE_NEON
#include <arm_neon.h>
#endif

enum {
    MODULUS = 65521,
    /* Division is slow, so the sums are reduced only once for this many bytes. */
    LONGEST_RUN = 5376,
    /* add_columns reads the data as blocks of ROWS rows, each of COLUMNS bytes. */
    COLUMNS = 16,
    ROWS = 16,
    /* add_vectors reads this much in each step: two vectors of AVX2, or four of NEON. */
    VECTOR_SIZE = 32,
    VECTOR_STEP = 2 * VECTOR_SIZE
};

/* In the worst case both sums begin a run at their largest, and every byte is 255. */
_Static_assert((uint64_t)(LONGEST_RUN + 1) * (MODULUS - 1) +
                       (uint64_t)UINT8_MAX * LONGEST_RUN * (LONGEST_RUN + 1) / 2 <=
                   UINT32_MAX,
               "neither sum overflows within a run");
_Static_assert(LONGEST_RUN % (COLUMNS * ROWS) == 0 && LONGEST_RUN % VECTOR_STEP == 0,
               "the fast loops leave nothing of a full run to the byte-by-byte loop");

typedef struct sums {
    uint32_t low;  /* 1 plus the sum of the bytes */
    uint32_t high; /* the sum of the values that `low` had after each byte */
} sums;

/* Adds every whole block at the front of `bytes` to the sums, and takes those blocks off `bytes`.
 *
 * Each column has two 16-bit sums of its own, which compilers turn into vector code. `column` is
 * the sum of the column's bytes, and `running` counts each byte once for every later row. A byte's
 * weight is COLUMNS for each later row, plus COLUMNS - i within its own row. */
static sums add_columns(sums sum, tv_span *bytes)
{
    _Static_assert(UINT8_MAX * (ROWS * (ROWS - 1) / 2) <= UINT16_MAX, "`running` cannot overflow");
    for (tv_span block; tv_take(bytes, (size_t)COLUMNS * ROWS, &block);) {
        uint16_t column[COLUMNS] = {0};
        uint16_t running[COLUMNS] = {0};
        for (size_t row = 0; row < ROWS; row++)
            for (size_t i = 0; i < COLUMNS; i++) {
                running[i] = (uint16_t)(running[i] + column[i]);
                column[i] = (uint16_t)(column[i] + block.data[row * COLUMNS + i]);
            }
        sum.high += sum.low * COLUMNS * ROWS;
        for (uint32_t i = 0; i < COLUMNS; i++) {
            sum.low += column[i];
            sum.high += (uint32_t)running[i] * COLUMNS + column[i] * (COLUMNS - i);
        }
    }
    return sum;
}

#if TV_HAVE_AVX2
TV_TARGET_AVX2 static uint32_t sum_of_lanes(__m256i lanes)
{
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
    half = _mm_hadd_epi32(half, half);
    return (uint32_t)_mm_cvtsi128_si32(_mm_hadd_epi32(half, half));
}

/* Adds every whole step at the front of `bytes` to the sums, and takes those steps off `bytes`.
 *
 * A byte's weight has two parts. It is 64 for each later step, which `earlier` collects by adding
 * up the values of `low` before each step. Within its own step the weight runs from 64 down to 1,
 * which `weighted` collects. Four of those products are added in a signed 16-bit lane, where they
 * could overflow. So the loop uses weights that are 32 lower, from 32 down to -31, and 32 times the
 * sum of the bytes is added back at the end. */
TV_TARGET_AVX2 static sums add_vectors(sums sum, tv_span *bytes)
{
    _Static_assert(4 * UINT8_MAX * VECTOR_SIZE <= INT16_MAX, "four products fit in a lane");
    const __m256i zero = _mm256_setzero_si256();
    const __m256i front_weights =
        _mm256_setr_epi8(32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14,
                         13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1);
    const __m256i back_weights = _mm256_sub_epi8(front_weights, _mm256_set1_epi8(VECTOR_SIZE));
    const size_t size = bytes->size - bytes->size % VECTOR_STEP;
    __m256i low = zero;
    __m256i earlier = zero;
    __m256i weighted = zero;
    /* The loads stay inside `bytes`, because `size` is its size rounded down to whole steps. */
    for (size_t i = 0; i < size; i += VECTOR_STEP) {
        const __m256i front = _mm256_loadu_si256((const void *)(bytes->data + i));
        const __m256i back = _mm256_loadu_si256((const void *)(bytes->data + i + VECTOR_SIZE));
        const __m256i products = _mm256_add_epi16(_mm256_maddubs_epi16(front, front_weights),
                                                  _mm256_maddubs_epi16(back, back_weights));
        weighted = _mm256_add_epi32(weighted, _mm256_madd_epi16(products, _mm256_set1_epi16(1)));
        earlier = _mm256_add_epi32(earlier, low);
        /* The sum of absolute differences from zero is the quickest way to add up bytes. */
        low = _mm256_add_epi32(
            low, _mm256_add_epi32(_mm256_sad_epu8(front, zero), _mm256_sad_epu8(back, zero)));
    }
    *bytes = tv_from(*bytes, size);
    const uint32_t added = sum_of_lanes(low);
    sum.high += sum.low * (uint32_t)size + sum_of_lanes(earlier) * VECTOR_STEP +
                sum_of_lanes(weighted) + VECTOR_SIZE * added;
    sum.low += added;
    return sum;
}
#elif TV_HAVE_NEON
/* Adds every whole step at the front of `bytes` to the sums, and takes those steps off `bytes`.
 *
 * A byte's weight has two parts. It is 64 for each later step, which `earlier` collects by adding
 * up the values of `low` before each step. Within its own step the weight runs from 64 down to 1.
 * That part depends only on the byte's column, so the loop just adds up each of the 64 columns, and
 * the multiplying is done once, at the end. */
static sums add_vectors(sums sum, tv_span *bytes)
{
    enum { PART = sizeof(uint8x16_t), PARTS = VECTOR_STEP / PART };
    _Static_assert(LONGEST_RUN / VECTOR_STEP * UINT8_MAX <= UINT16_MAX, "a column's sum fits");
    const size_t size = bytes->size - bytes->size % VECTOR_STEP;
    uint32x4_t low = vdupq_n_u32(0);
    uint32x4_t earlier = low;
    uint32x4_t weighted = low;
    uint16x8_t columns[2 * PARTS] = {0};
    /* The loads stay inside `bytes`, because `size` is its size rounded down to whole steps. */
    for (size_t i = 0; i < size; i += VECTOR_STEP) {
        uint16x8_t step = vdupq_n_u16(0);
#pragma GCC unroll 4
        for (size_t part = 0; part < PARTS; part++) {
            const uint8x16_t loaded = vld1q_u8(bytes->data + i + part * PART);
            step = vpadalq_u8(step, loaded);
            columns[2 * part] = vaddw_u8(columns[2 * part], vget_low_u8(loaded));
            columns[2 * part + 1] = vaddw_high_u8(columns[2 * part + 1], loaded);
        }
        earlier = vaddq_u32(earlier, low);
        low = vpadalq_u16(low, step);
    }
    uint16x8_t weights = {64, 63, 62, 61, 60, 59, 58, 57};
#pragma GCC unroll 8
    for (size_t i = 0; i < TV_COUNT_OF(columns); i++) {
        weighted = vmlal_u16(weighted, vget_low_u16(columns[i]), vget_low_u16(weights));
        weighted = vmlal_high_u16(weighted, columns[i], weights);
        weights = vsubq_u16(weights, vdupq_n_u16(PART / 2));
    }
    *bytes = tv_from(*bytes, size);
    sum.high += sum.low * (uint32_t)size + vaddvq_u32(earlier) * VECTOR_STEP + vaddvq_u32(weighted);
    sum.low += vaddvq_u32(low);
    return sum;
}
#endif

/* Runs the fast loop that the code path allows, if any. What that loop cannot take is left in
 * `bytes` for the caller to add. */
static sums add_fast(const tv_context *ctx, sums sum, tv_span *bytes)
{
#if TV_HAVE_AVX2
    if (tv_use_avx2(ctx))
        return add_vectors(sum, bytes);
#elif TV_HAVE_NEON
    if (tv_use_neon(ctx))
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
