/* Gathers the marker segments that old-style JPEG in pieces keeps before its scan data. */
#include "jpeg/peek.h"
#include "tiff/layout/layout.h"
#include "tiff/old_jpeg/old_jpeg.h"

/* The tables may take half of the room for a stream's header. That is three times what a full set
 * of tables needs. */
enum { MAX_TABLE_BYTES = TV_TIFF_JPEG_HEADER_ROOM / 2 };

static bool keep_table(tv_context *ctx, tv_old_jpeg_header *header, const tv_jpeg_segment *segment)
{
    header->table_bytes += segment->bytes.size;
    if (header->table_count == TV_OLD_JPEG_MAX_TABLES || header->table_bytes > MAX_TABLE_BYTES)
        return tv_fail(ctx, TV_TIFF_OLD_JPEG_PIECES, segment->bytes,
                       "the JPEG header has far more tables than a frame can use, and is not "
                       "verified");
    header->tables[header->table_count++] = segment->bytes;
    header->has_quant_tables |= segment->marker == TV_JPEG_DQT;
    header->has_huffman_tables |= segment->marker == TV_JPEG_DHT;
    return true;
}

static bool keep_segment(tv_context *ctx, tv_old_jpeg_header *header,
                         const tv_jpeg_segment *segment)
{
    const uint8_t marker = segment->marker;
    if (marker == TV_JPEG_DQT || marker == TV_JPEG_DHT || marker == TV_JPEG_DAC ||
        tv_jpeg_adobe_transform(segment).size > 0)
        return keep_table(ctx, header, segment);
    if (tv_jpeg_is_hierarchical(marker) || tv_jpeg_is_reserved(marker) || marker == TV_JPEG_DNL)
        return tv_fail(ctx, TV_TIFF_OLD_JPEG_PIECES, tv_clip(segment->bytes, 0, 2),
                       "old-style JPEG with %s in its header is not verified",
                       tv_jpeg_marker_name(marker));
    if (tv_jpeg_is_frame(marker))
        header->frame = *segment;
    else if (marker == TV_JPEG_SOS)
        header->scan = *segment;
    else if (marker == TV_JPEG_DRI)
        header->restart_interval = *segment;
    return true;
}

/* Takes marker segments off `*rest`, up to the end of an SOS. It stops sooner at anything that is
 * not a marker, at EOI, and at either of the two given places, which may be NULL. */
static bool take_markers(tv_context *ctx, tv_span *rest, const uint8_t *stop,
                         const uint8_t *other_stop, tv_old_jpeg_header *header)
{
    uint8_t marker = 0;
    tv_span bytes;
    for (unsigned count = 0;
         marker != TV_JPEG_SOS && rest->data != stop && rest->data != other_stop &&
         tv_jpeg_peek_marker(*rest, &marker, &bytes) && marker != TV_JPEG_EOI;
         count++) {
        tv_jpeg_segment segment;
        if (count == TV_JPEG_PEEK_MAX_MARKERS)
            return tv_fail(ctx, TV_TIFF_OLD_JPEG_PIECES, bytes,
                           "the JPEG header has over %d markers, and is not verified",
                           TV_JPEG_PEEK_MAX_MARKERS);
        tv_skip(rest, bytes.size);
        if (!tv_work(ctx, TV_JPEG_PEEK_MARKER_WORK, bytes) ||
            !tv_jpeg_next_segment(ctx, &bytes, &segment) || !keep_segment(ctx, header, &segment))
            return false;
    }
    return true;
}

static bool lies_in(tv_span bytes, const uint8_t *place)
{
    return (uintptr_t)place - (uintptr_t)bytes.data < bytes.size; /* either may be NULL */
}

static bool fail_as_ambiguous(tv_context *ctx, const tv_tiff_layout *layout)
{
    return tv_fail(ctx, TV_TIFF_OLD_JPEG_PIECES, tv_tiff_place_of(&layout->ifd, TV_TAG_COMPRESSION),
                   "JPEGInterchangeFormat and the first %s lead to different image data, so "
                   "neither is verified",
                   tv_tiff_segment_noun(layout));
}

/* Reads the marker segments at JPEGInterchangeFormat. If the first strip or tile begins inside the
 * scan header, `first_data` is moved on to the end of that header. */
static bool read_interchange_header(tv_context *ctx, const tv_tiff_layout *layout,
                                    tv_old_jpeg_header *header)
{
    const tv_span file = layout->ifd.tiff.file;
    const tv_span stated = tv_old_jpeg_interchange_bytes(&layout->ifd);
    const uint8_t *stated_end = stated.data + stated.size;
    const tv_span first = header->first_data;
    if (stated.size == 0)
        return true;

    /* JPEGInterchangeFormatLength is often wrong, so the header stops at the stated end only if a
     * marker segment ends exactly there. */
    const tv_span start = tv_from(file, (size_t)(stated.data - file.data));
    tv_span rest = start;
    if (!lies_in(first, stated.data) && !take_markers(ctx, &rest, stated_end, first.data, header))
        return false;
    const tv_span taken = tv_taken(start, rest);
    if (lies_in(header->scan.bytes, first.data))
        header->first_data = tv_from(first, (size_t)(rest.data - first.data));
    else if (lies_in(taken, first.data) ||
             (header->scan.bytes.size > 0 && rest.data < stated_end && rest.data != first.data))
        return fail_as_ambiguous(ctx, layout);

    /* libtiff reads all the stated bytes, and then the segments. */
    const bool is_just_header = rest.data == stated_end && header->first_data.data == first.data;
    const bool holds_only_segment = layout->segment_count == 1 &&
                                    rest.data == header->first_data.data &&
                                    stated_end >= first.data + first.size;
    if (!is_just_header && !holds_only_segment)
        tv_old_jpeg_report_irregular(ctx,
                                     tv_tiff_place_of(&layout->ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT),
                                     "the tags misplace the start or the end of the JPEG header");
    return true;
}

bool tv_old_jpeg_read_header(tv_context *ctx, const tv_tiff_layout *layout,
                             tv_old_jpeg_header *header)
{
    /* If the first segment's offset or count is wrong, that is reported when the segment is
     * checked. */
    tv_tiff_segment first;
    const bool has_first = tv_tiff_segment_at(NULL, layout, 0, &first) && !first.absent;
    *header = (tv_old_jpeg_header){.first_data =
                                       has_first ? first.data : tv_end_of(layout->ifd.tiff.file)};
    return read_interchange_header(ctx, layout, header) &&
           take_markers(ctx, &header->first_data, NULL, NULL, header);
}

/* Each plane is a scan of its own, whose header begins the plane's first segment. */
static bool enter_plane(tv_context *ctx, const tv_tiff_layout *layout, uint64_t first_index,
                        tv_old_jpeg_header *header, tv_span *data)
{
    enum { ONE_COMPONENT_SOS = 6 };
    tv_tiff_segment first;
    if (header->scan.payload.size == ONE_COMPONENT_SOS)
        header->scan = (tv_jpeg_segment){0};
    if (!tv_tiff_segment_at(NULL, layout, first_index, &first))
        return true;
    *data = first.data;
    return take_markers(ctx, data, NULL, NULL, header);
}

bool tv_old_jpeg_enter_segment(tv_context *ctx, const tv_tiff_layout *layout,
                               const tv_tiff_segment *segment, tv_old_jpeg_header *header,
                               tv_span *data)
{
    const uint64_t first_index = segment->plane * tv_tiff_segments_in_plane(layout);
    *data = header->first_data;
    if (segment->plane > 0 && !enter_plane(ctx, layout, first_index, header, data))
        return false;
    if (segment->index == first_index)
        return true;
    *data = segment->data;
    if (!take_markers(ctx, data, NULL, NULL, header))
        return false;
    if (data->size < segment->data.size)
        tv_old_jpeg_report_irregular(ctx, tv_clip(segment->data, 0, 2),
                                     "a later strip or tile has a JPEG header of its own");
    return true;
}
