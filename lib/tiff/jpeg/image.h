/* Compression 7: an image's JPEG streams against its tags and each other (Technical Note 2). */
#ifndef TV_TIFF_JPEG_IMAGE_H
#define TV_TIFF_JPEG_IMAGE_H

#include "jpeg/stream.h"
#include "tiff/ifd/directory.h"

typedef struct tv_tiff_jpeg_image {
    const tv_tiff_layout *layout;
    bool dng;
    tv_jpeg_slots global;
    tv_span global_dac;

    /* The first usable segment is the model for the others; from `ids` on, for its own plane.
     * Once a plane has one, its other segments only read this struct, and may run in parallel. */
    bool has_model;
    uint16_t model_plane;
    uint8_t marker;
    uint8_t h, v; /* of the first component */
    uint8_t ids[255];
    uint16_t restart_interval;
    uint64_t scan_count;
    uint64_t scan_digest;
} tv_tiff_jpeg_image;

/* Checks the image's tags and JPEGTables. */
void tv_tiff_jpeg_begin(tv_context *ctx, const tv_tiff_layout *layout, bool dng,
                        tv_tiff_jpeg_image *image);

void tv_tiff_jpeg_check_segment(tv_context *ctx, tv_tiff_jpeg_image *image,
                                const tv_tiff_segment *segment);

static inline bool tv_tiff_jpeg_has_model(const tv_tiff_jpeg_image *image, uint16_t plane)
{
    return image->has_model && image->model_plane == plane;
}

/* tables.c: each marker of each segment, and then what they add up to. */
void tv_tiff_jpeg_observe_tables(const tv_jpeg_stream *stream, const tv_jpeg_segment *marker);
void tv_tiff_jpeg_end(tv_context *ctx, const tv_tiff_jpeg_image *image);

/* frame.c: a segment's frame, whose SOFn payload is `at`, against the layout. */
void tv_tiff_jpeg_check_frame(tv_context *ctx, const tv_tiff_jpeg_image *image,
                              const tv_tiff_segment *segment, const tv_jpeg_frame *frame,
                              tv_span at);

/* notes.c: what libtiff makes of an APPn segment in a strip, a tile or JPEGTables. */
void tv_tiff_note_jpeg_header(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_jpeg_segment *segment);

/* core_subset.c: notes the first way in which the image leaves the core subset. */
void tv_tiff_jpeg_check_core(tv_context *ctx, const tv_tiff_layout *layout,
                             const tv_jpeg_stream *stream);

#endif
