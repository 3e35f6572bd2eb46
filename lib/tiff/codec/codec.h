/* The compression schemes of TIFF: their table, and the verifier of each. */
#ifndef TV_TIFF_CODEC_H
#define TV_TIFF_CODEC_H

#include "core/context.h"

#include <tiffvet/tiff.h>

/* Walks `segment->data`, reports what is wrong with it, and stores what fits of the first
 * `segment->size` bytes in `out`. Compressed data has already been put in FillOrder 1. */
typedef void tv_codec_verifier(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_tiff_segment *segment, tv_buffer out);

typedef struct tv_codec_row {
    tv_tiff_codec codec;       /* the part that the public API shows */
    tv_codec_verifier *verify; /* set for every codec of the kind TV_CODEC_BYTES */
    uint16_t options_tag;      /* the tag that is read into layout->fax_options, or 0 */
    /* If set, it reports what there is to say of any image in this codec. `at` is the
     * Compression entry. */
    void (*note)(tv_context *ctx, const tv_tiff_layout *layout, tv_span at);
} tv_codec_row;

/* codecs.c: never NULL. A number that the table lacks gets an unverified row with no name. */
const tv_codec_row *tv_codec_row_of(uint16_t compression);

static inline const tv_tiff_codec *tv_codec_of(const tv_tiff_layout *layout)
{
    return &tv_codec_row_of(layout->compression)->codec;
}

static inline const char *tv_tiff_segment_noun(const tv_tiff_layout *layout)
{
    return layout->tiled ? "tile" : "strip";
}

/* segment_data.c: one segment of any codec but JPEG. */
void tv_tiff_verify_segment(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment, tv_buffer out);

tv_codec_verifier tv_uncompressed_verify;
tv_codec_verifier tv_packbits_verify;
tv_codec_verifier tv_lzw_verify;
/* Compression 2, 3 and 4. The segment has one bit for each pixel. A black run gives 1 bits. */
tv_codec_verifier tv_ccitt_verify;

/* ---- surplus.c ---- */

/* For messages: the row of the image that the segment has reached after `decoded` bytes. */
uint64_t tv_tiff_row_after(const tv_tiff_segment *segment, uint64_t decoded);

/* Reports data that ends at `at` and gives fewer or more bytes than the segment holds. Any surplus
 * is forgiven, so this alone is for uncompressed data, which cannot fall out of step. */
void tv_tiff_check_decoded_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                tv_span at);

/* Whether `decoded` bytes are the segment's, with only such surplus as writers are known to leave:
 * whole rows, one byte, or both. */
bool tv_tiff_is_in_step(const tv_tiff_segment *segment, uint64_t decoded);

/* tv_tiff_check_decoded_size for compressed data that has come to its proper end, and has no
 * checksum. Any other surplus is an error. */
void tv_tiff_check_unpacked_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                 tv_span at);

/* Reports that the data goes on past the end of the segment, and so is damaged before `at`. */
void tv_tiff_report_out_of_step(tv_context *ctx, const tv_tiff_segment *segment, tv_span at);

/* Reports `count` whole rows of PackBits or CCITT data that follow the last, from `at`. */
void tv_tiff_report_surplus_rows(tv_context *ctx, uint64_t count, tv_span at);

/* Reports `rest`, the bytes of a segment after `last`, which is what ends its data. The caller has
 * paid for reading them. */
void tv_tiff_check_rest(tv_context *ctx, tv_span rest, const char *last);

#endif
