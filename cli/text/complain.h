/* Messages on standard error. */
#ifndef CLI_COMPLAIN_H
#define CLI_COMPLAIN_H

#include <stdarg.h>

/* A line of "tiffvet: " and the message, escaped as by cli_write_text. */
void cli_complain(const char *format, ...) __attribute__((format(printf, 1, 2)));
void cli_vcomplain(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

#endif
