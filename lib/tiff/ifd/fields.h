/* Reading the tags that a layout rests on, and reporting those that cannot be used. */
#ifndef TV_TIFF_FIELDS_H
#define TV_TIFF_FIELDS_H

#include "tiff/ifd/directory.h"

#define TV_REQUIRED UINT64_MAX

/* A tag that the layout rests on: its first value, from `lowest` to `highest`, or
 * `fallback` if the IFD lacks it. Anything else is reported. */
bool tv_tiff_read_field(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag, uint64_t fallback,
                        uint32_t lowest, uint32_t highest, uint32_t *value);

/* Adds the name of a known tag to the path, and returns it. */
const char *tv_tiff_push_tag(tv_context *ctx, uint16_t tag);

/* Reports, and is false. */
bool tv_tiff_fail_missing(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag);
bool tv_tiff_fail_unusable(tv_context *ctx, const tv_tiff_entry *entry);
bool tv_tiff_fail_range(tv_context *ctx, const tv_tiff_entry *entry, uint64_t index, uint64_t value,
                        uint32_t lowest, uint32_t highest);

#endif
