/* The tables in DQT, DHT and DAC segments (T.81 B.2.4). */
#include "core/context.h"

#include <tiffvet/jpeg.h>

/* Every table begins with a flag in the high half of a byte and a slot in the low half. */
static bool take_selector(tv_context *ctx, tv_span *cursor, const char *flag_name, bool *flag,
                          uint8_t *slot)
{
    const tv_span field = tv_clip(*cursor, 0, 1);
    uint8_t byte;
    if (!tv_take_u8(cursor, &byte))
        return false;
    if (byte >> 4 > 1)
        return tv_fail(ctx, TV_JPEG_TABLE_SELECTOR, field, "the table's %s is %d, expected 0 or 1",
                       flag_name, byte >> 4);
    if ((byte & 15) > 3)
        return tv_fail(ctx, TV_JPEG_TABLE_SELECTOR, field,
                       "the table's slot is %d, expected 0 to 3", byte & 15);
    *flag = byte >> 4;
    *slot = byte & 15;
    return true;
}

static bool fail_short(tv_context *ctx, tv_span table, size_t needed)
{
    return tv_fail(ctx, TV_JPEG_SEGMENT_LENGTH, table,
                   "the table needs %zu bytes, but its segment has %zu left", needed, table.size);
}

bool tv_jpeg_next_quant_table(tv_context *ctx, tv_span *rest, tv_jpeg_quant_table *table)
{
    tv_span cursor = *rest;
    bool wide;
    if (!take_selector(ctx, &cursor, "precision", &wide, &table->slot))
        return false;
    const size_t size = wide ? 2 : 1;
    table->bits = wide ? 16 : 8;
    bool has_zero = false;
    for (size_t k = 0; k < 64; k++) {
        uint64_t value;
        if (!tv_take_uint(&cursor, TV_BIG_ENDIAN, size, &value))
            return fail_short(ctx, *rest, 1 + 64 * size);
        if (value == 0 && !has_zero)
            tv_report(ctx, TV_JPEG_DQT_ZERO, tv_clip(*rest, 1 + k * size, size),
                      "value %zu of quantization table %u is 0, expected at least 1", k,
                      table->slot);
        has_zero |= value == 0;
        table->values[k] = (uint16_t)value;
    }
    table->bytes = tv_taken(*rest, cursor);
    *rest = cursor;
    return true;
}

bool tv_jpeg_next_huffman_table(tv_context *ctx, tv_span *rest, tv_jpeg_huffman_table *table)
{
    tv_span cursor = *rest;
    tv_span counts;
    if (!take_selector(ctx, &cursor, "class", &table->ac, &table->slot))
        return false;
    if (!tv_take(&cursor, sizeof table->counts, &counts))
        return fail_short(ctx, *rest, 1 + sizeof table->counts);
    memcpy(table->counts, counts.data, sizeof table->counts);

    size_t total = 0;
    uint32_t unused = 1; /* codes of the current length that no shorter code is a prefix of */
    for (size_t i = 0; i < sizeof table->counts; i++) {
        unused *= 2;
        if (table->counts[i] > unused)
            return tv_fail(
                ctx, TV_JPEG_DHT_CODE_SPACE, tv_clip(counts, i, 1),
                "the Huffman table is damaged: it has %u codes of %zu bits, with room for %" PRIu32,
                table->counts[i], i + 1, unused);
        unused -= table->counts[i];
        total += table->counts[i];
    }
    if (total > 256)
        return tv_fail(ctx, TV_JPEG_DHT_CODE_SPACE, counts,
                       "the Huffman table is damaged: it has %zu codes, expected at most 256",
                       total);
    if (!tv_take(&cursor, total, &table->symbols))
        return fail_short(ctx, *rest, 1 + sizeof table->counts + total);
    if (unused == 0)
        tv_report(ctx, TV_JPEG_DHT_ALL_ONES, counts,
                  "%s Huffman table %u has a code whose bits are all 1, which some decoders refuse",
                  table->ac ? "AC" : "DC", table->slot);
    table->bytes = tv_taken(*rest, cursor);
    *rest = cursor;
    return true;
}

bool tv_jpeg_next_conditioning(tv_context *ctx, tv_span *rest, tv_jpeg_conditioning *table)
{
    tv_span cursor = *rest;
    if (!take_selector(ctx, &cursor, "class", &table->ac, &table->slot))
        return false;
    const tv_span field = tv_clip(cursor, 0, 1);
    if (!tv_take_u8(&cursor, &table->value))
        return fail_short(ctx, *rest, 2);
    const unsigned value = table->value;
    if (table->ac && (value < 1 || value > 63))
        return tv_fail(ctx, TV_JPEG_DAC_RANGE, field,
                       "the arithmetic coding parameter Kx is %u, expected 1 to 63", value);
    if (!table->ac && (value & 15) > value >> 4)
        return tv_fail(ctx, TV_JPEG_DAC_RANGE, field,
                       "the arithmetic coding's lower bound %u is above its upper bound %u",
                       value & 15, value >> 4);
    *rest = cursor;
    return true;
}
