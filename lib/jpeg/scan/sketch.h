/* Keeps the sketch of a frame (tv_jpeg_sketch in jpeg.h) while its scans are walked. Only
 * tv_inspect asks for one. If walk->sketcher is set, a walk follows these steps:
 *
 *   1. At the start of an MCU, call tv_jpeg_sketch_mcu or tv_jpeg_sketch_mcu_at.
 *   2. For each of its blocks, get a pen from tv_jpeg_pen_for.
 *   3. Give the pen each value that is decoded. It keeps the few that a sketch has. */
#ifndef TV_JPEG_SKETCH_H
#define TV_JPEG_SKETCH_H

#include "jpeg/scan/walk.h"

/* Bit k is set if coefficient k, in zig-zag order, is in the first column (Figure A.6). */
#define TV_JPEG_SKETCHED                                                                           \
    (UINT64_C(1) << 35 | 1U << 21 | 1U << 20 | 1U << 10 | 1U << 9 | 1U << 3 | 1U << 2 | 1U)

typedef struct tv_jpeg_sketcher {
    tv_jpeg_plane planes[4];
    /* The memory that `planes` points to. Components whose DC values came in the same scan share
     * one array of offsets, which stands here under the first of them. */
    tv_jpeg_column *blocks[4];
    uint64_t *offsets[4];

    uint64_t *scan_offsets; /* where this scan stores its offsets; NULL if it sends no first DC */
    uint32_t mcu, x, y;     /* the current MCU: its number, and its place in MCUs */
    uint64_t offset;        /* of its coded data */

    /* The bit reader counts bytes without their stuffing. These map such a count to the file. */
    uint64_t interval_offset;
    size_t stuffed_count; /* stuffed zeros that the current MCU has behind it */
    size_t next_ff;       /* the index in the interval's source of the next 0xFF, or its size */
} tv_jpeg_sketcher;

/* Writes into one block. */
typedef struct tv_jpeg_pen {
    int16_t *column;
    tv_jpeg_peak *peaks;
    uint32_t block;
    int32_t scale; /* what a unit of this scan is worth: 2^Al */
    uint64_t offset;
} tv_jpeg_pen;

/* Sets walk->sketcher, unless the frame is of a kind that has no sketch. False at a limit. */
bool tv_jpeg_begin_sketch(tv_jpeg_walk *walk);

/* Announces the sketch of the stream `bytes` if all its scans were sound, and frees it. */
void tv_jpeg_finish_sketch(tv_jpeg_stream *stream, tv_span bytes);

/* Moves to walk->mcu, whose coded data begins at the position of `bits`, or at `offset`. */
void tv_jpeg_sketch_mcu(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits);
void tv_jpeg_sketch_mcu_at(const tv_jpeg_walk *walk, uint64_t offset);

/* Bounds: a plane is padded to whole MCUs of the frame, and no scan covers more (A.2). */
TV_INLINE tv_jpeg_pen tv_jpeg_pen_for(const tv_jpeg_walk *walk, const tv_jpeg_unit *unit)
{
    tv_jpeg_sketcher *sketcher = walk->sketcher;
    const tv_jpeg_member *member = &walk->members[unit->member];
    tv_jpeg_plane *plane = &sketcher->planes[member->index];
    const uint32_t block = (sketcher->y * member->v + unit->y) * plane->blocks_across +
                           sketcher->x * member->h + unit->x;
    return (tv_jpeg_pen){.column = sketcher->blocks[member->index][block].at,
                         .peaks = plane->peaks,
                         .block = block,
                         .scale = INT32_C(1) << walk->point_transform,
                         .offset = sketcher->offset};
}

/* The row of coefficient k if it is in the first column, and otherwise 0. */
TV_INLINE unsigned tv_jpeg_sketched_row(unsigned k)
{
    static const uint8_t rows[TV_JPEG_COEFFICIENTS] = {
        [2] = 1, [3] = 2, [9] = 3, [10] = 4, [20] = 5, [21] = 6, [35] = 7};
    return rows[k];
}

/* Stores a DC value, which has been multiplied by the pen's scale. */
TV_INLINE void tv_jpeg_sketch_dc(const tv_jpeg_pen *pen, int32_t value)
{
    pen->column[0] = (int16_t)(value < INT16_MIN   ? INT16_MIN
                               : value > INT16_MAX ? INT16_MAX
                                                   : value);
}

/* Stores AC coefficient k, which was 0 until now and has been multiplied by the pen's scale. Its
 * size has been checked, so it has at most 14 bits and a sign. */
TV_INLINE void tv_jpeg_sketch_ac(const tv_jpeg_pen *pen, unsigned k, int32_t value)
{
    /* Whether a coefficient is kept is unpredictable, so the others go to a spare variable instead
     * of being passed over by a branch. */
    int16_t spare;
    const unsigned row = tv_jpeg_sketched_row(k);
    *(row > 0 ? &pen->column[row] : &spare) = (int16_t)value;
    const uint32_t magnitude = (uint32_t)(value < 0 ? -value : value);
    if (TV_UNLIKELY(magnitude > pen->peaks[k].magnitude))
        pen->peaks[k] = (tv_jpeg_peak){magnitude, pen->block, pen->offset};
}

/* Adds the bit that a refinement sends for coefficient k. It is a bit of the two's complement of a
 * DC value, and of the magnitude of an AC value (G.1.2.1, G.1.2.3). */
TV_INLINE void tv_jpeg_sketch_correction(const tv_jpeg_pen *pen, unsigned k, bool bit)
{
    if (!(TV_JPEG_SKETCHED >> k & 1))
        return;
    int16_t *value = &pen->column[tv_jpeg_sketched_row(k)];
    *value = (int16_t)(*value + bit * (k > 0 && *value < 0 ? -pen->scale : pen->scale));
}

#endif
