/* Between the command's UTF-8 and errno, and Windows's UTF-16 and error codes. Each function that
 * returns a string returns one that the caller frees, or NULL with errno set.
 *
 * A Windows name may hold half of a surrogate pair. That is coded in three bytes like any other
 * number below 0x10000 (the coding known as WTF-8), so every name leads back to its own file.
 * Windows's own conversion would put U+FFFD there, which may be the name of another file. */
#ifndef CLI_WINDOWS_WIDE_H
#define CLI_WINDOWS_WIDE_H

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

char *cli_narrow(const wchar_t *text);

/* The absolute form of a path, after the prefix that lifts the limit of 260 characters. */
wchar_t *cli_wide_path(const char *path);

/* Sets errno from GetLastError, and returns -1. */
int cli_fail_as_windows(void);

/* Returns a descriptor that owns `handle`. If that is INVALID_HANDLE_VALUE, or there is no
 * descriptor to be had, it returns -1 with errno set. */
int cli_descriptor_of(HANDLE handle, int flags);

static inline HANDLE cli_handle_of(int descriptor)
{
    return (HANDLE)_get_osfhandle(descriptor); /* NOLINT(performance-no-int-to-ptr) */
}

#endif
