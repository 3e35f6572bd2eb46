/* One image of a TIFF on its way to the output. The data of all images is written first, with
 * nothing in between, as readers of ImageJ stacks need. The IFDs follow. */
#ifndef TV_CLEAN_TIFF_IMAGE_H
#define TV_CLEAN_TIFF_IMAGE_H

#include "clean/base/cleaner.h"

typedef struct tv_clean_image {
    tv_tiff_layout layout; /* as the image is written; its entries are still the input's */
    bool is_page;          /* otherwise it is a sub-image of the last page before it */
    bool was_old_jpeg;
    bool has_faulty_inks;
    size_t first_bound;               /* its index in `bounds` */
    size_t tables_start, tables_size; /* of its JPEGTables, in `tables` */
} tv_clean_image;

typedef struct tv_tiff_cleaning {
    tv_cleaner *cleaner;
    tv_tiff tiff;
    bool is_dng;
    bool has_page; /* an image has been kept of the page that is being read */
    tv_clean_image *images;
    size_t image_count, image_capacity;
    /* For each image, the offset at which each segment begins, and then that at which the last one
     * ends. A segment that has no bytes is absent. */
    uint64_t *bounds;
    size_t bound_count, bound_capacity;
    tv_output tables;
    tv_output description; /* of the first page, if the picture depends on it */
    bool has_stale_description;
    uint64_t page_count; /* of the input */
} tv_tiff_cleaning;

/* ---- image.c ---- */

/* Marks the end of the output as the start of a segment, or as the end of an image's last. */
void tv_mark_bound(tv_tiff_cleaning *file);

/* tv_tiff_segment_at, which also pays for the segment. False after a refusal or at a limit. */
bool tv_take_segment(tv_tiff_cleaning *file, const tv_tiff_layout *layout, uint64_t index,
                     tv_tiff_segment *segment);

/* ---- bytes.c and jpeg.c. Each writes an image's segments, and brings its layout up to date. ----
 * `faults` are the rules that the image's page broke. */

void tv_write_byte_segments(tv_tiff_cleaning *file, tv_clean_image *image,
                            const tv_rule_set *faults);
void tv_write_jpeg_segments(tv_tiff_cleaning *file, tv_clean_image *image,
                            const tv_rule_set *faults);
/* This one starts from an image whose layout has only its `ifd`. */
void tv_write_old_jpeg_segments(tv_tiff_cleaning *file, tv_clean_image *image,
                                const tv_rule_set *faults);

/* ---- fields.c ---- */

/* Gathers every field of the image but for SubIFDs, in the cleaner's directories. */
void tv_gather_image_fields(tv_tiff_cleaning *file, const tv_clean_image *image);

/* ---- stacks.c ---- */

/* Refuses, by name, a file whose picture depends on private tags that cannot be moved. */
bool tv_accepts_kind_of_file(tv_tiff_cleaning *file, const tv_tiff_ifd *ifd);

/* Sets `file->description` if the first page's says how the pages form a stack. Then appends the
 * planes of an ImageJ stack that have no IFD, so the first page's data must have just been written.
 */
void tv_keep_stack(tv_tiff_cleaning *file, const tv_clean_image *first, const tv_rule_set *faults);

#endif
