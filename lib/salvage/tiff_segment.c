/* Finds the sound rows of a strip or tile in any codec but JPEG. It works out how many bytes of the
 * data come before the damage, and then counts the rows that those bytes alone give. */
#include "salvage/wipe.h"
#include "tiff/codec/codec.h"

/* LZW and CCITT data that is overwritten or out of step soon has a code that cannot be read. The
 * damage is taken to begin at most this many bytes before that code. LZW sets the size: it may run
 * on until its table is next cleared, which takes about 5,400 bytes. */
enum { FAULT_MARGIN = 16384 };
enum { SEARCHED_BYTE_WORK = 5 };

typedef struct reading {
    bool is_sound;
    bool crosses_rows; /* a PackBits run did so, which damage soon makes it do */
    uint64_t produced; /* bytes */
    tv_fault fault;
} reading;

static reading try_reading(tv_context *ctx, const tv_tiff_layout *layout, tv_tiff_segment segment,
                           uint64_t data_size, tv_buffer out)
{
    reading result = {0};
    tv_trial trial;
    const uint64_t before = ctx->spent[TV_INFLATED];
    segment.data = tv_clip(segment.data, 0, data_size);
    tv_begin_trial(ctx, &trial);
    ctx->marks = (tv_marks){0};
    (void)tv_tiff_read_segment(ctx, layout, &segment, out);
    /* The check forgives one byte too many only if every segment of the image has it. */
    if (ctx->marks.first_one_byte_surplus > 0)
        tv_tiff_report_out_of_step(ctx, &segment, tv_end_of(segment.data));
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        result.crosses_rows |= tv_finding_at(ctx, i)->rule == tv_rule_at(TV_PACKBITS_CROSSES_ROW);
    result.is_sound = tv_end_trial(ctx, &trial, &result.fault);
    result.produced = layout->compression == TV_COMPRESSION_NONE ? segment.data.size
                                                                 : ctx->spent[TV_INFLATED] - before;
    return result;
}

/* Whether the data was good until the file ended. If the data has its own end code, bytes were
 * dropped from some unknown place instead, and the fault is reported at that code. */
static bool is_cut(const tv_context *ctx, const tv_tiff_segment *segment, const reading *whole)
{
    const tv_fault *fault = &whole->fault;
    return tv_ends_input(ctx, segment->data) && !whole->crosses_rows &&
           (tv_fault_is(fault, TV_ZLIB_TRUNCATED) || tv_fault_is(fault, TV_TIFF_STREAM_TRUNCATED) ||
            tv_fault_is(fault, TV_PACKBITS_TRUNCATED) ||
            ((tv_fault_is(fault, TV_TIFF_SEGMENT_SHORT) ||
              tv_fault_is(fault, TV_CCITT_TRUNCATED)) &&
             fault->loss.offset >= ctx->input.size));
}

static bool is_unreadable_code(const tv_fault *fault)
{
    return tv_fault_is(fault, TV_LZW_UNDEFINED_CODE) || tv_fault_is(fault, TV_LZW_TABLE_OVERFLOW) ||
           (fault->rule && tv_rule_matches(fault->rule, "tiff.ccitt"));
}

/* LZW, PackBits and CCITT have no checksum, and their encoders never write a long run of zeros. */
static bool is_simple(const tv_tiff_layout *layout)
{
    return layout->compression == TV_COMPRESSION_LZW ||
           layout->compression == TV_COMPRESSION_PACKBITS || tv_codec_of(layout)->bilevel_only;
}

/* Returns how many bytes of faulty data can be trusted, and corrects the fault's kind and cause. */
static uint64_t locate_damage(const tv_context *ctx, const tv_tiff_segment *segment, tv_span wipe,
                              reading *whole)
{
    tv_loss *loss = &whole->fault.loss;
    const uint64_t start = tv_offset_of(ctx, segment->data);
    const uint64_t fault_at = loss->offset - tv_min(loss->offset, start);
    const uint64_t wipe_at = (uint64_t)(wipe.data - segment->data.data);
    if (wipe.size > 0 && (whole->is_sound || wipe_at <= fault_at + whole->fault.length)) {
        tv_blame_wipe(ctx, wipe, loss);
        return wipe_at;
    }
    if (is_cut(ctx, segment, whole)) {
        loss->kind = TV_LOST_MISSING;
        return segment->data.size;
    }
    return is_unreadable_code(&whole->fault) ? fault_at - tv_min(fault_at, FAULT_MARGIN) : 0;
}

uint64_t tv_tiff_salvage_segment(tv_context *ctx, const tv_tiff_layout *layout,
                                 const tv_tiff_segment *segment, bool may_have_moved, tv_buffer out,
                                 tv_loss *loss)
{
    *loss = (tv_loss){.kind = TV_LOST_MISSING, .cause = "the data was never written"};
    if (!ctx || segment->absent || segment->data.size == 0 || segment->row_size == 0)
        return 0;
    const tv_span data = segment->data;
    const uint64_t rows = segment->size / segment->row_size;
    reading whole = try_reading(ctx, layout, *segment, data.size, out);
    if (layout->compression == TV_COMPRESSION_NONE) {
        *loss = whole.fault.loss;
        loss->kind = TV_LOST_MISSING;
        return ctx->stopped ? 0 : tv_min(rows, whole.produced / segment->row_size);
    }
    /* PackBits that is read from the wrong place can give the right number of bytes by chance. And
     * the last segment of a file that has lost bytes looks as if it were cut. */
    if (may_have_moved && (whole.is_sound ? whole.crosses_rows : is_cut(ctx, segment, &whole))) {
        *loss = (tv_loss){.kind = TV_LOST_DAMAGED,
                          .offset = tv_offset_of(ctx, data),
                          .cause = "the data follows damage, and may have moved"};
        return 0;
    }
    /* A simple codec can pass over a wipe by chance. */
    if (whole.is_sound && !is_simple(layout))
        return rows;
    if (!tv_work(ctx, (uint64_t)data.size * SEARCHED_BYTE_WORK, data))
        return 0;
    const tv_span wipe = tv_find_wipe(data, !is_simple(layout));
    if (whole.is_sound && wipe.size == 0)
        return rows;

    const uint64_t trusted = locate_damage(ctx, segment, wipe, &whole);
    *loss = whole.fault.loss;
    if (trusted == 0)
        return 0;
    const uint64_t produced = trusted == data.size
                                  ? whole.produced
                                  : try_reading(ctx, layout, *segment, trusted, out).produced;
    if (ctx->stopped)
        return 0;
    /* Sound data that gives every row before its zeros has only been padded. Faulty data that gives
     * every row early is out of step, and nothing shows where that began. */
    if (produced >= segment->size)
        return whole.is_sound ? rows : 0;
    return produced / segment->row_size;
}
