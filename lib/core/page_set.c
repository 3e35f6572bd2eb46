#include "core/page_set.h"

/* The index of the first range that ends at or after `page`, or the count if none does. */
static size_t find_range(const tv_page_set *set, uint64_t page)
{
    const tv_page_range *ranges = tv_page_ranges(set);
    size_t low = 0;
    size_t high = set->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (ranges[middle].last < page)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool tv_page_set_has(const tv_page_set *set, uint64_t page)
{
    const size_t index = find_range(set, page);
    return index < set->count && tv_page_ranges(set)[index].first <= page;
}

static bool make_room(tv_context *ctx, tv_page_set *set)
{
    if (set->count < tv_max(set->capacity, 1))
        return true;
    const size_t larger = set->count * 2;
    tv_page_range *moved = tv_reallocate(ctx, set->several, set->capacity * sizeof *moved,
                                         (uint64_t)larger * sizeof *moved);
    if (!moved)
        return false;
    if (!set->several)
        moved[0] = set->only;
    set->several = moved;
    set->capacity = larger;
    return true;
}

bool tv_page_set_add(tv_context *ctx, tv_page_set *set, uint64_t page, uint64_t *work)
{
    if (tv_page_set_has(set, page))
        return true;
    const size_t index = find_range(set, page);
    const bool extends_earlier = index > 0 && tv_page_ranges(set)[index - 1].last + 1 == page;
    const bool extends_later = index < set->count && tv_page_ranges(set)[index].first == page + 1;
    if (!extends_earlier && !extends_later && !make_room(ctx, set))
        return false;

    tv_page_range *ranges = set->several ? set->several : &set->only;
    const size_t later = set->count - index;
    *work += later * sizeof *ranges;
    if (extends_earlier && extends_later) {
        ranges[index - 1].last = ranges[index].last;
        memmove(ranges + index, ranges + index + 1, (later - 1) * sizeof *ranges);
        set->count--;
    } else if (extends_earlier) {
        ranges[index - 1].last = page;
    } else if (extends_later) {
        ranges[index].first = page;
    } else {
        memmove(ranges + index + 1, ranges + index, later * sizeof *ranges);
        ranges[index] = (tv_page_range){page, page};
        set->count++;
    }
    return true;
}

void tv_page_set_free(tv_context *ctx, tv_page_set *set)
{
    tv_release(ctx, set->several, set->capacity, sizeof *set->several);
}
