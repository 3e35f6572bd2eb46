/* Copying a Deflate match, which repeats the bytes that lie `distance` bytes back in the output.
 *
 * Most matches are short, so it is quicker to copy a whole chunk than to copy an exact length.
 * These functions therefore read and write up to TV_CHUNK - 1 bytes past the end of the match, and
 * the caller must have room for that. The surplus bytes are overwritten by later output. Nothing
 * before `to - distance` is read. */
#ifndef TV_ZLIB_COPY_H
#define TV_ZLIB_COPY_H

#include "zlib/shuffle.h"

enum { TV_CHUNK = 32 };

typedef uint8_t tv_chunk __attribute__((vector_size(TV_CHUNK)));

/* Fills the bytes from `to` up to `end` with the match. `distance` is at least 1, and `to` is below
 * `end`. */
typedef void tv_match_copier(uint8_t *to, size_t distance, const uint8_t *end);

/* Loads a chunk and then stores it, so the two places may overlap. If they do, only the first `to -
 * from` bytes stored are right, because the others were loaded before they had been written. */
TV_INLINE void tv_copy_chunk(uint8_t *to, const uint8_t *from)
{
    tv_chunk bytes;
    memcpy(&bytes, from, sizeof bytes);
    memcpy(to, &bytes, sizeof bytes);
}

/* Repeats the first `period` bytes at `from` until they fill the range from `to` up to `end`.
 * `period` is at most TV_CHUNK. Each store overwrites the surplus of the store before it. The chunk
 * is loaded only once, because a load of bytes that were just stored would stall the processor. */
TV_INLINE void tv_repeat_chunk(uint8_t *to, const uint8_t *from, size_t period, const uint8_t *end)
{
    tv_chunk bytes;
    memcpy(&bytes, from, sizeof bytes);
    for (; to < end; to += period)
        memcpy(to, &bytes, sizeof bytes);
}

/* For a distance of TV_CHUNK or more, where no chunk overlaps its own source. */
TV_INLINE void tv_copy_distant(uint8_t *to, size_t distance, const uint8_t *end)
{
    tv_copy_chunk(to, to - distance);
    while (TV_UNLIKELY((to += TV_CHUNK) < end))
        tv_copy_chunk(to, to - distance);
}

/* The tv_match_copier in plain C. */
TV_INLINE void tv_copy_match(uint8_t *to, size_t distance, const uint8_t *end)
{
    if (distance >= TV_CHUNK) {
        tv_copy_distant(to, distance, end);
        return;
    }
    /* A match this close repeats a pattern of `distance` bytes. Each copy doubles the length of the
     * pattern that is in place, until the pattern fills more than half a chunk. */
    const uint8_t *from = to - distance;
    for (; distance <= TV_CHUNK / 2 && to < end; distance *= 2) {
        tv_copy_chunk(to, from);
        to += distance;
    }
    tv_repeat_chunk(to, from, distance, end);
}

#if TV_HAVE_SHUFFLE
/* tv_copy_match for a processor with a byte shuffle. For a close match it builds the first chunk
 * with two shuffles, in place of the doubling loop, whose number of turns is hard to predict. */
TV_TARGET_SHUFFLE TV_INLINE void tv_copy_match_with_shuffles(uint8_t *to, size_t distance,
                                                             const uint8_t *end)
{
    _Static_assert(TV_CHUNK == 2 * TV_SHUFFLE_SIZE, "two shuffles fill a chunk");
    if (TV_LIKELY(distance >= TV_CHUNK)) {
        tv_copy_distant(to, distance, end);
        return;
    }
    tv_shuffle_match(to, (ptrdiff_t)distance);
    tv_shuffle_match(to + TV_SHUFFLE_SIZE, (ptrdiff_t)distance);
    if (to + TV_CHUNK < end) {
        /* The chunk is repeated at the largest multiple of the distance that it holds. */
        const uint8_t period = (uint8_t)(TV_CHUNK - TV_CHUNK % (uint8_t)distance);
        tv_repeat_chunk(to + period, to, period, end);
    }
}
#endif

#endif
