/* TIFF 6.0 section 21: only Cb and Cr are subsampled. Y and the extra samples are not. */
#ifndef TV_TIFF_CHROMA_H
#define TV_TIFF_CHROMA_H

#include <stdbool.h>
#include <stddef.h>

static inline bool tv_is_chroma(size_t sample)
{
    return sample == 1 || sample == 2;
}

#endif
