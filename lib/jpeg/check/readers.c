/* Reports frames that are legal, but that libjpeg-turbo cannot decode: the `reader.jpeg.*`
 * notes. */
#include "jpeg/stream.h"

enum { LIBJPEG_LONGEST_SIDE = 65500, LIBJPEG_MOST_COMPONENTS = 4 };

static void note_sampling(tv_context *ctx, const tv_jpeg_frame *frame, tv_span payload)
{
    for (size_t i = 0; i < frame->component_count; i++) {
        const tv_jpeg_component *component = &frame->components[i];
        if (frame->max_h % component->h == 0 && frame->max_v % component->v == 0)
            continue;
        tv_report(ctx, TV_READER_JPEG_SAMPLING,
                  tv_jpeg_component_field(payload, i, TV_SOF_FACTORS_AT),
                  "libjpeg-turbo cannot scale sampling factors of %ux%u up to %ux%u", component->h,
                  component->v, frame->max_h, frame->max_v);
        return;
    }
}

void tv_jpeg_note_readers(const tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    tv_context *ctx = stream->ctx;
    const tv_jpeg_frame *frame = &stream->frame;
    const tv_span payload = segment->payload;
    /* A decoder that is asked for the picture does not read the thumbnails. */
    if (ctx->place.metadata > 0)
        return;
    if (frame->mode == TV_JPEG_LOSSLESS)
        tv_report(ctx, TV_READER_JPEG_LOSSLESS, tv_clip(segment->bytes, 0, 2),
                  "libjpeg-turbo reads lossless JPEG only from version 3");
    else if (frame->precision != 8)
        tv_report(ctx, TV_READER_JPEG_12_BIT, tv_clip(payload, TV_SOF_PRECISION_AT, 1),
                  "libjpeg-turbo reads 12-bit samples only from version 3");
    if (frame->height == 0)
        tv_report(ctx, TV_READER_JPEG_DNL, tv_clip(payload, TV_SOF_SIZE_AT, 2),
                  "libjpeg-turbo cannot take the height from a DNL segment");
    if (frame->width > LIBJPEG_LONGEST_SIDE || frame->height > LIBJPEG_LONGEST_SIDE)
        tv_report(ctx, TV_READER_JPEG_SIZE, tv_clip(payload, TV_SOF_SIZE_AT, 4),
                  "the picture is %ux%u, and libjpeg-turbo takes at most %d each way", frame->width,
                  frame->height, LIBJPEG_LONGEST_SIDE);
    /* Inside a TIFF, the tags say what two components mean. */
    const bool lacks_colors = frame->component_count == 2 && !stream->request->shared;
    if (frame->component_count > LIBJPEG_MOST_COMPONENTS || lacks_colors)
        tv_report(ctx, TV_READER_JPEG_COMPONENTS, tv_clip(payload, TV_SOF_COUNT_AT, 1),
                  "libjpeg-turbo cannot make pixels of %u components", frame->component_count);
    note_sampling(ctx, frame, payload);
}
