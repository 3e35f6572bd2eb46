/* Checks which markers JPEGTables and each segment hold, and compares each segment with the
 * first. */
#include "tiff/jpeg/image.h"

#include "tiff/ifd/readers.h"

typedef struct segment_check {
    tv_tiff_jpeg_image *image;
    const tv_tiff_segment *segment;
    tv_span dac;
    unsigned components_scanned;
    uint64_t scan_digest; /* a hash of the scan headers, without their ids and tables */
} segment_check;

/* Technical Note 2 has readers ignore APPn and COM segments. */
static void note_ignored_segment(tv_context *ctx, const tv_tiff_layout *layout,
                                 const tv_jpeg_segment *marker)
{
    if (marker->marker != TV_JPEG_COM && !tv_jpeg_is_application(marker->marker))
        return;
    tv_report(ctx, TV_TIFF_JPEG_NOISE_MARKER, tv_clip(marker->bytes, 0, 2),
              "%s is ignored inside a TIFF", tv_jpeg_marker_name(marker->marker));
    tv_tiff_note_jpeg_header(ctx, layout, marker);
}

static void on_tables_marker(void *user, const tv_jpeg_stream *stream,
                             const tv_jpeg_segment *marker)
{
    tv_tiff_jpeg_image *image = user;
    note_ignored_segment(stream->ctx, image->layout, marker);
    if (marker->marker == TV_JPEG_DAC || marker->marker == TV_JPEG_DRI)
        tv_report(stream->ctx, TV_TIFF_JPEG_TABLES_NO_OP, tv_clip(marker->bytes, 0, 2),
                  "%s has no effect in JPEGTables", tv_jpeg_marker_name(marker->marker));
    if (marker->marker == TV_JPEG_DAC)
        image->global_dac = marker->bytes;
}

void tv_tiff_jpeg_begin(tv_context *ctx, const tv_tiff_layout *layout, bool dng,
                        tv_tiff_jpeg_image *image)
{
    *image = (tv_tiff_jpeg_image){.layout = layout, .dng = dng};
    if (layout->photometric == TV_PHOTOMETRIC_PALETTE ||
        (layout->photometric == TV_PHOTOMETRIC_MASK && !dng))
        tv_report(ctx, TV_TIFF_JPEG_PHOTOMETRIC, tv_tiff_place_of(&layout->ifd, TV_TAG_PHOTOMETRIC),
                  "a %s image is JPEG-compressed", tv_tiff_photometric_name(layout->photometric));
    if (tv_tiff_has(&layout->ifd, TV_TAG_JPEG_PROC))
        tv_report(ctx, TV_TIFF_JPEG_OLD_TAGS, tv_tiff_place_of(&layout->ifd, TV_TAG_JPEG_PROC),
                  "JPEGProc and its tables belong to Compression 6, and are ignored");
    /* An unreadable JPEGTables has already been reported. A segment that needs its tables will be
     * reported for using tables that are not defined. */
    if (layout->jpeg_tables.value.size == 0)
        return;
    const tv_jpeg_request request = {
        .tables_only = &image->global, .hook = on_tables_marker, .user = image};
    tv_push(ctx, "JPEGTables", TV_NO_INDEX);
    tv_jpeg_report_trailing(ctx, tv_jpeg_check_stream(ctx, layout->jpeg_tables.value, &request));
    tv_pop(ctx);
}

static void check_process(tv_context *ctx, const tv_tiff_jpeg_image *image,
                          const tv_jpeg_segment *marker)
{
    const tv_span at = tv_clip(marker->bytes, 0, 2);
    const char *name = tv_jpeg_marker_name(marker->marker);
    if (marker->marker == TV_JPEG_SOF2 || marker->marker == TV_JPEG_SOF10 ||
        tv_jpeg_is_hierarchical(marker->marker))
        tv_report(ctx, TV_TIFF_JPEG_PROCESS, at, "%s is %s, which TIFF does not allow", name,
                  tv_jpeg_is_hierarchical(marker->marker) ? "hierarchical" : "progressive");
    if (image->has_model && marker->marker != image->marker)
        tv_report(ctx, TV_TIFF_JPEG_PROCESS_DIFFERS, at,
                  "the frame is %s, and an earlier one is %s", name,
                  tv_jpeg_marker_name(image->marker));
}

static void check_ids(const segment_check *check, const tv_jpeg_stream *stream, tv_span payload)
{
    const tv_tiff_jpeg_image *image = check->image;
    if (!tv_tiff_jpeg_has_model(image, check->segment->plane))
        return;
    for (size_t i = 0; i < stream->frame.component_count; i++)
        if (stream->frame.components[i].id != image->ids[i]) {
            tv_report(stream->ctx, TV_TIFF_JPEG_IDS_DIFFER,
                      tv_jpeg_component_field(payload, i, TV_SOF_ID_AT),
                      "a component has the id %u here, and %u in an earlier segment",
                      stream->frame.components[i].id, image->ids[i]);
            return;
        }
}

static void check_scan_order(segment_check *check, const tv_jpeg_stream *stream, tv_span payload)
{
    if (stream->frame.mode == TV_JPEG_PROGRESSIVE || stream->scan_skipped)
        return;
    for (size_t i = 0; i < stream->scan.component_count; i++)
        if (stream->scanned[i] != check->components_scanned++)
            tv_report(stream->ctx, TV_TIFF_JPEG_SCAN_ORDER, tv_clip(payload, 1 + 2 * i, 1),
                      "sample %u is scanned in the place of sample %u", stream->scanned[i],
                      check->components_scanned - 1);
}

static void digest_scan(segment_check *check, const tv_jpeg_scan *scan)
{
    const uint8_t fields[] = {scan->component_count, scan->spectral_start, scan->spectral_end,
                              scan->approx_high, scan->approx_low};
    for (size_t i = 0; i < sizeof fields; i++)
        check->scan_digest = check->scan_digest * 257 + fields[i];
}

/* A decoder that has sized its buffer from the tags is safe only if DNL changes nothing. */
static void check_line_count(const tv_jpeg_stream *stream, const tv_jpeg_segment *marker)
{
    tv_report(stream->ctx, TV_TIFF_JPEG_DNL, tv_clip(marker->bytes, 0, 2),
              "DNL is used inside a TIFF, to give the height after the data");
    if (stream->after_first_scan && stream->frame.declared_height > 0 &&
        stream->frame.height != stream->frame.declared_height)
        tv_report(stream->ctx, TV_TIFF_JPEG_FRAME_SIZE, marker->payload,
                  "DNL changes the frame's height from %u to %u", stream->frame.declared_height,
                  stream->frame.height);
}

static void adopt_as_model(const segment_check *check, const tv_jpeg_stream *stream)
{
    tv_tiff_jpeg_image *image = check->image;
    if (!image->has_model) {
        image->marker = stream->frame.marker;
        image->h = stream->frame.components[0].h;
        image->v = stream->frame.components[0].v;
        tv_tiff_jpeg_check_core(stream->ctx, image->layout, stream);
    }
    image->has_model = true;
    image->model_plane = check->segment->plane;
    for (size_t i = 0; i < stream->frame.component_count; i++)
        image->ids[i] = stream->frame.components[i].id;
    image->restart_interval = stream->restart_interval;
    image->scan_count = stream->scan_count;
    image->scan_digest = check->scan_digest;
}

static void compare_with_model(const segment_check *check, const tv_jpeg_stream *stream)
{
    const tv_tiff_jpeg_image *image = check->image;
    const tv_span at = tv_clip(check->segment->data, 0, 2);
    /* A restart interval of whole rows has another length in a subsampled plane. Between planes,
     * therefore, only the presence of restart markers is compared. */
    const bool same_restarts =
        image->model_plane == check->segment->plane
            ? stream->restart_interval == image->restart_interval
            : (stream->restart_interval > 0) == (image->restart_interval > 0);
    if (stream->scan_count != image->scan_count || !same_restarts)
        tv_report(stream->ctx, TV_TIFF_JPEG_SEGMENTS_DIFFER, at,
                  "%" PRIu64 " scans and restart interval %u here; %" PRIu64
                  " and %u in an earlier segment",
                  stream->scan_count, stream->restart_interval, image->scan_count,
                  image->restart_interval);
    else if (check->scan_digest != image->scan_digest)
        tv_report(stream->ctx, TV_TIFF_JPEG_SEGMENTS_DIFFER, at,
                  "the scans have other components or parameters than in an earlier segment");
}

static void check_whole_segment(const segment_check *check, const tv_jpeg_stream *stream)
{
    if (!stream->frame.arithmetic && check->dac.size > 0)
        tv_report(stream->ctx, TV_TIFF_JPEG_DAC, tv_clip(check->dac, 0, 2),
                  "DAC goes with a Huffman-coded frame");
    if (check->image->has_model && !stream->scan_skipped)
        compare_with_model(check, stream);
    if (!tv_tiff_jpeg_has_model(check->image, check->segment->plane))
        adopt_as_model(check, stream);
}

static void on_segment_marker(void *user, const tv_jpeg_stream *stream,
                              const tv_jpeg_segment *marker)
{
    segment_check *check = user;
    tv_context *ctx = stream->ctx;
    note_ignored_segment(ctx, check->image->layout, marker);
    tv_tiff_jpeg_observe_tables(stream, marker);
    if (marker->marker == TV_JPEG_DAC)
        check->dac = marker->bytes;
    if (marker->marker == TV_JPEG_DNL)
        check_line_count(stream, marker);
    if (tv_jpeg_is_frame(marker->marker) || marker->marker == TV_JPEG_DHP)
        check_process(ctx, check->image, marker);
    if (!stream->has_frame)
        return;
    if (marker->bytes.data == stream->frame_bytes.data) {
        tv_tiff_jpeg_check_frame(ctx, check->image, check->segment, &stream->frame,
                                 marker->payload);
        check_ids(check, stream, marker->payload);
    }
    if (marker->marker == TV_JPEG_SOS) {
        check_scan_order(check, stream, marker->payload);
        digest_scan(check, &stream->scan);
    }
}

static void on_segment_end(void *user, const tv_jpeg_stream *stream)
{
    /* A stream that stopped at max_scans has not shown how many scans and tables it has. */
    if (stream->has_frame && stream->scan_count <= stream->ctx->options.max_scans)
        check_whole_segment(user, stream);
}

void tv_tiff_jpeg_check_segment(tv_context *ctx, tv_tiff_jpeg_image *image,
                                const tv_tiff_segment *segment)
{
    segment_check check = {.image = image, .segment = segment, .dac = image->global_dac};
    const tv_jpeg_request request = {.shared = &image->global,
                                     .hook = on_segment_marker,
                                     .finish = on_segment_end,
                                     .user = &check,
                                     .top = segment->y,
                                     .image_height = image->layout->height};
    tv_jpeg_report_trailing(ctx, tv_jpeg_check_stream(ctx, segment->data, &request));
}
