/* Messages on standard error. */
#ifndef CLI_COMPLAIN_H
#define CLI_COMPLAIN_H

#include "cli/command.h"

#include <stdarg.h>

/* Prints "tiffvet: ", the message and a newline. The message is escaped as by cli_write_text. */
void cli_complain(const char *format, ...) CLI_PRINTF(1, 2);
void cli_vcomplain(const char *format, va_list arguments) CLI_PRINTF(1, 0);

#endif
