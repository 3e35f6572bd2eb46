/* Parses the preamble of ImageSourceData, its list of tagged blocks, and the LMsk block. */
#include "photoshop/fields.h"

enum { PREAMBLE_SIZE = 36, ALIGNMENT = 4, USER_MASK_SIZE = 13 };

static const char signatures[] = "8BIM,8B64";

/* The keys whose length has 8 bytes in the large format. */
static const char wide_keys[] = "LMsk,Lr16,Lr32,Layr,Mt16,Mt32,Mtrn,Alph,FMsk,lnk2,FEid,FXid,PxSD";

static void note_large_format(tv_context *ctx, tv_span at)
{
    tv_report(ctx, TV_PHOTOSHOP_LARGE_FORMAT, at,
              "ImageSourceData is in the large document format, which tiffvet has not been tested "
              "on with files from Photoshop");
}

bool tv_photoshop_parse_source_data(tv_context *ctx, tv_span data, tv_photoshop_blocks *blocks)
{
    *blocks = (tv_photoshop_blocks){0};
    tv_span rest = data;
    tv_photoshop_format format = {
        .large = tv_take_prefix(&rest, TV_LITERAL("Adobe Photoshop Document Data V0002\0"))};
    if (!format.large &&
        !tv_take_prefix(&rest, TV_LITERAL("Adobe Photoshop Document Data Block\0")))
        return tv_fail(ctx, TV_PHOTOSHOP_PREAMBLE, tv_clip(data, 0, PREAMBLE_SIZE),
                       "ImageSourceData does not begin \"Adobe Photoshop Document Data Block\"");
    if (tv_photoshop_begins_with(rest, TV_LITTLE_ENDIAN, signatures))
        format.order = TV_LITTLE_ENDIAN;
    if (format.large) {
        note_large_format(ctx, tv_taken(data, rest));
    } else if (tv_photoshop_begins_with(rest, format.order, "8B64")) {
        format.large = true;
        tv_push(ctx, "block", 0);
        note_large_format(ctx, tv_clip(rest, 0, 4));
        tv_pop(ctx);
    }
    *blocks = (tv_photoshop_blocks){.format = format, .rest = rest};
    return true;
}

/* Skips as many zero bytes as could be padding, and returns their number. This cannot eat into
 * the next block, because no signature begins with a zero. */
static size_t skip_zeros(tv_span *cursor)
{
    size_t zeros = 0;
    while (zeros < ALIGNMENT - 1 && tv_take_prefix(cursor, TV_LITERAL("\0")))
        zeros++;
    return zeros;
}

/* Moves past the padding after `block`. It should reach a multiple of 4 bytes, but a shorter or
 * longer run of zeros is accepted if another block follows. That is reported, except among a
 * layer's blocks, which writers pad in different ways. */
static void skip_padding(tv_context *ctx, tv_photoshop_blocks *blocks,
                         const tv_photoshop_block *block)
{
    const tv_span after = blocks->rest;
    const size_t expected = tv_photoshop_padding(block->data.size, ALIGNMENT);
    const bool as_expected =
        after.size == expected ||
        tv_photoshop_begins_with(tv_from(after, expected), blocks->format.order, signatures);
    if (as_expected) {
        tv_skip(&blocks->rest, expected);
        return;
    }
    const size_t zeros = skip_zeros(&blocks->rest);
    if (blocks->in_layer)
        return;
    const bool follows = tv_photoshop_begins_with(blocks->rest, blocks->format.order, signatures);
    if (follows || (zeros < expected && blocks->rest.size == 0))
        tv_report(ctx, TV_PHOTOSHOP_BLOCK_UNPADDED, tv_taken(after, blocks->rest),
                  "the %s block of %zu bytes has %zu bytes of padding, expected %zu",
                  block->key.text, block->data.size, zeros, expected);
    else
        blocks->rest = tv_from(after, expected);
}

/* Whether a length of `size` bytes leads, past any padding, to another block or to the end. */
static bool length_fits(tv_span cursor, tv_byte_order order, size_t size)
{
    uint64_t length;
    if (!tv_take_uint(&cursor, order, size, &length) || !tv_skip(&cursor, length))
        return false;
    skip_zeros(&cursor);
    return cursor.size == 0 || tv_photoshop_begins_with(cursor, order, signatures);
}

/* Returns the size of the block's length field: 4 or 8 bytes. In the large format, Photoshop
 * uses 8 for more keys than its specification lists, and other writers do not. So for an
 * unlisted key, 8 is chosen only if that leads to another block or to the end, and 4 does not. */
static size_t length_size(const tv_photoshop_block *block, tv_span cursor)
{
    const tv_byte_order order = block->format.order;
    const bool wide =
        block->format.large && (tv_photoshop_is(block->key, wide_keys) ||
                                (!length_fits(cursor, order, 4) && length_fits(cursor, order, 8)));
    return wide ? 8 : 4;
}

bool tv_photoshop_next_block(tv_context *ctx, tv_photoshop_blocks *blocks,
                             tv_photoshop_block *block)
{
    *block = (tv_photoshop_block){.format = blocks->format};
    if (tv_photoshop_at_end(ctx, &blocks->rest, "the last block"))
        return false;
    const tv_byte_order order = blocks->format.order;
    const tv_span start = blocks->rest;
    tv_span cursor = start;
    const bool has_signature = tv_photoshop_take_code(&cursor, order, &block->signature);
    if (has_signature && !tv_photoshop_is(block->signature, signatures))
        return tv_fail(ctx, TV_PHOTOSHOP_BLOCK_SIGNATURE, tv_taken(start, cursor),
                       "the block's signature is \"%s\", expected 8BIM or 8B64",
                       block->signature.text);
    block->format.large = block->format.large || tv_photoshop_is(block->signature, "8B64");

    uint64_t size;
    if (!has_signature || !tv_photoshop_take_code(&cursor, order, &block->key) ||
        !tv_take_uint(&cursor, order, length_size(block, cursor), &size))
        return tv_fail(ctx, TV_PHOTOSHOP_BLOCK_TRUNCATED, start,
                       "the blocks end %zu bytes into a block's header", start.size);
    if (!tv_take(&cursor, size, &block->data))
        return tv_fail(ctx, TV_PHOTOSHOP_BLOCK_TRUNCATED, tv_taken(start, cursor),
                       "the %s block states %" PRIu64 " bytes, but %zu are left", block->key.text,
                       size, cursor.size);
    block->bytes = tv_taken(start, cursor);
    blocks->rest = cursor;
    skip_padding(ctx, blocks, block);
    return true;
}

bool tv_photoshop_parse_user_mask(tv_context *ctx, const tv_photoshop_block *block,
                                  tv_photoshop_user_mask *mask)
{
    *mask = (tv_photoshop_user_mask){0};
    if (!tv_photoshop_is(block->key, "LMsk"))
        return false;
    const tv_byte_order order = block->format.order;
    tv_span rest = block->data;
    bool whole = tv_take_u16(&rest, order, &mask->color_space);
    for (size_t i = 0; i < TV_COUNT_OF(mask->color); i++)
        whole = whole && tv_take_u16(&rest, order, &mask->color[i]);
    const tv_span opacity = tv_clip(rest, 0, 2);
    if (!whole || !tv_take_u16(&rest, order, &mask->opacity) || !tv_take_u8(&rest, &mask->flag))
        return tv_fail(ctx, TV_PHOTOSHOP_USER_MASK_TRUNCATED, block->bytes,
                       "the LMsk block has %zu bytes, expected %d", block->data.size,
                       USER_MASK_SIZE);
    if (mask->opacity > 100)
        tv_report(ctx, TV_PHOTOSHOP_USER_MASK_OPACITY, opacity,
                  "the mask overlay's opacity is %u, expected 0 to 100", mask->opacity);
    tv_photoshop_expect_end(ctx, rest, "the last field of the LMsk block");
    return true;
}
