/* open_memstream. Windows has no stream that writes to memory, so this writes to a file that
 * Windows keeps in its cache and removes on closing, and reads that back in cli_fclose. */
#include "wide.h"

#include <errno.h>
#include <stdatomic.h>
#include <wchar.h>

#undef fclose

typedef struct memory_stream {
    FILE *stream;
    char **text;
    size_t *size;
    struct memory_stream *next;
} memory_stream;

static _Thread_local memory_stream *open_streams;

static HANDLE create_scratch_file(void)
{
    enum { TRIES = 1000, NAME_SIZE = 40 };
    static atomic_uint serial;
    wchar_t path[MAX_PATH + NAME_SIZE];
    const DWORD length = GetTempPathW(MAX_PATH, path);
    for (int i = 0; i < TRIES && length > 0 && length < MAX_PATH; i++) {
        swprintf(path + length, NAME_SIZE, L"tiffvet-%lx-%x", GetCurrentProcessId(), serial++);
        HANDLE handle = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, 0, NULL, CREATE_NEW,
                                    FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL);
        if (handle != INVALID_HANDLE_VALUE || GetLastError() != ERROR_FILE_EXISTS)
            return handle;
    }
    return INVALID_HANDLE_VALUE;
}

/* The callers take a failure for a lack of memory, so the true cause is told here, once. */
static void explain_failure(void)
{
    static atomic_flag told = ATOMIC_FLAG_INIT;
    if (!atomic_flag_test_and_set(&told))
        fputs("tiffvet: cannot make a file in the folder that TMP names, to hold a report\n",
              stderr);
}

FILE *cli_open_memstream(char **text, size_t *size)
{
    const int descriptor = cli_descriptor_of(create_scratch_file(), O_RDWR);
    if (descriptor < 0) {
        explain_failure();
        return NULL;
    }
    memory_stream *entry = malloc(sizeof *entry);
    FILE *stream = entry ? fdopen(descriptor, "w+b") : NULL;
    if (!stream) {
        close(descriptor);
        free(entry);
        return NULL;
    }
    *size = 0;
    *entry = (memory_stream){stream, text, size, open_streams};
    open_streams = entry;
    return stream;
}

static bool read_back(const memory_stream *entry)
{
    const off_t size = fflush(entry->stream) == 0 ? ftello(entry->stream) : -1;
    char *text = size >= 0 && size < PTRDIFF_MAX ? calloc((size_t)size + 1, 1) : NULL;
    rewind(entry->stream);
    if (!text || fread(text, 1, (size_t)size, entry->stream) != (size_t)size) {
        free(text);
        return false;
    }
    *entry->text = text;
    *entry->size = (size_t)size;
    return true;
}

int cli_fclose(FILE *stream)
{
    memory_stream **link = &open_streams;
    while (*link && (*link)->stream != stream)
        link = &(*link)->next;
    memory_stream *entry = *link;
    const bool is_whole = !entry || read_back(entry);
    if (entry)
        *link = entry->next;
    free(entry);
    return fclose(stream) == 0 && is_whole ? 0 : EOF;
}
