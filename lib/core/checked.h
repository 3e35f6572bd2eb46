/* Arithmetic on sizes that come from the input, which must never wrap round. */
#ifndef TV_CORE_CHECKED_H
#define TV_CORE_CHECKED_H

#include <stdbool.h>
#include <stdint.h>

/* On overflow these two return UINT64_MAX. Callers go on to compare the result with a limit or a
 * real size, which then fails, so they need no separate test for overflow. */
static inline uint64_t tv_saturating_add(uint64_t a, uint64_t b)
{
    uint64_t sum;
    return __builtin_add_overflow(a, b, &sum) ? UINT64_MAX : sum;
}

static inline uint64_t tv_saturating_multiply(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

/* Divides, rounding up. `divisor` must not be 0. */
static inline uint64_t tv_divide_up(uint64_t value, uint64_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

static inline uint64_t tv_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t tv_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

#endif
