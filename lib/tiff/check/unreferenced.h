/* Accounting for every byte of a TIFF: what no range takes is noted, and all that is not image data
 * is searched for other formats. */
#ifndef TV_TIFF_UNREFERENCED_H
#define TV_TIFF_UNREFERENCED_H

#include "tiff/check/overlap.h"

/* MakerNote, DNGPrivateData and Zeiss's LSM tag, whose values often point outside themselves. */
static inline bool tv_may_hold_private_offsets(uint16_t tag)
{
    return tag == 37500 || tag == 50740 || tag == 34412;
}

/* Adds the stream and the tables that the tags of old-style JPEG point to. */
void tv_claim_old_jpeg(tv_context *ctx, const tv_tiff_ifd *ifd, tv_ranges *ranges);

/* Adds the planes of an ImageJ stack that have no IFD, in a file of `pages` pages. */
void tv_claim_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages, tv_ranges *ranges);

/* Adds the text that GDAL puts after the header of a cloud-optimised GeoTIFF. */
void tv_claim_gdal_header(tv_context *ctx, const tv_tiff *tiff, tv_ranges *ranges);

/* The ranges must have been sorted, by tv_ranges_check_overlaps. */
void tv_account_for_bytes(tv_context *ctx, const tv_ranges *ranges);

#endif
