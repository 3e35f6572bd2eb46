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

/* A link to an IFD. `bytes` are the bytes of the file that hold the IFD's offset. */
typedef struct tv_tiff_link {
    tv_span bytes;
    uint64_t whole_pages; /* for messages: how many pages before it are known to be sound */
} tv_tiff_link;

/* Like tv_tiff_parse_ifd, but if there is no IFD at `offset`, the finding points at `link`. */
bool tv_tiff_parse_linked_ifd(tv_context *ctx, const tv_tiff *tiff, uint64_t offset,
                              tv_tiff_ifd_kind kind, tv_tiff_link link, tv_tiff_ifd *ifd);

/* Reports that the link leads to `offset`, and why there is no IFD there. It returns false. */
bool tv_tiff_fail_link(tv_context *ctx, tv_rule_code rule, tv_tiff_link link, uint64_t offset,
                       const char *reason);

/* Whether at least half of the first few entries have a defined type. This tells a real IFD from
 * other data, such as pixels, which seldom passes the test. */
bool tv_tiff_looks_like_entries(const tv_tiff *tiff, tv_span entries);

/* Like tv_tiff_walk, but the first IFD has the given kind and the context must not be NULL. The
 * visitor must check each IFD in full, because the message for a broken link says that the pages
 * before it are whole if they had no faults. */
bool tv_tiff_walk_to_check(tv_context *ctx, const tv_tiff *tiff, tv_tiff_ifd_kind kind,
                           tv_tiff_visitor *visitor, void *user);

/* Reads only the tag of entry number `index`. Returns false past the last entry. */
bool tv_tiff_tag_at(const tv_tiff_ifd *ifd, size_t index, uint16_t *tag);

/* Whether the IFD has an entry with this tag, readable or not. */
bool tv_tiff_has(const tv_tiff_ifd *ifd, uint16_t tag);

/* Where a finding about the tag points: its entry, or the start of the IFD if it has none. */
tv_span tv_tiff_place_of(const tv_tiff_ifd *ifd, uint16_t tag);

/* The bytes of one value; empty if there is no such value. */
tv_span tv_tiff_value_at(const tv_tiff_entry *entry, uint64_t index);

/* Whether two entries hold the same integers, whatever their types, or else the same bytes. */
bool tv_tiff_same_values(const tv_tiff_entry *a, const tv_tiff_entry *b);

/* Whether `entry` is a real entry, and not the zeroed one that tv_tiff_find gives for a missing
 * tag. */
static inline bool tv_tiff_is_present(const tv_tiff_entry *entry)
{
    return entry->bytes.size > 0;
}

#endif
