/* What is legal in a TIFF and yet more than libtiff can read: the `reader.*` notes. They leave a
 * file valid, and let a user refuse what the decoder behind the check would stumble over. */
#ifndef TV_TIFF_READERS_H
#define TV_TIFF_READERS_H

#include "core/context.h"

#include <tiffvet/tiff.h>

/* tv_report, but silent inside metadata, which libtiff does not read on its way to the pictures. */
#define tv_note_reader(ctx, ...)                                                                   \
    ((ctx) && (ctx)->place.metadata == 0 ? tv_report((ctx), __VA_ARGS__) : (void)0)

void tv_tiff_note_ifd(tv_context *ctx, const tv_tiff_ifd *ifd);
void tv_tiff_note_entry(tv_context *ctx, const tv_tiff_entry *entry);

#endif
