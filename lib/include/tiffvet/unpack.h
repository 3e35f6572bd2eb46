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

/* Returns an unpacker that reads Zstandard if libtiffvet-unpack was built with libzstd, and LZMA if
 * it was built with liblzma. It may read neither; tv_tiff_codec_is_available says which it does.
 * The result is static and never NULL, and any number of threads may share it. */
TV_API const tv_unpacker *tv_standard_unpacker(void);

#ifdef __cplusplus
}
#endif

#endif
