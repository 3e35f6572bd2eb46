/* The pages that a finding stands for, so that folding never hides which of them are damaged. */
#ifndef TV_CORE_PAGE_SET_H
#define TV_CORE_PAGE_SET_H

#include "core/context.h"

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
