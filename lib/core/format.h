#ifndef TV_CORE_FORMAT_H
#define TV_CORE_FORMAT_H

/* Has the compiler check a call's arguments against its format. To GCC on Windows, "printf" means
 * Microsoft's old one, which lacks %zu, although mingw-w64 gives a C11 program the standard one. */
#if defined(__MINGW32__) && !defined(__clang__)
#define TV_PRINTF(at, first) __attribute__((format(gnu_printf, at, first)))
#else
#define TV_PRINTF(at, first) __attribute__((format(printf, at, first)))
#endif

#endif
