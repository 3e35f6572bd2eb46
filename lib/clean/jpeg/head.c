#include "clean/jpeg/head.h"

#include "clean/jpeg/stream.h"
#include "clean/metadata/directories.h"
#include "clean/metadata/icc.h"
#include "clean/metadata/photoshop.h"
#include "jpeg/color.h"
#include "jpeg/exif.h"
#include "write/jpeg.h"

#define PHOTOSHOP_IDENTIFIER TV_LITERAL("Photoshop 3.0\0")

enum { JFIF_SIZE = 14, ADOBE_SIZE = 12, SEGMENT_WORK = 500, SEARCHED_BYTE_WORK = 10 };

/* Takes the next segment before the first scan. The scan is told by its marker, because taking it
 * would read through all its data. */
static bool next_in_head(tv_cleaner *cleaner, tv_span *rest, tv_jpeg_segment *segment)
{
    return !tv_starts_with(*rest, TV_LITERAL("\xFF\xDA")) &&
           tv_work(cleaner->ctx, SEGMENT_WORK, *rest) &&
           tv_jpeg_next_segment(NULL, rest, segment) && segment->marker != TV_JPEG_SOS &&
           segment->marker != TV_JPEG_EOI;
}

static bool is_present(const tv_jpeg_segment *segment)
{
    return segment->bytes.size > 0;
}

bool tv_read_jpeg_head(tv_cleaner *cleaner, tv_span stream, tv_jpeg_head *head)
{
    *head = (tv_jpeg_head){0};
    bool has_frame = false;
    tv_jpeg_segment segment;
    tv_span block;
    if (!tv_work(cleaner->ctx, (uint64_t)stream.size * SEARCHED_BYTE_WORK, stream))
        return false;
    while (next_in_head(cleaner, &stream, &segment)) {
        tv_span transform = tv_jpeg_adobe_transform(&segment);
        if (tv_take_u8(&transform, &head->transform))
            head->adobe = segment;
        else if (!is_present(&head->jfif) && segment.payload.size >= JFIF_SIZE &&
                 tv_jfif_parse_header(NULL, &segment, &head->density))
            head->jfif = segment;
        else if (!is_present(&head->exif) && tv_jpeg_exif_block(&segment, &block))
            head->exif = segment;
        else if (!is_present(&head->mpf) && segment.marker == TV_JPEG_APP2 &&
                 tv_starts_with(segment.payload, TV_LITERAL("MPF\0")))
            head->mpf = segment;
        else if (!has_frame && tv_jpeg_is_frame(segment.marker))
            has_frame = tv_jpeg_parse_frame(NULL, &segment, &head->frame);
    }
    return has_frame && !cleaner->ctx->stopped;
}

bool tv_stays_jfif(const tv_jpeg_head *head)
{
    const unsigned count = head->frame.component_count;
    return is_present(&head->jfif) && (count == 1 || count == 3);
}

bool tv_is_rgb_head(const tv_jpeg_head *head)
{
    return tv_jpeg_is_rgb(&head->frame, is_present(&head->jfif),
                          is_present(&head->adobe) ? head->transform : TV_NO_ADOBE_SEGMENT);
}

static uint8_t jfif_units(const tv_jfif *jfif)
{
    return jfif->units <= TV_JFIF_DOTS_PER_CM ? jfif->units : TV_JFIF_ASPECT_RATIO;
}

static void write_jfif(tv_cleaner *cleaner, const tv_jpeg_head *head)
{
    const tv_jfif *jfif = &head->density;
    tv_output *output = &cleaner->output;
    const size_t length_at = tv_begin_segment(output, TV_JPEG_APP0, TV_LITERAL("JFIF\0\1"));
    tv_output_number(output, tv_min(jfif->minor, 2), 1);
    tv_output_number(output, jfif_units(jfif), 1);
    tv_output_number(output, jfif->x_density, 2);
    tv_output_number(output, jfif->y_density, 2);
    tv_output_number(output, 0, 2); /* no thumbnail */
    tv_end_segment(output, length_at);
    if (head->jfif.payload.size > JFIF_SIZE)
        tv_clean_drop(cleaner,
                      jfif->thumbnail.pixels.size > 0 ? "thumbnail" : "bytes after JFIF's fields",
                      tv_from(head->jfif.payload, JFIF_SIZE));
}

/* A file that may not be JFIF, such as one in CMYK, keeps its resolution in Exif. */
static void move_resolution(const tv_jpeg_head *head, tv_fields *fields)
{
    const tv_jfif *jfif = &head->density;
    const bool says_nothing =
        jfif_units(jfif) == TV_JFIF_ASPECT_RATIO && jfif->x_density == jfif->y_density;
    if (!is_present(&head->jfif) || tv_stays_jfif(head) || says_nothing || jfif->x_density == 0 ||
        jfif->y_density == 0)
        return;
    const tv_resolution resolution = {
        {jfif->x_density, 1}, {jfif->y_density, 1}, (uint16_t)(jfif_units(jfif) + 1)};
    tv_add_resolution(fields, &resolution);
}

static bool find_exif_ifd(const tv_jpeg_head *head, tv_tiff_ifd *ifd)
{
    tv_span block;
    tv_tiff tiff;
    return tv_jpeg_exif_block(&head->exif, &block) && tv_tiff_parse_header(NULL, block, &tiff) &&
           tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_IMAGE, ifd);
}

static void write_exif(tv_cleaner *cleaner, const tv_jpeg_head *head)
{
    tv_output *output = &cleaner->output;
    tv_tiff_ifd ifd;
    const bool has_ifd = find_exif_ifd(head, &ifd);
    const size_t start = output->size;
    const size_t length_at = tv_begin_segment(output, TV_JPEG_APP1, TV_LITERAL("Exif\0\0"));
    output->order = has_ifd ? ifd.tiff.order : TV_BIG_ENDIAN;
    tv_fields *fields = tv_start_directories(cleaner);
    move_resolution(head, fields);
    if (has_ifd)
        tv_gather_directories(cleaner, &(tv_tag_source){.ifd = &ifd});
    else if (is_present(&head->exif))
        tv_clean_drop(cleaner, "damaged Exif data", head->exif.bytes);
    if (has_ifd && ifd.next != 0)
        tv_clean_note(cleaner, TV_CHANGE_DROPPED, "thumbnail", 0);

    const tv_tiff_writer tiff = tv_write_tiff_header(output, false);
    tv_write_directories(cleaner, &tiff, tiff.next_link);
    output->order = TV_BIG_ENDIAN;
    if (!tv_end_segment(output, length_at))
        tv_clean_refuse(cleaner, "the Exif data, once in order, is too large for its segment");
    if (fields->count == 0)
        output->size = start;
}

/* Returns whether the profile's chunks are accounted for. */
static bool write_profile(tv_cleaner *cleaner, tv_span stream)
{
    tv_jpeg_icc chunks;
    if (!tv_jpeg_find_icc(stream, &chunks) || chunks.chunk_count == 0)
        return false;
    tv_output joined = tv_clean_new_output(cleaner);
    tv_output rebuilt = tv_clean_new_output(cleaner);
    for (size_t i = 0; i < chunks.chunk_count; i++)
        tv_output_bytes(&joined, chunks.chunks[i]);
    if (tv_clean_icc(cleaner, tv_output_view(&joined), &rebuilt)) {
        tv_split_icc(tv_output_view(&rebuilt), &chunks);
        tv_write_icc_segments(&cleaner->output, &chunks);
    } else {
        tv_clean_note(cleaner, TV_CHANGE_DROPPED,
                      "ICC profile, which is unsound or hides another format", chunks.size);
    }
    tv_output_free(&joined);
    tv_output_free(&rebuilt);
    return true;
}

static void write_resources(tv_cleaner *cleaner, tv_span resources)
{
    const size_t room = TV_MAX_JPEG_PAYLOAD - PHOTOSHOP_IDENTIFIER.size;
    tv_output *output = &cleaner->output;
    tv_output kept = tv_clean_new_output(cleaner);
    tv_clean_resources(cleaner, resources, &kept);
    for (size_t done = 0; done < kept.size; done += room) {
        const size_t length_at = tv_begin_segment(output, TV_JPEG_APP13, PHOTOSHOP_IDENTIFIER);
        tv_output_bytes(output, tv_clip(tv_output_view(&kept), done, room));
        tv_end_segment(output, length_at);
    }
    tv_output_free(&kept);
}

/* libjpeg-turbo believes JFIF before Adobe, and takes a transform that it does not know for the
 * usual one. The segment is made to say what that reading gives. */
static void write_adobe(tv_cleaner *cleaner, const tv_jpeg_head *head)
{
    const unsigned count = head->frame.component_count;
    uint8_t transform = 0;
    if ((count == 3 || count == 4) && (head->transform != 0 || tv_stays_jfif(head)))
        transform = (uint8_t)(count - 2);
    tv_write_adobe_segment(&cleaner->output, transform);
    if (head->adobe.payload.size > ADOBE_SIZE)
        tv_clean_drop(cleaner, "bytes after the Adobe segment's fields",
                      tv_from(head->adobe.payload, ADOBE_SIZE));
}

/* XMP, its extension, and the parameters of a gain map (ISO 21496-1) hold no offsets. */
static bool is_copied_whole(const tv_jpeg_segment *segment, uint64_t keep)
{
    const tv_span payload = segment->payload;
    if (segment->marker == TV_JPEG_APP1 && (keep & TV_KEEP_XMP))
        return tv_starts_with(payload, TV_LITERAL("http://ns.adobe.com/xap/1.0/\0")) ||
               tv_starts_with(payload, TV_LITERAL("http://ns.adobe.com/xmp/extension/\0"));
    return segment->marker == TV_JPEG_APP2 && (keep & TV_KEEP_MPF) &&
           tv_starts_with(payload, TV_LITERAL("urn:iso:std:iso:ts:21496:-1\0"));
}

static bool is_rewritten(const tv_jpeg_head *head, const tv_jpeg_segment *segment)
{
    const uint8_t *at = segment->bytes.data;
    return (at == head->jfif.bytes.data && tv_stays_jfif(head)) || at == head->exif.bytes.data ||
           at == head->adobe.bytes.data || at == head->mpf.bytes.data;
}

void tv_write_jpeg_head(tv_cleaner *cleaner, tv_span stream, const tv_jpeg_head *head,
                        uint64_t keep)
{
    tv_output *output = &cleaner->output;
    if (tv_stays_jfif(head))
        write_jfif(cleaner, head);
    write_exif(cleaner, head);

    tv_jpeg_segment segment;
    for (tv_span rest = stream; next_in_head(cleaner, &rest, &segment);)
        if (is_copied_whole(&segment, keep))
            tv_end_segment(output, tv_begin_segment(output, segment.marker, segment.payload));
    const bool has_profile = write_profile(cleaner, stream);

    tv_output resources = tv_clean_new_output(cleaner);
    for (tv_span rest = stream; next_in_head(cleaner, &rest, &segment);) {
        tv_span payload = segment.payload;
        if ((segment.marker != TV_JPEG_COM && !tv_jpeg_is_application(segment.marker)) ||
            is_rewritten(head, &segment) || is_copied_whole(&segment, keep) ||
            (has_profile && tv_jpeg_is_icc_chunk(&segment)))
            continue;
        if (segment.marker == TV_JPEG_APP13 && tv_take_prefix(&payload, PHOTOSHOP_IDENTIFIER)) {
            tv_output_bytes(&resources, payload);
            if (!(keep & TV_KEEP_PHOTOSHOP))
                tv_clean_disregard(cleaner, segment.bytes);
        } else {
            tv_drop_segment(cleaner, &segment);
        }
    }
    write_resources(cleaner, tv_output_view(&resources));
    tv_output_free(&resources);
    if (is_present(&head->adobe))
        write_adobe(cleaner, head);
}
