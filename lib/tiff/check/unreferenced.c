/* Space that FreeOffsets lists is noted like any other, since it can hold anything. So is what only
 * a private structure points to, such as a maker note or Zeiss's LSM tables, which we do not read.
 */
#include "tiff/check/unreferenced.h"

#include "core/hidden.h"
#include "tiff/ifd/directory.h"
#include "tiff/old_jpeg/old_jpeg.h"

enum { TABLE_WORK = 200, GAP_BYTE_WORK = 1 };

enum {
    LONGEST_PADDING = 15, /* of zeros, which aligns what follows to as many as 16 bytes */
    /* GDAL puts a tile's size in the 4 bytes before it, and repeats its last 4 bytes after it. */
    GDAL_TILE_MARGIN = 4
};

void tv_claim_old_jpeg(tv_context *ctx, const tv_tiff_ifd *ifd, tv_ranges *ranges)
{
    static const uint16_t tags[] = {TV_TAG_JPEG_Q_TABLES, TV_TAG_JPEG_DC_TABLES,
                                    TV_TAG_JPEG_AC_TABLES};
    enum { MOST_COMPONENTS = 4 };
    tv_ranges_add(ctx, ranges, TV_RANGE_OTHER, tv_old_jpeg_interchange_bytes(ifd), NULL);
    for (size_t i = 0; i < TV_COUNT_OF(tags); i++) {
        tv_tiff_entry entry;
        if (!tv_tiff_find(ifd, tags[i], &entry))
            continue;
        for (uint64_t component = 0; component < tv_min(entry.count, MOST_COMPONENTS) &&
                                     tv_work(ctx, TABLE_WORK, entry.bytes);
             component++)
            tv_ranges_add(ctx, ranges, TV_RANGE_OTHER,
                          tv_old_jpeg_tag_table(ranges->file, &entry, component), NULL);
    }
}

void tv_claim_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages, tv_ranges *ranges)
{
    tv_span plane;
    const uint64_t planes = tv_tiff_find_stack(ctx, tiff, pages, &plane);
    if (planes > 0)
        tv_ranges_add(ctx, ranges, TV_RANGE_IMPLIED_DATA,
                      tv_clip(ranges->file, (uint64_t)(plane.data - ranges->file.data),
                              tv_saturating_multiply(planes, plane.size)),
                      NULL);
}

/* Its first line gives the size of the rest in six digits, which GDAL keeps to a few short lines.
 */
void tv_claim_gdal_header(tv_context *ctx, const tv_tiff *tiff, tv_ranges *ranges)
{
    enum { DIGITS = 6, LONGEST_TEXT = 1024 };
    const tv_span start = tv_from(tiff->file, tv_tiff_header_size(tiff));
    tv_span rest = start;
    if (!tv_take_prefix(&rest, TV_LITERAL("GDAL_STRUCTURAL_METADATA_SIZE=")))
        return;
    uint64_t size = 0;
    for (size_t i = 0; i < DIGITS; i++) {
        uint8_t digit;
        if (!tv_take_u8(&rest, &digit) || digit < '0' || digit > '9')
            return;
        size = size * 10 + (digit - (unsigned)'0');
    }
    if (size > LONGEST_TEXT || !tv_take_prefix(&rest, TV_LITERAL(" bytes\n")) ||
        !tv_skip(&rest, size))
        return;
    tv_ranges_add(ctx, ranges, TV_RANGE_OTHER, tv_taken(start, rest), NULL);
    ranges->data_margin = GDAL_TILE_MARGIN;
}

static bool is_image_data(const tv_range *range)
{
    return range->kind == TV_RANGE_IMAGE_DATA || range->kind == TV_RANGE_PAST_COUNT ||
           range->kind == TV_RANGE_IMPLIED_DATA;
}

/* Empty unless `end` is above `start`. */
static tv_span between(const tv_ranges *ranges, uint64_t start, uint64_t end)
{
    return tv_clip(ranges->file, start, end > start ? end - start : 0);
}

static void note_gap(tv_context *ctx, const tv_ranges *ranges, uint64_t start, uint64_t end)
{
    const tv_span gap = between(ranges, start, end);
    /* Writers leave anything in the byte that brings an offset to a word boundary. */
    if (gap.size == 0 || (gap.size == 1 && end % 2 == 0) ||
        !tv_work(ctx, (uint64_t)gap.size * GAP_BYTE_WORK, gap))
        return;
    const bool zeros = tv_all_zero(gap);
    if (zeros && gap.size <= LONGEST_PADDING)
        return;
    tv_announce(ctx, TV_NODE_UNREFERENCED, gap, NULL);
    tv_report(
        ctx, zeros ? TV_INVENTORY_UNREFERENCED_ZEROS : TV_INVENTORY_UNREFERENCED, gap,
        "nothing refers to %zu %sbyte%s%s", gap.size, zeros ? "zero " : "", tv_plural(gap.size),
        ranges->has_private_offsets && !zeros ? ", unless the maker's private data does" : "");
}

static void note_gaps(tv_context *ctx, const tv_ranges *ranges)
{
    uint64_t covered = 0;
    for (size_t i = 0; i < ranges->count && !ctx->stopped; i++) {
        const tv_range *range = &ranges->items[i];
        const uint64_t margin = is_image_data(range) ? ranges->data_margin : 0;
        note_gap(ctx, ranges, covered, range->start - tv_min(margin, range->start));
        covered = tv_max(covered, range->end + margin);
    }
    note_gap(ctx, ranges, covered, ranges->file.size);
}

/* Going by position, and not by tag, reads a value once however many IFDs share it. */
static void search_around_image_data(tv_context *ctx, const tv_ranges *ranges)
{
    static const char outside[] = "outside the image data";
    uint64_t passed = 0;
    uint64_t surplus_passed = 0;
    for (size_t i = 0; i < ranges->count && !ctx->stopped; i++) {
        const tv_range *range = &ranges->items[i];
        if (is_image_data(range)) {
            tv_search_hidden(ctx, between(ranges, passed, range->start), outside);
            passed = tv_max(passed, range->end);
        } else if (range->kind == TV_RANGE_SURPLUS) {
            tv_search_hidden(ctx, between(ranges, tv_max(surplus_passed, range->start), range->end),
                             "after the last row of a strip or tile");
            surplus_passed = tv_max(surplus_passed, range->end);
        }
    }
    tv_search_hidden(ctx, tv_from(ranges->file, passed), outside);
}

void tv_account_for_bytes(tv_context *ctx, const tv_ranges *ranges)
{
    /* IFDs that were too deep to be visited may refer to anything. */
    if (!ctx->too_deep)
        note_gaps(ctx, ranges);
    search_around_image_data(ctx, ranges);
}
