/* Prints the fields of a node. The same code serves text (` key=value`) and JSON
 * (`,"key":value`). */
#ifndef CLI_TREE_FIELDS_H
#define CLI_TREE_FIELDS_H

#include "cli/command.h"
#include "tree_style.h"

#include <stdio.h>

typedef struct cli_fields {
    FILE *out;
    const cli_tree_style *style;
    /* How many more bytes of values may be written in full. Entries can share their bytes, so
     * without this limit the output could grow as the square of the input. */
    uint64_t allowance;
    /* How many more bytes of floating-point values may be written, even in abbreviated lists. They
     * have a limit of their own because each takes microseconds to format. */
    uint64_t real_allowance;
} cli_fields;

enum { CLI_SHORT_TEXT = 72 };

/* Returns whether a value of `size` bytes is to be written in full. If so, `size` is taken from the
 * allowance. */
bool cli_shows_in_full(cli_fields *fields, size_t size);

void cli_write_fields(cli_fields *fields, const tv_node *node);

/* An entry's tag, type, count and value. */
void cli_write_entry(cli_fields *fields, const tv_tiff_entry *entry);

#endif
