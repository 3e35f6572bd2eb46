/* Old-style JPEG, Compression 6 (TIFF 6.0 section 22). Its writers agreed on little. Some stored
 * one whole JPEG stream. Others stored pieces: a header at JPEGInterchangeFormat or at the start of
 * the first strip, or bare tables that tags point to, and then bare scan data in each strip or
 * tile. The pieces of each segment are put together into an ordinary JPEG stream, which is then
 * checked, or decoded, like any other. */
#ifndef TV_TIFF_OLD_JPEG_H
#define TV_TIFF_OLD_JPEG_H

#include "jpeg/stream.h"
#include "tiff/layout/layout.h"

enum { TV_OLD_JPEG_MAX_TABLES = 24 };

/* The marker segments that come before the scan data. One that is absent has no bytes. */
typedef struct tv_old_jpeg_header {
    tv_span tables[TV_OLD_JPEG_MAX_TABLES]; /* DQT, DHT, DAC and Adobe's segment, in their order */
    size_t table_count;
    size_t table_bytes;
    bool has_quant_tables, has_huffman_tables;
    tv_jpeg_segment frame, scan, restart_interval;
    tv_span first_data; /* the scan data of the first strip or tile */
} tv_old_jpeg_header;

/* ---- tags.c ---- */

/* Checks the image's tags. If the image is one whole stream, it checks that too and returns false.
 * It returns true only if the image is in pieces that can be used: the caller must then check each
 * segment with `*header`. `layout` is NULL if there are no strips or tiles. */
bool tv_old_jpeg_check_image(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                             tv_old_jpeg_header *header);

/* The bytes that JPEGInterchangeFormat and its length give. As in libtiff, they run to the end of
 * the file if the length is missing or too large. Empty if the tag is 0 or points outside. */
tv_span tv_old_jpeg_interchange_bytes(const tv_tiff_ifd *ifd);

/* Reports something that the writer did, described by `habit`, which some readers cannot cope
 * with. */
void tv_old_jpeg_report_irregular(tv_context *ctx, tv_span at, const char *habit);

/* Whether a frame that is `coded` pixels wide (or high) is acceptable for an image of `wanted`
 * pixels, whose strips or tiles have room for `stored`. Writers round the frame up to `stored`, or
 * to whole MCUs. */
bool tv_old_jpeg_is_fair_padding(uint32_t coded, uint32_t wanted, uint64_t stored);

/* The bare table that tag 519, 520 or 521 gives for a component. Empty if there is none, or if it
 * runs past the end of the file. */
tv_span tv_old_jpeg_tag_table(tv_span file, const tv_tiff_entry *entry, uint64_t component);

/* ---- whole.c ---- */

typedef struct tv_whole_jpeg {
    tv_span bytes;
    tv_span scans; /* from the first scan's data to the end */
    tv_span frame_bytes;
    tv_jpeg_frame frame;
    bool has_restart_interval;
    /* The first strip or tile begins at one of the stream's markers, or inside the first scan's
     * header, or right after that header. */
    bool begins_first_segment;
} tv_whole_jpeg;

/* Returns true, and fills in `*whole`, if one stream holds the whole image and any strips or tiles
 * are parts of that stream. `layout` is NULL if there are no strips or tiles. */
bool tv_old_jpeg_find_whole(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                            tv_whole_jpeg *whole);

/* Compares the stream that tv_old_jpeg_find_whole found with the tags, and checks it as a JPEG. */
void tv_old_jpeg_check_whole(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                             const tv_whole_jpeg *whole);

/* ---- header.c ---- */

/* Reads the header that all segments share. False, with a finding, if it cannot be used. */
bool tv_old_jpeg_read_header(tv_context *ctx, const tv_tiff_layout *layout,
                             tv_old_jpeg_header *header);

/* Updates `*header`, a copy of the shared header, with any markers that begin `segment` or its
 * plane, and sets `*data` to the segment's scan data. Returns false, with a finding, if those
 * markers cannot be used. */
bool tv_old_jpeg_enter_segment(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_tiff_segment *segment, tv_old_jpeg_header *header,
                               tv_span *data);

/* ---- plan.c ---- */

/* The frame header and the scan header that a segment's stream is to have. */
typedef struct tv_old_jpeg_plan {
    tv_jpeg_frame frame;
    tv_jpeg_scan scan;
    /* If not 0, the height to try when the data does not fit the frame's. Nothing in the file says
     * whether the last strip or tile was coded in full, or only as far as the image goes. */
    uint16_t other_height;
    bool quant_from_tags, huffman_from_tags; /* each component then has the slot of its index */
} tv_old_jpeg_plan;

/* Fills in `*plan` for one segment. Returns false, with a finding, if the header and the tags do
 * not describe the segment. */
bool tv_old_jpeg_plan_segment(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment, const tv_old_jpeg_header *header,
                              tv_old_jpeg_plan *plan);

/* ---- assembly.c ---- */

/* Assembles one strip or tile into a JPEG stream, and checks that stream. */
void tv_old_jpeg_check_segment(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_old_jpeg_header *shared, const tv_tiff_segment *segment);

#endif
