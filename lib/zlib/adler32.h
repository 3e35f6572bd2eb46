/* The checksum of RFC 1950 section 8.2. */
#ifndef TV_ZLIB_ADLER32_H
#define TV_ZLIB_ADLER32_H

#include "core/context.h"

enum { TV_ADLER32_START = 1 };

/* Given `adler`, the checksum of the data so far, returns the checksum of that data followed by
 * `bytes`. Begin with TV_ADLER32_START. `ctx` only chooses the code path, and must not be NULL. */
uint32_t tv_adler32(const tv_context *ctx, uint32_t adler, tv_span bytes);

#endif
