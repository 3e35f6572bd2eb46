#ifndef TV_CLEAN_JPEG_FILE_H
#define TV_CLEAN_JPEG_FILE_H

#include "clean/base/cleaner.h"

/* Writes the input, which is a JPEG file that has passed, to the cleaner's output. */
void tv_clean_jpeg_file(tv_cleaner *cleaner);

#endif
