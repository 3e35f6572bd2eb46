/* Which pixels a fault affects. A check says which image it is in, and which strip or tile, and
 * narrows that down where it knows more. An error that is reported meanwhile gets that region.
 *
 * Each function that takes a context accepts NULL, and does nothing inside metadata. So a thumbnail
 * in the middle of an image's data leaves the image's place as it was. */
#ifndef TV_CORE_REGION_H
#define TV_CORE_REGION_H

#include "core/context.h"

/* Sets the size of the image, of which no part is at risk yet. */
void tv_enter_image(tv_context *ctx, uint32_t width, uint32_t height);

/* Sets the orientation of the image, from the value of a TIFF or Exif tag. */
void tv_set_orientation(tv_context *ctx, uint64_t orientation);

/* Puts all of a piece at risk, as far as it lies inside the image. tv_leave_piece ends that. */
void tv_enter_piece(tv_context *ctx, tv_image_piece piece);
void tv_leave_piece(tv_context *ctx);

/* Puts at risk only the piece's rows from `first` up to, but not including, `end`. They count from
 * the top of the piece. If none of them lies in the image, the piece's last row stands for them. */
void tv_risk_rows(tv_context *ctx, uint64_t first, uint64_t end);

/* Says that the piece's data has run out after decompressing to `decoded` bytes. If that is because
 * the file was cut, the rows before are sound. Otherwise damage may have made the data run out, and
 * may lie anywhere in it. */
void tv_data_ends_after(tv_context *ctx, uint64_t decoded);

/* Gives `finding` the region at risk, if its rule is about damage. It points into the place. */
void tv_locate_finding(const tv_place *place, tv_finding *finding);

/* Adds the regions of `added` to those of the record, if both are in the same image. */
void tv_add_regions(tv_record *record, const tv_finding *added);

#endif
