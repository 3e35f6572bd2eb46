#include "tiff/check/overlap.h"

#include "tiff/ifd/tags.h"

#include <stdio.h>

enum { RANGE_WORK = 500, OVERLAP_WORK = 500 }; /* RANGE_WORK includes the sorting */

void tv_ranges_add(tv_context *ctx, tv_ranges *ranges, tv_range_kind kind, tv_span bytes,
                   const tv_tiff_entry *entry)
{
    if (bytes.size == 0)
        return;
    const uint64_t start = (uint64_t)(bytes.data - ranges->file.data);
    const uint64_t largest_gap = ranges->padded ? 1 : 0;
    tv_range *last = ranges->count > 0 ? &ranges->items[ranges->count - 1] : NULL;
    /* Segments mostly follow one another, at most a pad byte apart, so a million of them need one
     * range. */
    if (last && kind == TV_RANGE_IMAGE_DATA && last->kind == kind &&
        start - last->end <= largest_gap) {
        last->end = start + bytes.size;
        return;
    }
    if (!tv_work(ctx, RANGE_WORK, bytes))
        return;
    if (!ranges->items || ranges->count == ranges->capacity) {
        tv_range *items = tv_grow(ctx, ranges->items, &ranges->capacity, sizeof *items, bytes);
        if (!items)
            return;
        ranges->items = items;
    }
    ranges->items[ranges->count++] = (tv_range){.start = start,
                                                .end = start + bytes.size,
                                                .page = ranges->page,
                                                .tag = entry ? entry->tag : 0,
                                                .ifd_kind = entry ? (uint8_t)entry->kind : 0,
                                                .kind = (uint8_t)kind};
}

/* Ranges that start together are sorted in the order in which the check meets them, so that the
 * finding is about the later one. */
static bool precedes(const tv_range *a, const tv_range *b)
{
    if (a->start != b->start)
        return a->start < b->start;
    if (a->page != b->page)
        return a->page < b->page;
    return a->kind != b->kind ? a->kind < b->kind : a->tag < b->tag;
}

static void sift_down(tv_range *items, size_t root, size_t count)
{
    const tv_range sinking = items[root];
    for (size_t child = 2 * root + 1; child < count; root = child, child = 2 * root + 1) {
        if (child + 1 < count && precedes(&items[child], &items[child + 1]))
            child++;
        if (!precedes(&sinking, &items[child]))
            break;
        items[root] = items[child];
    }
    items[root] = sinking;
}

/* This is a heapsort, because qsort may allocate memory without the allocator hook, or take
 * quadratic time. */
static void sort(tv_range *items, size_t count)
{
    for (size_t i = count / 2; i > 0; i--)
        sift_down(items, i - 1, count);
    for (size_t left = count; left > 1; left--) {
        const tv_range largest = items[0];
        items[0] = items[left - 1];
        items[left - 1] = largest;
        sift_down(items, 0, left - 1);
    }
}

typedef struct description {
    char text[64];
} description;

static description describe(const tv_range *range)
{
    static const char *const kinds[] = {"the header", "the IFD", "the value of ", "the image data",
                                        "the end of the strip"};
    description result;
    snprintf(result.text, sizeof result.text, "%s%s", kinds[range->kind],
             range->kind == TV_RANGE_VALUE
                 ? tv_tiff_tag_label((tv_tiff_ifd_kind)range->ifd_kind, range->tag).text
                 : "");
    return result;
}

/* A lone strip was read past its byte count (see extend_lone_strip), but those bytes belong to
 * something else. The count was right after all, and the strip lacks rows. */
static void report_short_strip(tv_context *ctx, tv_span shared, const tv_range *a,
                               const tv_range *b)
{
    const tv_range *strip = a->kind == TV_RANGE_PAST_COUNT ? a : b;
    tv_push(ctx, "ifd", strip->page);
    tv_report(ctx, TV_TIFF_SEGMENT_SHORT, shared,
              "the strip ends before its last row: the bytes that it lacks belong to %s",
              describe(strip == a ? b : a).text);
    tv_pop(ctx);
}

static void report(tv_context *ctx, tv_span file, const tv_range *earlier, const tv_range *later)
{
    const bool data = earlier->kind == TV_RANGE_IMAGE_DATA || later->kind == TV_RANGE_IMAGE_DATA;
    const tv_span shared =
        tv_clip(file, later->start, tv_min(earlier->end, later->end) - later->start);
    if (!tv_work(ctx, OVERLAP_WORK, shared))
        return;
    if (earlier->kind == TV_RANGE_PAST_COUNT || later->kind == TV_RANGE_PAST_COUNT) {
        report_short_strip(ctx, shared, earlier, later);
        return;
    }
    tv_push(ctx, "ifd", later->page);
    tv_report(ctx, data ? TV_TIFF_OVERLAP_IMAGE_DATA : TV_TIFF_OVERLAP_STRUCTURE, shared,
              "%s shares %zu byte%s with %s that begins at 0x%" PRIx64, describe(later).text,
              shared.size, tv_plural(shared.size), describe(earlier).text,
              tv_offset_of(ctx, tv_from(file, earlier->start)));
    tv_pop(ctx);
}

void tv_ranges_check_overlaps(tv_context *ctx, tv_ranges *ranges)
{
    if (!ctx->stopped)
        sort(ranges->items, ranges->count);
    const tv_range *furthest = ranges->items;
    for (size_t i = 1; i < ranges->count && !ctx->stopped; i++) {
        const tv_range *range = &ranges->items[i];
        if (range->kind >= TV_RANGE_IMPLIED_DATA)
            continue;
        if (range->start < furthest->end)
            report(ctx, ranges->file, furthest, range);
        if (range->end > furthest->end)
            furthest = range;
    }
}

void tv_ranges_free(tv_context *ctx, tv_ranges *ranges)
{
    tv_release(ctx, ranges->items, ranges->capacity, sizeof *ranges->items);
}
