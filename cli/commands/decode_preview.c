#define _POSIX_C_SOURCE 200809L
#include "preview.h"

#include "cli/io/png_writer.h"

#include <stdlib.h>
#include <string.h>
#include <tiffvet/decode.h>

enum {
    LONGEST_SIDE = 200,
    SAMPLES_ACROSS =
        4, /* a pixel of the preview averages at least this many of the page's across */
    MAX_DECODED = 400 << 20,
    MAX_MEMORY = 400 << 20
};

/* The sums that make one row of the preview. */
typedef struct shrinker {
    const tv_image *image;
    cli_picture small;
    uint32_t step; /* only every so many rows and columns are looked at */
    uint64_t sums[LONGEST_SIDE][3], counts[LONGEST_SIDE];
} shrinker;

static uint32_t shrunk(uint32_t side, uint32_t longest)
{
    if (longest <= LONGEST_SIDE)
        return side;
    return (uint32_t)(((uint64_t)side * LONGEST_SIDE + longest - 1) / longest);
}

static uint64_t sample_at(const tv_image *image, const uint8_t *row, size_t index)
{
    uint16_t wide;
    if (image->bits_per_sample == 8)
        return row[index];
    memcpy(&wide, row + 2 * index, sizeof wide);
    return wide;
}

/* The first of the page's rows or columns that make up row or column `index` of the preview. */
static uint32_t start_of(uint32_t index, uint32_t small_side, uint32_t side)
{
    return (uint32_t)((uint64_t)index * side / small_side);
}

/* Alpha is left out, so that a transparent part shows whatever colours it holds. */
static void add_row(shrinker *state, const uint8_t *row)
{
    const tv_image *image = state->image;
    for (uint32_t column = 0; column < state->small.width; column++) {
        const uint64_t end = start_of(column + 1, state->small.width, image->width);
        for (uint64_t x = start_of(column, state->small.width, image->width); x < end;
             x += state->step) {
            state->counts[column]++;
            for (size_t i = 0; i < state->small.samples; i++)
                state->sums[column][i] +=
                    sample_at(image, row, (size_t)x * image->samples_per_pixel + i);
        }
    }
}

static bool write_averages(shrinker *state, cli_png *png)
{
    uint8_t row[LONGEST_SIDE * 3];
    for (size_t column = 0; column < state->small.width; column++) {
        const uint64_t full = state->counts[column] * state->image->max_value;
        for (size_t i = 0; i < state->small.samples; i++)
            row[column * state->small.samples + i] =
                (uint8_t)(full > 0 ? (state->sums[column][i] * UINT8_MAX + full / 2) / full : 0);
    }
    memset(state->sums, 0, sizeof state->sums);
    memset(state->counts, 0, sizeof state->counts);
    return cli_png_write_row(png, row);
}

static bool shrink_rows(tv_decoder *decoder, shrinker *state, tv_buffer row, cli_png *png)
{
    const uint32_t height = state->image->height;
    for (uint32_t small_y = 0; small_y < state->small.height; small_y++) {
        const uint32_t first = start_of(small_y, state->small.height, height);
        const uint32_t end = start_of(small_y + 1, state->small.height, height);
        for (uint32_t y = first; y < end; y++) {
            if (!tv_decode_read(decoder, 1, row))
                return false;
            if ((y - first) % state->step == 0)
                add_row(state, row.data);
        }
        if (!write_averages(state, png))
            return false;
    }
    return true;
}

static bool store_bytes(void *user, tv_span bytes)
{
    return fwrite(bytes.data, 1, bytes.size, user) == bytes.size;
}

static bool write_png(tv_decoder *decoder, const tv_image *image, FILE *out)
{
    const uint32_t longest = image->width > image->height ? image->width : image->height;
    const uint32_t step = longest / (LONGEST_SIDE * SAMPLES_ACROSS);
    shrinker state = {.image = image,
                      .small = {.width = shrunk(image->width, longest),
                                .height = shrunk(image->height, longest),
                                .samples = image->samples_per_pixel < 3 ? 1 : 3,
                                .bits = 8},
                      .step = step > 0 ? step : 1};
    const tv_buffer row = {malloc(image->row_size), image->row_size};
    cli_png *png = row.data ? cli_png_begin(&state.small, store_bytes, out) : NULL;
    const bool shrunk_all = png && shrink_rows(decoder, &state, row, png);
    free(row.data);
    return cli_png_end(png) && shrunk_all;
}

static bool draw(tv_decoder *decoder, const tv_image *image, cli_preview *preview)
{
    preview->width = image->width;
    preview->height = image->height;
    preview->orientation = image->orientation;
    preview->cost += (uint64_t)image->row_size * image->height;
    FILE *out = open_memstream(&preview->png, &preview->png_size);
    if (!out)
        return false;
    const bool written = write_png(decoder, image, out);
    if (fclose(out) == 0 && written && preview->png)
        return true;
    free(preview->png);
    preview->png = NULL;
    return false;
}

static const char *absence_for(const tv_refusal *refusal)
{
    if (!refusal)
        return "memory ran out";
    if (refusal->kind == TV_REFUSED_LIMIT)
        return "the picture is too large for a preview";
    return refusal->kind == TV_REFUSED_INVALID ? "no part of this picture is known to be sound"
                                               : refusal->message;
}

void cli_make_preview(tv_span file, const tv_options *options, uint64_t page, cli_preview *preview)
{
    *preview = (cli_preview){.absence = "this build of tiffvet lacks libpng"};
    if (!cli_has_png)
        return;
    tv_options limited = *options;
    limited.max_memory = options->max_memory < MAX_MEMORY ? options->max_memory : MAX_MEMORY;
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.page = page;
    request.max_output = MAX_DECODED;

    preview->cost = file.size;
    tv_decoder *decoder = tv_decoder_new_salvaging(file, &limited);
    const tv_image *image = tv_decode_begin(decoder, &request);
    if (!image || !draw(decoder, image, preview)) {
        const tv_refusal *refusal = tv_decoder_refusal(decoder);
        preview->is_beyond_salvage = refusal && refusal->kind != TV_REFUSED_LIMIT;
        snprintf(preview->absence, sizeof preview->absence, "%s", absence_for(refusal));
    }
    tv_decoder_free(decoder);
}
