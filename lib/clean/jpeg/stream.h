/* Writes a JPEG stream anew, from what the check makes of it: the frame, and for each scan its
 * header, the tables that it uses and its coded data. Nothing else is copied. */
#ifndef TV_CLEAN_JPEG_STREAM_H
#define TV_CLEAN_JPEG_STREAM_H

#include "clean/jpeg/tables.h"

typedef struct tv_stream_plan {
    /* The tables of JPEGTables, or NULL outside Compression 7. */
    const tv_jpeg_slots *shared;
    /* If set, a shared table that a scan relies on is listed here, and not written. */
    tv_shared_tables *relied_on;
    uint32_t width, height;   /* to which a larger frame is cropped; 0 for the frame's own */
    const uint8_t *rewritten; /* a segment that the caller has written, and so is not dropped */

    bool in_tiff;          /* a progressive frame is then recoded */
    bool reduces_sampling; /* the factors are put in their lowest terms */
    bool head_is_done;     /* the caller has dealt with APPn and COM before the first scan */
    bool renumbers;        /* the components get the ids 1, 2, 3 and so on */
    bool is_extended;      /* a baseline frame becomes SOF1 */
    bool needs_huffman;    /* an arithmetic-coded frame is recoded */
    bool needs_recoding;   /* any frame is recoded */
    bool reads_codes;      /* the end of each restart interval is found by decoding it */
} tv_stream_plan;

/* The plan that mends these faults. */
tv_stream_plan tv_plan_stream(tv_cleaner *cleaner, const tv_rule_set *faults);

/* Appends all of the stream but its SOI to `output`, which is big-endian, and stores the frame as
 * it was written. Returns the bytes that follow the stream's EOI. */
tv_span tv_clean_stream(tv_cleaner *cleaner, tv_span stream, const tv_stream_plan *plan,
                        tv_output *output, tv_jpeg_frame *frame);

/* Records that an APPn or COM segment is left out, under the name of what it holds. */
void tv_drop_segment(tv_cleaner *cleaner, const tv_jpeg_segment *segment);

/* ---- For stream.c, from copy.c ---- */

typedef struct tv_stream_copy {
    tv_jpeg_frame frame; /* as it is to be */
    uint64_t scan_count;
    bool needs_recoding; /* what was written does not conform, or does not fit `frame` */
    tv_span trailing;
} tv_stream_copy;

/* Copies the stream, and mends all that needs no new codes. With `for_recoder` it leaves the
 * sampling factors as they are, writes every table that is used, and records no change. */
void tv_copy_stream(tv_cleaner *cleaner, tv_span stream, const tv_stream_plan *plan,
                    bool for_recoder, tv_output *output, tv_stream_copy *copy);

#endif
