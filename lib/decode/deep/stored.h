/* Hands the uncompressed images of a TIFF to the tests of sectors.h. */
#ifndef TV_DEEP_STORED_H
#define TV_DEEP_STORED_H

#include "decode/deep/report.h"

void tv_check_stored_image(tv_context *ctx, const tv_tiff_layout *layout);

/* Looks at the planes of an ImageJ stack that have no IFD, if the file is such a stack. `first` is
 * the layout of its first page, and `pages` the number of IFDs in its main chain. */
void tv_check_stored_stack(tv_context *ctx, const tv_tiff_layout *first, uint64_t pages);

#endif
