/* Interleaves planes, joins tiles and repeats subsampled samples. */
#include "decode/pixels/band.h"

#include "decode/pixels/samples.h"

bool tv_band_describe(const tv_page *page, tv_row_band *band)
{
    const tv_tiff_layout *layout = &page->layout;
    *band = (tv_row_band){.page = page,
                          .row_size =
                              tv_divide_up((uint64_t)layout->width * layout->bits_per_pixel, 8)};
    uint16_t widest = 0;
    for (uint16_t sample = 0; sample < layout->samples_per_pixel; sample++) {
        band->packed |= tv_page_bits(page, sample) % 8 != 0;
        widest = (uint16_t)tv_max(widest, tv_page_bits(page, sample));
    }
    return !band->packed || widest <= 64 ||
           tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                     "samples of %u bits are supported only in rows of whole bytes", widest);
}

/* Returns `size` bytes for each segment across the page, or NULL.
 *
 * libjpeg-turbo writes a row that is aligned to its vectors with stores that bypass the cache.
 * These rows are read again at once, so for JPEG they are put out of line on purpose. */
static uint8_t *take_rows(const tv_page *page, uint64_t size)
{
    enum { MISALIGNMENT = 8 };
    const size_t skipped = page->jpeg ? MISALIGNMENT : 0;
    const uint64_t total = tv_saturating_multiply(page->layout.segments_across, size);
    uint8_t *rows = tv_pool_take(&page->decoder->pool, tv_saturating_add(total, skipped), 1);
    return rows ? rows + skipped : NULL;
}

bool tv_band_start(tv_row_band *band, tv_turbo_output jpeg_output)
{
    const tv_page *page = band->page;
    const tv_tiff_layout *layout = &page->layout;
    tv_pool *pool = &page->decoder->pool;
    band->reader = (tv_segment_reader){.page = page, .jpeg_output = jpeg_output};
    band->plane_count = layout->planar ? layout->samples_per_pixel : 1;
    band->single_row =
        band->plane_count == 1 && layout->segments_across == 1 && tv_gives_single_rows(page);
    band->planes = tv_pool_take(pool, band->plane_count, sizeof *band->planes);
    band->data = band->planes ? tv_pool_take(pool, band->plane_count, sizeof *band->data) : NULL;
    if (!band->data)
        return false;
    for (uint16_t i = 0; i < band->plane_count; i++) {
        tv_plane *plane = &band->planes[i];
        if (!tv_describe_plane(page, i, plane))
            return false;
        band->data[i] = take_rows(page, band->single_row ? plane->row_size : plane->segment_size);
        if (!band->data[i])
            return false;
    }
    /* What salvage has lost is not written at all, so it must be read by way of `data`. Packed
     * samples of JPEG are merged into the bytes that are there, which must therefore have been set.
     */
    band->direct = band->plane_count == 1 && layout->segments_across == 1 &&
                   !band->planes->data_units && band->planes->row_size == band->row_size &&
                   !page->decoder->salvages && !(page->jpeg && band->packed);
    return true;
}

void tv_band_close(tv_row_band *band)
{
    tv_segment_close(&band->reader);
}

static bool load_band(tv_row_band *band, uint32_t band_index)
{
    const tv_tiff_layout *layout = &band->page->layout;
    for (uint16_t i = 0; i < band->plane_count; i++) {
        const tv_plane *plane = &band->planes[i];
        const uint64_t first =
            ((uint64_t)i * layout->segments_down + band_index) * layout->segments_across;
        for (size_t column = 0; column < layout->segments_across; column++)
            if (!tv_segment_read_all(&band->reader, plane, first + column,
                                     band->data[i] + column * plane->segment_size))
                return false;
    }
    return true;
}

/* Makes sure that `data` holds row `y` of the band, or that `row` does if single rows are direct.
 * Rows must be asked for in order. */
static bool load(tv_row_band *band, uint32_t band_index, uint32_t y, uint8_t *row)
{
    if (!band->single_row)
        return y > 0 || load_band(band, band_index);
    if (y == 0 && !tv_segment_open(&band->reader, band->planes, band_index))
        return false;
    return y % band->planes->v != 0 ||
           tv_segment_read_row(&band->reader, band->direct ? row : band->data[0]);
}

/* Describes how to copy one sample of each of `count` pixels from a stored row to a raw row. The
 * stored row is a series of groups, `from_step` bits apart, and each group serves `repeat` pixels.
 * Within a group, the samples of neighbouring pixels are `step_in_group` bits apart. That is 0 if
 * the pixels share one subsampled sample. */
typedef struct transfer {
    const uint8_t *from;
    uint64_t from_bit, from_step, step_in_group;
    unsigned repeat;
    bool from_packed;
    unsigned bits;
    uint32_t count;
} transfer;

/* This and the place_ functions check no bounds. place_plane limits `count` to the width of a
 * segment, which every stored row has, and to the pixels that are left in the raw row. */
static void move_samples(const tv_row_band *band, transfer move, uint8_t *row, uint64_t to_bit)
{
    const uint64_t to_step = band->page->layout.bits_per_pixel;
    const bool packed = band->packed;
    for (uint32_t x = 0, phase = 0; x < move.count; x++, to_bit += to_step) {
        const uint64_t from_bit = move.from_bit + phase * move.step_in_group;
        if (packed)
            tv_put_sample(row, to_bit, move.bits, true,
                          tv_get_sample(move.from, from_bit, move.bits, move.from_packed));
        else if (move.bits == 8)
            row[to_bit / 8] = move.from[from_bit / 8];
        else
            memcpy(row + to_bit / 8, move.from + from_bit / 8, move.bits / 8);
        if (++phase == move.repeat) {
            phase = 0;
            move.from_bit += move.from_step;
        }
    }
}

/* Unpacks chunky subsampled YCbCr. Each data unit has h * v samples of Y, one of Cb, one of Cr, and
 * then h * v of each extra sample. */
static void place_data_units(const tv_row_band *band, transfer move, uint32_t y, uint8_t *row,
                             uint64_t to_bit)
{
    const tv_plane *plane = band->planes;
    const uint64_t block_bits = (uint64_t)plane->h * plane->v * plane->bits;
    const uint64_t line_bits = (uint64_t)(y % plane->v) * plane->h * plane->bits;
    move.from_step = block_bits * (plane->samples - 2u) + UINT64_C(2) * plane->bits;
    uint64_t start = 0;
    for (uint16_t sample = 0; sample < plane->samples; sample++, to_bit += plane->bits) {
        const bool chroma = tv_is_chroma(sample);
        move.from_bit = chroma ? start : start + line_bits;
        move.step_in_group = chroma ? 0 : plane->bits;
        move_samples(band, move, row, to_bit);
        start += chroma ? plane->bits : block_bits;
    }
}

static void place_pixels(const tv_row_band *band, transfer move, uint8_t *row, uint64_t to_bit)
{
    const uint64_t size = (uint64_t)move.count * band->page->layout.bits_per_pixel;
    if (to_bit % 8 == 0) {
        memcpy(row + to_bit / 8, move.from, (size_t)tv_divide_up(size, 8));
        return;
    }
    for (uint64_t bit = 0; bit < size; bit += 8) {
        const unsigned bits = (unsigned)tv_min(8, size - bit);
        tv_put_sample(row, to_bit + bit, bits, true, tv_get_sample(move.from, bit, bits, true));
    }
}

/* Copies row `y` of one plane into the raw row. `first_bit` is the offset of the plane's sample
 * within a raw pixel. Row `y` is inside the image, so tv_segment_read_all has checked that the
 * buffer holds it. */
static void place_plane(const tv_row_band *band, uint16_t index, uint32_t y, uint8_t *row,
                        uint64_t first_bit)
{
    const tv_tiff_layout *layout = &band->page->layout;
    const tv_plane *plane = &band->planes[index];
    const uint64_t row_offset = band->single_row ? 0 : y / plane->v * plane->row_size;
    for (size_t column = 0; column < layout->segments_across; column++) {
        const uint64_t x = (uint64_t)column * layout->segment_width;
        const uint64_t to_bit = x * layout->bits_per_pixel + first_bit;
        const transfer move = {.from =
                                   band->data[index] + column * plane->segment_size + row_offset,
                               .from_step = plane->bits,
                               .repeat = plane->h,
                               .from_packed = plane->packed,
                               .bits = plane->bits,
                               .count = (uint32_t)tv_min(layout->segment_width, layout->width - x)};
        if (layout->planar)
            move_samples(band, move, row, to_bit);
        else if (plane->data_units)
            place_data_units(band, move, y, row, to_bit);
        else
            place_pixels(band, move, row, to_bit);
    }
}

/* Clears the bits that pad a raw row to a whole byte. */
static void clear_padding(const tv_row_band *band, uint8_t *row)
{
    const uint64_t size = (uint64_t)band->page->layout.width * band->page->layout.bits_per_pixel;
    tv_put_sample(row, size, (unsigned)(band->row_size * 8 - size), true, 0);
}

bool tv_band_read_row(tv_row_band *band, uint8_t *row)
{
    const tv_tiff_layout *layout = &band->page->layout;
    const uint32_t y = band->y % layout->segment_height;
    if (!load(band, band->y / layout->segment_height, y, row))
        return false;
    band->y++;
    const bool is_in_place = band->direct && band->single_row;
    uint64_t first_bit = 0;
    for (uint16_t i = 0; i < band->plane_count && !is_in_place; i++) {
        place_plane(band, i, y, row, first_bit);
        first_bit += band->planes[i].bits;
    }
    clear_padding(band, row);
    return true;
}

uint32_t tv_band_whole_rows(const tv_row_band *band, uint32_t room)
{
    const tv_tiff_layout *layout = &band->page->layout;
    if (!band->direct || band->single_row || band->y % layout->segment_height != 0 ||
        band->planes->segment_size > (uint64_t)room * band->row_size)
        return 0;
    return (uint32_t)tv_min(tv_min(layout->segment_height, layout->height - band->y), room);
}

bool tv_band_read_whole(tv_row_band *band, uint32_t count, uint8_t *rows)
{
    const tv_tiff_layout *layout = &band->page->layout;
    if (!tv_segment_read_all(&band->reader, band->planes, band->y / layout->segment_height, rows))
        return false;
    for (size_t y = 0; y < count; y++)
        clear_padding(band, rows + y * band->row_size);
    band->y += count;
    return true;
}
