/* Lookup tables that step over several codes of a sequential scan at once.
 *
 * A decoder needs the value of each coefficient. A check needs only to know how many bits the
 * codes take, and how far they advance through the block. Those two numbers can be added up in
 * advance for every pattern of the next TV_SKIP_BITS bits, so that one lookup does the work of
 * several.
 *
 * An entry covers the legal codes that lie wholly within those bits, up to and including the
 * first EOB. It also covers their extra bits, which for the last code may lie beyond the
 * pattern.
 *
 *   bits 0 to 5    the number of bits to take
 *   bit 7          set if the last code is EOB
 *   bits 8 to 15   the number of coefficients to advance by */
#ifndef TV_JPEG_SKIP_TABLES_H
#define TV_JPEG_SKIP_TABLES_H

#include "jpeg/scan/huffman.h"

enum {
    TV_SKIP_BITS = 12,
    TV_SKIP_LENGTH_MASK = 0x3F,
    TV_SKIP_EOB = 0x80,
    TV_SKIP_ADVANCE_SHIFT = 8,
    /* The entry for a pattern whose first code is illegal or too long. It advances past the end of
     * any block, so the fast loop's one test for that also stops it here. */
    TV_SKIP_STOP = TV_JPEG_COEFFICIENTS << TV_SKIP_ADVANCE_SHIFT,

    /* The longest entry has a code that ends with the pattern, and then its extra bits. */
    TV_SKIP_MAX_LENGTH = TV_SKIP_BITS + TV_JPEG_MAX_EXTRA_BITS,
    /* A code has at least one bit, and advances by at most 15 zeros and one coefficient. */
    TV_SKIP_MAX_ADVANCE = TV_SKIP_BITS * 16
};

/* Entries are built by adding other entries together, so no field may carry into the next. */
_Static_assert(TV_SKIP_MAX_LENGTH <= TV_SKIP_LENGTH_MASK, "the length must fit its field");
_Static_assert(TV_SKIP_MAX_ADVANCE <= UINT16_MAX >> TV_SKIP_ADVANCE_SHIFT,
               "the advance must fit its field");
_Static_assert((int)TV_SKIP_BITS <= TV_HUFFMAN_MAX_BITS,
               "building reads the count of codes of each length up to TV_SKIP_BITS");

typedef struct tv_skip_tables {
    /* For the start of a block, where a DC code comes first and AC codes follow. */
    uint16_t start[1 << TV_SKIP_BITS];
    /* For the rest of a block, where all codes are AC. There is a table for each pattern width
     * n, which starts at index 2^n. The scan uses only the widest; the others serve to build it. */
    uint16_t inside[2 << TV_SKIP_BITS];

    /* What the tables are for. If any of these changes, they have to be built again. */
    const tv_huffman *dc, *ac;
    uint64_t dc_version, ac_version;
    unsigned max_ac_size;
    uint64_t bytes_seen; /* how much scan data has used these Huffman tables */
    bool built;
} tv_skip_tables;

/* Counts `data_size` more bytes of scan data that use `dc` and `ac`, and returns `tables`, built
 * for them. Returns NULL as long as the total is too small to be worth the time of building.
 * `tables` starts zeroed, and is kept from one call to the next. */
const tv_skip_tables *tv_skip_tables_for(tv_skip_tables *tables, const tv_huffman *dc,
                                         const tv_huffman *ac, unsigned max_ac_size,
                                         size_t data_size);

#endif
