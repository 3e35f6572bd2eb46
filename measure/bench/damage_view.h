/* Shows a file as a tolerant viewer would, with libjpeg-turbo or libtiff, and compares pictures.
 * Nothing here calls tiffvet, so the checker has no say in which damage counts as visible. */
#ifndef BENCH_DAMAGE_VIEW_H
#define BENCH_DAMAGE_VIEW_H

#include "measure.h"

typedef enum file_kind {
    KIND_BASELINE,
    KIND_OPTIMISED,
    KIND_RESTARTS,
    KIND_PROGRESSIVE,
    KIND_LZW,
    KIND_PACKBITS,
    KIND_CCITT,
    KIND_DEFLATE,
    KIND_UNCOMPRESSED,
    KIND_OTHER_TIFF,
    KIND_COUNT
} file_kind;

enum {
    GREY = 0x80,
    CHANNELS = 4,
    /* A damaged header can ask for any size. A viewer refuses more pixels than this. */
    MAX_PIXELS = 1 << 27
};

typedef struct view {
    bool opened;         /* if false, there is no picture, and only `pixels` has a meaning */
    uint64_t complaints; /* the reference's warnings and errors */
    file_kind kind;
    uint32_t width, height;
    uint32_t *pixels; /* one byte to a channel; the owner frees it, and it may be NULL */
} view;

/* These carry on after a warning, and leave grey what cannot be decoded. Of a TIFF, they show the
 * first page. */
typedef view viewer(tv_span file);
view view_jpeg(tv_span file);
view view_tiff(tv_span file);

/* For the viewers: replaces the picture with a grey one. False if it would be empty or too large.
 */
bool start_picture(view *seen, uint32_t width, uint32_t height);

/* Whether the pictures differ in size, or at least `percent` of their pixels differ by more than 16
 * levels in some channel. Both views were opened. */
bool damage_shows(const view *original, const view *copy, double percent);

#endif
