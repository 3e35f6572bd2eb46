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
 *   bits 0 to 5     the number of bits to take
 *   bits 6 to 13    the number of coefficients to advance by
 *   bits 14 and 15  the number of stages that end
 *
 * A block has two "stages". The DC code is all of the first, and EOB ends the second. */
#ifndef TV_JPEG_SKIP_TABLES_H
#define TV_JPEG_SKIP_TABLES_H

#include "jpeg/scan/huffman.h"

enum {
    TV_SKIP_BITS = 11,
    TV_SKIP_ENTRIES = 1 << TV_SKIP_BITS,
    TV_SKIP_LENGTH_MASK = 0x3F,
    TV_SKIP_ADVANCE_SHIFT = 6,
    TV_SKIP_ADVANCE_BITS = 8,
    TV_SKIP_STAGE = 1 << (TV_SKIP_ADVANCE_SHIFT + TV_SKIP_ADVANCE_BITS),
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
_Static_assert(TV_JPEG_COEFFICIENTS - 1 + TV_SKIP_MAX_ADVANCE < 1 << TV_SKIP_ADVANCE_BITS,
               "the advance must fit its field, even when it is added to a coefficient's index");
_Static_assert(3 * TV_SKIP_STAGE - 1 <= UINT16_MAX, "an entry must have room to end both stages");
_Static_assert((int)TV_SKIP_BITS <= TV_HUFFMAN_MAX_BITS,
               "building reads the count of codes of each length up to TV_SKIP_BITS");

/* Returns the entry for one symbol, or TV_SKIP_STOP if a sequential scan may not use the symbol.
 * The length counts only the extra bits, and the caller adds the length of the code. */
static inline unsigned tv_skip_entry(unsigned symbol, bool dc, unsigned max_ac_size)
{
    /* A DC difference may have one bit more than an AC coefficient (Tables F.1 and F.2). */
    if (dc)
        return symbol <= max_ac_size + 1 ? TV_SKIP_STAGE | 1U << TV_SKIP_ADVANCE_SHIFT | symbol
                                         : TV_SKIP_STOP;
    if (symbol == 0)
        return TV_SKIP_STAGE;
    /* Apart from EOB, the only AC symbol of size 0 is ZRL, whose run is 15. */
    const unsigned run = symbol >> 4;
    const unsigned size = symbol & 15;
    const bool is_legal = size <= max_ac_size && (size > 0 || run == 15);
    return is_legal ? (run + 1) << TV_SKIP_ADVANCE_SHIFT | size : TV_SKIP_STOP;
}

typedef struct tv_skip_tables {
    uint16_t start[TV_SKIP_ENTRIES];  /* for a block's DC code, and the AC codes that follow it */
    uint16_t inside[TV_SKIP_ENTRIES]; /* for the rest of a block, where all codes are AC */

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
