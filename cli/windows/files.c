/* Opens, examines, renames and removes files. */
#include "wide.h"

#include <errno.h>

/* As on POSIX, others may write, rename or remove a file while it is open. On failure it returns
 * INVALID_HANDLE_VALUE with errno set. */
static HANDLE open_handle(const char *path, DWORD rights, DWORD disposition, DWORD flags)
{
    wchar_t *wide = cli_wide_path(path);
    if (!wide)
        return INVALID_HANDLE_VALUE;
    HANDLE handle =
        CreateFileW(wide, rights, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                    disposition, flags, NULL);
    if (handle == INVALID_HANDLE_VALUE) {
        cli_fail_as_windows();
        const DWORD attributes = errno == EACCES ? GetFileAttributesW(wide) : 0;
        if (attributes != INVALID_FILE_ATTRIBUTES && attributes & FILE_ATTRIBUTE_DIRECTORY &&
            rights != 0)
            errno = EISDIR;
    }
    free(wide);
    return handle;
}

int cli_open(const char *path, int flags)
{
    const DWORD rights = flags & O_WRONLY ? GENERIC_WRITE : GENERIC_READ;
    const DWORD disposition = flags & O_CREAT ? CREATE_NEW : OPEN_EXISTING;
    return cli_descriptor_of(open_handle(path, rights, disposition, 0), flags & O_WRONLY);
}

/* The command writes through this only to a device or a pipe, so no file is created. */
FILE *cli_fopen(const char *path, const char *mode)
{
    const bool writes = mode[0] == 'w';
    const int descriptor = cli_open(path, writes ? O_WRONLY : O_RDONLY);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, writes ? "wb" : "rb");
    if (descriptor >= 0 && !stream)
        close(descriptor);
    return stream;
}

int cli_mkstemp(char *pattern)
{
    enum { TRIES = 1000, DIGITS = sizeof "XXXXXX" - 1 };
    char *digits = strchr(pattern, '\0') - DIGITS;
    for (int i = 0; i < TRIES; i++) {
        LARGE_INTEGER now;
        QueryPerformanceCounter(&now);
        snprintf(digits, DIGITS + 1, "%06lx",
                 (now.LowPart ^ GetCurrentProcessId() << 8) & 0xFFFFFF);
        const int descriptor = cli_open(pattern, O_WRONLY | O_CREAT);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
    }
    return -1;
}

ssize_t cli_read(int descriptor, void *buffer, size_t size)
{
    enum { LONGEST_READ = 1 << 24 };
    return _read(descriptor, buffer, size < LONGEST_READ ? (unsigned)size : LONGEST_READ);
}

ssize_t cli_pread(int descriptor, void *buffer, size_t size, off_t offset)
{
    const off_t before = lseek(descriptor, 0, SEEK_CUR);
    if (before < 0 || lseek(descriptor, offset, SEEK_SET) < 0)
        return -1;
    const ssize_t count = cli_read(descriptor, buffer, size);
    return lseek(descriptor, before, SEEK_SET) < 0 ? -1 : count;
}

static uint64_t joined(DWORD high, DWORD low)
{
    return (uint64_t)high << 32 | low;
}

/* The time counts from 1601, which does no harm, since times are only compared. */
static int describe(HANDLE handle, struct cli_stat *status)
{
    enum { TICKS_PER_SECOND = 10000000, NANOSECONDS_PER_TICK = 100 };
    const DWORD type = GetFileType(handle);
    *status = (struct cli_stat){.st_mode = type == FILE_TYPE_PIPE ? S_IFIFO : S_IFCHR};
    if (type == FILE_TYPE_PIPE || type == FILE_TYPE_CHAR)
        return 0;
    BY_HANDLE_FILE_INFORMATION facts;
    /* Wine cannot describe a file that a Unix shell has redirected. It then counts as a stream. */
    if (!GetFileInformationByHandle(handle, &facts))
        return type == FILE_TYPE_DISK && GetLastError() == ERROR_INVALID_HANDLE
                   ? 0
                   : cli_fail_as_windows();
    const uint64_t ticks =
        joined(facts.ftLastWriteTime.dwHighDateTime, facts.ftLastWriteTime.dwLowDateTime);
    *status = (struct cli_stat){
        .st_dev = facts.dwVolumeSerialNumber,
        .st_ino = joined(facts.nFileIndexHigh, facts.nFileIndexLow),
        .st_mode = facts.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? S_IFDIR : S_IFREG,
        .st_size = (int64_t)joined(facts.nFileSizeHigh, facts.nFileSizeLow),
        .st_mtim = {(time_t)(ticks / TICKS_PER_SECOND),
                    (long)(ticks % TICKS_PER_SECOND) * NANOSECONDS_PER_TICK}};
    return 0;
}

/* Without this flag, a folder cannot be opened. */
static const DWORD folder_too = FILE_FLAG_BACKUP_SEMANTICS;

static int describe_path(const char *path, DWORD flags, struct cli_stat *status)
{
    HANDLE handle = open_handle(path, 0, OPEN_EXISTING, folder_too | flags);
    if (handle == INVALID_HANDLE_VALUE)
        return -1;
    const int result = describe(handle, status);
    CloseHandle(handle);
    return result;
}

int cli_stat(const char *path, struct cli_stat *status)
{
    return describe_path(path, 0, status);
}

/* A link is described in place of its target, but has no type of its own in st_mode. */
int cli_lstat(const char *path, struct cli_stat *status)
{
    return describe_path(path, FILE_FLAG_OPEN_REPARSE_POINT, status);
}

int cli_fstat(int descriptor, struct cli_stat *status)
{
    return describe(cli_handle_of(descriptor), status);
}

int cli_access(const char *path, int mode)
{
    wchar_t *wide = cli_wide_path(path);
    const int result = wide ? _waccess(wide, mode) : -1;
    free(wide);
    return result;
}

char *cli_realpath(const char *path)
{
    HANDLE handle = open_handle(path, 0, OPEN_EXISTING, folder_too);
    if (handle == INVALID_HANDLE_VALUE)
        return NULL;
    wchar_t final[PATH_MAX];
    const DWORD length = GetFinalPathNameByHandleW(handle, final, PATH_MAX, 0);
    CloseHandle(handle);
    /* Some file systems cannot give a final name. They have no links either. */
    return length > 0 && length < PATH_MAX ? cli_narrow(final) : strdup(path);
}

int cli_rename(const char *from, const char *to)
{
    wchar_t *wide_from = cli_wide_path(from);
    wchar_t *wide_to = wide_from ? cli_wide_path(to) : NULL;
    int result = -1;
    if (wide_to)
        result =
            MoveFileExW(wide_from, wide_to, MOVEFILE_REPLACE_EXISTING) ? 0 : cli_fail_as_windows();
    free(wide_from);
    free(wide_to);
    return result;
}

int cli_unlink(const char *path)
{
    wchar_t *wide = cli_wide_path(path);
    const int result = !wide ? -1 : DeleteFileW(wide) ? 0 : cli_fail_as_windows();
    free(wide);
    return result;
}
