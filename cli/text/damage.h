/* Picks out of a file's findings what a report of one row or one picture should show. */
#ifndef CLI_DAMAGE_H
#define CLI_DAMAGE_H

#include <tiffvet/core.h>

/* Rows of a picture, from `first` to `last` inclusive. */
typedef struct cli_rows {
    uint32_t first, last;
} cli_rows;

/* The finding that best explains the verdict: the first that names damaged pixels, or else the
 * first of the most severe. NULL if there are no findings. */
const tv_finding *cli_main_finding(const tv_context *ctx);

/* The rows that enclose the regions of a finding, which must have some. */
cli_rows cli_rows_of(const tv_finding *finding);

/* The same, but with the regions of every other finding in the same image too. */
cli_rows cli_damaged_rows(const tv_context *ctx, const tv_finding *finding);

#endif
