/* The check walks the stream and calls back for each marker, so the tables in force and the extent
 * of the data are those that were verified. Unless the plan reads the codes, the walk skips them.
 */
#include "clean/jpeg/stream.h"
#include "write/jpeg.h"

enum { STREAM_WORK = 3000, SCAN_WORK = 3000, RESTART_CODES = 8 };

typedef struct copier {
    tv_cleaner *cleaner;
    const tv_stream_plan *plan;
    bool for_recoder;
    tv_output *output;
    tv_stream_copy *result;

    /* What a reader of the output has been told so far. */
    tv_jpeg_slots slots;
    uint8_t conditioning[2][4];
    uint16_t restart_interval;
    bool has_quant_table[4]; /* by component of a progressive frame */

    uint64_t interval_count; /* in the current scan */
    uint64_t tables_defined, tables_written;
    const uint8_t *end_of_last; /* of the last segment and its scan data */
} copier;

/* ---- The frame ---- */

static uint64_t mcus_across(const tv_jpeg_frame *frame, const tv_jpeg_component *component)
{
    const uint64_t side = frame->mode == TV_JPEG_LOSSLESS ? 1 : 8;
    return tv_divide_up((uint64_t)frame->width * component->h, side * frame->max_h);
}

/* Divides the factors by what they have in common, and returns whether that changed them. */
static bool reduce_sampling(tv_jpeg_frame *frame)
{
    uint8_t h = frame->max_h;
    uint8_t v = frame->max_v;
    for (size_t i = 0; i < frame->component_count; i++) {
        h = (uint8_t)tv_min(h, frame->components[i].h);
        v = (uint8_t)tv_min(v, frame->components[i].v);
    }
    for (size_t i = 0; i < frame->component_count; i++) {
        h = frame->components[i].h % h == 0 ? h : 1;
        v = frame->components[i].v % v == 0 ? v : 1;
    }
    for (size_t i = 0; i < frame->component_count; i++) {
        frame->components[i].h /= h;
        frame->components[i].v /= v;
    }
    frame->max_h /= h;
    frame->max_v /= v;
    return h > 1 || v > 1;
}

static void plan_frame(const copier *state, const tv_jpeg_frame *original)
{
    const tv_stream_plan *plan = state->plan;
    tv_jpeg_frame *frame = &state->result->frame;
    bool needs_recoding = plan->needs_recoding || (plan->needs_huffman && original->arithmetic) ||
                          (plan->in_tiff && original->mode == TV_JPEG_PROGRESSIVE);
    *frame = *original;
    if (plan->width > 0) {
        frame->width = (uint16_t)tv_min(frame->width, plan->width);
        frame->height = (uint16_t)tv_min(frame->height, plan->height);
    }
    if (plan->is_extended && frame->marker == TV_JPEG_SOF0)
        frame->marker = TV_JPEG_SOF1;
    for (size_t i = 0; i < frame->component_count; i++) {
        tv_jpeg_component *component = &frame->components[i];
        if (plan->renumbers)
            component->id = (uint8_t)(i + 1);
        if (frame->mode == TV_JPEG_LOSSLESS)
            component->quant_table = 0;
    }
    /* The factors of a lone component have no effect on its data (T.81 A.2.2). */
    if (plan->reduces_sampling && !state->for_recoder)
        needs_recoding |= reduce_sampling(frame) && frame->component_count > 1;
    state->result->needs_recoding |= needs_recoding;
}

/* Rows can be cut off the end of a scan's data, but MCUs cannot be cut out of each row. */
static bool has_other_width(const copier *state, const tv_jpeg_stream *stream)
{
    static const tv_jpeg_component whole_mcu = {.h = 1};
    tv_jpeg_frame cropped = stream->frame;
    cropped.width = state->result->frame.width;
    const tv_jpeg_component *unit =
        stream->scan.component_count > 1 ? &whole_mcu : &cropped.components[stream->scanned[0]];
    return mcus_across(&cropped, unit) != mcus_across(&stream->frame, unit);
}

static void write_frame(copier *state)
{
    const tv_jpeg_frame *frame = &state->result->frame;
    tv_output *output = state->output;
    const size_t length_at = tv_begin_segment(output, frame->marker, (tv_span){0});
    tv_output_number(output, frame->precision, 1);
    tv_output_number(output, frame->height, 2);
    tv_output_number(output, frame->width, 2);
    tv_output_number(output, frame->component_count, 1);
    for (size_t i = 0; i < frame->component_count; i++) {
        const tv_jpeg_component *component = &frame->components[i];
        const uint8_t fields[] = {component->id, (uint8_t)(component->h << 4 | component->v),
                                  component->quant_table};
        tv_output_bytes(output, (tv_span){fields, sizeof fields});
    }
    tv_end_segment(output, length_at);
}

/* ---- The tables of a scan ---- */

static bool is_left_shared(const copier *state, tv_span table, tv_span shared)
{
    return !state->for_recoder && table.data == shared.data;
}

static void define_quant_table(copier *state, const tv_jpeg_stream *stream, uint8_t component)
{
    const uint8_t slot = stream->frame.components[component].quant_table;
    const tv_span table = stream->slots.quant[slot];
    tv_shared_tables *relied_on = state->plan->relied_on;
    /* Decoders keep the table that a component had at its first scan. */
    if (stream->frame.mode == TV_JPEG_PROGRESSIVE) {
        if (state->has_quant_table[component])
            return;
        state->has_quant_table[component] = true;
        state->result->needs_recoding |=
            state->slots.quant[slot].size > 0 && !tv_equal(state->slots.quant[slot], table);
    }
    if (relied_on && is_left_shared(state, table, state->plan->shared->quant[slot])) {
        relied_on->used.quant[slot] = table;
    } else if (state->slots.quant[slot].data != table.data) {
        state->slots.quant[slot] = table;
        state->tables_written++;
        if (!tv_write_quant_table(state->output, table, stream->frame.precision))
            state->result->needs_recoding = true;
    }
}

static void define_huffman_table(copier *state, const tv_jpeg_stream *stream, bool ac, uint8_t slot)
{
    const tv_jpeg_huffman_table *table = &stream->slots.huffman[ac][slot];
    tv_shared_tables *relied_on = state->plan->relied_on;
    if (relied_on &&
        is_left_shared(state, table->bytes, state->plan->shared->huffman[ac][slot].bytes)) {
        relied_on->used.huffman[ac][slot] = *table;
        relied_on->mode = stream->frame.mode;
    } else if (state->slots.huffman[ac][slot].bytes.data != table->bytes.data) {
        state->slots.huffman[ac][slot] = *table;
        state->tables_written++;
        tv_write_huffman_table(state->output, table, stream->frame.mode);
    }
}

static void define_conditioning(copier *state, const tv_jpeg_stream *stream, bool ac, uint8_t slot)
{
    const uint8_t fields[] = {(uint8_t)(ac << 4 | slot), stream->conditioning[ac][slot]};
    if (state->conditioning[ac][slot] == fields[1])
        return;
    state->conditioning[ac][slot] = fields[1];
    tv_end_segment(state->output,
                   tv_begin_segment(state->output, TV_JPEG_DAC, (tv_span){fields, sizeof fields}));
}

/* Defines what the scan codes DC or AC values with, and returns the slot for its header. */
static uint8_t define_coding(copier *state, const tv_jpeg_stream *stream, bool ac, uint8_t slot)
{
    if (!(ac ? tv_jpeg_codes_ac(stream) : tv_jpeg_codes_dc(stream)))
        return 0;
    if (stream->frame.arithmetic)
        define_conditioning(state, stream, ac, slot);
    else
        define_huffman_table(state, stream, ac, slot);
    return slot;
}

/* ---- A scan ---- */

static void write_scan_header(copier *state, const tv_jpeg_stream *stream, const uint8_t *selectors)
{
    const tv_jpeg_scan *scan = &stream->scan;
    const tv_jpeg_mode mode = stream->frame.mode;
    tv_output *output = state->output;
    const size_t length_at =
        tv_begin_segment(output, TV_JPEG_SOS, (tv_span){&scan->component_count, 1});
    for (size_t i = 0; i < scan->component_count; i++) {
        tv_output_number(output, state->result->frame.components[stream->scanned[i]].id, 1);
        tv_output_number(output, selectors[i], 1);
    }
    /* Table B.3 gives the values of the fields that a mode does not use. */
    uint8_t fields[] = {scan->spectral_start, scan->spectral_end,
                        (uint8_t)(scan->approx_high << 4 | scan->approx_low)};
    if (mode == TV_JPEG_SEQUENTIAL) {
        fields[0] = fields[2] = 0;
        fields[1] = 63;
    } else if (mode == TV_JPEG_LOSSLESS) {
        fields[1] = 0;
        fields[2] = scan->approx_low;
    }
    tv_output_bytes(output, (tv_span){fields, sizeof fields});
    tv_end_segment(output, length_at);
}

static void begin_scan(copier *state, const tv_jpeg_stream *stream)
{
    const tv_jpeg_scan *scan = &stream->scan;
    tv_output *output = state->output;
    const bool is_first = state->result->scan_count == 0;
    state->result->scan_count = stream->scan_count;
    state->interval_count = 0;
    tv_work(stream->ctx, SCAN_WORK, stream->rest);
    if (is_first)
        plan_frame(state, &stream->frame);
    state->result->needs_recoding |= has_other_width(state, stream);
    for (size_t i = 0; i < scan->component_count && stream->frame.mode != TV_JPEG_LOSSLESS; i++)
        define_quant_table(state, stream, stream->scanned[i]);
    if (is_first)
        write_frame(state);

    uint8_t selectors[TV_COUNT_OF(scan->components)] = {0};
    for (size_t i = 0; i < scan->component_count; i++) {
        const uint8_t dc = define_coding(state, stream, false, scan->components[i].dc_table);
        const uint8_t ac = define_coding(state, stream, true, scan->components[i].ac_table);
        selectors[i] = (uint8_t)(dc << 4 | ac);
    }
    if (state->restart_interval != stream->restart_interval) {
        state->restart_interval = stream->restart_interval;
        const size_t length_at = tv_begin_segment(output, TV_JPEG_DRI, (tv_span){0});
        tv_output_number(output, stream->restart_interval, 2);
        tv_end_segment(output, length_at);
    }
    write_scan_header(state, stream, selectors);
}

/* The spare bits of the last byte become ones (F.1.2.3), which may call for a stuffed zero. */
static void write_interval(void *user, const tv_jpeg_stream *stream, tv_span coded,
                           unsigned spare_bits)
{
    copier *state = user;
    tv_output *output = state->output;
    if (state->result->scan_count != stream->scan_count)
        begin_scan(state, stream);
    if (state->interval_count > 0)
        tv_write_marker(output,
                        (uint8_t)(TV_JPEG_RST0 + (state->interval_count - 1) % RESTART_CODES));
    state->interval_count++;

    tv_span last = tv_from(coded, coded.size - 1);
    uint8_t byte;
    if (spare_bits == 0 || tv_equal(tv_from(coded, coded.size - 2), TV_LITERAL("\xFF\x00")) ||
        !tv_take_u8(&last, &byte)) {
        tv_output_bytes(output, coded);
        return;
    }
    byte |= (uint8_t)((1u << spare_bits) - 1);
    tv_output_bytes(output, tv_clip(coded, 0, coded.size - 1));
    tv_output_number(output, byte, 1);
    if (byte == 0xFF)
        tv_output_number(output, 0, 1);
}

/* The check found nothing but intervals in this data, so its markers alone show where they end. */
static void copy_intervals(copier *state, const tv_jpeg_stream *stream, tv_span data)
{
    if (stream->restart_interval == 0) {
        write_interval(state, stream, data, 0);
        return;
    }
    uint8_t marker;
    tv_span bytes;
    do
        write_interval(state, stream, tv_jpeg_take_coded(&data), 0);
    while (!stream->ctx->stopped && tv_jpeg_take_marker(&data, &marker, &bytes));
}

/* ---- The stream ---- */

static void count_tables(copier *state, const tv_jpeg_segment *segment)
{
    tv_span rest = segment->payload;
    tv_jpeg_quant_table quant;
    tv_jpeg_huffman_table huffman;
    while ((segment->marker == TV_JPEG_DQT && tv_jpeg_next_quant_table(NULL, &rest, &quant)) ||
           (segment->marker == TV_JPEG_DHT && tv_jpeg_next_huffman_table(NULL, &rest, &huffman)))
        state->tables_defined++;
}

static void name_what_is_dropped(copier *state, const tv_jpeg_stream *stream,
                                 const tv_jpeg_segment *segment)
{
    if (state->end_of_last && state->end_of_last < segment->bytes.data &&
        tv_starts_with((tv_span){segment->bytes.data - 1, 1}, TV_LITERAL("\xFF")))
        tv_clean_note(state->cleaner, TV_CHANGE_DROPPED, "fill bytes", 0);
    state->end_of_last = stream->rest.data;
    count_tables(state, segment);
    if ((segment->marker == TV_JPEG_COM || tv_jpeg_is_application(segment->marker)) &&
        segment->bytes.data != state->plan->rewritten &&
        !(state->plan->head_is_done && stream->scan_count == 0))
        tv_drop_segment(state->cleaner, segment);
}

static void on_marker(void *user, const tv_jpeg_stream *stream, const tv_jpeg_segment *segment)
{
    copier *state = user;
    if (!state->for_recoder)
        name_what_is_dropped(state, stream, segment);
    if (segment->marker == TV_JPEG_SOS && stream->scan.component_count > 0 &&
        !state->plan->reads_codes)
        copy_intervals(state, stream, segment->scan_data);
}

void tv_copy_stream(tv_cleaner *cleaner, tv_span stream, const tv_stream_plan *plan,
                    bool for_recoder, tv_output *output, tv_stream_copy *copy)
{
    tv_context *ctx = cleaner->ctx;
    *copy = (tv_stream_copy){0};
    copier state = {.cleaner = cleaner,
                    .plan = plan,
                    .for_recoder = for_recoder,
                    .output = output,
                    .result = copy,
                    .conditioning = TV_JPEG_DEFAULT_CONDITIONING};
    const tv_jpeg_request request = {.shared = plan->shared,
                                     .hook = on_marker,
                                     .interval_hook = write_interval,
                                     .user = &state,
                                     .most_rows = plan->height};
    if (!tv_work(ctx, STREAM_WORK, stream))
        return;
    ctx->options.quick = ctx->structure_only = !plan->reads_codes;
    copy->trailing = tv_jpeg_check_stream(ctx, stream, &request);
    ctx->options.quick = ctx->structure_only = false;
    tv_write_marker(output, TV_JPEG_EOI);
    if (state.tables_defined > state.tables_written && !for_recoder)
        tv_clean_note(cleaner, TV_CHANGE_DROPPED, "JPEG tables that no scan uses", 0);
}
