/* The pages that a finding stands for, so that folding never hides which of them are damaged. */
#ifndef TV_CORE_PAGE_SET_H
#define TV_CORE_PAGE_SET_H

#include <tiffvet/core.h>

/* Ranges in ascending order that neither touch nor overlap. It starts zeroed. Most sets are one
 * range, which is kept in `only` and needs no allocation. */
typedef struct tv_page_set {
    tv_page_range only;
    tv_page_range *several;
    size_t count, capacity;
} tv_page_set;

static inline const tv_page_range *tv_page_ranges(const tv_page_set *set)
{
    return set->several ? set->several : &set->only;
}

bool tv_page_set_has(const tv_page_set *set, uint64_t page);

/* False if memory ran out, which the caller reports. Adds the work that it took to `*work`, since
 * a finding must not be charged for while it is half recorded. */
bool tv_page_set_add(tv_context *ctx, tv_page_set *set, uint64_t page, uint64_t *work);

void tv_page_set_free(tv_context *ctx, tv_page_set *set);

#endif
