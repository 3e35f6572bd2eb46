/* Zeiss LSM is a TIFF from a confocal microscope, recognised by a private tag in its first IFD. Its
 * writers break several rules of TIFF, and those faults are forgiven only in an LSM file. */
#ifndef TV_TIFF_LSM_H
#define TV_TIFF_LSM_H

#include "core/context.h"

#include <tiffvet/tiff.h>

/* Whether the file is LSM. It looks at no more than a few entries, so callers need not charge the
 * budget for it. */
bool tv_tiff_is_lsm(const tv_tiff *tiff);

/* The BitsPerSample of two channels fits in its entry, but old LSM writers store it at an offset
 * anyway. If `entry` is stored that way, this reports it and points `entry->value` at the real
 * depths. It leaves any other entry alone. */
void tv_lsm_relocate_depths(tv_context *ctx, const tv_tiff *tiff, tv_tiff_entry *entry);

#endif
