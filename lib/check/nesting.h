/* The formats can hold one another: a JPEG holds Exif, which is a TIFF, which holds a JPEG
 * thumbnail. So that the parsers need not call one another, each only announces what it holds
 * (tv_announce), and this folder alone descends into it. Everything nested is treated as metadata,
 * and counts against max_depth. */
#ifndef TV_CHECK_NESTING_H
#define TV_CHECK_NESTING_H

#include "core/context.h"

#include <tiffvet/tiffvet.h>

typedef enum tv_nested_kind {
    TV_NESTED_JPEG,
    TV_NESTED_JFXX_JPEG,
    TV_NESTED_EXIF,
    TV_NESTED_MPF,
    TV_NESTED_RESOURCES
} tv_nested_kind;

/* walk.c: checks `bytes` as nested data of this kind. It may be called only during tv_walk. */
void tv_check_nested(tv_context *ctx, tv_nested_kind kind, tv_span bytes);

/* jpeg_file.c: checks a JPEG stream, its application segments, and what follows its EOI. `in_jfxx`
 * says that the stream is the thumbnail of a JFIF extension. */
void tv_check_jpeg_file(tv_context *ctx, tv_span bytes, bool in_jfxx);

/* mpf.c: checks the further images that the MPF block `index` lists in `trailing`, the bytes after
 * EOI. It reports any of those bytes that belong to no image. */
void tv_check_further_images(tv_context *ctx, tv_span index, tv_span trailing);

/* inventory.c: the notes on GPS data and comments, and the check of each colour profile against the
 * colours of its image. */
tv_icc_colors tv_colors_of_ifd(const tv_tiff_ifd *ifd);
void tv_inspect_ifd(tv_context *ctx, const tv_tiff_ifd *ifd);
void tv_inspect_entry(tv_context *ctx, const tv_tiff_entry *entry, tv_icc_colors colors);
void tv_inspect_resource(tv_context *ctx, const tv_photoshop_resource *resource,
                         tv_icc_colors colors);
void tv_inspect_icc_chunks(tv_context *ctx, const tv_jpeg_icc *profile, tv_icc_colors colors);

/* identify.c: reports a file that is neither TIFF nor JPEG, and says what it looks like instead. */
void tv_report_unknown_format(tv_context *ctx, tv_span file);

/* Notes a file that has `format`, if the options claim the other one. */
void tv_check_claimed_format(tv_context *ctx, tv_format format);

#endif
