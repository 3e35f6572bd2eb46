/* cli/io/mapping.h, for Windows. There a file cannot be cut short while it is mapped, but its disk
 * or its server can still go away. A view cannot be replaced with zeros in one step while other
 * threads read it, so the program then ends. */
#include "cli/io/mapping.h"

#include "cli/command.h"
#include "wide.h"

static LONG WINAPI on_exception(EXCEPTION_POINTERS *exception)
{
    if (exception->ExceptionRecord->ExceptionCode != EXCEPTION_IN_PAGE_ERROR)
        return EXCEPTION_CONTINUE_SEARCH;
    fputs("tiffvet: stopped early: the disk failed while a large file was being read\n", stderr);
    exit(CLI_TROUBLE);
}

static void install_handler(void)
{
    AddVectoredExceptionHandler(0, on_exception);
}

/* The mapping needs no state, so it is known by the address of its view. */
cli_mapping *cli_map(int descriptor, size_t size, tv_span *bytes)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handler);
    HANDLE section = CreateFileMappingW(cli_handle_of(descriptor), NULL, PAGE_READONLY, 0, 0, NULL);
    void *view = section ? MapViewOfFile(section, FILE_MAP_READ, 0, 0, size) : NULL;
    if (view)
        *bytes = (tv_span){view, size};
    else
        cli_fail_as_windows();
    if (section)
        CloseHandle(section);
    return view;
}

bool cli_mapping_lost(cli_mapping *mapping)
{
    (void)mapping;
    return false;
}

void cli_unmap(cli_mapping *mapping)
{
    UnmapViewOfFile(mapping);
}
