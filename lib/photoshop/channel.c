#include "photoshop/channel.h"

#include "core/packbits.h"

#include <tiffvet/zlib.h>

enum { ROW_WORK = 40 };

static uint64_t size_at(const tv_photoshop_channel *channel, uint32_t rows, unsigned depth)
{
    return tv_saturating_multiply(tv_divide_up((uint64_t)channel->width * depth, 8), rows);
}

/* 8 while the depth is unsettled. Only narrow rows fit two depths, and those are 1 and 8. */
static unsigned likeliest(tv_photoshop_depths depths)
{
    return depths & 8 ? 8 : depths;
}

/* Keeps the depths at which `rows` rows have `size` bytes, if there are any. */
static void narrow(tv_photoshop_depths *depths, const tv_photoshop_channel *channel, uint32_t rows,
                   uint64_t size)
{
    tv_photoshop_depths fitting = 0;
    for (unsigned depth = 1; depth <= 32; depth *= 2)
        if (*depths & depth && size_at(channel, rows, depth) == size)
            fitting |= depth;
    if (fitting)
        *depths = fitting;
}

static void check_size(tv_context *ctx, const tv_photoshop_channel *channel, uint64_t size,
                       tv_photoshop_depths *depths)
{
    narrow(depths, channel, channel->height, size);
    const uint64_t expected = size_at(channel, channel->height, likeliest(*depths));
    /* The specification lets raw data of an odd size have a pad byte. */
    const bool padded = channel->compression == TV_PHOTOSHOP_RAW && size % 2 == 0 && size > 0 &&
                        size - 1 == expected;
    if (size != expected && !padded)
        tv_report(ctx, size < expected ? TV_PHOTOSHOP_CHANNEL_SHORT : TV_PHOTOSHOP_CHANNEL_SURPLUS,
                  channel->data,
                  "the channel gives %" PRIu64 " bytes; %" PRIu32 "x%" PRIu32
                  " samples of %u bits need %" PRIu64,
                  size, channel->width, channel->height, likeliest(*depths), expected);
}

static bool check_row(tv_context *ctx, uint32_t index, tv_span row, uint64_t wanted)
{
    tv_span rest = row;
    const tv_packbits_result result = tv_packbits_walk(&rest, wanted, (tv_buffer){0});
    if (!tv_spend(ctx, TV_INFLATED, result.produced, 0, row))
        return false;
    if (result.end == TV_PACKBITS_CUT)
        return tv_fail(ctx, TV_PHOTOSHOP_CHANNEL_PACKBITS, result.last_run,
                       "row %" PRIu32 " ends inside a PackBits run", index);
    if (result.end != TV_PACKBITS_EXACT)
        return tv_fail(ctx, TV_PHOTOSHOP_CHANNEL_PACKBITS,
                       result.end == TV_PACKBITS_OVERRUN ? result.last_run : row,
                       "the runs of row %" PRIu32 " give %" PRIu64 " bytes, expected %" PRIu64,
                       index, result.produced, wanted);
    tv_packbits_skip_no_ops(&rest);
    if (rest.size > 0)
        tv_report(ctx, TV_PHOTOSHOP_CHANNEL_SURPLUS, rest,
                  "%zu bytes follow the last run of row %" PRIu32, rest.size, index);
    return true;
}

static void check_packbits(tv_context *ctx, const tv_photoshop_channel *channel,
                           tv_photoshop_depths *depths)
{
    const size_t count_size = channel->format.large ? 4 : 2;
    tv_span rows = channel->data;
    tv_span counts;
    if (!tv_take(&rows, (uint64_t)channel->height * count_size, &counts)) {
        tv_report(ctx, TV_PHOTOSHOP_CHANNEL_SHORT, rows,
                  "the channel has %zu bytes, too few for the byte counts of its %" PRIu32 " rows",
                  rows.size, channel->height);
        return;
    }
    /* Twice over, for the first row of a channel whose depth is unknown. */
    const uint64_t walk_work = (uint64_t)rows.size * 2 * TV_PACKBITS_WORK;
    if (!tv_work(ctx, walk_work + (uint64_t)channel->height * ROW_WORK, channel->data))
        return;
    uint64_t size;
    for (uint32_t i = 0; tv_take_uint(&counts, channel->format.order, count_size, &size); i++) {
        tv_span row;
        if (!tv_take(&rows, size, &row)) {
            tv_report(ctx, TV_PHOTOSHOP_CHANNEL_SHORT, rows,
                      "row %" PRIu32 " states %" PRIu64 " bytes, but %zu are left in the channel",
                      i, size, rows.size);
            return;
        }
        if (i == 0 && !tv_photoshop_is_depth(*depths)) {
            tv_span trial = row;
            narrow(depths, channel, 1,
                   tv_packbits_walk(&trial, UINT64_MAX, (tv_buffer){0}).produced);
        }
        if (!check_row(ctx, i, row, size_at(channel, 1, likeliest(*depths))))
            return;
    }
    if (rows.size > 0)
        tv_report(ctx, TV_PHOTOSHOP_CHANNEL_SURPLUS, rows, "%zu bytes follow the last row",
                  rows.size);
}

static void check_zlib(tv_context *ctx, const tv_photoshop_channel *channel,
                       tv_photoshop_depths *depths)
{
    if (tv_photoshop_is_depth(*depths)) {
        /* A size that has saturated must not pass for "any". */
        const uint64_t size =
            tv_min(size_at(channel, channel->height, *depths), TV_ZLIB_ANY_SIZE - 1);
        tv_zlib_check(ctx, channel->data, size, (tv_buffer){0}, NULL);
        return;
    }
    /* A stream that lacks only its trailer is not complete, but has no fault, and has a size. */
    const uint64_t faults = ctx->faults;
    tv_zlib_result result;
    tv_zlib_check(ctx, channel->data, TV_ZLIB_ANY_SIZE, (tv_buffer){0}, &result);
    if (ctx->faults == faults)
        check_size(ctx, channel, result.inflated, depths);
}

bool tv_photoshop_check_compression(tv_context *ctx, const tv_photoshop_channel *channel,
                                    tv_span code)
{
    return channel->compression <= TV_PHOTOSHOP_ZLIB_PREDICTED ||
           tv_fail(ctx, TV_PHOTOSHOP_CHANNEL_COMPRESSION, code,
                   "the channel's compression is %u, expected 0 (raw), 1 (PackBits), 2 or 3 (zlib)",
                   channel->compression);
}

void tv_photoshop_check_channel(tv_context *ctx, const tv_photoshop_channel *channel,
                                tv_photoshop_depths *depths)
{
    if (channel->compression == TV_PHOTOSHOP_RAW || channel->data.size == 0) {
        check_size(ctx, channel, channel->data.size, depths);
    } else if (!tv_skip_if_quick(ctx, channel->data)) {
        if (channel->compression == TV_PHOTOSHOP_PACKBITS)
            check_packbits(ctx, channel, depths);
        else
            check_zlib(ctx, channel, depths);
    }
}
