/* Checks that the scans of a progressive frame come in a legal order (T.81 G.1.1.1).
 *
 * A scan sends coefficients Ss to Se without their lowest Al bits. Ah is 0 in the first scan of
 * a coefficient, and in a refinement it repeats the Al of the scan before. */
#include "jpeg/scan/walk.h"

static bool check_fields(const tv_jpeg_walk *walk, tv_span at)
{
    const tv_jpeg_scan *scan = &walk->stream->scan;
    const unsigned start = scan->spectral_start;
    const unsigned end = scan->spectral_end;
    const unsigned high = scan->approx_high;
    const unsigned low = scan->approx_low;
    if (start > end || end > 63 || (start == 0 && end != 0))
        return tv_fail(walk->ctx, TV_JPEG_PROGRESSION_BAND, tv_clip(at, 0, 2),
                       "the progressive scan covers coefficients %u to %u, expected 0 to 0 or a "
                       "part of 1 to 63",
                       start, end);
    if (start > 0 && walk->member_count > 1)
        return tv_fail(walk->ctx, TV_JPEG_PROGRESSION_INTERLEAVED, tv_clip(at, 0, 2),
                       "a progressive scan of detail (AC) has %zu components, expected 1",
                       walk->member_count);
    if (high > 13 || low > 13 || (high != 0 && low != high - 1))
        return tv_fail(walk->ctx, TV_JPEG_PROGRESSION_APPROXIMATION, tv_clip(at, 2, 1),
                       "the scan's bit positions Ah and Al are %u and %u, expected at most 13, "
                       "with Ah either 0 or Al + 1",
                       high, low);
    return true;
}

static bool check_order(const tv_jpeg_walk *walk, size_t index, tv_span at)
{
    const tv_jpeg_scan *scan = &walk->stream->scan;
    const int8_t *low_bit = walk->stream->progress[index].low_bit;
    const unsigned id = walk->frame->components[index].id;
    if (walk->start > 0 && low_bit[0] == TV_JPEG_UNCODED)
        return tv_fail(walk->ctx, TV_JPEG_PROGRESSION_ORDER, at,
                       "a scan is missing or misplaced: component %u has detail (AC) before its "
                       "block averages (DC)",
                       id);
    for (unsigned k = walk->start; k <= walk->end; k++) {
        if (low_bit[k] == (walk->refining ? scan->approx_high : TV_JPEG_UNCODED))
            continue;
        if (low_bit[k] == TV_JPEG_UNCODED)
            return tv_fail(walk->ctx, TV_JPEG_PROGRESSION_ORDER, at,
                           "a scan is missing or misplaced: coefficient %u of component %u is "
                           "refined before its first scan",
                           k, id);
        return tv_fail(walk->ctx, TV_JPEG_PROGRESSION_ORDER, at,
                       "a scan is missing or repeated: the starting bit (Ah) is %u, but "
                       "coefficient %u of component %u has been sent down to bit %d",
                       scan->approx_high, k, id, low_bit[k]);
    }
    return true;
}

bool tv_jpeg_check_progression(tv_jpeg_walk *walk, tv_span at)
{
    const tv_jpeg_scan *scan = &walk->stream->scan;
    if (!check_fields(walk, at))
        return false;
    walk->start = scan->spectral_start;
    walk->end = scan->spectral_end;
    walk->refining = scan->approx_high != 0;
    walk->point_transform = scan->approx_low;
    walk->max_ac_size -= (unsigned)tv_min(scan->approx_low, walk->max_ac_size);

    for (size_t i = 0; i < walk->member_count; i++) {
        const size_t index = walk->members[i].index;
        /* If an earlier scan was skipped, what it sent is unknown, and every later scan would
         * seem to be out of order. */
        if (!walk->stream->scan_skipped && !check_order(walk, index, at))
            return false;
        memset(&walk->stream->progress[index].low_bit[walk->start], scan->approx_low,
               walk->end - walk->start + 1);
    }
    return true;
}
