/* Parses a pattern block. Each pattern keeps its channels in what the specification calls a
 * "virtual memory array list", with one array for each channel. */
#include "photoshop/channel.h"

enum { PATTERN_VERSION = 1, ARRAYS_VERSION = 3, MODE_INDEXED = 2, PALETTE_SIZE = 768 };
enum { ARRAY_HEADER_SIZE = 23 };

/* Bit n is set if n is a colour mode. Those are 0 to 4 and 7 to 9. */
enum { KNOWN_MODES = 0x39F, LAST_MODE = 9 };

bool tv_photoshop_parse_patterns(tv_context *ctx, const tv_photoshop_block *block,
                                 tv_photoshop_patterns *patterns)
{
    (void)ctx; /* the list has no header to be wrong */
    const bool matches = tv_photoshop_is(block->key, "Patt,Pat2,Pat3");
    *patterns =
        (tv_photoshop_patterns){block->format, tv_clip(block->data, 0, matches ? SIZE_MAX : 0)};
    return matches;
}

static bool take_version(tv_context *ctx, tv_span *rest, tv_byte_order order, uint32_t expected,
                         const char *owner)
{
    const tv_span place = tv_clip(*rest, 0, 4);
    uint32_t version;
    if (!tv_take_u32(rest, order, &version))
        return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, place,
                       "the pattern ends before the version of %s", owner);
    return version == expected ||
           tv_fail(ctx, TV_PHOTOSHOP_PATTERN_VERSION, place,
                   "the version of %s is %" PRIu32 ", expected %" PRIu32, owner, version, expected);
}

/* Photoshop writes four more bytes after the palette, a count and a transparent index, which its
 * specification does not mention. They are skipped unless they are the array list's version. */
static bool take_palette(tv_span *rest, tv_byte_order order, tv_span *palette)
{
    if (!tv_take(rest, PALETTE_SIZE, palette))
        return false;
    tv_span ahead = *rest;
    uint32_t next;
    if (tv_take_u32(&ahead, order, &next) && next != ARRAYS_VERSION)
        *rest = ahead;
    return true;
}

static bool read_header(tv_context *ctx, tv_span *rest, tv_photoshop_pattern *pattern)
{
    const tv_byte_order order = pattern->arrays.format.order;
    if (!take_version(ctx, rest, order, PATTERN_VERSION, "its header"))
        return false;
    const tv_span start = *rest;
    uint32_t name_length;
    if (!tv_take_u32(rest, order, &pattern->mode) || !tv_take_u16(rest, order, &pattern->height) ||
        !tv_take_u16(rest, order, &pattern->width) || !tv_take_u32(rest, order, &name_length) ||
        !tv_take(rest, (uint64_t)name_length * 2, &pattern->name) ||
        !tv_photoshop_take_pascal(rest, 1, &pattern->id) ||
        (pattern->mode == MODE_INDEXED && !take_palette(rest, order, &pattern->palette)))
        return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, start,
                       "the pattern's mode, size, name, id and palette run past its %zu bytes",
                       start.size);
    if (pattern->mode > LAST_MODE || !(KNOWN_MODES >> pattern->mode & 1))
        tv_report(ctx, TV_PHOTOSHOP_PATTERN_MODE, tv_clip(start, 0, 4),
                  "the pattern's colour mode is %" PRIu32 ", expected 0 to 4 or 7 to 9",
                  pattern->mode);
    return true;
}

static bool read_array_list(tv_context *ctx, tv_span rest, tv_photoshop_arrays *arrays)
{
    const tv_byte_order order = arrays->format.order;
    if (!take_version(ctx, &rest, order, ARRAYS_VERSION, "its array list"))
        return false;
    const tv_span start = rest;
    tv_photoshop_rectangle rectangle;
    uint32_t channels;
    if (!tv_photoshop_take_sized(&rest, order, &arrays->rest) ||
        !tv_photoshop_take_rectangle(&arrays->rest, order, &rectangle) ||
        !tv_take_u32(&arrays->rest, order, &channels))
        return tv_fail(
            ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, start,
            "the array list is cut short, or runs past the %zu bytes left in its pattern",
            start.size);
    /* There is a slot for each channel, and then one each for a user mask and a sheet mask. Even
     * an unused slot takes four bytes. */
    const uint64_t slots = (uint64_t)channels + 2;
    if (slots > arrays->rest.size / 4)
        return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, start,
                       "the array list counts %" PRIu64 " arrays, but has only %zu bytes for them",
                       slots, arrays->rest.size);
    arrays->count = (uint32_t)slots;
    tv_photoshop_check_rectangle(ctx, rectangle, tv_from(start, 4));
    tv_photoshop_expect_end(ctx, rest, "the pattern's array list");
    return true;
}

bool tv_photoshop_next_pattern(tv_context *ctx, tv_photoshop_patterns *patterns,
                               tv_photoshop_pattern *pattern)
{
    /* The large format does not widen any field of a pattern, so `large` is left false. */
    *pattern = (tv_photoshop_pattern){.arrays.format.order = patterns->format.order};
    if (tv_photoshop_at_end(ctx, &patterns->rest, "the last pattern"))
        return false;
    const tv_span start = patterns->rest;
    tv_span body;
    const bool fits = tv_photoshop_take_sized(&patterns->rest, patterns->format.order, &body);
    if (!fits || body.size == 0) {
        patterns->rest = tv_end_of(start);
        return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, tv_clip(start, 0, 4),
                       "the pattern's length is 0, or runs past the %zu bytes left in its block",
                       start.size);
    }
    pattern->bytes = tv_taken(start, patterns->rest);
    patterns->rest = tv_from(patterns->rest, tv_photoshop_padding(body.size, 4));
    return read_header(ctx, &body, pattern) && read_array_list(ctx, body, &pattern->arrays);
}

static bool read_array(tv_context *ctx, tv_span body, tv_photoshop_channel *channel)
{
    const tv_byte_order order = channel->format.order;
    tv_photoshop_rectangle rectangle;
    uint32_t depth;
    uint8_t compression;
    channel->data = body;
    if (!tv_take_u32(&channel->data, order, &depth) ||
        !tv_photoshop_take_rectangle(&channel->data, order, &rectangle) ||
        !tv_take_u16(&channel->data, order, &channel->bits_per_sample) ||
        !tv_take_u8(&channel->data, &compression))
        return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, body,
                       "the array has %zu bytes, its header needs %d", body.size,
                       ARRAY_HEADER_SIZE);
    if (depth != channel->bits_per_sample || !tv_photoshop_is_depth(depth))
        return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_DEPTH, tv_taken(body, channel->data),
                       "the array's depths are %" PRIu32 " and %u, expected both 1, 8, 16 or 32",
                       depth, channel->bits_per_sample);
    channel->compression = compression;
    tv_photoshop_check_rectangle(ctx, rectangle, tv_from(body, 4));
    tv_photoshop_measure(channel, rectangle);
    return tv_photoshop_check_compression(ctx, channel, tv_clip(body, ARRAY_HEADER_SIZE - 1, 1));
}

bool tv_photoshop_next_array(tv_context *ctx, tv_photoshop_arrays *arrays,
                             tv_photoshop_channel *channel)
{
    *channel = (tv_photoshop_channel){.format = arrays->format};
    while (arrays->next < arrays->count) {
        const tv_span start = arrays->rest;
        uint32_t written;
        tv_span body = {0};
        channel->id = (int32_t)arrays->next++;
        if (!tv_take_u32(&arrays->rest, arrays->format.order, &written) ||
            (written && !tv_photoshop_take_sized(&arrays->rest, arrays->format.order, &body))) {
            arrays->next = arrays->count;
            arrays->rest = tv_end_of(start);
            return tv_fail(ctx, TV_PHOTOSHOP_PATTERN_TRUNCATED, start,
                           "array %" PRId32 " runs past the %zu bytes left in its list",
                           channel->id, start.size);
        }
        if (body.size > 0)
            return read_array(ctx, body, channel);
    }
    return false;
}
