/* The restart intervals of a scan (T.81 E.2.3, E.2.4), and how faults in them are told. */
#include "jpeg/codes.h"

/* The slowest data has a one-bit code for every bit. */
enum { CODED_BYTE_WORK = 50, INTERVAL_WORK = 150, REFINED_BLOCK_WORK = 3 };

bool tv_jpeg_fail_data(const tv_jpeg_walk *walk, tv_rule_code rule, tv_span at, int64_t value)
{
    tv_context *ctx = walk->ctx;
    const uint32_t mcu = walk->mcu;
    at = tv_clip(at, 0, 1);
    switch (rule) {
    case TV_JPEG_DATA_UNDEFINED_CODE:
        return tv_fail(ctx, rule, at, "undefined Huffman code in MCU %" PRIu32, mcu);
    case TV_JPEG_DATA_SYMBOL:
        return tv_fail(ctx, rule, at,
                       "run %" PRId64 " and size %" PRId64 " in MCU %" PRIu32
                       " cannot occur in this scan",
                       value >> 8, value & 0xFF, mcu);
    case TV_JPEG_DATA_RUN:
        return tv_fail(ctx, rule, at, "a run of zeros in MCU %" PRIu32 " goes past coefficient %u",
                       mcu, walk->end);
    case TV_JPEG_DATA_EOB_RUN:
        return tv_fail(ctx, rule, at,
                       "an end-of-band run of %" PRId64 " blocks, with %" PRIu32 " left", value,
                       walk->end_mcu - mcu);
    case TV_JPEG_DATA_DC_RANGE:
        return tv_fail(ctx, rule, at,
                       "the DC coefficient in MCU %" PRIu32 " is %" PRId64
                       ", too large for %u-bit samples",
                       mcu, value, walk->frame->precision);
    default:
        return tv_fail(ctx, TV_JPEG_DATA_TRUNCATED, at,
                       "the scan data ends after %" PRIu32 " of %" PRIu32 " MCUs", mcu,
                       walk->mcu_count);
    }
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
    /* Once, because finding its place in the source takes a pass over the interval. */
    if (walk->stream->has_last_zrl || bits->position + code.length > bits->end)
        return;
    walk->stream->has_last_zrl = true;
    tv_report(walk->ctx, TV_JPEG_DATA_LAST_ZRL,
              tv_clip(tv_jpeg_bits_source_at(bits, bits->position), 0, 1),
              "a run of 16 zeros ends a block of MCU %" PRIu32 ", where EOB belongs", walk->mcu);
}

static void check_padding(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits, tv_span last_byte)
{
    const unsigned count = (unsigned)(-bits->position % 8);
    const uint32_t padding =
        tv_jpeg_bits_top(tv_jpeg_bits_window(bits->buffer, bits->position), count);
    if (padding == (1U << count) - 1)
        return;
    if (padding == 0)
        tv_report(walk->ctx, TV_JPEG_DATA_ZERO_PADDING, last_byte,
                  "the bits after MCU %" PRIu32 " are 0, expected 1", walk->end_mcu - 1);
    else
        tv_report(walk->ctx, TV_JPEG_DATA_PADDING, last_byte,
                  "the %u bits after MCU %" PRIu32 " are 0x%" PRIX32 ", expected all 1", count,
                  walk->end_mcu - 1, padding);
}

static bool walk_huffman(tv_jpeg_walk *walk)
{
    tv_jpeg_bits bits;
    tv_jpeg_bits_start(&bits, walk->workspace->unstuffed, walk->data);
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

void tv_jpeg_take_leftover(tv_jpeg_walk *walk)
{
    const tv_span leftover = tv_jpeg_take_coded(&walk->data);
    if (leftover.size > 0)
        tv_report(walk->ctx, TV_JPEG_DATA_LEFTOVER, leftover,
                  "%zu byte%s left over after MCU %" PRIu32, leftover.size,
                  tv_plural(leftover.size), walk->end_mcu - 1);
}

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
        return tv_fail(walk->ctx, TV_JPEG_RESTART_MISSING, place,
                       "there is no RST%u after MCU %" PRIu32, number, walk->end_mcu - 1);
    }
    if (more_data)
        tv_jpeg_take_leftover(walk);
    if (marker != TV_JPEG_RST0 + number)
        return tv_fail(walk->ctx, TV_JPEG_RESTART_ORDER, at, "found %s, expected RST%u",
                       tv_jpeg_marker_name(marker), number);
    walk->data = rest;
    return true;
}

static bool walk_each_interval(tv_jpeg_walk *walk)
{
    const uint32_t interval = walk->stream->restart_interval;
    for (unsigned number = 0;; number = (number + 1) % 8) {
        const uint32_t left = walk->mcu_count - walk->end_mcu;
        walk->first_mcu = walk->end_mcu;
        walk->end_mcu += interval > 0 ? (uint32_t)tv_min(interval, left) : left;
        if (!tv_work(walk->ctx, INTERVAL_WORK, walk->data) ||
            !(walk->frame->arithmetic ? tv_jpeg_walk_arithmetic(walk) : walk_huffman(walk)))
            return false;
        if (walk->end_mcu == walk->mcu_count)
            return true;
        if (!take_restart(walk, number))
            return false;
    }
}

/* Skip tables take microseconds to build, so they wait for enough data in the same codes. */
static void choose_skip_tables(tv_jpeg_walk *walk)
{
    for (size_t i = 0; i < walk->member_count; i++) {
        const tv_jpeg_member *member = &walk->members[i];
        size_t first = 0;
        while (walk->members[first].dc != member->dc || walk->members[first].ac != member->ac)
            first++;
        walk->skip[i] = first < i
                            ? walk->skip[first]
                            : tv_skip_tables_for(&walk->workspace->skip[i], member->dc, member->ac,
                                                 walk->max_ac_size, walk->data.size);
    }
}

bool tv_jpeg_walk_intervals(tv_jpeg_walk *walk)
{
    const tv_jpeg_frame *frame = walk->frame;
    /* Every other Huffman walk takes at least a bit for each step. Arithmetic ones count theirs. */
    const uint64_t work =
        (uint64_t)walk->data.size * CODED_BYTE_WORK +
        (walk->refining && walk->start > 0 ? REFINED_BLOCK_WORK : 0) * (uint64_t)walk->mcu_count;
    if (!tv_spend(walk->ctx, TV_BLOCKS, (uint64_t)walk->mcu_count * walk->unit_count, work,
                  walk->data))
        return false;
    if (frame->mode == TV_JPEG_SEQUENTIAL && !frame->arithmetic && tv_use_fast_loops(walk->ctx))
        choose_skip_tables(walk);
    return walk_each_interval(walk);
}
