/* How `tiffvet dump` is to print the tree. */
#ifndef CLI_TREE_STYLE_H
#define CLI_TREE_STYLE_H

#include <stdbool.h>

typedef struct cli_tree_style {
    bool json;
    bool all; /* text is not abbreviated */
    bool color;
    /* If not NULL, this is called after the walk. It returns NULL if the input is intact. Otherwise
     * it returns the reason, which is printed in place of the findings. */
    const char *(*input_error)(void *user);
    void *user;
} cli_tree_style;

#endif
