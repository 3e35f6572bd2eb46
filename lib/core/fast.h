/* What hot loops share: unchecked loads, and the choice of code path. */
#ifndef TV_CORE_FAST_H
#define TV_CORE_FAST_H

#include "core/context.h"

#define TV_INLINE static inline __attribute__((always_inline))
#define TV_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define TV_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* These two load 8 bytes, at any alignment, and check nothing. A loop that uses them must say in
 * its comment why they stay in bounds. */
TV_INLINE uint64_t tv_load_le64(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

TV_INLINE uint64_t tv_load_be64(const uint8_t *bytes)
{
    return __builtin_bswap64(tv_load_le64(bytes));
}

/* A function marked TV_TARGET_AVX2 may be called only if tv_use_avx2 returns true. On Windows, GCC
 * does not align the stack for the AVX registers that it saves there, so such code would crash. */
#if defined(__x86_64__) && (!defined(_WIN32) || defined(__clang__))
#define TV_HAVE_AVX2 1
#define TV_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))

static inline bool tv_use_avx2(const tv_context *ctx)
{
    return ctx && ctx->options.code_path == TV_PATH_FASTEST && __builtin_cpu_supports("avx2") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
           __builtin_cpu_supports("popcnt");
}
#else
#define TV_HAVE_AVX2 0
#endif

/* Every ARM64 processor has NEON, so only the options decide whether it is used. */
#if defined(__aarch64__) && defined(__ARM_NEON) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define TV_HAVE_NEON 1

static inline bool tv_use_neon(const tv_context *ctx)
{
    return ctx && ctx->options.code_path == TV_PATH_FASTEST;
}
#else
#define TV_HAVE_NEON 0
#endif

/* False if the options ask for only the loops that check every step. `ctx` must not be NULL. */
static inline bool tv_use_fast_loops(const tv_context *ctx)
{
    return ctx->options.code_path != TV_PATH_CAREFUL;
}

#endif
