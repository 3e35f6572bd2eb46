/* Finding the parts of a TIFF that share bytes: collect their ranges, sort, and sweep. */
#ifndef TV_TIFF_OVERLAP_H
#define TV_TIFF_OVERLAP_H

#include "core/context.h"

#include <tiffvet/tiff.h>

typedef enum tv_range_kind {
    TV_RANGE_HEADER,
    TV_RANGE_IFD,
    TV_RANGE_VALUE,
    TV_RANGE_IMAGE_DATA,
    TV_RANGE_PAST_COUNT, /* the rows of a strip that lie beyond its byte count */
    /* The rest only account for bytes. They may lie over other ranges, and that is no overlap. */
    TV_RANGE_IMPLIED_DATA, /* image data whose extent no tag states */
    TV_RANGE_SURPLUS,      /* what follows the last row of an uncompressed strip or tile */
    TV_RANGE_OTHER         /* anything else that has a known purpose */
} tv_range_kind;

typedef struct tv_range {
    uint64_t start, end; /* in the TIFF */
    uint32_t page;       /* the IFD of the main chain that it belongs to */
    uint16_t tag;        /* for TV_RANGE_VALUE: the entry's tag */
    uint8_t ifd_kind;    /* for TV_RANGE_VALUE: the entry's tv_tiff_ifd_kind */
    uint8_t kind;        /* a tv_range_kind */
} tv_range;

/* The ranges collected so far. The caller zeroes it and sets `file`, and updates `page` and
 * `padded` for the ranges that it adds next. */
typedef struct tv_ranges {
    tv_span file;
    uint32_t page;            /* the IFD of the main chain that is being checked */
    bool padded;              /* no segment is one byte long, so a gap of one byte is padding */
    uint8_t data_margin;      /* bytes on each side of a strip or tile that its writer uses */
    bool has_private_offsets; /* a tag was met whose value may point to other bytes */
    tv_range *items;
    size_t count, capacity;
} tv_ranges;

/* Records that `bytes`, a view into `ranges->file`, are in use. For TV_RANGE_VALUE, `entry` is the
 * entry whose value they are; otherwise it is NULL. */
void tv_ranges_add(tv_context *ctx, tv_ranges *ranges, tv_range_kind kind, tv_span bytes,
                   const tv_tiff_entry *entry);

/* Sorts the ranges by their starts, and reports the overlaps. */
void tv_ranges_check_overlaps(tv_context *ctx, tv_ranges *ranges);

void tv_ranges_free(tv_context *ctx, tv_ranges *ranges);

#endif
