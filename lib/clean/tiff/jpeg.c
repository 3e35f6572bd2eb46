/* The strips or tiles of JPEG in either style. Both are written as Compression 7. */
#include "write/jpeg.h"
#include "clean/jpeg/head.h"
#include "clean/jpeg/stream.h"
#include "clean/tiff/image.h"
#include "tiff/layout/layout.h"

/* Writes one segment. Readers go by the frame's sampling factors, so the tag is made to agree. */
static void write_stream(tv_tiff_cleaning *file, tv_tiff_layout *layout, tv_span stream,
                         const tv_stream_plan *plan)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_stream_plan own = *plan;
    tv_jpeg_frame frame;
    tv_write_marker(&cleaner->output, TV_JPEG_SOI);
    /* A lossy DNG leaves it to the markers to say whether its samples are YCbCr. */
    tv_jpeg_head head;
    if (layout->compression == TV_COMPRESSION_LOSSY_DNG &&
        tv_read_jpeg_head(cleaner, stream, &head) && head.frame.component_count == 3) {
        tv_write_adobe_segment(&cleaner->output, !tv_is_rgb_head(&head));
        own.rewritten = head.adobe.bytes.data;
    }

    const tv_span trailing = tv_clean_stream(cleaner, stream, &own, &cleaner->output, &frame);
    if (trailing.size > 0)
        tv_clean_drop(cleaner, "bytes after the end of a JPEG stream", trailing);
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR && !layout->planar &&
        frame.component_count > 0) {
        layout->subsampling_h = frame.max_h;
        layout->subsampling_v = frame.max_v;
    }
}

/* JPEGTables can stay only if every segment goes on using it as it did. */
static bool keeps_shared_tables(const tv_stream_plan *plan, const tv_rule_set *faults)
{
    const bool *has = faults->has;
    return !plan->needs_recoding && !plan->needs_huffman && !has[TV_TIFF_JPEG_GLOBAL_TABLE] &&
           !has[TV_JPEG_DQT_ZERO] && !has[TV_JPEG_DQT_PRECISION];
}

static void drop_segments_of_tables(void *user, const tv_jpeg_stream *stream,
                                    const tv_jpeg_segment *segment)
{
    (void)stream;
    if (segment->marker == TV_JPEG_COM || tv_jpeg_is_application(segment->marker))
        tv_drop_segment(user, segment);
}

static void read_shared_tables(tv_cleaner *cleaner, tv_span stream, tv_jpeg_slots *slots)
{
    const tv_jpeg_request request = {
        .tables_only = slots, .hook = drop_segments_of_tables, .user = cleaner};
    const tv_span trailing =
        stream.size > 0 ? tv_jpeg_check_stream(cleaner->ctx, stream, &request) : stream;
    if (trailing.size > 0)
        tv_clean_drop(cleaner, "bytes after the end of a JPEG stream", trailing);
}

static bool has_unused_table(const tv_jpeg_slots *defined, const tv_jpeg_slots *used)
{
    for (size_t slot = 0; slot < TV_COUNT_OF(defined->quant); slot++)
        if (defined->quant[slot].size > used->quant[slot].size ||
            defined->huffman[0][slot].bytes.size > used->huffman[0][slot].bytes.size ||
            defined->huffman[1][slot].bytes.size > used->huffman[1][slot].bytes.size)
            return true;
    return false;
}

/* With no PhotometricInterpretation, YCbCr is only the check's guess, and the markers know better.
 */
static void guess_colors(tv_cleaner *cleaner, tv_span stream, tv_tiff_layout *layout)
{
    tv_jpeg_head head;
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR &&
        !tv_tiff_has(&layout->ifd, TV_TAG_PHOTOMETRIC) &&
        tv_read_jpeg_head(cleaner, stream, &head) && head.frame.component_count == 3 &&
        tv_is_rgb_head(&head))
        layout->photometric = TV_PHOTOMETRIC_RGB;
}

void tv_write_jpeg_segments(tv_tiff_cleaning *file, tv_clean_image *image,
                            const tv_rule_set *faults)
{
    tv_cleaner *cleaner = file->cleaner;
    /* The segments are measured by the layout that the check had. */
    const tv_tiff_layout original = image->layout;
    tv_jpeg_slots shared = {0};
    tv_shared_tables relied_on = {0};
    read_shared_tables(cleaner, original.jpeg_tables.value, &shared);
    tv_stream_plan plan = tv_plan_stream(cleaner, faults);
    plan.shared = &shared;
    plan.relied_on = keeps_shared_tables(&plan, faults) ? &relied_on : NULL;
    plan.in_tiff = true;
    plan.reduces_sampling =
        faults->has[TV_TIFF_JPEG_SAMPLING] || faults->has[TV_TIFF_JPEG_PLANAR_SAMPLING];

    const size_t start = cleaner->output.size;
    tv_tiff_segment segment;
    for (uint64_t i = 0; tv_take_segment(file, &original, i, &segment); i++) {
        tv_mark_bound(file);
        if (faults->has[TV_TIFF_JPEG_LAST_STRIP] && !original.tiled) {
            plan.width = UINT16_MAX;
            plan.height = segment.height;
        }
        if (segment.absent)
            continue;
        if (cleaner->output.size == start)
            guess_colors(cleaner, segment.data, &image->layout);
        write_stream(file, &image->layout, segment.data, &plan);
    }
    if (plan.relied_on && has_unused_table(&shared, &relied_on.used))
        tv_clean_note(cleaner, TV_CHANGE_DROPPED, "JPEG tables that no scan uses", 0);
    image->layout.reversed_bits = false; /* FillOrder does not apply to JPEG data */
    image->tables_start = file->tables.size;
    tv_write_shared_tables(&file->tables, &relied_on);
    image->tables_size = file->tables.size - image->tables_start;
}

/* ---- Old-style JPEG ---- */

/* Its writers mislabel YCbCr as RGB, and readers go by the markers. From here on the tags decide.
 */
static bool settle_colors(tv_cleaner *cleaner, tv_span stream, bool is_whole,
                          tv_tiff_layout *layout)
{
    tv_jpeg_head head;
    if (!tv_read_jpeg_head(cleaner, stream, &head))
        return tv_clean_refuse(cleaner, "the pieces of old-style JPEG make no stream");
    const unsigned count = head.frame.component_count;
    const uint16_t stated = layout->photometric;
    if (count == 4 && head.transform != 0)
        return tv_clean_refuse(cleaner, "the old-style JPEG is in YCCK, which TIFF cannot say");
    const bool is_plain = stated <= TV_PHOTOMETRIC_RGB || stated == TV_PHOTOMETRIC_YCBCR;
    if (count == 3 && layout->color_samples == 3 &&
        (is_whole ? is_plain : stated == TV_PHOTOMETRIC_RGB))
        layout->photometric = tv_is_rgb_head(&head) ? TV_PHOTOMETRIC_RGB : TV_PHOTOMETRIC_YCBCR;
    if (is_whole && count == 1 && is_plain && stated != TV_PHOTOMETRIC_WHITE_IS_ZERO)
        layout->photometric = TV_PHOTOMETRIC_BLACK_IS_ZERO;
    return true;
}

/* A whole stream becomes one strip, whatever strips or tiles the tags had made of it. */
static bool describe_whole_stream(tv_cleaner *cleaner, tv_span stream, tv_tiff_layout *layout)
{
    const tv_tiff_ifd ifd = layout->ifd;
    tv_jpeg_frame frame;
    if (!tv_jpeg_find_frame(NULL, stream, &frame))
        return tv_clean_refuse(cleaner, "the file changed while it was being read");
    const uint16_t count = frame.component_count;
    tv_tiff_entry extra;
    tv_tiff_find(&ifd, TV_TAG_EXTRA_SAMPLES, &extra);
    const uint16_t colors = extra.count < count ? (uint16_t)(count - extra.count) : count;
    /* The tags of a preview often describe the picture that it was made from. */
    const bool is_preview = tv_tiff_content_of(&ifd) == TV_CONTENT_STREAM &&
                            (tv_tiff_number(&ifd, TV_TAG_NEW_SUBFILE_TYPE, 0) & 1);
    const uint64_t width = is_preview ? 0 : tv_tiff_number(&ifd, TV_TAG_IMAGE_WIDTH, 0);
    const uint64_t height = is_preview ? 0 : tv_tiff_number(&ifd, TV_TAG_IMAGE_LENGTH, 0);
    uint16_t guess = colors == 4 ? TV_PHOTOMETRIC_SEPARATED : TV_PHOTOMETRIC_YCBCR;
    if (colors < 3)
        guess = TV_PHOTOMETRIC_BLACK_IS_ZERO;
    *layout = (tv_tiff_layout){
        .ifd = ifd,
        .width = width > 0 && width < frame.width ? (uint32_t)width : frame.width,
        .height = height > 0 && height < frame.height ? (uint32_t)height : frame.height,
        .samples_per_pixel = count,
        .color_samples = colors,
        .bits_per_sample = frame.precision,
        .sample_format = (uint16_t)tv_tiff_number(&ifd, TV_TAG_SAMPLE_FORMAT, TV_SAMPLE_UNSIGNED),
        .photometric = (uint16_t)tv_tiff_number(&ifd, TV_TAG_PHOTOMETRIC, guess),
        .predictor = TV_PREDICTOR_NONE,
        .subsampling_h = 1,
        .subsampling_v = 1,
        .segment_count = 1};
    layout->segment_height = layout->height;
    return settle_colors(cleaner, stream, true, layout);
}

static void write_pieces(tv_tiff_cleaning *file, tv_tiff_layout *layout, tv_stream_plan *plan)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_tiff_layout original;
    if (!tv_tiff_parse_layout(NULL, &layout->ifd, &original)) {
        tv_clean_refuse(cleaner, "the old-style JPEG has neither strips nor a whole stream");
        return;
    }
    *layout = original;
    tv_tiff_segment segment;
    for (uint64_t i = 0; tv_take_segment(file, &original, i, &segment); i++) {
        tv_mark_bound(file);
        if (segment.absent)
            continue;
        const uint64_t room = (uint64_t)segment.data.size + TV_TIFF_JPEG_HEADER_ROOM;
        uint8_t *bytes = tv_scratch(cleaner->ctx, TV_SCRATCH_ASSEMBLY, room, segment.data);
        if (!bytes)
            return;
        const tv_span stream = {bytes, tv_tiff_assemble_jpeg(cleaner->ctx, &original, &segment,
                                                             (tv_buffer){bytes, (size_t)room})};
        plan->width = segment.width;
        plan->height = segment.height;
        if (settle_colors(cleaner, stream, false, layout))
            write_stream(file, layout, stream, plan);
    }
}

void tv_write_old_jpeg_segments(tv_tiff_cleaning *file, tv_clean_image *image,
                                const tv_rule_set *faults)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_tiff_layout *layout = &image->layout;
    tv_stream_plan plan = tv_plan_stream(cleaner, faults);
    plan.in_tiff = plan.reduces_sampling = plan.reads_codes = plan.renumbers = true;
    cleaner->has_new_coded_data = image->was_old_jpeg = true;
    tv_span stream;
    if (!tv_tiff_find_whole_jpeg(cleaner->ctx, &layout->ifd, &stream)) {
        write_pieces(file, layout, &plan);
    } else if (describe_whole_stream(cleaner, stream, layout)) {
        plan.width = layout->width;
        plan.height = layout->height;
        tv_mark_bound(file);
        write_stream(file, layout, stream, &plan);
    }
    layout->compression = TV_COMPRESSION_JPEG;
    layout->reversed_bits = false;
}
