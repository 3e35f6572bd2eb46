/* The stages of the TIFF check. */
#ifndef TV_TIFF_CHECK_H
#define TV_TIFF_CHECK_H

#include "tiff/check/overlap.h"
#include "tiff/ifd/tags.h"
#include "tiff/layout/layout.h"

/* What a TIFF structure is being used for. Only a file has to hold an image. */
typedef enum tv_tiff_use { TV_TIFF_FILE, TV_TIFF_EXIF, TV_TIFF_MPF } tv_tiff_use;

/* Checks the TIFF structure in `bytes`: its header, every IFD, and every image. The context must
 * not be NULL, here or in the stages below. */
void tv_tiff_check_as(tv_context *ctx, tv_span bytes, tv_tiff_use use);

/* entries.c: checks each entry against the table of tags, and the order of the entries. It adds the
 * values that lie outside the IFD to `ranges`. */
void tv_tiff_check_entries(tv_context *ctx, const tv_tiff_ifd *ifd, tv_ranges *ranges);

/* Whether the tag holds a date, and whether a text has the form YYYY:MM:DD HH:MM:SS. */
bool tv_tiff_is_date_tag(uint16_t tag);
bool tv_tiff_is_date(tv_span text);

/* samples.c: checks the tags for samples and colours, beyond what the layout needs. */
void tv_tiff_check_samples(tv_context *ctx, const tv_tiff_layout *layout, bool dng);

/* layout_notes.c: notes what libtiff cannot read in a legal layout. */
void tv_tiff_note_layout(tv_context *ctx, const tv_tiff_layout *layout);

/* counts.c: checks the tags whose number of values follows from the layout. */
void tv_tiff_check_counts(tv_context *ctx, const tv_tiff_layout *layout);

/* Sets `counts` to the two numbers of values that the tag may have, which may be equal. Returns
 * false if the layout does not decide the tag's count. */
bool tv_tiff_allowed_counts(const tv_tiff_layout *layout, const tv_tag_info *info,
                            uint64_t counts[2]);

/* image.c: checks the layout and every segment, and adds the segments to `ranges`. */
void tv_tiff_check_image(tv_context *ctx, const tv_tiff_ifd *ifd, bool dng, tv_ranges *ranges);

/* surplus_habit.c: called after an image's last segment. One byte too many is forgiven only if
 * every segment has it, since a writer with that habit has it every time. */
void tv_tiff_check_surplus_habit(tv_context *ctx, const tv_tiff_layout *layout);

/* lightness.c: whether the segment holds L* samples of 16-bit ICCLab, which have a maximum. */
bool tv_tiff_has_bounded_lightness(const tv_tiff_layout *layout, const tv_tiff_segment *segment);

/* lightness.c: verifies such a segment as tv_tiff_verify_segment does, and checks its L* samples
 * against the maximum. */
void tv_tiff_verify_lightness(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment);

/* imagej.c: reports an ImageJ stack that lacks some of the planes which its first page declares.
 * `pages` is the number of IFDs in the main chain. */
void tv_tiff_check_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages);

#endif
