/* Checks one scan: its header against the frame (T.81 B.2.3), the shape of its MCUs (A.2), its
 * data, and whatever follows the data. */
#include "jpeg/scan/walk.h"

#include "jpeg/scan/leftover.h"

enum { SCAN_WORK = 1000, LOOK_AHEAD_WORK = 100 };

bool tv_jpeg_is_complete(const tv_jpeg_stream *stream)
{
    if (!stream->has_frame)
        return false;
    for (size_t i = 0; i < stream->frame.component_count; i++) {
        if (!stream->coded[i])
            return false;
        if (stream->frame.mode == TV_JPEG_PROGRESSIVE &&
            !tv_all_zero((tv_span){(const uint8_t *)stream->progress[i].low_bit, 64}))
            return false;
    }
    return true;
}

static bool is_member(const tv_jpeg_walk *walk, size_t index)
{
    for (size_t i = 0; i < walk->member_count; i++)
        if (walk->members[i].index == index)
            return true;
    return false;
}

/* Finds the first component of the frame that has this id and is not yet a member of the scan. A
 * frame may wrongly give several components one id, and they are then taken in order. */
static bool find_component(const tv_jpeg_walk *walk, uint8_t id, tv_span at, uint8_t *index)
{
    bool named = false;
    for (uint8_t i = 0; i < walk->frame->component_count; i++) {
        if (walk->frame->components[i].id != id)
            continue;
        named = true;
        if (!is_member(walk, i)) {
            *index = i;
            return true;
        }
    }
    if (named)
        return tv_fail(walk->ctx, TV_JPEG_SCAN_COMPONENT_REPEATED, at,
                       "the scan names component %u twice", id);
    return tv_fail(walk->ctx, TV_JPEG_SCAN_COMPONENT_UNKNOWN, at,
                   "the scan names component %u, which the frame header does not list", id);
}

static bool find_members(tv_jpeg_walk *walk, tv_span payload)
{
    const tv_jpeg_scan *scan = &walk->stream->scan;
    const bool interleaved = scan->component_count > 1;
    for (size_t i = 0; i < scan->component_count; i++) {
        const tv_jpeg_scan_component *selector = &scan->components[i];
        const tv_span at = tv_clip(payload, 1 + 2 * i, 1);
        uint8_t index;
        if (!find_component(walk, selector->id, at, &index))
            return false;
        if (walk->stream->coded[index] && walk->frame->mode != TV_JPEG_PROGRESSIVE)
            return tv_fail(walk->ctx, TV_JPEG_SCAN_COMPONENT_REPEATED, at,
                           "component %u was coded in an earlier scan", selector->id);
        if (i > 0 && index < walk->members[i - 1].index)
            tv_report(walk->ctx, TV_JPEG_SCAN_COMPONENT_ORDER, at,
                      "component %u follows %u here, but comes before it in the frame",
                      selector->id, scan->components[i - 1].id);
        const tv_jpeg_component *component = &walk->frame->components[index];
        walk->stream->scanned[i] = index;
        walk->members[walk->member_count++] = (tv_jpeg_member){.index = index,
                                                               .h = interleaved ? component->h : 1,
                                                               .v = interleaved ? component->v : 1,
                                                               .dc_slot = selector->dc_table,
                                                               .ac_slot = selector->ac_table};
    }
    return true;
}

static bool list_units(tv_jpeg_walk *walk, tv_span at)
{
    unsigned total = 0;
    for (size_t i = 0; i < walk->member_count; i++)
        total += (unsigned)walk->members[i].h * walk->members[i].v;
    if (total > TV_JPEG_MAX_UNITS)
        return tv_fail(walk->ctx, TV_JPEG_SCAN_MCU_SIZE, at,
                       "the sampling factors put %u blocks or samples in each coded unit (MCU), "
                       "expected at most 10",
                       total);
    for (size_t i = 0; i < walk->member_count; i++)
        for (uint8_t y = 0; y < walk->members[i].v; y++)
            for (uint8_t x = 0; x < walk->members[i].h; x++)
                walk->units[walk->unit_count++] = (tv_jpeg_unit){(uint8_t)i, x, y};
    return true;
}

/* A.2.2: a scan of one component covers that component's own size, not whole MCUs of the frame. */
static void count_mcus(tv_jpeg_walk *walk)
{
    const tv_jpeg_frame *frame = walk->frame;
    const tv_jpeg_component *first = &frame->components[walk->members[0].index];
    const uint64_t side = frame->mode == TV_JPEG_LOSSLESS ? 1 : 8;
    const uint64_t h = walk->member_count == 1 ? first->h : 1;
    const uint64_t v = walk->member_count == 1 ? first->v : 1;
    const uint32_t most_rows = walk->stream->request->most_rows;
    const uint64_t height = most_rows > 0 ? tv_min(frame->height, most_rows) : frame->height;
    walk->mcus_across = (uint32_t)tv_divide_up(frame->width * h, frame->max_h * side);
    walk->mcu_count = walk->mcus_across * (uint32_t)tv_divide_up(height * v, frame->max_v * side);
}

static void check_sequential_fields(tv_jpeg_walk *walk, tv_span at)
{
    const tv_jpeg_scan *scan = &walk->stream->scan;
    walk->end = 63;
    if (scan->spectral_start != 0 || scan->spectral_end != 63 || scan->approx_high != 0 ||
        scan->approx_low != 0)
        tv_report(walk->ctx, TV_JPEG_SCAN_SEQUENTIAL_FIELDS, at,
                  "the scan header's progressive fields Ss, Se, Ah and Al are %u, %u, %u and %u, "
                  "expected 0, 63, 0 and 0",
                  scan->spectral_start, scan->spectral_end, scan->approx_high, scan->approx_low);
}

static bool check_lossless_fields(tv_jpeg_walk *walk, tv_span at)
{
    const tv_jpeg_scan *scan = &walk->stream->scan;
    const tv_jpeg_frame *frame = walk->frame;
    if (scan->spectral_start < 1 || scan->spectral_start > 7)
        return tv_fail(walk->ctx, TV_JPEG_SCAN_PREDICTOR, tv_clip(at, 0, 1),
                       "the predictor is %u, expected 1 to 7", scan->spectral_start);
    if (scan->approx_low >= frame->precision)
        return tv_fail(walk->ctx, TV_JPEG_SCAN_POINT_TRANSFORM, tv_clip(at, 2, 1),
                       "the point transform drops %u bits of each %u-bit sample, which leaves none",
                       scan->approx_low, frame->precision);
    if (scan->spectral_end != 0 || scan->approx_high != 0)
        tv_report(walk->ctx, TV_JPEG_SCAN_LOSSLESS_FIELDS, tv_clip(at, 1, 2),
                  "the scan header's unused fields Se and Ah are %u and %u, expected 0",
                  scan->spectral_end, scan->approx_high);
    if (walk->stream->restart_interval % walk->mcus_across != 0)
        return tv_fail(walk->ctx, TV_JPEG_DRI_LOSSLESS_ROWS, at,
                       "the restart interval is %u MCUs, expected whole rows of %" PRIu32,
                       walk->stream->restart_interval, walk->mcus_across);

    const tv_jpeg_request *request = walk->stream->request;
    if ((uint64_t)frame->width * frame->height * frame->component_count <= request->sample_capacity)
        walk->samples = request->samples;
    /* Table H.1: no prediction is further from a sample than twice the range of the samples. */
    walk->max_dc_size = (unsigned)tv_min(16, frame->precision - scan->approx_low + 1u);
    return true;
}

/* B.2.5: the height has to be known before the first scan can be walked, so look ahead for it. */
static bool settle_height(tv_jpeg_stream *stream)
{
    const uint16_t declared = stream->frame.declared_height;
    if (tv_jpeg_peek_height(stream->rest, &stream->frame.height) && declared != 0 &&
        declared != stream->frame.height)
        tv_report(
            stream->ctx, TV_JPEG_DNL_REDEFINES, tv_clip(stream->frame_bytes, 5, 2),
            "the picture's height is %u in its header, but a later DNL segment changes it to %u",
            declared, stream->frame.height);
    if (stream->frame.height > 0)
        return tv_admit_size(stream->ctx, stream->frame.width, stream->frame.height,
                             tv_clip(stream->rest, 0, 2));
    stream->has_frame = false;
    return tv_fail(
        stream->ctx, TV_JPEG_DNL_MISSING, tv_clip(stream->rest, 0, 2),
        "the picture's height is unknown: its header says 0, and no DNL segment gives one");
}

static bool check_header(tv_jpeg_walk *walk, const tv_jpeg_segment *segment)
{
    tv_jpeg_stream *stream = walk->stream;
    if (stream->frame_bytes.size == 0)
        return tv_fail(
            walk->ctx, TV_JPEG_FRAME_MISSING, tv_clip(segment->bytes, 0, 2),
            "picture data comes before any frame header, so the picture's size is unknown");
    if (!tv_jpeg_parse_scan(walk->ctx, segment, &stream->scan) || !stream->has_frame ||
        (stream->scan_count == 1 && !settle_height(stream)) || stream->frame.height == 0 ||
        !find_members(walk, segment->payload) || !list_units(walk, tv_clip(segment->payload, 0, 1)))
        return false;
    count_mcus(walk);

    /* Tables F.1, F.2, F.6 and F.7. */
    walk->max_dc_size = walk->frame->precision + 3U;
    walk->max_ac_size = walk->frame->precision + 2U;
    const tv_span fields = tv_from(segment->payload, segment->payload.size - 3);
    if (walk->frame->mode == TV_JPEG_PROGRESSIVE)
        return tv_jpeg_check_progression(walk, fields);
    if (walk->frame->mode == TV_JPEG_LOSSLESS)
        return check_lossless_fields(walk, fields);
    check_sequential_fields(walk, fields);
    return true;
}

/* Whether the scan's data can be walked, which in a progressive frame depends on the earlier
 * scans having been sound. For an AC scan this also sets walk->nonzero. */
static bool prepare_progression(tv_jpeg_walk *walk)
{
    if (walk->frame->mode != TV_JPEG_PROGRESSIVE)
        return true;
    tv_jpeg_progress *progress = &walk->stream->progress[walk->members[0].index];
    if (progress->lost || walk->stream->scan_skipped)
        return false;
    if (walk->start == 0)
        return true;
    /* The DC scan has been verified by now, so the file really has this many blocks, and a
     * header alone cannot cause a large allocation. Every AC scan of a component has the same
     * number of MCUs, of one block each, so the array fits the later scans too. */
    if (!progress->nonzero) {
        progress->block_count = walk->mcu_count;
        progress->nonzero = tv_allocate(walk->ctx, walk->mcu_count, sizeof(uint64_t), walk->data);
    }
    walk->nonzero = progress->nonzero;
    return walk->nonzero != NULL;
}

/* Whether the image is complete, and the bytes after it are not JPEG. Some phones write no EOI,
 * and put a video straight after the last MCU. The bytes count as JPEG if they lead to an EOI,
 * or hold a frame or scan header that a decoder would act on. */
static bool has_foreign_tail(tv_jpeg_stream *stream)
{
    tv_span rest = stream->rest;
    if (stream->frame.arithmetic || stream->tail_is_jpeg || !tv_jpeg_is_complete(stream))
        return false;
    stream->tail_is_jpeg = tv_equal(tv_from(rest, rest.size - 2), TV_LITERAL("\xFF\xD9"));
    tv_jpeg_segment segment;
    tv_jpeg_frame frame;
    tv_jpeg_scan scan;
    while (!stream->tail_is_jpeg && tv_jpeg_next_segment(NULL, &rest, &segment) &&
           segment.marker != TV_JPEG_SOI && !tv_jpeg_is_reserved(segment.marker) &&
           tv_work(stream->ctx, LOOK_AHEAD_WORK, segment.bytes))
        stream->tail_is_jpeg =
            segment.marker == TV_JPEG_EOI || tv_jpeg_parse_frame(NULL, &segment, &frame) ||
            (segment.marker == TV_JPEG_SOS && tv_jpeg_parse_scan(NULL, &segment, &scan));
    return !stream->tail_is_jpeg;
}

/* After a fault, it is not known which coefficients a later refinement has bits for. */
static void abandon_progression(const tv_jpeg_walk *walk)
{
    for (size_t i = 0; walk->frame->mode == TV_JPEG_PROGRESSIVE && i < walk->member_count; i++)
        walk->stream->progress[walk->members[i].index].lost = true;
}

/* Judges what follows the last MCU. False if the stream ends there. */
static bool check_tail(tv_jpeg_walk *walk)
{
    if (walk->data.size > 0 && has_foreign_tail(walk->stream)) {
        tv_jpeg_check_foreign_tail(walk);
        return false;
    }
    for (;;) {
        if (!tv_jpeg_take_leftover(walk)) {
            abandon_progression(walk);
            return true;
        }
        tv_span at;
        uint8_t marker;
        if (!tv_jpeg_take_marker(&walk->data, &marker, &at) ||
            !tv_spend(walk->ctx, TV_ENTRIES, 1, SCAN_WORK / 4, at))
            return true;
        tv_report(walk->ctx, TV_JPEG_MARKER_MISPLACED, at, "%s follows the last MCU of the scan",
                  tv_jpeg_marker_name(marker));
    }
}

/* For a scan whose data was not walked to its end, so that where the picture stops is unknown. If
 * foreign bytes follow, it returns false, so that they are not read as markers. */
static bool abandon_scan(const tv_jpeg_walk *walk)
{
    abandon_progression(walk);
    return walk->stream->rest.size < 2 || !has_foreign_tail(walk->stream);
}

bool tv_jpeg_check_scan_data(tv_jpeg_walk *walk)
{
    return tv_jpeg_walk_intervals(walk) ? check_tail(walk) : abandon_scan(walk);
}

bool tv_jpeg_check_scan(tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    tv_context *ctx = stream->ctx;
    tv_jpeg_walk walk = {
        .ctx = ctx, .stream = stream, .frame = &stream->frame, .data = segment->scan_data};
    stream->scan.component_count = 0;
    if (++stream->scan_count > ctx->options.max_scans)
        return tv_fail(ctx, TV_LIMIT_SCANS, segment->bytes,
                       "stopped at the limit of %" PRIu64 " scans", ctx->options.max_scans);
    if (!tv_work(ctx, SCAN_WORK, segment->bytes))
        return false;
    if (!check_header(&walk, segment)) {
        stream->scan.component_count = 0;
        stream->scan_skipped = true;
        return true;
    }
    for (size_t i = 0; i < walk.member_count; i++)
        stream->coded[walk.members[i].index] = true;

    if (ctx->stopped || !tv_jpeg_bind_tables(&walk, segment) || tv_skip_if_quick(ctx, walk.data) ||
        !prepare_progression(&walk))
        return abandon_scan(&walk);
    const tv_jpeg_request *request = stream->request;
    return request->check_scan_data ? request->check_scan_data(request->user, &walk)
                                    : tv_jpeg_check_scan_data(&walk);
}
