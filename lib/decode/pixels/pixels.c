/* Does the work of tv_decode_begin and tv_decode_read: opens a page, reads its raw rows, and
 * converts their colours. */
#include "decode/pixels/pixels.h"

#include "decode/pixels/band.h"
#include "decode/pixels/color.h"
#include "decode/salvage/survey.h"

typedef struct tv_pixels {
    tv_image image;
    tv_page page;
    tv_row_band band;
    tv_color color;
    tv_losses losses;
    /* A ring of the raw rows around the current one. It is NULL if raw rows need no conversion, and
     * so go straight into the caller's buffer. */
    uint8_t *window;
    uint32_t window_rows;
    uint32_t y;
} tv_pixels;

void tv_pixels_close(tv_pixels *pixels)
{
    tv_band_close(&pixels->band);
    tv_free_losses(&pixels->losses);
}

const tv_page *tv_pixels_page(const tv_pixels *pixels)
{
    return &pixels->page;
}

static bool is_dct(const tv_page *page)
{
    return page->frame.component_count > 0 && page->frame.mode != TV_JPEG_LOSSLESS;
}

/* Leaves to libjpeg-turbo as much of the upsampling and colour conversion as it can do correctly,
 * so that the pixels equal those of djpeg and libtiff. */
static tv_turbo_output choose_jpeg_output(const tv_page *page)
{
    /* libjpeg-turbo's interpolation assumes centred samples, and would average the signed a* and b*
     * of CIELab as if they were unsigned. */
    if (page->decoder->request.raw || !is_dct(page) || page->layout.planar || page->cosited ||
        page->repeats_chroma || page->model == TV_MODEL_CIELAB)
        return TV_TURBO_REPEATED;
    if (page->model == TV_MODEL_YCCK ||
        (tv_is_jfif_ycbcr(page) && page->layout.samples_per_pixel == 3 &&
         page->layout.color_samples == 3 && page->is_unsigned))
        return TV_TURBO_CONVERTED;
    return TV_TURBO_INTERPOLATED;
}

static bool plan_color(tv_pixels *pixels, tv_turbo_output jpeg_output)
{
    const tv_page *page = &pixels->page;
    tv_color_model model = page->model;
    if (jpeg_output == TV_TURBO_CONVERTED)
        model = model == TV_MODEL_YCCK ? TV_MODEL_INVERTED_CMYK : TV_MODEL_RGB;
    const bool interpolate = jpeg_output == TV_TURBO_REPEATED && !page->repeats_chroma;
    if (!tv_color_plan(page, model, pixels->band.packed, interpolate, &pixels->color))
        return false;
    pixels->image.samples_per_pixel = (uint16_t)pixels->color.samples;
    pixels->image.bits_per_sample = (uint16_t)pixels->color.bits;
    pixels->image.sample_format = TV_SAMPLE_UNSIGNED;
    pixels->image.bits_per_pixel = pixels->color.samples * pixels->color.bits;
    pixels->image.color_samples = (uint16_t)pixels->color.colors;
    pixels->image.photometric =
        pixels->color.colors == 1 ? TV_PHOTOMETRIC_BLACK_IS_ZERO : TV_PHOTOMETRIC_RGB;
    pixels->image.max_value = pixels->color.max_value;
    if (!pixels->color.unchanged)
        pixels->window_rows = pixels->color.chroma_v > 1 ? 2u * pixels->color.chroma_v + 1 : 1;
    return true;
}

static tv_blending blending_of(const tv_page *page, tv_turbo_output jpeg_output)
{
    if (jpeg_output != TV_TURBO_REPEATED)
        return TV_BLENDS_WITHIN_SEGMENTS;
    return page->decoder->request.raw || page->repeats_chroma ? TV_BLENDS_NOTHING
                                                              : TV_BLENDS_ACROSS_SEGMENTS;
}

static bool begin(tv_decoder *decoder, tv_pixels *pixels)
{
    const tv_page *page = &pixels->page;
    const tv_tiff_layout *layout = &page->layout;
    tv_image *image = &pixels->image;
    if (!tv_page_open(decoder, &pixels->page) || !tv_band_describe(page, &pixels->band) ||
        (is_dct(page) && !tv_turbo_supports(decoder, &page->frame)))
        return false;
    *image = (tv_image){.width = layout->width,
                        .height = layout->height,
                        .samples_per_pixel = layout->samples_per_pixel,
                        .bits_per_sample = layout->bits_per_sample,
                        .sample_format = layout->sample_format,
                        .orientation = page->orientation,
                        .bits_per_pixel = layout->bits_per_pixel,
                        .color_samples = layout->color_samples,
                        .photometric = tv_page_photometric(page)};
    const tv_turbo_output jpeg_output = choose_jpeg_output(page);
    uint64_t row_size = pixels->band.row_size;
    if (!decoder->request.raw) {
        if (!plan_color(pixels, jpeg_output))
            return false;
        row_size =
            (uint64_t)image->width * image->samples_per_pixel * (image->bits_per_sample / 8u);
    }
    if (!tv_charge_page(page, tv_saturating_multiply(row_size, image->height)))
        return false;
    const uint64_t max_row = tv_min(decoder->options.max_memory, PTRDIFF_MAX);
    if (row_size > max_row)
        return tv_refuse(decoder, TV_REFUSED_LIMIT,
                         "a row of %" PRIu64 " bytes would exceed the memory limit of %" PRIu64,
                         row_size, max_row);
    image->row_size = (size_t)row_size;
    if (pixels->window_rows > 0) {
        pixels->window = tv_pool_take(&decoder->pool, pixels->window_rows, pixels->band.row_size);
        if (!pixels->window)
            return false;
    }
    pixels->losses.decoder = decoder;
    if (decoder->salvages &&
        !tv_survey_page(&pixels->page, blending_of(page, jpeg_output), &pixels->losses))
        return false;
    return tv_band_start(&pixels->band, jpeg_output);
}

tv_image *tv_pixels_begin(tv_decoder *decoder)
{
    decoder->pixels = tv_pool_take(&decoder->pool, 1, sizeof(tv_pixels));
    return decoder->pixels && begin(decoder, decoder->pixels) ? &decoder->pixels->image : NULL;
}

static uint8_t *window_row(const tv_pixels *pixels, uint32_t y)
{
    return pixels->window + y % pixels->window_rows * pixels->band.row_size;
}

static bool read_row(tv_pixels *pixels, uint8_t *out)
{
    const uint32_t y = pixels->y++;
    if (!pixels->window)
        return tv_band_read_row(&pixels->band, out);
    double weight;
    const uint32_t near = tv_chroma_neighbour(y, pixels->image.height, pixels->color.chroma_v,
                                              pixels->page.cosited, &weight);
    while (pixels->band.y <= tv_max(y, near))
        if (!tv_band_read_row(&pixels->band, window_row(pixels, pixels->band.y)))
            return false;
    tv_color_convert(&pixels->color, y, window_row(pixels, y), window_row(pixels, near), out);
    return true;
}

bool tv_decode_read(tv_decoder *decoder, uint32_t rows, tv_buffer out)
{
    if (tv_decoder_refusal(decoder))
        return false;
    tv_pixels *pixels = decoder->pixels;
    if (!pixels)
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "no page is being decoded: call tv_decode_begin first");
    const tv_image *image = &pixels->image;
    if (rows > image->height - pixels->y)
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "%" PRIu32 " rows were asked for, and %" PRIu32 " are left", rows,
                         image->height - pixels->y);
    if (rows > out.size / image->row_size)
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "%" PRIu32 " rows of %zu bytes do not fit a buffer of %zu", rows,
                         image->row_size, out.size);
    for (uint32_t done = 0; done < rows;) {
        uint8_t *row = out.data + done * image->row_size;
        const uint32_t whole = pixels->window ? 0 : tv_band_whole_rows(&pixels->band, rows - done);
        if (whole > 0) {
            if (!tv_band_read_whole(&pixels->band, whole, row))
                return false;
            pixels->y += whole;
            done += whole;
            continue;
        }
        if (!read_row(pixels, row))
            return false;
        tv_paint_losses(&pixels->losses, image, pixels->y - 1, row);
        done++;
    }
    return true;
}

size_t tv_decode_loss_count(const tv_decoder *decoder)
{
    return decoder && decoder->pixels ? decoder->pixels->losses.count : 0;
}

const tv_loss *tv_decode_loss_at(const tv_decoder *decoder, size_t index)
{
    return index < tv_decode_loss_count(decoder) ? &decoder->pixels->losses.list[index] : NULL;
}
