/* Walks the restart intervals of a scan (T.81 E.2.3, E.2.4), and words the findings about their
 * data. */
#include "jpeg/scan/codes.h"
#include "jpeg/scan/extent.h"
#include "jpeg/scan/leftover.h"
#include "jpeg/scan/shares.h"
#include "jpeg/scan/sketch.h"

#include <stdio.h>

enum { INTERVAL_WORK = 150, REFINED_BLOCK_WORK = 3 };

tv_jpeg_position_text tv_jpeg_position(const tv_jpeg_walk *walk, uint32_t mcus)
{
    const tv_jpeg_frame *frame = walk->frame;
    const tv_jpeg_request *request = walk->stream->request;
    const uint64_t height = request->image_height > 0 ? request->image_height : frame->height;
    const uint64_t row = tv_jpeg_row_of(walk, mcus);
    tv_jpeg_position_text position;
    snprintf(position.text, sizeof position.text,
             "row %" PRIu64 " of %" PRIu64 " (MCU %" PRIu32 " of %" PRIu32 ")",
             tv_min(request->top + row, height), height, mcus, walk->mcu_count);
    return position;
}

static bool fail_truncated(const tv_jpeg_walk *walk, tv_span at)
{
    /* After the first scan, the earlier scans have already given the picture all its rows. */
    const char *what = walk->stream->scan_count > 1 ? "this scan" : "the picture";
    const tv_jpeg_position_text position = tv_jpeg_position(walk, walk->mcu);
    if (walk->stream->rest.size < 2 && at.size == 0 &&
        tv_ends_input(walk->ctx, walk->stream->rest)) {
        tv_jpeg_risk_rest(walk);
        return tv_fail(walk->ctx, TV_JPEG_DATA_TRUNCATED, at,
                       "the file is cut short: %s stops at %s", what, position.text);
    }
    tv_jpeg_risk_interval(walk);
    return tv_fail(walk->ctx, TV_JPEG_DATA_TRUNCATED, at,
                   "the data ends early: %s stops at %s; the damage may begin before this place",
                   what, position.text);
}

bool tv_jpeg_fail_data(const tv_jpeg_walk *walk, tv_rule_code rule, tv_span at, int64_t value)
{
    char fault[80];
    at = tv_clip(at, 0, 1);
    switch (rule) {
    case TV_JPEG_DATA_UNDEFINED_CODE:
        snprintf(fault, sizeof fault, "undefined Huffman code");
        break;
    case TV_JPEG_DATA_SYMBOL:
        snprintf(fault, sizeof fault, "a code that this scan cannot have (run %d, size %d)",
                 (int)(value >> 8), (int)(value & 0xFF));
        break;
    case TV_JPEG_DATA_RUN:
        snprintf(fault, sizeof fault, "a run of zeros goes past coefficient %u", walk->end);
        break;
    case TV_JPEG_DATA_EOB_RUN:
        snprintf(fault, sizeof fault,
                 "an end-of-band run of %" PRId64 " blocks, with %" PRIu32 " left", value,
                 walk->end_mcu - walk->mcu);
        break;
    case TV_JPEG_DATA_DC_RANGE:
        snprintf(fault, sizeof fault,
                 "a block's average (DC) is %" PRId64 ", too large for %u-bit samples", value,
                 walk->frame->precision);
        break;
    default:
        return fail_truncated(walk, at);
    }
    tv_jpeg_risk_interval(walk);
    return tv_fail(walk->ctx, rule, at, "the picture is damaged at or before %s: %s",
                   tv_jpeg_position(walk, walk->mcu).text, fault);
}

bool tv_jpeg_fail_code(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits, size_t position,
                       unsigned length, tv_rule_code rule, int64_t value)
{
    if (position + length > bits->end)
        return tv_jpeg_fail_data(walk, TV_JPEG_DATA_TRUNCATED, bits->unread, 0);
    return tv_jpeg_fail_data(walk, rule, tv_jpeg_bits_source_at(bits, position), value);
}

void tv_jpeg_report_last_zrl(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits,
                             tv_huffman_code code)
{
    /* Only the first is reported, because finding its offset takes a pass over the interval. */
    if (walk->stream->has_last_zrl || bits->position + code.length > bits->end)
        return;
    walk->stream->has_last_zrl = true;
    tv_report(walk->ctx, TV_JPEG_DATA_LAST_ZRL,
              tv_clip(tv_jpeg_bits_source_at(bits, bits->position), 0, 1),
              "a block of MCU %" PRIu32
              " ends with a run of 16 zeros in place of an end-of-block code (EOB)",
              walk->mcu);
}

/* The unused bits of an interval's last byte should all be 1 (F.1.2.3). */
static void check_padding(tv_jpeg_walk *walk, const tv_jpeg_bits *bits, tv_span last_byte)
{
    const unsigned count = (unsigned)(-bits->position % 8); /* bits up to the next whole byte */
    const uint32_t padding =
        tv_jpeg_bits_top(tv_jpeg_bits_window(bits->buffer, bits->position), count);
    const bool all_ones = padding == (1U << count) - 1;
    walk->spare_bits = count;
    walk->has_mixed_padding = !all_ones && padding != 0;
    if (all_ones)
        return;
    if (padding == 0)
        tv_report(walk->ctx, TV_JPEG_DATA_ZERO_PADDING, last_byte,
                  "the padding bits after MCU %" PRIu32
                  " are 0, expected 1; the picture is not affected",
                  walk->end_mcu - 1);
    else
        tv_report(walk->ctx, TV_JPEG_DATA_PADDING, last_byte,
                  "the %u padding bits after MCU %" PRIu32 " are 0x%" PRIX32 ", expected all 1",
                  count, walk->end_mcu - 1, padding);
}

static bool walk_huffman(tv_jpeg_walk *walk)
{
    tv_jpeg_bits bits;
    tv_jpeg_bits_start(walk->ctx, &bits, walk->workspace->unstuffed, walk->data);
    const tv_jpeg_mode mode = walk->frame->mode;
    if (!(mode == TV_JPEG_SEQUENTIAL    ? tv_jpeg_walk_sequential(walk, &bits)
          : mode == TV_JPEG_PROGRESSIVE ? tv_jpeg_walk_progressive(walk, &bits)
                                        : tv_jpeg_walk_lossless(walk, &bits)))
        return false;
    const tv_span rest = tv_jpeg_bits_source_at(&bits, bits.position + 7);
    check_padding(walk, &bits, tv_clip(walk->data, walk->data.size - rest.size - 1, 1));
    walk->data = rest;
    return true;
}

/* Takes the marker RSTn that must follow an interval, where n is `number`. */
static bool take_restart(tv_jpeg_walk *walk, unsigned number)
{
    const tv_span place = tv_clip(walk->data, 0, 2);
    tv_span rest = walk->data;
    const bool more_data = tv_jpeg_take_coded(&rest).size > 0;
    tv_span at;
    uint8_t marker;
    walk->mcu = walk->end_mcu;
    if (!tv_jpeg_take_marker(&rest, &marker, &at)) {
        if (!more_data)
            return tv_jpeg_fail_data(walk, TV_JPEG_DATA_TRUNCATED, walk->data, 0);
        tv_jpeg_risk_interval(walk);
        return tv_fail(walk->ctx, TV_JPEG_RESTART_MISSING, place,
                       "the picture is damaged at or before %s: there is no restart marker RST%u",
                       tv_jpeg_position(walk, walk->mcu).text, number);
    }
    if (more_data && !tv_jpeg_take_leftover(walk))
        return false;
    if (marker != TV_JPEG_RST0 + number) {
        tv_jpeg_risk_interval(walk);
        return tv_fail(
            walk->ctx, TV_JPEG_RESTART_ORDER, at,
            "a part of the picture is missing or misplaced at %s: found %s, expected RST%u",
            tv_jpeg_position(walk, walk->mcu).text, tv_jpeg_marker_name(marker), number);
    }
    walk->data = rest;
    return true;
}

bool tv_jpeg_walk_interval(tv_jpeg_walk *walk)
{
    walk->interval_data = walk->data;
    if (!tv_work(walk->ctx, INTERVAL_WORK, walk->data) ||
        !(walk->frame->arithmetic ? tv_jpeg_walk_arithmetic(walk) : walk_huffman(walk)))
        return false;
    walk->taken = tv_taken(walk->interval_data, walk->data);
    return true;
}

/* Passes the intervals that the job runner finds faultless, and returns their number. It stops
 * before the last interval, and before the first that the work limit cannot pay for. */
static uint32_t pass_shared_intervals(tv_jpeg_walk *walk)
{
    tv_context *ctx = walk->ctx;
    const uint32_t interval = walk->stream->restart_interval;
    if (interval == 0 || !walk->schedule || walk->stream->request->interval_hook)
        return 0;
    const uint64_t affordable = (ctx->limit[TV_WORK] - ctx->spent[TV_WORK]) / INTERVAL_WORK;
    const uint32_t count = tv_jpeg_share_intervals(
        walk, (uint32_t)tv_min((walk->mcu_count - 1) / interval, affordable));
    tv_work(ctx, (uint64_t)count * INTERVAL_WORK, walk->data);
    walk->end_mcu = count * interval;
    return count;
}

static bool walk_each_interval(tv_jpeg_walk *walk)
{
    const uint32_t interval = walk->stream->restart_interval;
    walk->ends_at_fault = true;
    for (unsigned number = pass_shared_intervals(walk) % 8;; number = (number + 1) % 8) {
        const uint32_t left = walk->mcu_count - walk->end_mcu;
        walk->first_mcu = walk->end_mcu;
        walk->end_mcu += interval > 0 ? (uint32_t)tv_min(interval, left) : left;
        if (!tv_jpeg_walk_interval(walk))
            return false;
        const tv_jpeg_request *request = walk->stream->request;
        if (request->interval_hook)
            request->interval_hook(request->user, walk->stream, walk->taken, walk->spare_bits);
        if (walk->end_mcu == walk->mcu_count)
            return true;
        if (!take_restart(walk, number))
            return false;
    }
}

/* Sets walk->schedule, unless some member's skip tables are not yet worth building. Members that
 * use the same Huffman tables share them. */
static void prepare_fast_loop(tv_jpeg_walk *walk)
{
    tv_jpeg_workspace *workspace = walk->workspace;
    const tv_skip_tables *by_member[4] = {0};
    for (size_t i = 0; i < walk->member_count; i++) {
        const tv_jpeg_member *member = &walk->members[i];
        size_t first = 0;
        while (walk->members[first].dc != member->dc || walk->members[first].ac != member->ac)
            first++;
        by_member[i] = first < i ? by_member[first]
                                 : tv_skip_tables_for(&workspace->skip[i], member->dc, member->ac,
                                                      walk->max_ac_size, walk->data.size);
    }
    const tv_skip_tables *by_unit[TV_JPEG_MAX_UNITS];
    for (size_t i = 0; i < walk->unit_count; i++) {
        by_unit[i] = by_member[walk->units[i].member];
        if (!by_unit[i])
            return;
    }
    tv_schedule_fill(&workspace->schedule, by_unit, walk->unit_count);
    walk->schedule = &workspace->schedule;
}

bool tv_jpeg_walk_intervals(tv_jpeg_walk *walk)
{
    const tv_jpeg_frame *frame = walk->frame;
    /* Huffman walks take at least one bit for each step, so the size of the data bounds their
     * work. The exception is an AC refinement, which visits every block of an EOB run.
     * Arithmetic walks charge for their decisions as they go. */
    const uint64_t work =
        (uint64_t)walk->data.size * TV_JPEG_CODED_BYTE_WORK +
        (walk->refining && walk->start > 0 ? REFINED_BLOCK_WORK : 0) * (uint64_t)walk->mcu_count;
    if (!tv_spend(walk->ctx, TV_BLOCKS, (uint64_t)walk->mcu_count * walk->unit_count, work,
                  walk->data))
        return false;
    if (walk->ctx->inspecting && !tv_jpeg_begin_sketch(walk))
        return false;
    if (frame->mode == TV_JPEG_SEQUENTIAL && !frame->arithmetic && !walk->sketcher &&
        tv_use_fast_loops(walk->ctx))
        prepare_fast_loop(walk);
    return walk_each_interval(walk);
}
