/* Finds what is still sound in a damaged JPEG stream, strip or tile. To get the pixels of a whole
 * page, use tv_decoder_new_salvaging in decode.h, which is built on this.
 *
 * A fault is often noticed long after the damage began. So data counts as sound only if it is a
 * whole scan, restart interval, strip or tile, or if it comes before damage whose place is known.
 *
 * These functions charge the context's budget, but record no finding other than a limit. */
#ifndef TIFFVET_SALVAGE_H
#define TIFFVET_SALVAGE_H

#include <tiffvet/core.h>
#include <tiffvet/tiff.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Later releases may add kinds. */
typedef enum tv_loss_kind {
    TV_LOST_MISSING = 0, /* the data is not in the file, which is usually cut short */
    TV_LOST_DAMAGED = 1, /* the data is damaged, or cannot be shown to be sound */
    /* The last two kinds of rectangle are decoded, and are not filled. */
    TV_LOST_DETAIL = 2,   /* the pixels lack what later JPEG scans would have added */
    TV_LOST_CERTAINTY = 3 /* the pixels may be the right ones, or may have moved */
} tv_loss_kind;

enum { TV_CAUSE_SIZE = 200 };

/* A rectangle of a picture that is lost. Later releases may add fields at the end. */
typedef struct tv_loss {
    tv_loss_kind kind;
    uint32_t x, y, width, height; /* in pixels, with the rows as the file stores them */
    uint64_t offset;              /* the byte of the input at which the fault was noticed */
    char cause[TV_CAUSE_SIZE];    /* printable ASCII, whatever the input holds */
} tv_loss;

/* How much of a stream, strip or tile is sound. */
typedef enum tv_kept { TV_KEPT_NOTHING = 0, TV_KEPT_PART = 1, TV_KEPT_ALL = 2 } tv_kept;

/* A JPEG stream to salvage, and where the results go. Each callback is given `user`, and may return
 * false to give up. Its other argument lasts only during the call. */
typedef struct tv_jpeg_salvage_job {
    tv_span tables; /* as for tv_jpeg_check_abbreviated; empty if the stream stands alone */
    tv_span stream;
    /* For the wording of causes, if the stream is a strip or tile: its first row, and the rows of
     * its image. Otherwise both are 0. */
    uint32_t top, image_height;
    bool (*write)(void *user, tv_span bytes);
    bool (*lose)(void *user, const tv_loss *loss);
    void *user;
} tv_jpeg_salvage_job;

/* Returns TV_KEPT_ALL, and calls neither callback, if the stream is sound as it is.
 *
 * Returns TV_KEPT_PART after passing a new stream to `write`, and each lost rectangle of the frame
 * to `lose`. There may be none, if the fault lies after the last scan. The new stream needs the
 * same `tables`, and has fewer rows if the last ones are lost. Other lost rectangles hold copies of
 * a sound part, so paint over them. Check the new stream before a decoder sees it.
 *
 * Otherwise returns TV_KEPT_NOTHING, and whatever was written must be discarded. Unless a limit was
 * reached, a callback gave up or `ctx` is NULL, `lose` was called once, with the cause and an empty
 * rectangle. */
TV_API tv_kept tv_jpeg_salvage(tv_context *ctx, const tv_jpeg_salvage_job *job);

/* Works as tv_tiff_read_segment does, and returns how many stored rows of `segment->row_size` bytes
 * are sound, counting from the first. Those are in `out`, as far as they fit, and the rest of `out`
 * is unspecified. If some rows are not sound, it sets the kind, the offset and the cause of
 * `*loss`. Returns 0 at a limit, and if `ctx` is NULL.
 *
 * Set `may_have_moved` if the segment before this one is damaged. Bytes may have been dropped
 * there, so that this segment's offset is wrong, and it is then judged more strictly. */
TV_API uint64_t tv_tiff_salvage_segment(tv_context *ctx, const tv_tiff_layout *layout,
                                        const tv_tiff_segment *segment, bool may_have_moved,
                                        tv_buffer out, tv_loss *loss);

#ifdef __cplusplus
}
#endif

#endif
