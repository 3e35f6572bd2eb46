/* The compression schemes of TIFF: their table, and the verifier of each. */
#ifndef TV_TIFF_CODEC_H
#define TV_TIFF_CODEC_H

#include "core/context.h"

#include <tiffvet/tiff.h>

/* Reads through `segment->data` and reports what is wrong with it. It stores the first
 * `segment->size` decoded bytes in `out`, or as many as fit. The caller has already reversed the
 * bits of compressed data that has FillOrder 2. */
typedef void tv_codec_verifier(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_tiff_segment *segment, tv_buffer out);

typedef struct tv_codec_row {
    tv_tiff_codec codec;       /* the part that the public API shows */
    tv_codec_verifier *verify; /* set for every codec of the kind TV_CODEC_BYTES */
    uint16_t options_tag;      /* the tag that is read into layout->fax_options, or 0 */
    /* If not NULL, this reports the notes that apply to every image in this codec. `at` is the
     * Compression entry. */
    void (*note)(tv_context *ctx, const tv_tiff_layout *layout, tv_span at);
} tv_codec_row;

/* table.c: returns the codec's row, and never NULL. A number that the table lacks gets a row of the
 * kind TV_CODEC_UNVERIFIED with no name. */
const tv_codec_row *tv_codec_row_of(uint16_t compression);

static inline const tv_tiff_codec *tv_codec_of(const tv_tiff_layout *layout)
{
    return &tv_codec_row_of(layout->compression)->codec;
}

/* Whether tv_tiff_verify_segment can be given the segments of this image. */
static inline bool tv_codec_gives_bytes(const tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_tiff_codec *codec = tv_codec_of(layout);
    return codec->kind == TV_CODEC_BYTES &&
           tv_tiff_codec_is_available(codec, ctx->options.unpacker);
}

/* table.c: reports an image whose codec is not available. */
void tv_report_unavailable_codec(tv_context *ctx, const tv_tiff_layout *layout, tv_span at);

static inline const char *tv_tiff_segment_noun(const tv_tiff_layout *layout)
{
    return layout->tiled ? "tile" : "strip";
}

/* segment.c: hands a segment to the verifier of its codec, which must be of the kind
 * TV_CODEC_BYTES. `out` may be empty if the bytes are not wanted. */
void tv_tiff_verify_segment(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment, tv_buffer out);

tv_codec_verifier tv_uncompressed_verify;
tv_codec_verifier tv_packbits_verify;
tv_codec_verifier tv_lzw_verify;
/* Compression 2, 3 and 4. The segment has one bit for each pixel. A black run gives 1 bits. */
tv_codec_verifier tv_ccitt_verify;
/* Any codec that has a `library`, once it is known that the context's unpacker supports it. */
tv_codec_verifier tv_unpacked_verify;

/* ---- surplus.c ---- */

/* For messages: the row of the image that the segment has reached after `decoded` bytes. */
uint64_t tv_tiff_row_after(const tv_tiff_segment *segment, uint64_t decoded);

/* Reports a segment whose data, which ends at `at`, gave fewer or more bytes than the segment
 * holds. Any surplus is only a warning here. That is right for uncompressed data, where damage
 * cannot shift the bytes that follow it. */
void tv_tiff_check_decoded_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                tv_span at);

/* Whether `decoded` is the segment's size, or exceeds it only by what writers are known to leave:
 * whole rows, one byte, or both. */
bool tv_tiff_is_in_step(const tv_tiff_segment *segment, uint64_t decoded);

/* Like tv_tiff_check_decoded_size, but for compressed data that has come to its proper end and has
 * no checksum. A surplus that tv_tiff_is_in_step does not accept is an error. */
void tv_tiff_check_unpacked_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                 tv_span at);

/* Reports that the data goes on past the end of the segment, and so is damaged before `at`. */
void tv_tiff_report_out_of_step(tv_context *ctx, const tv_tiff_segment *segment, tv_span at);

/* Reports `count` whole rows of PackBits or CCITT data that follow the last, from `at`. */
void tv_tiff_report_surplus_rows(tv_context *ctx, uint64_t count, tv_span at);

/* Reports `rest`, the bytes of a segment that follow the end of its data. `last` names what ended
 * the data, for the message. The caller has charged the budget for reading `rest`. */
void tv_tiff_check_rest(tv_context *ctx, tv_span rest, const char *last);

#endif
