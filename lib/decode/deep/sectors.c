/* Storage fails in sectors: multiples of 512 bytes, which begin at a multiple of 512 in the file.
 * Those places mean nothing to the picture. A lost sector therefore begins in the middle of a row,
 * where the row above goes on undisturbed, and ends in the same way over the row below. A sky, a
 * margin or a letterbox has its ends where the neighbouring rows have theirs, and a drawn line has
 * no reason to fit the sectors. */
#include "decode/deep/sectors.h"

#include <math.h>
#include <stdlib.h>

enum {
    SECTOR = 512,
    LARGEST_FOREIGN = 4096, /* a sector of a newer disk, and a block of most file systems */
    SHORTEST_ROW = 32,
    NEAR = 24,   /* bytes on each side of an end, which show that it is abrupt */
    FLANK = 128, /* bytes outside each end, which show how much the rows usually differ */
    /* The picture's own bytes next to a blank sector may have the same value by chance. */
    CHANCE_BYTES = 2,
    DARK_BYTES = 16, /* the same, where a photograph is nearly black or white */
    SECTOR_WORK = 400,
    COMPARED_BYTE_WORK = 8
};

/* The bytes of a raster from `first` up to `end`. */
typedef struct range {
    size_t first, end;
} range;

static range before(size_t position, size_t size)
{
    return (range){position - (size_t)tv_min(position, size), position};
}

static range after(size_t position, size_t size)
{
    return (range){position, position + size};
}

/* The average difference between the samples in `bytes` and those `distance` further on, in their
 * most significant bytes. Samples without such a partner are left out. NAN if that leaves none,
 * which makes every comparison false. */
static float difference(const tv_raster *raster, range bytes, size_t distance)
{
    const uint8_t *data = raster->bytes.data;
    const size_t step = raster->sample_size;
    const size_t end =
        (size_t)tv_min(bytes.end, raster->bytes.size - tv_min(distance, raster->bytes.size));
    uint64_t sum = 0;
    size_t count = 0;
    for (size_t i = bytes.first + (raster->high_byte + step - bytes.first % step) % step; i < end;
         i += step) {
        sum += (unsigned)abs(data[i] - data[i + distance]);
        count++;
    }
    return count > 0 ? (float)sum / (float)count : NAN;
}

static float from_below(const tv_raster *raster, range bytes)
{
    return difference(raster, bytes, raster->row_size);
}

static float from_above(const tv_raster *raster, range bytes)
{
    const size_t row = raster->row_size;
    return from_below(raster,
                      (range){before(bytes.first, row).first, before(bytes.end, row).first});
}

/* Whether many of the bytes differ from those of the next pixel, as they do in a photograph or in
 * compressed data, and do not in a drawing. */
static bool is_grainy(const tv_raster *raster, range bytes)
{
    const tv_span part = tv_clip(raster->bytes, bytes.first, bytes.end - bytes.first);
    size_t changes = 0;
    for (size_t i = raster->pixel_size; i < part.size; i++)
        changes += part.data[i] != part.data[i - raster->pixel_size];
    return changes > part.size / 4;
}

/* How strongly the bytes have to differ from the neighbouring rows: by `ratio` times as much as
 * the bytes beside them do, and by `levels` more. */
typedef struct contrast {
    float ratio, levels;
} contrast;

static const contrast any_contrast = {0, 2};
static const contrast clear_contrast = {2, 6};

static bool exceeds(float inside, float outside, contrast least)
{
    return inside >= least.ratio * outside + least.levels;
}

static bool begins_abruptly(const tv_raster *raster, size_t first, contrast least)
{
    return exceeds(from_above(raster, after(first, NEAR)), from_above(raster, before(first, NEAR)),
                   least);
}

/* Whether the first row's worth of the bytes breaks with the row above, from its very start. */
static bool breaks_with_above(const tv_raster *raster, range bytes, contrast least)
{
    const range head =
        after(bytes.first, (size_t)tv_min(bytes.end - bytes.first, raster->row_size));
    return begins_abruptly(raster, bytes.first, least) &&
           exceeds(from_above(raster, head), from_above(raster, before(bytes.first, FLANK)), least);
}

/* Whether the last row's worth breaks with the row below, up to its very end. */
static bool breaks_with_below(const tv_raster *raster, range bytes, contrast least)
{
    const range tail = before(bytes.end, (size_t)tv_min(bytes.end - bytes.first, raster->row_size));
    return exceeds(from_below(raster, before(bytes.end, NEAR)),
                   from_below(raster, after(bytes.end, NEAR)), least) &&
           exceeds(from_below(raster, tail), from_below(raster, after(bytes.end, FLANK)), least);
}

static bool breaks_with_both(const tv_raster *raster, range bytes, contrast least)
{
    return breaks_with_above(raster, bytes, least) && breaks_with_below(raster, bytes, least);
}

static size_t since_boundary(const tv_raster *raster, size_t position)
{
    return (size_t)((raster->offset + position) % SECTOR);
}

static size_t until_boundary(const tv_raster *raster, size_t position)
{
    return (SECTOR - since_boundary(raster, position)) % SECTOR;
}

/* Whether both ends are at the side of the picture, so that the bytes are whole rows. */
static bool is_whole_rows(const tv_raster *raster, range bytes)
{
    return bytes.first % raster->row_size == 0 && bytes.end % raster->row_size == 0;
}

/* Judges a run of one byte that is at least a sector long, and cannot be made longer. */
static bool is_blanked(const tv_raster *raster, range run)
{
    if (is_whole_rows(raster, run))
        return false;
    const size_t row = raster->row_size;
    const bool to_the_end = run.end == raster->bytes.size;
    const size_t excess = (size_t)tv_max(until_boundary(raster, run.first),
                                         to_the_end ? 0 : since_boundary(raster, run.end));
    const bool in_photograph = is_grainy(raster, before(run.first, FLANK)) &&
                               (to_the_end || is_grainy(raster, after(run.end, FLANK)));
    if (excess <= (in_photograph ? DARK_BYTES : CHANCE_BYTES)) {
        /* The first row has none above it, and the last none below. One side then has to do. */
        const bool has_above = run.first > row;
        const bool has_below = run.end + row < raster->bytes.size;
        const contrast least =
            in_photograph && has_above && has_below ? any_contrast : clear_contrast;
        return (has_above || has_below) && (!has_above || breaks_with_above(raster, run, least)) &&
               (!has_below || breaks_with_below(raster, run, least));
    }
    /* A file that was damaged while it lay inside another, such as an archive, has lost the
     * sectors' boundaries but not their size. */
    return in_photograph && (run.end - run.first) % SECTOR <= CHANCE_BYTES &&
           breaks_with_both(raster, run, clear_contrast);
}

static tv_damage_place place_of(const tv_raster *raster, range bytes)
{
    const double share = (double)(bytes.first % raster->row_size) / (double)raster->row_size;
    const uint64_t row =
        raster->top + (uint64_t)(bytes.first / raster->row_size) * raster->row_height;
    const uint64_t end =
        raster->top + tv_divide_up(bytes.end, raster->row_size) * raster->row_height;
    return (tv_damage_place){.row = row,
                             .first_row = row,
                             .last_row = end - 1,
                             .column = raster->left + (uint64_t)(share * raster->width + 1e-6),
                             .offset = raster->offset + bytes.first,
                             .length = bytes.end - bytes.first};
}

/* The run of `value` around `position`. It does not reach back beyond `floor`. */
static range run_at(tv_span bytes, size_t floor, size_t position, uint8_t value)
{
    enum { STRIDE = 64 };
    range run = {position, position + 1};
    while (run.first > floor && bytes.data[run.first - 1] == value)
        run.first--;
    /* Bytes that are equal to themselves moved by one are all the same. */
    while (bytes.size - run.end >= STRIDE &&
           memcmp(bytes.data + run.end - 1, bytes.data + run.end, STRIDE) == 0)
        run.end += STRIDE;
    while (run.end < bytes.size && bytes.data[run.end] == value)
        run.end++;
    return run;
}

/* A run of a sector's length cannot lie between two bytes that are a sector apart, so only those
 * need to be tried. */
static void find_blank_sectors(tv_context *ctx, const tv_raster *raster)
{
    range run = {0};
    for (size_t position = 0; position < raster->bytes.size; position += SECTOR) {
        if (position < run.end)
            continue;
        const uint8_t value = raster->bytes.data[position];
        run = run_at(raster->bytes, run.end, position, value);
        const size_t size = run.end - run.first;
        if (size < SECTOR)
            continue;
        if (!tv_add_work(ctx, tv_min(size, raster->row_size) * COMPARED_BYTE_WORK + SECTOR_WORK))
            return;
        if (is_blanked(raster, run))
            tv_report_damage(ctx, "damage.blank-sector", place_of(raster, run),
                             "%zu bytes in a row are 0x%02X, and the rows around them go on", size,
                             value);
    }
}

/* Whether nearly every piece of the bytes differs from the row that `compare` looks at. A line of
 * text has gaps, in which it does not. */
static bool differs_throughout(const tv_raster *raster, range bytes,
                               float (*compare)(const tv_raster *, range), float usual)
{
    size_t pieces = 0;
    size_t alike = 0;
    for (size_t first = bytes.first; first + NEAR <= bytes.end; first += NEAR, pieces++)
        alike += !exceeds(compare(raster, after(first, NEAR)), usual, clear_contrast);
    return alike <= pieces / 8;
}

static bool is_foreign(const tv_raster *raster, range bytes)
{
    const size_t row = raster->row_size;
    if (is_whole_rows(raster, bytes) || bytes.first < row ||
        !breaks_with_both(raster, bytes, clear_contrast) || !is_grainy(raster, bytes))
        return false;
    const size_t size = bytes.end - bytes.first;
    const range head = after(bytes.first, (size_t)tv_min(size, row));
    const range tail = before(bytes.end, (size_t)tv_min(size, row));
    /* Along a level edge in the picture, the rows above and below differ from each other too. */
    const float across = difference(raster, after(bytes.first - row, size), 2 * row);
    if (size < row &&
        !exceeds(fminf(from_above(raster, head), from_below(raster, tail)), across, clear_contrast))
        return false;
    return differs_throughout(raster, head, from_above,
                              from_above(raster, before(bytes.first, FLANK))) &&
           differs_throughout(raster, tail, from_below,
                              from_below(raster, after(bytes.end, FLANK)));
}

static void find_foreign_sectors(tv_context *ctx, const tv_raster *raster)
{
    const size_t total = raster->bytes.size;
    for (size_t first = until_boundary(raster, 0); first < total; first += SECTOR) {
        if (!begins_abruptly(raster, first, clear_contrast))
            continue;
        if (!tv_add_work(ctx, (uint64_t)LARGEST_FOREIGN * COMPARED_BYTE_WORK))
            return;
        for (size_t size = SECTOR; size <= tv_min(LARGEST_FOREIGN, total - first); size *= 2) {
            if (!is_foreign(raster, after(first, size)))
                continue;
            tv_report_damage(ctx, "damage.foreign-sector", place_of(raster, after(first, size)),
                             "%zu bytes from a sector boundary do not fit the rows around them",
                             size);
            break;
        }
    }
}

bool tv_can_check_sectors(const tv_raster *raster)
{
    return raster->bytes.size < SECTOR ||
           (raster->row_size >= SHORTEST_ROW && raster->bytes.size / raster->row_size >= 3);
}

void tv_check_sectors(tv_context *ctx, const tv_raster *raster)
{
    if (raster->bytes.size < SECTOR ||
        !tv_add_work(ctx, (uint64_t)(raster->bytes.size / SECTOR) * (SECTOR + SECTOR_WORK)))
        return;
    find_blank_sectors(ctx, raster);
    find_foreign_sectors(ctx, raster);
}
