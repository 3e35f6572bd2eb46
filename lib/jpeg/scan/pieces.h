/* The fast loop through a sequential scan, which walks several pieces of the data at once. */
#ifndef TV_JPEG_PIECES_H
#define TV_JPEG_PIECES_H

#include "jpeg/scan/lane.h"

enum { TV_PIECES = 4, TV_PIECE_MARKS = 128 };

/* What the walk of one piece leaves behind. A mark is its lane at the end of a round. From each
 * mark up to `last`, the walk has met nothing that the careful loop would report. */
typedef struct tv_scan_piece {
    uint32_t goal; /* the position that the walk is to pass */
    bool has_fault; /* in the round that is under way */
    uint32_t mark_count;
    tv_lane last;
    tv_lane marks[TV_PIECE_MARKS];
} tv_scan_piece;

/* Everything that the fast loop needs besides the data. */
typedef struct tv_skipper {
    const tv_context *ctx;
    const tv_schedule *schedule;
    tv_scan_piece *pieces; /* room for TV_PIECES, or NULL if the data is not to be cut */
} tv_skipper;

/* Moves `lane` through the buffer of `bits`, over codes that the careful loop would accept without
 * a finding. It stops in front of any other code, at the start of block `end_block`, or where a
 * step might pass the end of the buffer's data. The lane must not be past that end. */
void tv_jpeg_skip_codes(const tv_skipper *skipper, const tv_jpeg_bits *bits, tv_lane *lane,
                        uint32_t end_block);

#endif
