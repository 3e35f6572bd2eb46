/* The verifiers of TIFF's own codecs. Each walks `segment->data`, which is in FillOrder 1, reports
 * what is wrong with it, and stores what fits of the first `segment->size` bytes in `out`. */
#ifndef TV_TIFF_CODEC_H
#define TV_TIFF_CODEC_H

#include "core/context.h"

#include <tiffvet/tiff.h>

void tv_packbits_verify(tv_context *ctx, const tv_tiff_segment *segment, tv_buffer out);
void tv_lzw_verify(tv_context *ctx, const tv_tiff_segment *segment, tv_buffer out);

/* Compression 2, 3 and 4. The segment has one bit for each pixel. A black run gives 1 bits. */
void tv_ccitt_verify(tv_context *ctx, const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                     tv_buffer out);

/* Reports data that ends at `at` and gives fewer or more bytes than the segment holds. */
void tv_tiff_check_decoded_size(tv_context *ctx, const tv_tiff_segment *segment, uint64_t decoded,
                                tv_span at);

/* Reports `rest`, the bytes of a segment after `last`, which is what ends its data. The caller has
 * paid for reading them. */
void tv_tiff_check_rest(tv_context *ctx, tv_span rest, const char *last);

#endif
