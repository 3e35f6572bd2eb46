/* Parses a layer block. It holds a count, a record for each layer, and then the data of every
 * layer's channels, in the order of the records. */
#include "photoshop/channel.h"

enum { LEAST_MASK_SIZE = 20, REAL_MASK_AT = 20, BLENDING_RANGE_SIZE = 8, COMPRESSION_SIZE = 2 };
enum { LAST_CHANNEL = 55 };  /* a document has at most 56 */
enum { BLEND_MODE_AT = 22 }; /* its offset in a record, not counting the channel list */

static const char blend_modes[] =
    "pass,norm,diss,dark,mul ,idiv,lbrn,dkCl,lite,scrn,div ,lddg,lgCl,"
    "over,sLit,hLit,vLit,lLit,pLit,hMix,diff,smud,fsub,fdiv,hue ,sat ,"
    "colr,lum ";

static size_t length_size(tv_photoshop_format format)
{
    return format.large ? 8 : 4;
}

static bool take_channel_record(tv_span *records, tv_photoshop_format format, int32_t *id,
                                uint64_t *length)
{
    return tv_photoshop_take_i16(records, format.order, id) &&
           tv_take_uint(records, format.order, length_size(format), length);
}

/* Takes one layer record, and parses its fields up to the variable part at its end. That part,
 * which holds the mask data, blending ranges, name and blocks, is returned in `extra`. */
static bool take_record(tv_context *ctx, tv_span *records, tv_photoshop_format format,
                        tv_photoshop_layer *layer, tv_span *extra)
{
    const tv_span start = *records;
    const bool has_channels =
        tv_photoshop_take_rectangle(records, format.order, &layer->rectangle) &&
        tv_take_u16(records, format.order, &layer->channel_count) &&
        tv_take(records, (uint64_t)layer->channel_count * (2 + length_size(format)),
                &layer->channels.records);
    const tv_span place = tv_clip(*records, 0, 4);
    tv_photoshop_code signature;
    const bool has_signature =
        has_channels && tv_photoshop_take_code(records, format.order, &signature);
    if (has_signature && !tv_photoshop_is(signature, "8BIM,8B64"))
        return tv_fail(ctx, TV_PHOTOSHOP_LAYER_SIGNATURE, place,
                       "the blend mode's signature is \"%s\", expected 8BIM", signature.text);
    if (!has_signature || !tv_photoshop_take_code(records, format.order, &layer->blend_mode) ||
        !tv_take_u8(records, &layer->opacity) || !tv_take_u8(records, &layer->clipping) ||
        !tv_take_u8(records, &layer->flags) || !tv_skip(records, 1) ||
        !tv_photoshop_take_sized(records, format.order, extra))
        return tv_fail(ctx, TV_PHOTOSHOP_LAYER_TRUNCATED, start,
                       "the layer's record runs past the %zu bytes left in its block", start.size);
    layer->bytes = tv_taken(start, *records);
    return true;
}

static bool skip_records(tv_context *ctx, tv_span *rest, tv_photoshop_format format, uint32_t count)
{
    bool whole = true;
    for (uint32_t i = 0; whole && i < count; i++) {
        tv_photoshop_layer layer;
        tv_span extra;
        tv_push(ctx, "layer", i);
        whole = take_record(ctx, rest, format, &layer, &extra);
        tv_pop(ctx);
    }
    return whole;
}

bool tv_photoshop_parse_layers(tv_context *ctx, const tv_photoshop_block *block,
                               tv_photoshop_layers *layers)
{
    *layers = (tv_photoshop_layers){.format = block->format};
    if (!tv_photoshop_is(block->key, "Layr,Lr16,Lr32"))
        return false;
    if (!tv_photoshop_is(block->key, "Layr"))
        layers->bits_per_sample = tv_photoshop_is(block->key, "Lr16") ? 16 : 32;
    tv_span rest = block->data;
    int32_t signed_count = 0;
    if (rest.size > 0 && !tv_photoshop_take_i16(&rest, block->format.order, &signed_count))
        return tv_fail(ctx, TV_PHOTOSHOP_LAYER_TRUNCATED, block->bytes,
                       "the %s block ends inside its layer count", block->key.text);
    const uint32_t count = (uint32_t)(signed_count < 0 ? -signed_count : signed_count);
    const tv_span records = rest;
    if (!skip_records(ctx, &rest, block->format, count))
        return false;
    layers->merged_alpha = signed_count < 0;
    layers->count = count;
    layers->records = tv_taken(records, rest);
    layers->channel_data = rest;
    return true;
}

static bool take_channel_data(tv_context *ctx, tv_photoshop_layers *layers,
                              tv_photoshop_channels *channels)
{
    uint64_t total = 0;
    uint64_t length;
    int32_t id;
    for (tv_span rest = channels->records;
         take_channel_record(&rest, layers->format, &id, &length);)
        total = tv_saturating_add(total, length);
    return tv_take(&layers->channel_data, total, &channels->data) ||
           tv_fail(ctx, TV_PHOTOSHOP_CHANNEL_LENGTH, channels->records,
                   "the layer's channels state %" PRIu64 " bytes, but %zu are left in the block",
                   total, layers->channel_data.size);
}

static void add_rectangle(tv_context *ctx, tv_photoshop_channels *channels, tv_span bytes)
{
    tv_span cursor = bytes;
    tv_photoshop_rectangle rectangle;
    if (!tv_photoshop_take_rectangle(&cursor, channels->format.order, &rectangle))
        return;
    tv_photoshop_check_rectangle(ctx, rectangle, bytes);
    channels->rectangles[channels->rectangle_count++] = rectangle;
}

static bool has_channel(const tv_photoshop_channels *channels, int32_t wanted)
{
    uint64_t length;
    int32_t id;
    for (tv_span rest = channels->records;
         take_channel_record(&rest, channels->format, &id, &length);)
        if (id == wanted)
            return true;
    return false;
}

static bool read_extra(tv_context *ctx, tv_span extra, tv_photoshop_layer *layer)
{
    const tv_byte_order order = layer->channels.format.order;
    tv_span rest = extra;
    if (!tv_photoshop_take_sized(&rest, order, &layer->mask) ||
        !tv_photoshop_take_sized(&rest, order, &layer->blending_ranges) ||
        !tv_photoshop_take_pascal(&rest, 4, &layer->name))
        return tv_fail(ctx, TV_PHOTOSHOP_LAYER_TRUNCATED, extra,
                       "the layer's mask data, blending ranges and name run past their %zu bytes",
                       extra.size);
    layer->blocks =
        (tv_photoshop_blocks){.format = layer->channels.format, .in_layer = true, .rest = rest};
    if (layer->blending_ranges.size % BLENDING_RANGE_SIZE != 0)
        tv_report(ctx, TV_PHOTOSHOP_LAYER_BLENDING_RANGES, layer->blending_ranges,
                  "the blending ranges have %zu bytes, expected a multiple of %d",
                  layer->blending_ranges.size, BLENDING_RANGE_SIZE);
    if (layer->mask.size > 0 && layer->mask.size < LEAST_MASK_SIZE)
        return tv_fail(ctx, TV_PHOTOSHOP_LAYER_MASK, layer->mask,
                       "the mask data has %zu bytes, expected 0 or at least %d", layer->mask.size,
                       LEAST_MASK_SIZE);
    add_rectangle(ctx, &layer->channels, layer->mask);
    /* A second rectangle follows only if the layer has a real mask. Otherwise the same bytes may
     * hold the parameters of the first mask. */
    if (has_channel(&layer->channels, TV_PHOTOSHOP_REAL_MASK))
        add_rectangle(ctx, &layer->channels, tv_from(layer->mask, REAL_MASK_AT));
    return true;
}

bool tv_photoshop_next_layer(tv_context *ctx, tv_photoshop_layers *layers,
                             tv_photoshop_layer *layer)
{
    *layer = (tv_photoshop_layer){
        .channels = {.format = layers->format, .bits_per_sample = layers->bits_per_sample}};
    if (layers->count == 0)
        return false;
    tv_span extra;
    if (!take_record(ctx, &layers->records, layers->format, layer, &extra) ||
        !take_channel_data(ctx, layers, &layer->channels)) {
        layers->count = 0;
        layers->channel_data = tv_end_of(layers->channel_data);
        return false;
    }
    layers->count--;
    const tv_span mode = tv_clip(layer->bytes, BLEND_MODE_AT + layer->channels.records.size, 4);
    if (!tv_photoshop_is(layer->blend_mode, blend_modes))
        tv_report(ctx, TV_PHOTOSHOP_LAYER_BLEND_MODE, mode, "the blend mode \"%s\" is unknown",
                  layer->blend_mode.text);
    add_rectangle(ctx, &layer->channels, layer->bytes);
    return read_extra(ctx, extra, layer);
}

bool tv_photoshop_next_channel(tv_context *ctx, tv_photoshop_channels *channels,
                               tv_photoshop_channel *channel)
{
    *channel = (tv_photoshop_channel){.format = channels->format,
                                      .bits_per_sample = channels->bits_per_sample};
    const tv_span start = channels->records;
    uint64_t length;
    if (!take_channel_record(&channels->records, channels->format, &channel->id, &length) ||
        !tv_take(&channels->data, length, &channel->data)) {
        channels->records = tv_end_of(start);
        return false;
    }
    const tv_span record = tv_taken(start, channels->records);
    if (channel->id < TV_PHOTOSHOP_REAL_MASK || channel->id > LAST_CHANNEL)
        return tv_fail(ctx, TV_PHOTOSHOP_CHANNEL_ID, record,
                       "the channel's id is %" PRId32 ", expected -3 to %d", channel->id,
                       LAST_CHANNEL);
    /* Colours and alpha use the layer's rectangle (0), the mask its own (1), and the real mask
     * 2. */
    const size_t rectangle_index =
        channel->id < TV_PHOTOSHOP_ALPHA ? (size_t)(-channel->id - 1) : 0;
    if (rectangle_index < channels->rectangle_count)
        tv_photoshop_measure(channel, channels->rectangles[rectangle_index]);
    else if (length > COMPRESSION_SIZE)
        return tv_fail(ctx, TV_PHOTOSHOP_LAYER_MASK, record,
                       "mask channel %" PRId32 " has data, but the layer gives it no rectangle",
                       channel->id);
    /* Some writers give an empty channel no compression code. */
    if (length == 0 && (channel->width == 0 || channel->height == 0))
        return true;
    const tv_span code = tv_clip(channel->data, 0, COMPRESSION_SIZE);
    if (!tv_take_u16(&channel->data, channels->format.order, &channel->compression))
        return tv_fail(ctx, TV_PHOTOSHOP_CHANNEL_LENGTH, record,
                       "the channel's length is %" PRIu64 "; its compression code alone needs %d",
                       length, COMPRESSION_SIZE);
    return tv_photoshop_check_compression(ctx, channel, code);
}
