/* Zeiss LSM: a TIFF from a confocal microscope, known by a private tag in its first IFD. Its
 * writers break several rules in ways of their own, and each is forgiven only in such a file. */
#ifndef TV_TIFF_LSM_H
#define TV_TIFF_LSM_H

#include "core/context.h"

#include <tiffvet/tiff.h>

/* It takes the same short time for any file, so it need not be charged for. */
bool tv_tiff_is_lsm(const tv_tiff *tiff);

/* The BitsPerSample of two channels fits in its entry, but old writers store it at an offset. If
 * `entry` is such a one, this reports it and points its value at that offset. */
void tv_lsm_relocate_depths(tv_context *ctx, const tv_tiff *tiff, tv_tiff_entry *entry);

#endif
