/* Carries tags over from an image's IFD, and from the Exif, Interop and GPS IFDs under it. The
 * steps are to start, to add any fields of one's own to the image's, to gather, and to write. */
#ifndef TV_CLEAN_DIRECTORIES_H
#define TV_CLEAN_DIRECTORIES_H

#include "clean/base/cleaner.h"

/* Empties the four lists, gives them the byte order of the output, and returns the image's. */
tv_fields *tv_start_directories(tv_cleaner *cleaner);

typedef struct tv_tag_source {
    const tv_tiff_ifd *ifd;
    const tv_tiff_layout *layout; /* as the image is written; NULL in a block of Exif */
    bool is_dng;
    /* Tags that the caller has dealt with, though it may have added no field for them. */
    const uint16_t *settled;
    size_t settled_count;
} tv_tag_source;

/* Adds what is to be kept, unless there is a field with its tag already, and names the rest. */
void tv_gather_directories(tv_cleaner *cleaner, const tv_tag_source *source);

/* Writes the image's IFD for the link at `link`, and then those under it. Returns the place for the
 * offset of a next IFD. */
size_t tv_write_directories(tv_cleaner *cleaner, const tv_tiff_writer *tiff, size_t link);

/* Whether every byte of `text` is one of `allowed`. */
bool tv_is_made_of(tv_span text, const char *allowed);

#endif
