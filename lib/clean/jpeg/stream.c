/* Chooses between copying a stream and handing it to the recoder. */
#include "clean/jpeg/stream.h"

#include "write/jpeg.h"

#include <stdio.h>

/* The recoder checks the stream, decodes each scan, and codes each block twice. */
enum { RECODING_WORK = 200000, RECODED_BYTE_WORK = 130, BLOCK_WORK = 400, BLOCK_SCAN_WORK = 30 };

void tv_drop_segment(tv_cleaner *cleaner, const tv_jpeg_segment *segment)
{
    const struct {
        uint8_t marker;
        tv_span identifier;
        const char *name;
    } kinds[] = {{TV_JPEG_COM, TV_LITERAL(""), "comment"},
                 {TV_JPEG_APP0, TV_LITERAL("JFIF\0"), "JFIF segment"},
                 {TV_JPEG_APP0, TV_LITERAL("JFXX\0"), "thumbnail"},
                 {TV_JPEG_APP1, TV_LITERAL("Exif\0"), "Exif segment"},
                 {TV_JPEG_APP1, TV_LITERAL("http://ns.adobe.com/x"), "XMP"},
                 {TV_JPEG_APP2, TV_LITERAL(TV_JPEG_ICC_IDENTIFIER "\0"), "ICC profile"},
                 {TV_JPEG_APP2, TV_LITERAL("MPF\0"), "MPF index"},
                 {TV_JPEG_APP13, TV_LITERAL("Photoshop 3.0\0"), "Photoshop data"},
                 {TV_JPEG_APP14, TV_LITERAL("Adobe"), "Adobe segment"}};
    char unknown[32];
    snprintf(unknown, sizeof unknown, "%s segment", tv_jpeg_marker_name(segment->marker));
    const char *name = unknown;
    for (size_t i = 0; i < TV_COUNT_OF(kinds); i++)
        if (kinds[i].marker == segment->marker &&
            tv_starts_with(segment->payload, kinds[i].identifier))
            name = kinds[i].name;
    tv_clean_drop(cleaner, name, segment->bytes);
}

tv_stream_plan tv_plan_stream(tv_cleaner *cleaner, const tv_rule_set *faults)
{
    const bool *has = faults->has;
    const tv_stream_plan plan = {
        .renumbers = has[TV_JPEG_FRAME_DUPLICATE_ID] || has[TV_TIFF_JPEG_IDS_DIFFER],
        .is_extended = has[TV_JPEG_DHT_BASELINE_SLOT] || has[TV_TIFF_JPEG_PROCESS_DIFFERS],
        .needs_huffman = has[TV_TIFF_JPEG_PROCESS_DIFFERS] || has[TV_TIFF_JPEG_PROCESS],
        .needs_recoding = has[TV_JPEG_DATA_LAST_ZRL] || has[TV_JPEG_SCAN_COMPONENT_ORDER] ||
                          has[TV_TIFF_JPEG_SCAN_ORDER],
        .reads_codes = has[TV_JPEG_DATA_LEFTOVER] || has[TV_JPEG_DATA_PADDING] ||
                       has[TV_JPEG_MARKER_MISPLACED] || has[TV_JPEG_EOI_MISSING] ||
                       has[TV_TIFF_JPEG_LAST_STRIP] || has[TV_TIFF_OLD_JPEG]};
    cleaner->has_new_coded_data |= plan.reads_codes || has[TV_JPEG_DHT_ALL_ONES];
    return plan;
}

typedef struct recoding {
    tv_recode_job job; /* first, so that `deliver` can find the rest from it */
    tv_output result;
} recoding;

static bool deliver(tv_recode_job *job, tv_span bytes)
{
    tv_output *result = &((recoding *)job)->result;
    const size_t size = result->size;
    tv_output_bytes(result, bytes);
    return result->size - size == bytes.size;
}

static bool charge_recoding(tv_cleaner *cleaner, tv_span stream, const tv_stream_copy *source)
{
    const tv_jpeg_frame *frame = &source->frame;
    uint64_t blocks_in_mcu = 0;
    for (size_t i = 0; i < frame->component_count; i++)
        blocks_in_mcu += (uint64_t)frame->components[i].h * frame->components[i].v;
    const uint64_t blocks = blocks_in_mcu * tv_divide_up(frame->width, UINT64_C(8) * frame->max_h) *
                            tv_divide_up(frame->height, UINT64_C(8) * frame->max_v);
    return tv_work(cleaner->ctx, RECODING_WORK + (uint64_t)stream.size * RECODED_BYTE_WORK,
                   stream) &&
           tv_work(
               cleaner->ctx,
               tv_saturating_multiply(blocks, BLOCK_WORK + source->scan_count * BLOCK_SCAN_WORK),
               stream);
}

/* Leaves the recoder's stream in `work->result`. */
static bool run_recoder(tv_cleaner *cleaner, tv_span stream, const tv_stream_plan *plan,
                        recoding *work)
{
    tv_stream_plan whole = *plan;
    whole.width = whole.height = 0;
    tv_output own = tv_clean_new_output(cleaner);
    tv_stream_copy source;
    tv_write_marker(&own, TV_JPEG_SOI);
    tv_copy_stream(cleaner, stream, &whole, true, &own, &source);

    bool recoded = false;
    if (source.scan_count > 0 && charge_recoding(cleaner, stream, &source)) {
        /* The recoder's memory is live while its result grows, so the two share what is left. */
        tv_options options = tv_clean_remaining_budget(cleaner);
        options.max_memory -= options.max_memory / 4;
        options.input_is_private = true;
        work->job.stream = tv_output_view(&own);
        work->job.options = &options;
        cleaner->ctx->memory += options.max_memory;
        recoded = cleaner->options.recoder(&work->job);
        cleaner->ctx->memory -= options.max_memory;
        work->job.options = NULL;
    }
    tv_output_free(&own);
    return recoded;
}

static void recode(tv_cleaner *cleaner, tv_span stream, const tv_stream_plan *plan,
                   tv_output *output, tv_stream_copy *copy)
{
    if (!cleaner->options.recoder) {
        tv_clean_refuse(cleaner, "a JPEG stream has faults that only recoding can mend, and that "
                                 "takes libjpeg-turbo");
        return;
    }
    recoding work = {.job = {.frame = &copy->frame, .deliver = deliver},
                     .result = tv_clean_new_output(cleaner)};
    if (run_recoder(cleaner, stream, plan, &work)) {
        const tv_stream_plan as_it_is = {.is_extended = plan->is_extended};
        tv_copy_stream(cleaner, tv_output_view(&work.result), &as_it_is, true, output, copy);
        tv_clean_note(cleaner, TV_CHANGE_MENDED, "JPEG data was recoded without loss", 0);
    } else if (work.job.reached_limit) {
        tv_report(cleaner->ctx, TV_LIMIT_MEMORY, stream, "while recoding JPEG data: %.*s",
                  (int)sizeof work.job.reason, work.job.reason);
        cleaner->ctx->stopped = true;
    } else {
        tv_clean_refuse(cleaner, "a JPEG stream has to be recoded, and cannot be: %.*s",
                        (int)sizeof work.job.reason, work.job.reason);
    }
    cleaner->has_new_coded_data = true;
    tv_output_free(&work.result);
}

tv_span tv_clean_stream(tv_cleaner *cleaner, tv_span stream, const tv_stream_plan *plan,
                        tv_output *output, tv_jpeg_frame *frame)
{
    const size_t start = output->size;
    tv_stream_copy copy;
    tv_copy_stream(cleaner, stream, plan, false, output, &copy);
    const tv_span trailing = copy.trailing;
    if (copy.needs_recoding) {
        output->size = start;
        recode(cleaner, stream, plan, output, &copy);
    }
    *frame = copy.frame;
    return trailing;
}
