/* The fields of a node, described once for both forms: ` key=value`, and `,"key":value`. */
#ifndef CLI_TREE_FIELDS_H
#define CLI_TREE_FIELDS_H

#include "cli/command.h"
#include "tree_style.h"

#include <stdio.h>

typedef struct cli_fields {
    FILE *out;
    const cli_tree_style *style;
    /* Bytes of values that may yet be written in full. Entries can share their bytes, so without it
     * the output could grow as the square of the input. */
    uint64_t allowance;
    /* The same for floating-point values, whether in full or not: each takes microseconds. */
    uint64_t real_allowance;
} cli_fields;

enum { CLI_SHORT_TEXT = 72 };

/* Whether a value of this size is to be written in full, which uses up that much allowance. */
bool cli_shows_in_full(cli_fields *fields, size_t size);

void cli_write_fields(cli_fields *fields, const tv_node *node);

/* An entry's tag, type, count and value. */
void cli_write_entry(cli_fields *fields, const tv_tiff_entry *entry);

#endif
