/* The application segments of a JPEG file: JFIF, Exif, MPF, Photoshop and Adobe's transform. */
#include "check/nesting.h"
#include "core/region.h"
#include "jfif/stream.h"
#include "jpeg/exif.h"
#include "jpeg/stream.h"
#include "photoshop/app13.h"

#include <tiffvet/tiff.h>

typedef struct jpeg_file {
    tv_jfif_state jfif;
    bool has_exif;
    size_t joined_app13; /* APP13 segments still to come that are already checked */
    tv_span mpf;
    tv_span first_icc_chunk;
    bool has_late_icc_chunk; /* after the first scan, where readers no longer look */
    tv_span adobe_transform;
    uint32_t component_count; /* of the frame, or 0 */
    bool reached_scan_limit;  /* so where the stream ends is unknown */
} jpeg_file;

static void take_orientation(tv_context *ctx, tv_span exif)
{
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    if (ctx->place.metadata == 0 && tv_tiff_parse_header(NULL, exif, &tiff) &&
        tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_IMAGE, &ifd))
        tv_set_orientation(ctx, tv_tiff_number(&ifd, TV_TAG_ORIENTATION, 1));
}

static void check_exif(tv_context *ctx, jpeg_file *file, const tv_jpeg_segment *segment)
{
    tv_span block;
    if (!tv_jpeg_exif_block(segment, &block))
        return;
    if (file->has_exif)
        tv_report(ctx, TV_EXIF_REPEATED, tv_clip(segment->bytes, 0, 2), "a second Exif segment");
    else
        take_orientation(ctx, block);
    file->has_exif = true;
    tv_check_nested(ctx, TV_NESTED_EXIF, block);
}

static void check_mpf(tv_context *ctx, jpeg_file *file, const tv_jpeg_segment *segment)
{
    tv_span block = segment->payload;
    if (!tv_take_prefix(&block, TV_LITERAL("MPF\0")))
        return;
    if (file->mpf.data)
        tv_report(ctx, TV_MPF_REPEATED, tv_clip(segment->bytes, 0, 2),
                  "a second MPF index, whose images are not checked");
    else
        file->mpf = block;
    tv_check_nested(ctx, TV_NESTED_MPF, block);
}

static void note_icc_chunk(jpeg_file *file, const tv_jpeg_stream *stream,
                           const tv_jpeg_segment *segment)
{
    if (file->first_icc_chunk.size == 0)
        file->first_icc_chunk = segment->bytes;
    file->has_late_icc_chunk |= stream->scan_count > 0;
}

static void check_icc_chunks(tv_context *ctx, const jpeg_file *file, tv_span bytes)
{
    enum { GATHERING_WORK = 2000 };
    tv_jpeg_icc profile;
    if (file->first_icc_chunk.size == 0 || !tv_work(ctx, GATHERING_WORK, file->first_icc_chunk))
        return;
    /* The profile of a gain map describes the picture that results, and not the map. */
    const tv_icc_colors colors =
        ctx->place.depth == 0 ? tv_icc_colors_of_jpeg(file->component_count) : TV_ICC_ANY;
    tv_push(ctx, "APP2", TV_NO_INDEX);
    if (tv_jpeg_find_icc(bytes, &profile) && !file->has_late_icc_chunk)
        tv_inspect_icc_chunks(ctx, &profile, colors);
    else
        tv_report(
            ctx, TV_ICC_CHUNKS, tv_clip(file->first_icc_chunk, 0, 2),
            "the colour profile is not whole: a chunk of it is missing, repeated or misplaced");
    tv_pop(ctx);
}

static void check_app13(jpeg_file *file, const tv_jpeg_stream *stream,
                        const tv_jpeg_segment *segment)
{
    if (file->joined_app13 > 0) {
        file->joined_app13--;
        return;
    }
    tv_begin_metadata(stream->ctx);
    tv_photoshop_check_app13(stream->ctx, segment, stream->rest, &file->joined_app13);
    tv_end_metadata(stream->ctx);
}

static void on_marker(void *user, const tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    jpeg_file *file = user;
    file->component_count = stream->has_frame ? stream->frame.component_count : 0;
    tv_begin_metadata(stream->ctx);
    tv_jfif_observe(stream->ctx, &file->jfif, segment);
    tv_end_metadata(stream->ctx);

    if (segment->marker == TV_JPEG_APP1)
        check_exif(stream->ctx, file, segment);
    else if (tv_jpeg_is_icc_chunk(segment))
        note_icc_chunk(file, stream, segment);
    else if (segment->marker == TV_JPEG_APP2)
        check_mpf(stream->ctx, file, segment);
    else if (segment->marker == TV_JPEG_APP13)
        check_app13(file, stream, segment);
    else if (stream->scan_count == 0 && tv_jpeg_adobe_transform(segment).size > 0)
        file->adobe_transform = tv_jpeg_adobe_transform(segment);
}

static void check_adobe_transform(void *user, const tv_jpeg_stream *stream)
{
    const jpeg_file *file = user;
    const unsigned components = stream->has_frame ? stream->frame.component_count : 0;
    tv_span field = file->adobe_transform;
    uint8_t transform;
    /* Transform 0 means none. Otherwise it should be 1 (YCbCr) for three components, and 2 (YCCK)
     * for four. */
    if ((components != 3 && components != 4) || !tv_take_u8(&field, &transform) || transform == 0 ||
        transform == components - 2)
        return;
    tv_push(stream->ctx, "APP14", TV_NO_INDEX);
    tv_report(stream->ctx, TV_ADOBE_TRANSFORM, file->adobe_transform,
              "the colour transform is %u, expected 0 or %u for %u components", transform,
              components - 2, components);
    tv_pop(stream->ctx);
}

static void on_end(void *user, const tv_jpeg_stream *stream)
{
    jpeg_file *file = user;
    file->reached_scan_limit = stream->scan_count > stream->ctx->options.max_scans;
    if (stream->ctx->place.metadata == 0 && stream->has_frame)
        stream->ctx->picture = (tv_picture){stream->frame.width, stream->frame.height, 1};
    check_adobe_transform(user, stream);
}

void tv_check_jpeg_file(tv_context *ctx, tv_span bytes, bool in_jfxx)
{
    jpeg_file file = {.jfif.thumbnail = in_jfxx};
    const tv_jpeg_request request = {.hook = on_marker, .finish = on_end, .user = &file};
    const tv_span trailing = tv_jpeg_check_stream(ctx, bytes, &request);
    if (file.reached_scan_limit)
        return;
    check_icc_chunks(ctx, &file, bytes);
    /* Only the outermost image has further images. The MPF index of a nested image describes the
     * file that it was copied from. */
    if (file.mpf.size > 0 && ctx->place.depth == 0)
        tv_check_further_images(ctx, file.mpf, trailing);
    else
        tv_jpeg_report_trailing(ctx, trailing);
}
