/* Puts a decompressed row in the host's byte order, and undoes TIFF's two predictors. */
#include "decode/pixels/samples.h"
#include "decode/pixels/segment.h"

enum { SAMPLE_COMPLEX_SIGNED = 5, SAMPLE_COMPLEX_FLOAT = 6 };

static void reverse(uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size / 2; i++) {
        const uint8_t byte = bytes[i];
        bytes[i] = bytes[size - 1 - i];
        bytes[size - 1 - i] = byte;
    }
}

static void swap_bytes(const tv_page *page, const tv_plane *plane, uint8_t *row)
{
    const uint16_t format = page->layout.sample_format;
    /* Under Predictor 2, libtiff and so GDAL store a complex sample as one wide integer. */
    const bool complex = (format == SAMPLE_COMPLEX_SIGNED || format == SAMPLE_COMPLEX_FLOAT) &&
                         page->layout.predictor != TV_PREDICTOR_HORIZONTAL;
    size_t size = plane->bits / 8u;
    uint16_t sample = 0;
    for (size_t at = 0; at < plane->row_size; at += size) {
        if (plane->mixed_depth) {
            size = tv_page_bits(page, sample) / 8u;
            sample = (uint16_t)((sample + 1) % plane->samples);
        }
        if (size > plane->row_size - at)
            return;
        /* A complex sample is two numbers. */
        reverse(row + at, complex ? size / 2 : size);
        if (complex)
            reverse(row + at + size / 2, size / 2);
    }
}

enum { MOST_SUMS = 4 };

/* Given a constant stride, the compiler keeps the sums in registers, so that none has to wait for
 * the one before it to be stored and loaded again. Returns how many bytes it has done. */
static inline size_t add_up_pixels(uint8_t *row, size_t size, size_t stride)
{
    uint8_t sums[MOST_SUMS] = {0};
    size_t done = 0;
    for (; size - done >= stride; done += stride) {
#pragma GCC unroll 4
        for (size_t i = 0; i < stride; i++)
            row[done + i] = sums[i] = (uint8_t)(sums[i] + row[done + i]);
    }
    return done;
}

static void add_up_bytes(uint8_t *row, size_t size, size_t stride)
{
    const size_t done = stride == 1           ? add_up_pixels(row, size, 1)
                        : stride == 3         ? add_up_pixels(row, size, 3)
                        : stride == MOST_SUMS ? add_up_pixels(row, size, MOST_SUMS)
                                              : 0;
    for (size_t i = (size_t)tv_max(done, stride); i < size; i++)
        row[i] = (uint8_t)(row[i] + row[i - stride]);
}

/* TIFF 6.0 section 14: each sample is the difference from the same sample of the pixel before. */
static void add_up_samples(const tv_page *page, const tv_plane *plane, uint8_t *row)
{
    const uint64_t pixel_bits =
        plane->samples == 1 ? plane->bits : (uint64_t)page->layout.bits_per_pixel;
    uint64_t first = 0;
    for (uint16_t sample = 0; sample < plane->samples; sample++) {
        const unsigned bits = plane->mixed_depth ? tv_page_bits(page, sample) : plane->bits;
        uint64_t sum = 0;
        for (uint64_t x = 0, bit = first; x < plane->width; x++, bit += pixel_bits) {
            sum += tv_get_sample(row, bit, bits, plane->packed);
            tv_put_sample(row, bit, bits, plane->packed, sum);
        }
        first += bits;
    }
}

/* Technical Note 3: the high bytes of all the samples come first, whatever the file's byte order,
 * and the differences are between bytes. */
static void gather_floats(const tv_plane *plane, uint8_t *row, uint8_t *spare)
{
    const unsigned size = plane->bits / 8u;
    const size_t count = (size_t)plane->row_size / size;
    memcpy(spare, row, (size_t)plane->row_size);
    add_up_bytes(spare, (size_t)plane->row_size, plane->samples);
    for (unsigned rank = size; rank-- > 0;)
        for (size_t i = 0; i < count; i++)
            row[i * size + tv_host_byte(rank, size)] = *spare++;
}

void tv_restore_row(const tv_page *page, const tv_plane *plane, uint8_t *row, uint8_t *spare)
{
    const tv_tiff_layout *layout = &page->layout;
    const bool bytes = plane->bits == 8 && !plane->mixed_depth;
    if (layout->predictor == TV_PREDICTOR_FLOAT) {
        gather_floats(plane, row, spare);
        return;
    }
    if (!bytes && !plane->packed && layout->ifd.tiff.order != tv_host_order())
        swap_bytes(page, plane, row);
    if (layout->predictor == TV_PREDICTOR_HORIZONTAL && bytes)
        add_up_bytes(row, (size_t)plane->row_size, plane->samples);
    else if (layout->predictor == TV_PREDICTOR_HORIZONTAL)
        add_up_samples(page, plane, row);
}
