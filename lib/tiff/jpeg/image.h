/* Compression 7 (Technical Note 2): checks that an image's JPEG streams agree with its tags and
 * with each other. */
#ifndef TV_TIFF_JPEG_IMAGE_H
#define TV_TIFF_JPEG_IMAGE_H

#include "jpeg/stream.h"
#include "tiff/ifd/directory.h"

typedef struct tv_tiff_jpeg_image {
    const tv_tiff_layout *layout;
    bool dng;
    tv_jpeg_slots global; /* the tables that JPEGTables defines */
    tv_span global_dac;   /* the DAC segment of JPEGTables, if it has one */

    /* Later segments are compared with a model. `marker`, `h` and `v` come from the image's first
     * usable segment. `ids` and the fields after it come from the first usable segment of the plane
     * `model_plane`. Once a plane has its model, its other segments only read this struct, and so
     * may be checked in parallel. */
    bool has_model;
    uint16_t model_plane;
    uint8_t marker;
    uint8_t h, v; /* of the first component */
    uint8_t ids[255];
    uint16_t restart_interval;
    uint64_t scan_count;
    uint64_t scan_digest;
} tv_tiff_jpeg_image;

/* Sets up `*image`, and checks the image's tags and JPEGTables. `*layout` must outlive `*image`. */
void tv_tiff_jpeg_begin(tv_context *ctx, const tv_tiff_layout *layout, bool dng,
                        tv_tiff_jpeg_image *image);

/* Checks the JPEG stream of one strip or tile. */
void tv_tiff_jpeg_check_segment(tv_context *ctx, tv_tiff_jpeg_image *image,
                                const tv_tiff_segment *segment);

static inline bool tv_tiff_jpeg_has_model(const tv_tiff_jpeg_image *image, uint16_t plane)
{
    return image->has_model && image->model_plane == plane;
}

/* tables.c: called for each marker of each segment, to record which tables of JPEGTables it uses or
 * changes. */
void tv_tiff_jpeg_observe_tables(const tv_jpeg_stream *stream, const tv_jpeg_segment *marker);

/* tables.c: called after the last segment, to report each table that was both used and changed. */
void tv_tiff_jpeg_end(tv_context *ctx, const tv_tiff_jpeg_image *image);

/* frame.c: compares a segment's frame with the layout. `at` is the payload of its SOFn marker. */
void tv_tiff_jpeg_check_frame(tv_context *ctx, const tv_tiff_jpeg_image *image,
                              const tv_tiff_segment *segment, const tv_jpeg_frame *frame,
                              tv_span at);

/* notes.c: records a note if libtiff warns of this APPn segment of a strip, a tile or
 * JPEGTables. */
void tv_tiff_note_jpeg_header(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_jpeg_segment *segment);

/* core_subset.c: notes the first way in which the image leaves the core subset. */
void tv_tiff_jpeg_check_core(tv_context *ctx, const tv_tiff_layout *layout,
                             const tv_jpeg_stream *stream);

#endif
