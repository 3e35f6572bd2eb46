/* Strips a checked JPEG down to what codes the image. */
#include "decode/page/bare.h"

tv_bare_stream tv_bare_begin(const tv_checked_jpeg *jpeg, const tv_jpeg_frame *frame)
{
    return (tv_bare_stream){.jpeg = jpeg,
                            .frame = frame,
                            .tables = jpeg->tables,
                            .rest = jpeg->stream,
                            .coefficients_left = 64u * frame->component_count};
}

/* Fills in the marker and the length of the header, which has been written up to `end`. */
static tv_span close_header(tv_bare_stream *stream, uint8_t marker, const uint8_t *end)
{
    const size_t size = (size_t)(end - stream->header);
    stream->header[0] = 0xFF;
    stream->header[1] = marker;
    stream->header[2] = (uint8_t)((size - 2) >> 8);
    stream->header[3] = (uint8_t)(size - 2);
    return (tv_span){stream->header, size};
}

/* Writes the frame header (T.81 B.2.2). */
static tv_span frame_header(tv_bare_stream *stream)
{
    const tv_jpeg_frame *frame = stream->frame, *own = &stream->jpeg->frame;
    uint8_t *at = stream->header + 4;
    *at++ = own->precision;
    *at++ = (uint8_t)(frame->height >> 8);
    *at++ = (uint8_t)frame->height;
    *at++ = (uint8_t)(frame->width >> 8);
    *at++ = (uint8_t)frame->width;
    *at++ = frame->component_count;
    for (size_t i = 0; i < frame->component_count; i++) {
        *at++ = frame->components[i].id;
        *at++ = (uint8_t)(frame->components[i].h << 4 | frame->components[i].v);
        *at++ = own->mode == TV_JPEG_LOSSLESS ? 0 : own->components[i].quant_table;
    }
    return close_header(stream, own->marker, at);
}

/* Returns the output's id for component number `member` of the scan. If several components have the
 * same id, the scan's uses of that id are matched to them in order, as the checker does. */
static uint8_t new_id(const tv_bare_stream *stream, const tv_jpeg_scan *scan, size_t member)
{
    const uint8_t id = scan->components[member].id;
    size_t earlier = 0;
    for (size_t i = 0; i < member; i++)
        earlier += scan->components[i].id == id;
    for (size_t i = 0; i < stream->frame->component_count; i++)
        if (stream->jpeg->frame.components[i].id == id) {
            if (earlier == 0)
                return stream->frame->components[i].id;
            earlier--;
        }
    return id;
}

/* Writes the scan header (T.81 B.2.3). Where the coding process allows a field only one value, that
 * value is written, whatever the input had. */
static tv_span scan_header(tv_bare_stream *stream, const tv_jpeg_scan *scan)
{
    const bool sequential = stream->jpeg->frame.mode == TV_JPEG_SEQUENTIAL;
    const bool lossless = stream->jpeg->frame.mode == TV_JPEG_LOSSLESS;
    uint8_t *at = stream->header + 4;
    *at++ = scan->component_count;
    for (size_t i = 0; i < scan->component_count; i++) {
        const tv_jpeg_scan_component *component = &scan->components[i];
        *at++ = new_id(stream, scan, i);
        *at++ = (uint8_t)(component->dc_table << 4 | (lossless ? 0 : component->ac_table));
    }
    *at++ = sequential ? 0 : scan->spectral_start;
    *at++ = sequential ? 63 : lossless ? 0 : scan->spectral_end;
    *at++ = sequential ? 0 : (uint8_t)((lossless ? 0 : scan->approx_high << 4) | scan->approx_low);
    return close_header(stream, TV_JPEG_SOS, at);
}

static unsigned coefficients_completed_by(const tv_jpeg_frame *frame, const tv_jpeg_scan *scan)
{
    if (frame->mode != TV_JPEG_PROGRESSIVE)
        return 64u * scan->component_count;
    const unsigned band = scan->spectral_end + 1u - scan->spectral_start;
    return scan->approx_low == 0 ? band * scan->component_count : 0;
}

static bool next_shared_table(tv_bare_stream *stream, tv_bare_piece *piece)
{
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &stream->tables, &segment) && segment.marker != TV_JPEG_EOI)
        /* Technical Note 2: DAC and DRI in JPEGTables do not carry over. */
        if (segment.marker == TV_JPEG_DQT || segment.marker == TV_JPEG_DHT) {
            *piece = (tv_bare_piece){.marker = segment.marker, .bytes = segment.bytes};
            return true;
        }
    stream->tables = (tv_span){0};
    return false;
}

static bool next_own_segment(tv_bare_stream *stream, tv_bare_piece *piece)
{
    tv_jpeg_segment segment;
    while (stream->coefficients_left > 0 && tv_jpeg_next_segment(NULL, &stream->rest, &segment) &&
           segment.marker != TV_JPEG_EOI) {
        const uint8_t marker = segment.marker;
        *piece = (tv_bare_piece){.marker = marker, .bytes = segment.bytes};
        if (marker == TV_JPEG_DQT || marker == TV_JPEG_DHT || marker == TV_JPEG_DRI ||
            (marker == TV_JPEG_DAC && stream->jpeg->frame.arithmetic))
            return true;
        if (tv_jpeg_is_frame(marker)) {
            piece->bytes = frame_header(stream);
            return true;
        }
        if (marker == TV_JPEG_SOS && tv_jpeg_parse_scan(NULL, &segment, &piece->scan)) {
            piece->bytes = scan_header(stream, &piece->scan);
            stream->scan_data = segment.scan_data;
            stream->coefficients_left -=
                (unsigned)tv_min(stream->coefficients_left,
                                 coefficients_completed_by(&stream->jpeg->frame, &piece->scan));
            return true;
        }
    }
    return false;
}

bool tv_bare_next(tv_bare_stream *stream, tv_bare_piece *piece)
{
    if (stream->ended)
        return false;
    if (stream->scan_data.size > 0) {
        *piece = (tv_bare_piece){.marker = TV_SCAN_DATA, .bytes = stream->scan_data};
        stream->scan_data = (tv_span){0};
    } else if (!next_shared_table(stream, piece) && !next_own_segment(stream, piece)) {
        *piece = (tv_bare_piece){.marker = TV_JPEG_EOI, .bytes = TV_LITERAL("\xFF\xD9")};
        stream->ended = true;
    }
    return true;
}
