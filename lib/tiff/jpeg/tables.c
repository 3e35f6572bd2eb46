/* How segments treat the tables of JPEGTables. Readers load those once, so a table that one segment
 * changes stays changed for whichever is read next. */
#include "tiff/jpeg/image.h"

/* Each table has two bits in ctx->marks.jpeg_tables. One is set by a scan that relies on the table
 * as JPEGTables defines it, and the other by a segment that changes the table. */
enum { QUANTIZATION, DC_HUFFMAN, AC_HUFFMAN, KIND_COUNT, SLOT_COUNT = 4 };
enum { RELIED_ON = 0, CHANGED = KIND_COUNT * SLOT_COUNT };

static const char *const kind_names[KIND_COUNT] = {"quantization", "DC Huffman", "AC Huffman"};

static uint32_t mark(unsigned use, unsigned kind, unsigned slot)
{
    return UINT32_C(1) << (use + kind * SLOT_COUNT + slot);
}

static tv_span table_in(const tv_jpeg_slots *slots, unsigned kind, unsigned slot)
{
    return kind == QUANTIZATION ? slots->quant[slot]
                                : slots->huffman[kind == AC_HUFFMAN][slot].bytes;
}

static void note_definition(tv_context *ctx, const tv_jpeg_slots *global, unsigned kind,
                            unsigned slot, tv_span local)
{
    const tv_span shared = table_in(global, kind, slot);
    if (shared.size == 0)
        return;
    tv_report(ctx, TV_TIFF_JPEG_GLOBAL_TABLE, tv_clip(local, 0, 1),
              "%s table %u is already defined in JPEGTables", kind_names[kind], slot);
    if (!tv_equal(local, shared))
        ctx->marks.jpeg_tables |= mark(CHANGED, kind, slot);
}

static void note_use(const tv_jpeg_stream *stream, unsigned kind, unsigned slot)
{
    if (table_in(&stream->slots, kind, slot).data ==
        table_in(stream->request->shared, kind, slot).data)
        stream->ctx->marks.jpeg_tables |= mark(RELIED_ON, kind, slot);
}

static void note_scan(const tv_jpeg_stream *stream)
{
    const tv_jpeg_frame *frame = &stream->frame;
    const tv_jpeg_scan *scan = &stream->scan;
    for (size_t i = 0; i < scan->component_count; i++) {
        if (frame->mode != TV_JPEG_LOSSLESS)
            note_use(stream, QUANTIZATION, frame->components[stream->scanned[i]].quant_table);
        if (tv_jpeg_uses_dc(stream))
            note_use(stream, DC_HUFFMAN, scan->components[i].dc_table);
        if (tv_jpeg_uses_ac(stream))
            note_use(stream, AC_HUFFMAN, scan->components[i].ac_table);
    }
}

void tv_tiff_jpeg_observe_tables(const tv_jpeg_stream *stream, const tv_jpeg_segment *marker)
{
    const tv_jpeg_slots *global = stream->request->shared;
    tv_span rest = marker->payload;
    tv_jpeg_quant_table quant;
    tv_jpeg_huffman_table huffman;
    while (marker->marker == TV_JPEG_DQT && tv_jpeg_next_quant_table(NULL, &rest, &quant))
        note_definition(stream->ctx, global, QUANTIZATION, quant.slot, quant.bytes);
    while (marker->marker == TV_JPEG_DHT && tv_jpeg_next_huffman_table(NULL, &rest, &huffman))
        note_definition(stream->ctx, global, huffman.ac ? AC_HUFFMAN : DC_HUFFMAN, huffman.slot,
                        huffman.bytes);
    if (marker->marker == TV_JPEG_SOS && stream->has_frame && !stream->scan_skipped)
        note_scan(stream);
}

void tv_tiff_jpeg_end(tv_context *ctx, const tv_tiff_jpeg_image *image)
{
    tv_push(ctx, "JPEGTables", TV_NO_INDEX);
    for (unsigned kind = 0; kind < KIND_COUNT; kind++)
        for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
            if (ctx->marks.jpeg_tables & mark(RELIED_ON, kind, slot) &&
                ctx->marks.jpeg_tables & mark(CHANGED, kind, slot))
                tv_report(ctx, TV_TIFF_JPEG_GLOBAL_AMBIGUOUS,
                          tv_clip(table_in(&image->global, kind, slot), 0, 1),
                          "a segment changes %s table %u, and a scan relies on it as it is here",
                          kind_names[kind], slot);
    tv_pop(ctx);
}
