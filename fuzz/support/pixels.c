/* A request for pixels, raw or converted, in bands of any height. */
#include "decoder.h"

#include <stdlib.h>
#include <string.h>

static void require_sound_image(const tv_image *image, const tv_decode_options *options)
{
    REQUIRE(image->width > 0 && image->height > 0 && image->row_size > 0);
    REQUIRE(image->orientation >= 1 && image->orientation <= 8);
    REQUIRE(image->row_size <= options->max_output / image->height);
    if (options->raw)
        return;
    REQUIRE(image->samples_per_pixel >= 1 && image->samples_per_pixel <= 4);
    REQUIRE(image->bits_per_sample == 8 || image->bits_per_sample == 16);
    REQUIRE(image->row_size ==
            (uint64_t)image->width * image->samples_per_pixel * image->bits_per_sample / 8);
}

static void require_in_range(const tv_image *image, tv_buffer band)
{
    const size_t step = image->bits_per_sample / 8;
    if (image->max_value == (step == 1 ? UINT8_MAX : UINT16_MAX))
        return;
    for (size_t i = 0; i < band.size; i += step) {
        uint16_t sample = band.data[i];
        if (step == 2)
            memcpy(&sample, band.data + i, step);
        REQUIRE(sample <= image->max_value);
    }
}

bool fuzz_decode(fuzz_run *run, tv_decoder *decoder, const tv_decode_options *options)
{
    const tv_image *begun = tv_decode_begin(decoder, options);
    if (!begun)
        return false;
    const tv_image image = *begun;
    require_sound_image(&image, options);
    /* The two runs take different bands, and must still give the same rows. */
    uint64_t bands = run->choices + run->options.code_path;
    const uint64_t digest = run->digest;
    bool read = true;
    for (uint32_t y = 0; read && y < image.height;) {
        const uint32_t rows = 1 + (uint32_t)fuzz_choose(&bands, image.height - y);
        const tv_buffer band = fuzz_buffer(rows * image.row_size);
        read = tv_decode_read(decoder, rows, band);
        for (size_t row = 0; read && row < rows; row++)
            fuzz_bytes(run, band.data + row * image.row_size, image.row_size);
        if (read && !options->raw)
            require_in_range(&image, band);
        free(band.data);
        y += rows;
    }
    /* How many rows come before a refusal depends on the bands. */
    if (!read)
        run->digest = digest;
    if (!read || fuzz_choose(&run->choices, 16) > 0)
        return read;
    REQUIRE(!tv_decode_read(decoder, 1, (tv_buffer){0}));
    return false;
}
