/* Checks ImageSourceData, by walking every list in it with the public iterators.
 *
 * Each list is walked in the same way: charge for an item, add its name to the path, read it,
 * and announce it. An iterator reports an item that it cannot read. It then moves to the next
 * item or empties its list, so the loop can go on. The exception is tv_photoshop_next_block,
 * which stays where it is, so check_blocks stops at its first fault. */
#include "photoshop/channel.h"

/* To "skim" is to pass over records only to find where they end. SKIM_WORK is the most that this
 * costs for each byte, and a block is charged for at most LONGEST_SKIM bytes before it is
 * parsed. */
enum { SKIM_WORK = 3, LONGEST_SKIM = 1 << 21 };

static const char known_keys[] = "Layr,Lr16,Lr32,LMsk,Patt,Pat2,Pat3,Anno,MTrn,Mtrn,Mt16,Mt32,Alph,"
                                 "FMsk,FEid,FXid,PxSD,cinf,lnk2,lnk3,lnkD,lnkE,Txt2,artd,extd,extn";

/* Charges for an item, and adds its name to the path. If this returns true, the caller must call
 * tv_pop afterwards. */
static bool enter(tv_context *ctx, const char *name, uint64_t index, tv_span rest)
{
    if (!tv_photoshop_charge_record(ctx, tv_clip(rest, 0, 0)))
        return false;
    tv_push(ctx, name, index);
    return true;
}

static void visit_channel(tv_context *ctx, const tv_photoshop_channel *channel,
                          tv_photoshop_depths *depths)
{
    tv_announce(ctx, TV_NODE_CHANNEL, channel->data, channel);
    tv_photoshop_check_channel(ctx, channel, depths);
}

/* The iterator gives ids from -3 to 55, so `seen` has a bit for each. */
static void check_channel_id(tv_context *ctx, int32_t id, tv_span record, uint64_t *seen)
{
    const uint64_t bit = UINT64_C(1) << (id - TV_PHOTOSHOP_REAL_MASK);
    if (*seen & bit)
        tv_report(ctx, TV_PHOTOSHOP_CHANNEL_ID, tv_clip(record, 0, 2),
                  "the layer has a second channel with id %" PRId32, id);
    *seen |= bit;
}

static void check_channels(tv_context *ctx, tv_photoshop_channels channels,
                           tv_photoshop_depths *depths)
{
    uint64_t seen = 0;
    for (uint64_t i = 0; channels.records.size > 0 && enter(ctx, "channel", i, channels.records);
         i++) {
        const tv_span record = channels.records;
        tv_photoshop_channel channel;
        if (tv_photoshop_next_channel(ctx, &channels, &channel)) {
            check_channel_id(ctx, channel.id, record, &seen);
            visit_channel(ctx, &channel, depths);
        }
        tv_pop(ctx);
    }
}

/* Declared early because a block can hold layers, and a layer has blocks of its own. */
static void check_blocks(tv_context *ctx, tv_photoshop_blocks blocks, tv_photoshop_depths depths);

static void check_layers(tv_context *ctx, tv_photoshop_layers layers, tv_photoshop_depths depths)
{
    if (layers.bits_per_sample > 0)
        depths = layers.bits_per_sample;
    if (!tv_work(ctx, (uint64_t)layers.records.size * SKIM_WORK, layers.records))
        return;
    for (uint64_t i = 0; layers.count > 0 && enter(ctx, "layer", i, layers.records); i++) {
        tv_photoshop_layer layer;
        if (tv_photoshop_next_layer(ctx, &layers, &layer)) {
            tv_announce(ctx, TV_NODE_LAYER, layer.bytes, &layer);
            check_blocks(ctx, layer.blocks, depths);
            check_channels(ctx, layer.channels, &depths);
        }
        tv_pop(ctx);
    }
    tv_photoshop_expect_end(ctx, layers.channel_data, "the last channel of the last layer");
}

static void check_arrays(tv_context *ctx, tv_photoshop_arrays arrays)
{
    if (!tv_work(ctx, (uint64_t)arrays.count * 4 * SKIM_WORK, arrays.rest))
        return;
    for (uint64_t i = 0; arrays.next < arrays.count && enter(ctx, "channel", i, arrays.rest); i++) {
        tv_photoshop_channel channel;
        if (tv_photoshop_next_array(ctx, &arrays, &channel))
            visit_channel(ctx, &channel, &(tv_photoshop_depths){channel.bits_per_sample});
        tv_pop(ctx);
    }
    tv_photoshop_expect_end(ctx, arrays.rest, "the pattern's last array");
}

static void check_patterns(tv_context *ctx, tv_photoshop_patterns patterns)
{
    for (uint64_t i = 0; patterns.rest.size > 0 && enter(ctx, "pattern", i, patterns.rest); i++) {
        tv_photoshop_pattern pattern;
        if (tv_photoshop_next_pattern(ctx, &patterns, &pattern)) {
            tv_announce(ctx, TV_NODE_PATTERN, pattern.bytes, &pattern);
            check_arrays(ctx, pattern.arrays);
        }
        tv_pop(ctx);
    }
}

static void check_annotations(tv_context *ctx, tv_photoshop_annotations list)
{
    for (uint64_t i = 0; list.count > 0 && enter(ctx, "annotation", i, list.rest); i++) {
        tv_photoshop_annotation annotation;
        if (tv_photoshop_next_annotation(ctx, &list, &annotation))
            tv_announce(ctx, TV_NODE_ANNOTATION, annotation.bytes, &annotation);
        tv_pop(ctx);
    }
    tv_photoshop_expect_end(ctx, list.rest, "the last annotation");
}

static void check_contents(tv_context *ctx, const tv_photoshop_block *block,
                           tv_photoshop_depths depths)
{
    tv_photoshop_layers layers;
    tv_photoshop_user_mask mask;
    tv_photoshop_patterns patterns;
    tv_photoshop_annotations annotations;
    if (!tv_photoshop_is(block->key, known_keys))
        tv_report(ctx, TV_PHOTOSHOP_BLOCK_UNKNOWN, tv_clip(block->bytes, 4, 4),
                  "a block with the unknown key \"%s\" was skipped", block->key.text);
    else if (!tv_work(ctx, tv_min(block->data.size, LONGEST_SKIM) * SKIM_WORK, block->bytes))
        return;
    else if (tv_photoshop_parse_layers(ctx, block, &layers))
        check_layers(ctx, layers, depths);
    else if (tv_photoshop_parse_patterns(ctx, block, &patterns))
        check_patterns(ctx, patterns);
    else if (tv_photoshop_parse_annotations(ctx, block, &annotations))
        check_annotations(ctx, annotations);
    else
        tv_photoshop_parse_user_mask(ctx, block, &mask);
}

/* The contents of a layer's own blocks are not checked, so the recursion is only one level deep. */
static void check_blocks(tv_context *ctx, tv_photoshop_blocks blocks, tv_photoshop_depths depths)
{
    bool more = true;
    for (uint64_t i = 0; more && blocks.rest.size > 0 && enter(ctx, "block", i, blocks.rest); i++) {
        tv_photoshop_block block;
        more = tv_photoshop_next_block(ctx, &blocks, &block);
        if (more)
            tv_announce(ctx, TV_NODE_BLOCK, block.bytes, &block);
        if (more && !blocks.in_layer)
            check_contents(ctx, &block, depths);
        tv_pop(ctx);
    }
}

tv_verdict tv_photoshop_check_source_data(tv_context *ctx, tv_span data, uint16_t bits_per_sample)
{
    tv_photoshop_blocks blocks;
    if (ctx && tv_photoshop_parse_source_data(ctx, data, &blocks))
        check_blocks(ctx, blocks,
                     tv_photoshop_is_depth(bits_per_sample) ? bits_per_sample
                                                            : TV_PHOTOSHOP_ANY_DEPTH);
    return tv_conclude(ctx);
}
