/* Gives the bytes of a list of paths, turning UTF-16 into UTF-8. */
#ifndef CLI_LIST_TEXT_H
#define CLI_LIST_TEXT_H

#include <stdio.h>
#include <tiffvet/core.h>

typedef struct cli_list_text {
    FILE *stream;
    bool is_utf16;
    tv_byte_order order;
    uint8_t ready[4]; /* bytes that have been read or converted, but not yet given */
    size_t ready_count, given;
    bool ended;
    const char *error; /* why the list ended early, or NULL */
} cli_list_text;

/* If `may_be_utf16` is set, this reads the first two bytes to find out. */
cli_list_text cli_begin_list_text(FILE *stream, bool may_be_utf16);

/* Returns the next byte, or sets `ended` and returns EOF. */
int cli_next_list_byte(cli_list_text *text);

#endif
