/* Makes the small pictures of `check --html`. */
#ifndef CLI_PREVIEW_H
#define CLI_PREVIEW_H

#include "cli/text/html.h"

/* Fills in `*preview` from what is sound in a page of the file, or says there why it cannot. The
 * limits in `options` apply, and lower ones of its own. In a build without libjpeg-turbo, this
 * comes from unavailable.c. */
void cli_make_preview(tv_span file, const tv_options *options, uint64_t page, cli_preview *preview);

#endif
