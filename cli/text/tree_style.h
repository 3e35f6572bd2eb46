/* How `tiffvet dump` is to print the tree. */
#ifndef CLI_TREE_STYLE_H
#define CLI_TREE_STYLE_H

#include <stdbool.h>

typedef struct cli_tree_style {
    bool json;
    bool all; /* text is not abbreviated */
    bool color;
    /* If set, it is asked after the walk. It gives NULL, or why the input could not be trusted, and
     * that then takes the place of the findings. */
    const char *(*input_error)(void *user);
    void *user;
} cli_tree_style;

#endif
