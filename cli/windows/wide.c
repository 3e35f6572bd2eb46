#include "wide.h"

#include "cli/command.h"

#include <errno.h>
#include <wchar.h>

/* RFC 2781 section 2: a character above U+FFFF is a high surrogate and then a low one. */
enum { SURROGATE_COUNT = 0x400, FIRST_PAIRED = 0x10000, LAST_CHARACTER = 0x10FFFF };

/* RFC 3629 section 3: the least character, and the first byte's mark, of each length. */
static const uint32_t least[] = {0, 0, 0x80, 0x800, FIRST_PAIRED};
static const uint8_t leads[] = {0, 0x00, 0xC0, 0xE0, 0xF0};

char *cli_narrow(const wchar_t *text)
{
    uint8_t *narrow = malloc(3 * wcslen(text) + 1);
    if (!narrow)
        return NULL;
    uint8_t *out = narrow;
    while (*text) {
        uint32_t character = *text++;
        if (IS_SURROGATE_PAIR(character, *text))
            character = FIRST_PAIRED + (character - HIGH_SURROGATE_START) * SURROGATE_COUNT +
                        (uint32_t)(*text++ - LOW_SURROGATE_START);
        size_t length = 4;
        while (character < least[length])
            length--;
        for (size_t i = length - 1; i > 0; i--, character >>= 6)
            out[i] = (uint8_t)(0x80 | (character & 0x3F));
        out[0] = (uint8_t)(leads[length] | character);
        out += length;
    }
    *out = 0;
    return (char *)narrow;
}

/* Reads the character at `*text`, and moves past it. False if it is not well formed. */
static bool take_character(const char **text, uint32_t *character)
{
    const uint8_t lead = (uint8_t)(*text)[0];
    ++*text;
    const size_t length = lead >= leads[4] ? 4 : lead >= leads[3] ? 3 : lead >= leads[2] ? 2 : 1;
    *character = (uint32_t)(lead - leads[length]);
    for (size_t i = 1; i < length; i++, (*text)++) {
        if ((**text & 0xC0) != 0x80)
            return false;
        *character = *character << 6 | (uint32_t)(**text & 0x3F);
    }
    return (length > 1 || lead < 0x80) && *character >= least[length] &&
           *character <= LAST_CHARACTER;
}

/* Also turns each slash into a backslash. */
static wchar_t *widen(const char *path)
{
    wchar_t *wide = calloc(strlen(path) + 1, sizeof *wide);
    for (wchar_t *out = wide; wide && *path;) {
        uint32_t character;
        if (!take_character(&path, &character)) {
            free(wide);
            errno = ENOENT; /* no file can have such a name */
            return NULL;
        }
        if (character >= FIRST_PAIRED) {
            *out++ = (wchar_t)(HIGH_SURROGATE_START + (character - FIRST_PAIRED) / SURROGATE_COUNT);
            character = LOW_SURROGATE_START + character % SURROGATE_COUNT;
        }
        *out++ = character == '/' ? L'\\' : (wchar_t)character;
    }
    return wide;
}

/* Windows drops full stops and spaces from the end of a name, so "a.jpg." would be read as "a.jpg",
 * although both can exist. */
static bool would_be_trimmed(const wchar_t *path)
{
    for (size_t length; *path; path += length + (path[length] != 0)) {
        length = wcscspn(path, L"\\:");
        const bool is_step = length <= 2 && wcsspn(path, L".") == length;
        if (!is_step && (path[length - 1] == L'.' || path[length - 1] == L' '))
            return true;
    }
    return false;
}

static wchar_t *with_prefix(const wchar_t *full)
{
    const bool is_device = wcsncmp(full, L"\\\\.\\", 4) == 0;
    const bool is_share = !is_device && wcsncmp(full, L"\\\\", 2) == 0;
    const wchar_t *prefix = is_device ? L"" : is_share ? L"\\\\?\\UNC" : L"\\\\?\\";
    wchar_t *path = calloc(wcslen(prefix) + wcslen(full) + 1, sizeof *path);
    if (path) {
        wcscpy(path, prefix);
        wcscat(path, full + is_share);
    }
    return path;
}

static wchar_t *made_absolute(const wchar_t *path)
{
    if (!*path || would_be_trimmed(path)) {
        errno = *path ? EINVAL : ENOENT;
        return NULL;
    }
    const DWORD size = GetFullPathNameW(path, 0, NULL, NULL);
    if (size == 0) {
        cli_fail_as_windows();
        return NULL;
    }
    wchar_t *full = calloc(size, sizeof *full);
    wchar_t *result = full && GetFullPathNameW(path, size, full, NULL) ? with_prefix(full) : NULL;
    free(full);
    return result;
}

wchar_t *cli_wide_path(const char *path)
{
    wchar_t *given = widen(path);
    if (!given || wcsncmp(given, L"\\\\?\\", 4) == 0)
        return given;
    wchar_t *result = made_absolute(given);
    free(given);
    return result;
}

int cli_fail_as_windows(void)
{
    static const struct {
        DWORD code;
        int number;
    } meanings[] = {
        {ERROR_FILE_NOT_FOUND, ENOENT},    {ERROR_PATH_NOT_FOUND, ENOENT},
        {ERROR_INVALID_NAME, ENOENT},      {ERROR_INVALID_DRIVE, ENOENT},
        {ERROR_BAD_NETPATH, ENOENT},       {ERROR_BAD_NET_NAME, ENOENT},
        {ERROR_ACCESS_DENIED, EACCES},     {ERROR_SHARING_VIOLATION, EACCES},
        {ERROR_LOCK_VIOLATION, EACCES},    {ERROR_WRITE_PROTECT, EROFS},
        {ERROR_FILE_EXISTS, EEXIST},       {ERROR_ALREADY_EXISTS, EEXIST},
        {ERROR_DIRECTORY, ENOTDIR},        {ERROR_FILENAME_EXCED_RANGE, ENAMETOOLONG},
        {ERROR_NOT_ENOUGH_MEMORY, ENOMEM}, {ERROR_OUTOFMEMORY, ENOMEM},
        {ERROR_DISK_FULL, ENOSPC},         {ERROR_INVALID_HANDLE, EBADF},
    };
    const DWORD code = GetLastError();
    errno = EIO;
    for (size_t i = 0; i < CLI_COUNT_OF(meanings); i++)
        if (code == meanings[i].code)
            errno = meanings[i].number;
    return -1;
}

int cli_descriptor_of(HANDLE handle, int flags)
{
    if (handle == INVALID_HANDLE_VALUE)
        return -1;
    const int descriptor = _open_osfhandle((intptr_t)handle, flags | O_BINARY);
    if (descriptor < 0)
        CloseHandle(handle);
    return descriptor;
}
