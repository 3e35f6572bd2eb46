/* The fast loop through a sequential scan, which walks several pieces of the data at once. */
#ifndef TV_JPEG_PIECES_H
#define TV_JPEG_PIECES_H

#include "jpeg/scan/lane.h"

enum { TV_PIECES = 4, TV_PIECE_MARKS = 128 };

/* What the walk of one piece leaves behind. A mark is its lane at the end of a round. From each
 * mark up to `last`, the walk has met nothing that the careful loop would report. */
typedef struct tv_scan_piece {
    uint32_t goal;  /* the position that the walk is to pass */
    bool has_fault; /* in the round that is under way */
    uint32_t mark_count;
    tv_lane last;
    tv_lane marks[TV_PIECE_MARKS];
} tv_scan_piece;

/* What the fast loop works with. */
typedef struct tv_skipper {
    const tv_context *ctx;
    const tv_schedule *schedule;
    const uint8_t *buffer; /* of a tv_jpeg_bits */
    tv_scan_piece *pieces; /* room for TV_PIECES, or NULL if the data is not to be cut */
} tv_skipper;

/* A step that starts before this position takes only real data. */
static inline uint32_t tv_jpeg_safe_limit(const tv_jpeg_bits *bits)
{
    return (uint32_t)(bits->end - tv_min(bits->end, TV_MAX_STEP_BITS));
}

/* Moves `lane` over codes that the careful loop would accept without a finding. It stops in front
 * of any other code, at the start of block `end_block`, or after the first step that reaches the
 * position `limit`. Neither the lane nor `limit` may be past the end of the buffer's data. */
void tv_jpeg_skip_codes(const tv_skipper *skipper, tv_lane *lane, uint32_t limit,
                        uint32_t end_block);

#endif
