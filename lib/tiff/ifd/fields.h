/* Reading the tags that a layout depends on, and reporting those that cannot be used. */
#ifndef TV_TIFF_FIELDS_H
#define TV_TIFF_FIELDS_H

#include "tiff/ifd/directory.h"

/* The `fallback` for a tag that has no default. */
#define TV_REQUIRED UINT64_MAX

/* Sets `*value` to the tag's first value, or to `fallback` if the IFD lacks the tag. Returns false,
 * with an error, if a required tag is missing, or the value is unusable, ambiguous or not between
 * `lowest` and `highest`. */
bool tv_tiff_read_field(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag, uint64_t fallback,
                        uint32_t lowest, uint32_t highest, uint32_t *value);

/* Adds the name of a known tag to the path of findings, and returns the name. The caller calls
 * tv_pop. */
const char *tv_tiff_push_tag(tv_context *ctx, uint16_t tag);

/* Each of these reports an error and returns false: for a tag that is missing, for an entry whose
 * values cannot be used, and for a value that is out of range. */
bool tv_tiff_fail_missing(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag);
bool tv_tiff_fail_unusable(tv_context *ctx, const tv_tiff_entry *entry);
bool tv_tiff_fail_range(tv_context *ctx, const tv_tiff_entry *entry, uint64_t index, uint64_t value,
                        uint32_t lowest, uint32_t highest);

#endif
