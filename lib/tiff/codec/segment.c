/* Handing a segment to the verifier of its codec. */
#include "core/bulk.h"
#include "tiff/codec/codec.h"

void tv_uncompressed_verify(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment, tv_buffer out)
{
    tv_tiff_check_decoded_size(ctx, segment, segment->data.size,
                               tv_from(segment->data, segment->size));
    if (layout->reversed_bits)
        tv_store_reversed(ctx, out, segment->data);
    else
        tv_store_copy(ctx, out, segment->data);
}

static void verify_compressed(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment, tv_buffer out)
{
    /* A few bytes of data can fill all of `out`, so the codecs' own charges do not cover that. */
    if (tv_charge_storing(ctx, out.size, segment->data))
        tv_codec_row_of(layout->compression)->verify(ctx, layout, segment, out);
}

/* FillOrder 2 reverses the bits of the stored bytes, not of the decoded ones. The codec is
 * therefore given a copy of the stored bytes with their bits in the usual order. */
static void verify_reversed(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment, tv_buffer out)
{
    const tv_span stored = segment->data;
    uint8_t *bytes = tv_allocate(ctx, stored.size, 1, stored);
    if (!bytes)
        return;
    tv_copy copy = {.bytes = {bytes, stored.size},
                    .pieces = &(tv_piece){.source = stored.data},
                    .piece_count = 1};
    tv_tiff_segment reversed = *segment;
    reversed.data = copy.bytes;
    if (tv_store_reversed(ctx, (tv_buffer){bytes, stored.size}, stored)) {
        tv_begin_copy(ctx, &copy);
        verify_compressed(ctx, layout, &reversed, out);
        tv_end_copy(ctx);
    }
    tv_release(ctx, bytes, stored.size, 1);
}

static bool require_byte_codec(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_tiff_segment *segment)
{
    if (tv_codec_gives_bytes(ctx, layout))
        return true;
    if (tv_codec_of(layout)->kind != TV_CODEC_BYTES)
        return tv_fail(ctx, TV_TIFF_CODEC_UNSUPPORTED, segment->data,
                       "compression %u cannot be read as plain bytes", layout->compression);
    tv_report_unavailable_codec(ctx, layout, segment->data);
    return false;
}

void tv_tiff_verify_segment(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment, tv_buffer out)
{
    /* A caller may have parsed the layout again, from input that has changed since its check. */
    if (!require_byte_codec(ctx, layout, segment))
        return;
    if (layout->compression == TV_COMPRESSION_NONE)
        tv_uncompressed_verify(ctx, layout, segment, out);
    else if (tv_skip_if_quick(ctx, segment->data))
        return;
    else if (layout->reversed_bits)
        verify_reversed(ctx, layout, segment, out);
    else
        verify_compressed(ctx, layout, segment, out);
}

bool tv_tiff_read_segment(tv_context *ctx, const tv_tiff_layout *layout,
                          const tv_tiff_segment *segment, tv_buffer out)
{
    if (!ctx)
        return false;
    if (!require_byte_codec(ctx, layout, segment))
        return false;
    out.size = (size_t)tv_min(out.size, segment->size);
    const uint64_t faults = ctx->faults;
    if (!segment->absent)
        tv_tiff_verify_segment(ctx, layout, segment, out);
    else
        tv_store_zeros(ctx, out, segment->data);
    return ctx->faults == faults && !ctx->stopped;
}
