/* The compiler puts this before each metered source. The edges inside libc are not counted, so
 * every function there whose cost depends on its arguments is replaced by one that counts. */
#ifndef FUZZ_CALLS_H
#define FUZZ_CALLS_H

#define _POSIX_C_SOURCE 200809L
#include "meter.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* This is roughly the nanoseconds that glibc takes to format a line with a few integers. */
enum { FUZZ_FORMAT_STEPS = 80 };

#define FUZZ_INLINE static inline __attribute__((always_inline))

FUZZ_INLINE size_t fuzz_count_bytes(size_t size)
{
    fuzz_meter.bytes += size;
    return size;
}

FUZZ_INLINE int fuzz_count_text(int length)
{
    fuzz_meter.text += FUZZ_FORMAT_STEPS;
    return length;
}

FUZZ_INLINE void *fuzz_memcpy(void *to, const void *from, size_t size)
{
    return memcpy(to, from, fuzz_count_bytes(size));
}

FUZZ_INLINE void *fuzz_memmove(void *to, const void *from, size_t size)
{
    return memmove(to, from, fuzz_count_bytes(size));
}

FUZZ_INLINE void *fuzz_memset(void *to, int value, size_t size)
{
    return memset(to, value, fuzz_count_bytes(size));
}

FUZZ_INLINE int fuzz_memcmp(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, fuzz_count_bytes(size));
}

FUZZ_INLINE void *fuzz_memchr(const void *bytes, int value, size_t size)
{
    void *found = memchr(bytes, value, size);
    fuzz_count_bytes(found ? (size_t)((const char *)found - (const char *)bytes) : size);
    return found;
}

FUZZ_INLINE size_t fuzz_fwrite(const void *bytes, size_t size, size_t count, FILE *out)
{
    fuzz_count_bytes(size * count);
    return fwrite(bytes, size, count, out);
}

#undef memcpy
#undef memmove
#undef memset
#undef memcmp
#undef memchr
#undef fwrite
#undef snprintf
#undef vsnprintf
#undef fprintf
#define memcpy fuzz_memcpy
#define memmove fuzz_memmove
#define memset fuzz_memset
#define memcmp fuzz_memcmp
#define memchr fuzz_memchr
#define fwrite fuzz_fwrite
#define snprintf(...) fuzz_count_text(snprintf(__VA_ARGS__))
#define vsnprintf(...) fuzz_count_text(vsnprintf(__VA_ARGS__))
#define fprintf(...) fuzz_count_text(fprintf(__VA_ARGS__))
/* The writers read each real number back after they have formatted it. */
#define strtod(...) (fuzz_meter.reals++, strtod(__VA_ARGS__))
#define strtof(...) (fuzz_meter.reals++, strtof(__VA_ARGS__))

#endif
