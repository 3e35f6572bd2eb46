#include "photoshop/channel.h"

#include "core/packbits.h"

#include <tiffvet/zlib.h>

enum { ROW_WORK = 40 };

static uint64_t size_at_depth(const tv_photoshop_channel *channel, uint32_t rows, unsigned depth)
{
    return tv_saturating_multiply(tv_divide_up((uint64_t)channel->width * depth, 8), rows);
}

/* Returns the depth to check against: the only one in the set, or 8 if there are several. A set
 * of several always includes 8, because either no depth has been ruled out yet, or the rows are
 * so narrow that they have the same size at 1 and at 8 bits. */
static unsigned assumed_depth(tv_photoshop_depths depths)
{
    return depths & 8 ? 8 : depths;
}

/* Reduces `*depths` to those at which `rows` rows have `size` bytes. If none fits, it is
 * unchanged. */
static void keep_fitting_depths(tv_photoshop_depths *depths, const tv_photoshop_channel *channel,
                                uint32_t rows, uint64_t size)
{
    tv_photoshop_depths fitting = 0;
    for (unsigned depth = 1; depth <= 32; depth *= 2)
        if (*depths & depth && size_at_depth(channel, rows, depth) == size)
            fitting |= depth;
    if (fitting)
        *depths = fitting;
}

static void check_size(tv_context *ctx, const tv_photoshop_channel *channel, uint64_t size,
                       tv_photoshop_depths *depths)
{
    keep_fitting_depths(depths, channel, channel->height, size);
    const uint64_t expected = size_at_depth(channel, channel->height, assumed_depth(*depths));
    /* The specification lets raw data of an odd size have a pad byte. */
    const bool padded = channel->compression == TV_PHOTOSHOP_RAW && size % 2 == 0 && size > 0 &&
                        size - 1 == expected;
    if (size != expected && !padded)
        tv_report(ctx, size < expected ? TV_PHOTOSHOP_CHANNEL_SHORT : TV_PHOTOSHOP_CHANNEL_SURPLUS,
                  channel->data,
                  "the channel gives %" PRIu64 " bytes; %" PRIu32 "x%" PRIu32
                  " samples of %u bits need %" PRIu64,
                  size, channel->width, channel->height, assumed_depth(*depths), expected);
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
    /* The rows are charged twice, because the first is walked twice if the depth is unknown. */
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
            keep_fitting_depths(depths, channel, 1,
                                tv_packbits_walk(&trial, UINT64_MAX, (tv_buffer){0}).produced);
        }
        if (!check_row(ctx, i, row, size_at_depth(channel, 1, assumed_depth(*depths))))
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
        /* A size that has saturated equals TV_ZLIB_ANY_SIZE, which would accept any stream. */
        const uint64_t size =
            tv_min(size_at_depth(channel, channel->height, *depths), TV_ZLIB_ANY_SIZE - 1);
        tv_zlib_check(ctx, channel->data, size, (tv_buffer){0}, NULL);
        return;
    }
    /* The depth is unknown, so inflate first and compare the size afterwards. The test is for
     * new faults, and not for a complete stream, because one that lacks only its trailer still
     * has a usable size. */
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
