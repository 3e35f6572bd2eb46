/* The set of pages on which a finding occurred. It is kept so that folding repeated findings into
 * one never hides which pages are damaged. */
#ifndef TV_CORE_PAGE_SET_H
#define TV_CORE_PAGE_SET_H

#include "core/context.h"

/* The set's `count` ranges. The pointer is valid until the set next changes. */
static inline const tv_page_range *tv_page_ranges(const tv_page_set *set)
{
    return set->several ? set->several : &set->only;
}

bool tv_page_set_has(const tv_page_set *set, uint64_t page);

/* Adds a page to the set. Returns false if memory ran out, which the caller must report. It adds
 * its cost to `*work` for the caller to charge later, because a charge can itself report a finding,
 * and that must not happen while another is half recorded. */
bool tv_page_set_add(tv_context *ctx, tv_page_set *set, uint64_t page, uint64_t *work);

void tv_page_set_free(tv_context *ctx, tv_page_set *set);

#endif
