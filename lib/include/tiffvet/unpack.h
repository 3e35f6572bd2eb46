/* Zstandard and LZMA data in TIFF, through libzstd and liblzma. Link with libtiffvet-unpack.
 *
 *     tv_options options;
 *     tv_options_init(&options);
 *     options.unpacker = tv_standard_unpacker();
 */
#ifndef TIFFVET_UNPACK_H
#define TIFFVET_UNPACK_H

#include <tiffvet/tiff.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An unpacker for whichever of the two libraries this one was built with, which may be neither:
 * tv_tiff_codec_is_available tells. It is static and never NULL, and any threads may share it. */
TV_API const tv_unpacker *tv_standard_unpacker(void);

#ifdef __cplusplus
}
#endif

#endif
