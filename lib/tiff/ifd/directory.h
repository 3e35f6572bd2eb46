/* Reading IFDs, beyond what tiff.h offers. */
#ifndef TV_TIFF_DIRECTORY_H
#define TV_TIFF_DIRECTORY_H

#include "core/context.h"

#include <tiffvet/tiff.h>

static inline size_t tv_tiff_offset_size(const tv_tiff *tiff)
{
    return tiff->big ? 8 : 4;
}

static inline size_t tv_tiff_header_size(const tv_tiff *tiff)
{
    return 2 * tv_tiff_offset_size(tiff);
}

/* The bytes that hold the offset of an IFD. */
typedef struct tv_tiff_link {
    tv_span bytes;
    uint64_t whole_pages; /* for messages: how many pages before it are known to be sound */
} tv_tiff_link;

/* tv_tiff_parse_ifd, which blames the link if it leads to no IFD. */
bool tv_tiff_parse_linked_ifd(tv_context *ctx, const tv_tiff *tiff, uint64_t offset,
                              tv_tiff_ifd_kind kind, tv_tiff_link link, tv_tiff_ifd *ifd);

/* Reports that the link leads to `offset`, and why there is no IFD there. It returns false. */
bool tv_tiff_fail_link(tv_context *ctx, tv_rule_code rule, tv_tiff_link link, uint64_t offset,
                       const char *reason);

/* Whether at least half of the first few entries have a defined type. Pixels seldom do. */
bool tv_tiff_looks_like_entries(const tv_tiff *tiff, tv_span entries);

/* tv_tiff_walk from a first IFD of any kind, for a visitor that checks each IFD in full. */
bool tv_tiff_walk_to_check(tv_context *ctx, const tv_tiff *tiff, tv_tiff_ifd_kind kind,
                           tv_tiff_visitor *visitor, void *user);

bool tv_tiff_tag_at(const tv_tiff_ifd *ifd, size_t index, uint16_t *tag);
bool tv_tiff_has(const tv_tiff_ifd *ifd, uint16_t tag);

/* Where a finding about the tag points: its entry, or the start of the IFD if it has none. */
tv_span tv_tiff_place_of(const tv_tiff_ifd *ifd, uint16_t tag);

/* The bytes of one value; empty if there is no such value. */
tv_span tv_tiff_value_at(const tv_tiff_entry *entry, uint64_t index);

/* Whether two entries hold the same integers, whatever their types, or else the same bytes. */
bool tv_tiff_same_values(const tv_tiff_entry *a, const tv_tiff_entry *b);

/* For an entry that tv_tiff_find may have zeroed. */
static inline bool tv_tiff_is_present(const tv_tiff_entry *entry)
{
    return entry->bytes.size > 0;
}

#endif
