/* Finds the tables that a scan refers to. This waits until the scan's header, because tables may
 * be defined after the frame header. */
#include "jpeg/scan/annex_k.h"
#include "jpeg/scan/walk.h"

enum { HUFFMAN_TABLE_WORK = 600 };

/* A quantization table of 8-bit values has one byte for its slot, and one for each value. */
enum { NARROW_QUANT_SIZE = 1 + TV_JPEG_COEFFICIENTS };

static bool check_quant_table(const tv_jpeg_walk *walk, const tv_jpeg_member *member, tv_span at)
{
    const tv_jpeg_component *component = &walk->frame->components[member->index];
    const unsigned slot = component->quant_table;
    const tv_span table = walk->stream->slots.quant[slot];
    if (table.size == 0)
        return tv_fail(walk->ctx, TV_JPEG_DQT_UNDEFINED, tv_clip(at, 0, 1),
                       "the picture cannot be decoded: component %u uses quantization table %u, "
                       "which is not defined",
                       component->id, slot);
    if (walk->frame->precision == 8 && table.size > NARROW_QUANT_SIZE)
        tv_report(walk->ctx, TV_JPEG_DQT_PRECISION, tv_clip(table, 0, 1),
                  "quantization table %u has 16-bit values, and the samples have 8 bits", slot);
    if (walk->frame->mode != TV_JPEG_PROGRESSIVE)
        return true;

    tv_span *first = &walk->stream->progress[member->index].quant;
    if (first->size == 0)
        *first = table;
    else if (!tv_equal(*first, table))
        tv_report(walk->ctx, TV_JPEG_DQT_REDEFINED, table,
                  "quantization table %u changes between the scans of component %u", slot,
                  component->id);
    return true;
}

static void check_lossless_selectors(const tv_jpeg_walk *walk, const tv_jpeg_member *member,
                                     tv_span at)
{
    const tv_jpeg_component *component = &walk->frame->components[member->index];
    if (member->ac_slot != 0 || component->quant_table != 0)
        tv_report(walk->ctx, TV_JPEG_SCAN_LOSSLESS_FIELDS, at,
                  "component %u selects AC table %u and quantization table %u, expected 0",
                  component->id, member->ac_slot, component->quant_table);
}

static void check_dc_symbols(const tv_jpeg_walk *walk, const tv_jpeg_huffman_table *table)
{
    const unsigned largest = walk->frame->mode == TV_JPEG_LOSSLESS ? 16 : 15;
    tv_span symbols = table->symbols;
    uint8_t symbol;
    for (size_t i = 0; tv_take_u8(&symbols, &symbol); i++)
        if (symbol > largest) {
            tv_report(walk->ctx, TV_JPEG_DHT_SYMBOL, tv_clip(table->symbols, i, 1),
                      "DC Huffman table %u has a code for values of %u bits, expected at most %u",
                      table->slot, symbol, largest);
            return;
        }
}

static bool bind_huffman_table(const tv_jpeg_walk *walk, bool ac, unsigned slot, tv_span at,
                               const tv_huffman **bound)
{
    const tv_jpeg_huffman_table *table = &walk->stream->slots.huffman[ac][slot];
    const char *kind = ac ? "AC" : "DC";
    if (table->bytes.size == 0)
        return tv_fail(walk->ctx, TV_JPEG_DHT_UNDEFINED, at,
                       "the picture cannot be decoded: the scan uses %s Huffman table %u, which is "
                       "not defined",
                       kind, slot);
    if (walk->frame->marker == TV_JPEG_SOF0 && slot > 1)
        tv_report(walk->ctx, TV_JPEG_DHT_BASELINE_SLOT, at,
                  "a baseline scan uses %s Huffman table %u, expected 0 or 1", kind, slot);
    if (!ac)
        check_dc_symbols(walk, table);
    if (!walk->workspace)
        return true;
    if (!tv_spend(walk->ctx, TV_TABLES, 1, HUFFMAN_TABLE_WORK, at))
        return false;
    tv_huffman_build(&walk->workspace->huffman[ac][slot], table);
    *bound = &walk->workspace->huffman[ac][slot];
    return true;
}

/* Motion JPEG leaves out the Huffman tables, and its decoders use the typical tables of Annex K.
 * Do the same for an 8-bit sequential stream that stands alone and defines none. */
static void assume_tables_if_none(tv_jpeg_stream *stream, tv_span at)
{
    if (stream->has_huffman_tables || stream->request->shared ||
        stream->frame.mode != TV_JPEG_SEQUENTIAL || stream->frame.precision != 8)
        return;
    tv_report(stream->ctx, TV_JPEG_DHT_ASSUMED, at,
              "no Huffman table is defined; the usual ones (T.81 Annex K) are assumed");
    tv_span tables = tv_jpeg_annex_k_tables();
    tv_jpeg_huffman_table table;
    while (tv_jpeg_next_huffman_table(NULL, &tables, &table))
        stream->slots.huffman[table.ac][table.slot] = table;
    stream->has_huffman_tables = true;
}

static bool bind_member(const tv_jpeg_walk *walk, tv_jpeg_member *member, tv_span at)
{
    if (walk->frame->mode == TV_JPEG_LOSSLESS)
        check_lossless_selectors(walk, member, at);
    else if (!check_quant_table(walk, member, at))
        return false;

    const tv_span selectors = tv_clip(at, 1, 1);
    const bool uses_dc = tv_jpeg_uses_dc(walk->stream);
    const bool uses_ac = tv_jpeg_uses_ac(walk->stream);
    return (!uses_dc || bind_huffman_table(walk, false, member->dc_slot, selectors, &member->dc)) &&
           (!uses_ac || bind_huffman_table(walk, true, member->ac_slot, selectors, &member->ac));
}

bool tv_jpeg_bind_tables(tv_jpeg_walk *walk, const tv_jpeg_segment *segment)
{
    if (!walk->frame->arithmetic)
        assume_tables_if_none(walk->stream, tv_clip(segment->bytes, 0, 2));
    if (!walk->ctx->options.quick) {
        walk->workspace = tv_jpeg_workspace_for(walk->ctx, segment->bytes);
        if (!walk->workspace)
            return false;
    }
    for (size_t i = 0; i < walk->member_count; i++)
        if (!bind_member(walk, &walk->members[i], tv_clip(segment->payload, 1 + 2 * i, 2)))
            return false;
    return true;
}
