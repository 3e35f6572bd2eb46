#define _GNU_SOURCE
#include "complain.h"

#include "escape.h"

#include <stdlib.h>

void cli_vcomplain(const char *format, va_list arguments)
{
    char *message;
    if (vasprintf(&message, format, arguments) < 0) {
        fputs("tiffvet: out of memory\n", stderr);
        return;
    }
    fputs("tiffvet: ", stderr);
    cli_write_text(stderr, cli_span_of(message));
    putc('\n', stderr);
    fflush(stderr); /* Windows does not flush at the end of a line */
    free(message);
}

void cli_complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cli_vcomplain(format, arguments);
    va_end(arguments);
}
