/* The stages of the TIFF check. */
#ifndef TV_TIFF_CHECK_H
#define TV_TIFF_CHECK_H

#include "tiff/check/overlap.h"
#include "tiff/layout/layout.h"

/* What a TIFF structure is being used for. Only a file has to hold an image. */
typedef enum tv_tiff_use { TV_TIFF_FILE, TV_TIFF_EXIF, TV_TIFF_MPF } tv_tiff_use;

void tv_tiff_check_as(tv_context *ctx, tv_span bytes, tv_tiff_use use);

/* entries.c: each entry against the tag table, and their order. */
void tv_tiff_check_entries(tv_context *ctx, const tv_tiff_ifd *ifd, tv_ranges *ranges);

/* samples.c: what the tags say of the samples, beyond what the layout needs. */
void tv_tiff_check_samples(tv_context *ctx, const tv_tiff_layout *layout, bool dng);

/* layout_notes.c: what libtiff cannot read in a legal layout. */
void tv_tiff_note_layout(tv_context *ctx, const tv_tiff_layout *layout);

/* counts.c: the tags whose number of values follows from the layout. */
void tv_tiff_check_counts(tv_context *ctx, const tv_tiff_layout *layout);

/* image.c: the layout and every segment. */
void tv_tiff_check_image(tv_context *ctx, const tv_tiff_ifd *ifd, bool dng, tv_ranges *ranges);

/* surplus_habit.c: called after an image's last segment. One byte too many is forgiven only if
 * every segment has it, since a writer with that habit has it every time. */
void tv_tiff_check_surplus_habit(tv_context *ctx, const tv_tiff_layout *layout);

/* lightness.c: tv_tiff_verify_segment for a segment whose L* has a range, which is checked too. */
bool tv_tiff_has_bounded_lightness(const tv_tiff_layout *layout, const tv_tiff_segment *segment);
void tv_tiff_verify_lightness(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment);

/* imagej.c: whether a file of `pages` pages has all the planes that its first page declares. */
void tv_tiff_check_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages);

#endif
