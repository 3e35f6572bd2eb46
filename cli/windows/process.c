/* The entry point on Windows, and the console. The command gets its arguments in UTF-8, and its
 * standard streams carry the same bytes as on any other system. */
#include "wide.h"

#include "cli/command.h"

/* Windows's shells leave "*.jpg" to the program. This asks the C library to expand it. */
int _dowildcard = -1;

static UINT first_code_page;

int cli_isatty(int descriptor)
{
    /* _isatty would say yes to NUL too. */
    DWORD mode;
    return GetConsoleMode(cli_handle_of(descriptor), &mode) != 0;
}

int cli_console_columns(int descriptor)
{
    CONSOLE_SCREEN_BUFFER_INFO screen;
    return GetConsoleScreenBufferInfo(cli_handle_of(descriptor), &screen) ? screen.dwSize.X : 0;
}

long cli_processor_count(void)
{
    return pthread_num_processors_np();
}

/* The code page belongs to the console, which outlives the program. */
static void restore_code_page(void)
{
    fflush(NULL);
    SetConsoleOutputCP(first_code_page);
}

static void prepare_output(FILE *stream)
{
    _setmode(fileno(stream), O_BINARY);
    DWORD mode;
    HANDLE console = cli_handle_of(fileno(stream));
    if (!GetConsoleMode(console, &mode))
        return;
    /* Without a buffer, the bytes of one character could reach the console apart. */
    setvbuf(stream, NULL, _IOFBF, BUFSIZ);
    if (!SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING))
        _putenv("NO_COLOR=1");
    if (first_code_page == 0) {
        first_code_page = GetConsoleOutputCP();
        SetConsoleOutputCP(CP_UTF8);
        atexit(restore_code_page);
    }
}

int wmain(int argc, wchar_t **wide_argv);
int wmain(int argc, wchar_t **wide_argv)
{
    _setmode(STDIN_FILENO, O_BINARY);
    prepare_output(stdout);
    prepare_output(stderr);
    static char **argv; /* it lasts as long as the program */
    argv = calloc((size_t)argc + 1, sizeof *argv);
    bool has_memory = argv != NULL;
    for (int i = 0; has_memory && i < argc; i++) {
        argv[i] = cli_narrow(wide_argv[i]);
        has_memory = argv[i] != NULL;
    }
    if (has_memory)
        return cli_main(argc, argv);
    fputs("tiffvet: out of memory\n", stderr);
    return CLI_TROUBLE;
}
