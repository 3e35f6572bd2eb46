#ifndef TV_CLEAN_TIFF_FILE_H
#define TV_CLEAN_TIFF_FILE_H

#include "clean/base/cleaner.h"

/* Writes the input, which is a TIFF that has passed, to the cleaner's output. The new file has the
 * same byte order, on which its samples depend, and is BigTIFF if the input is. */
void tv_clean_tiff_file(tv_cleaner *cleaner);

#endif
