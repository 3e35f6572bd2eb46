/* Reads the bits of one Huffman-coded restart interval.
 *
 * In the file, each 0xFF byte of coded data is followed by a "stuffed" 0x00, so that it cannot
 * be mistaken for a marker (T.81 B.1.1.5). The reader copies the data into a buffer without
 * those zeros, some kilobytes at a time. The position in the data is then a plain count of
 * bits, and the next bits can be fetched with one load and one shift.
 *
 * Bounds are checked once for each data unit (a block, in most scans), and not for each code. Apart
 * from the lanes of lane.h, which have steps of their own, a walk must follow these:
 *
 *   1. Call tv_jpeg_bits_prepare. At least TV_JPEG_BITS_MARGIN bytes of the buffer then lie ahead
 *      of `position`.
 *   2. Read at most TV_JPEG_MAX_UNIT_BITS bits, with no check. Near the end of the interval this
 *      may pass `end`, and read stale bytes that are still inside the buffer.
 *   3. Check that `position` has not passed `end` (tv_jpeg_check_unit_end).
 *
 * Stale bytes can look like any fault. A fault found in step 2 therefore goes through
 * tv_jpeg_fail_code, which reports truncation instead if the faulty code passes `end`. */
#ifndef TV_JPEG_BITS_H
#define TV_JPEG_BITS_H

#include "core/fast.h"
#include "jpeg/scan/huffman.h"

enum {
    /* A window is one 8-byte load, shifted left by up to 7 bits. */
    TV_JPEG_WINDOW_BYTES = sizeof(uint64_t),
    TV_JPEG_WINDOW_BITS = 8 * TV_JPEG_WINDOW_BYTES - 7,

    /* A block has at most one code for each of its coefficients. */
    TV_JPEG_MAX_CODED_VALUE_BITS = TV_HUFFMAN_MAX_BITS + TV_JPEG_MAX_EXTRA_BITS,
    TV_JPEG_MAX_UNIT_BITS = TV_JPEG_COEFFICIENTS * TV_JPEG_MAX_CODED_VALUE_BITS,

    /* Room for the longest unit and a window after it, with 16 bytes to spare. */
    TV_JPEG_BITS_MARGIN = TV_JPEG_MAX_UNIT_BITS / 8 + TV_JPEG_WINDOW_BYTES + 16,
    /* The most data that the buffer holds. The margin comes after it. The slower code paths use
     * less of it, so that a short input makes them refill. */
    TV_JPEG_BITS_CAPACITY = 32768,
    TV_JPEG_BITS_SMALL_CAPACITY = 2048,
    TV_JPEG_BITS_BUFFER_SIZE = TV_JPEG_BITS_CAPACITY + TV_JPEG_BITS_MARGIN
};

_Static_assert(TV_JPEG_MAX_CODED_VALUE_BITS <= TV_JPEG_WINDOW_BITS,
               "one window must hold a code and its extra bits");
_Static_assert(TV_JPEG_WINDOW_BITS - TV_JPEG_MAX_CODED_VALUE_BITS >= TV_HUFFMAN_MAX_BITS,
               "after a code and its extra bits, a window must still hold the next code");
_Static_assert(
    (7 + TV_JPEG_MAX_UNIT_BITS) / 8 + TV_JPEG_WINDOW_BYTES <= TV_JPEG_BITS_MARGIN,
    "the margin must hold a unit that starts at any bit of a byte, and a window after it");
_Static_assert(TV_JPEG_BITS_MARGIN < TV_JPEG_BITS_SMALL_CAPACITY,
               "a full buffer must hold more than a margin of real data");

typedef struct tv_jpeg_bits {
    uint8_t *buffer;  /* TV_JPEG_BITS_BUFFER_SIZE bytes */
    size_t capacity;  /* how many of them may hold data */
    size_t position;  /* in bits from the start of the buffer */
    size_t end;       /* where the real data in the buffer ends, in bits; a multiple of 8 */
    size_t refill_at; /* refill from this position on; SIZE_MAX once no data is left to copy */
    tv_span source;   /* all that may be read, from where reading began */
    tv_span unread;   /* the part of `source` that has not been copied yet */
    size_t discarded; /* how many unstuffed bytes refills have dropped from the front */
} tv_jpeg_bits;

/* Starts reading `source`, up to its first marker, and fills `buffer` from it. */
void tv_jpeg_bits_start(const tv_context *ctx, tv_jpeg_bits *bits, uint8_t *buffer, tv_span source);

/* Lengthens the source by the `size` bytes that follow it in the input, and refills. */
void tv_jpeg_bits_extend(tv_jpeg_bits *bits, size_t size);

/* Drops the bytes before `position`, and tops the buffer up. `position` must not be past `end`. */
void tv_jpeg_bits_refill(tv_jpeg_bits *bits);

/* Maps a bit position back to the file. Returns the source from the byte that holds that bit, or
 * the unread source if `position` is at or past `end`. In the first case it counts through the
 * interval from its start, so do not call it for every block. */
tv_span tv_jpeg_bits_source_at(const tv_jpeg_bits *bits, size_t position);

/* Makes it safe to read one data unit with no checks. `position` must not be past `end`.
 *
 * While more data may follow, this refills early enough that the whole margin is real data. Once
 * the interval's last byte is in the buffer, `end` is below the capacity, so the spare bytes
 * after the capacity provide the margin. */
TV_INLINE void tv_jpeg_bits_prepare(tv_jpeg_bits *bits)
{
    if (TV_UNLIKELY(bits->position >= bits->refill_at))
        tv_jpeg_bits_refill(bits);
}

/* Returns the bits from `position` on, with the first in the top bit. At least
 * TV_JPEG_WINDOW_BITS of them come from the buffer, and the rest are 0. */
TV_INLINE uint64_t tv_jpeg_bits_window(const uint8_t *buffer, size_t position)
{
    return tv_load_be64(buffer + position / 8) << (position % 8);
}

/* Returns the top `count` bits of a window, where `count` is 0 to 16. It shifts in two steps
 * because a single shift by 64, for a count of 0, would be undefined. */
TV_INLINE uint32_t tv_jpeg_bits_top(uint64_t window, unsigned count)
{
    return (uint32_t)(window >> 48) >> (16 - count);
}

#endif
