/* The `reader.*` notes, for what is legal in a TIFF but cannot be read by libtiff. They leave a
 * file valid. A user who will decode the file with libtiff can deny them. */
#ifndef TV_TIFF_READERS_H
#define TV_TIFF_READERS_H

#include "core/context.h"

#include <tiffvet/tiff.h>

/* Like tv_report, but it records nothing inside metadata, which libtiff does not read on its way to
 * the pictures. */
#define tv_note_reader(ctx, ...)                                                                   \
    ((ctx) && (ctx)->place.metadata == 0 ? tv_report((ctx), __VA_ARGS__) : (void)0)

/* These record the notes that apply to an IFD as a whole, and to one entry. */
void tv_tiff_note_ifd(tv_context *ctx, const tv_tiff_ifd *ifd);
void tv_tiff_note_entry(tv_context *ctx, const tv_tiff_entry *entry);

#endif
