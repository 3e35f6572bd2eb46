/* The formats nest in circles, so their parsers only announce what they hold. This folder is the
 * one place that goes down into it. Everything nested is metadata, and counts against the depth. */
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

void tv_check_nested(tv_context *ctx, tv_nested_kind kind, tv_span bytes);

/* jpeg_file.c: a JPEG stream with its application segments, and what follows its EOI. */
void tv_check_jpeg_file(tv_context *ctx, tv_span bytes, bool in_jfxx);

/* mpf.c: the further images that the MPF block `index` places in `trailing`, the bytes after EOI.
 * Whatever else is there is reported. */
void tv_check_further_images(tv_context *ctx, tv_span index, tv_span trailing);

/* inventory.c: the notes on GPS data and comments, and the check of each colour profile against the
 * colours of its image. */
tv_icc_colors tv_colors_of_ifd(const tv_tiff_ifd *ifd);
void tv_inspect_ifd(tv_context *ctx, const tv_tiff_ifd *ifd);
void tv_inspect_entry(tv_context *ctx, const tv_tiff_entry *entry, tv_icc_colors colors);
void tv_inspect_resource(tv_context *ctx, const tv_photoshop_resource *resource,
                         tv_icc_colors colors);
void tv_inspect_icc_chunks(tv_context *ctx, const tv_jpeg_icc *profile, tv_icc_colors colors);

/* identify.c: says what a file is that is neither TIFF nor JPEG. */
void tv_report_unknown_format(tv_context *ctx, tv_span file);

#endif
