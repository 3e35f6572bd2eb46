/* Works out, once for a page, what its samples mean and what the output will be. */
#include "decode/pixels/color.h"

#include <math.h>

enum { INK_SET_CMYK = 1, ASSOCIATED_ALPHA = 1, UNASSOCIATED_ALPHA = 2 };

/* The chromaticity (x, y) of the white point D50, from the ICC's X = 0.9642, Y = 1, Z = 0.8249. */
static const double d50[2] = {0.9642 / 2.7891, 1 / 2.7891};

#define REFUSE(color, ...)                                                                         \
    tv_refuse((color)->page->decoder, TV_REFUSED_UNSUPPORTED,                                      \
              "only the raw samples can be decoded: " __VA_ARGS__)

static bool is_lab(tv_color_model model)
{
    return model == TV_MODEL_CIELAB || model == TV_MODEL_ICCLAB;
}

/* How many of the `stored` colour samples the model uses, or 0 if it cannot interpret that many. */
static unsigned count_channels(tv_color_model model, unsigned stored)
{
    switch (model) {
    case TV_MODEL_GREY:
    case TV_MODEL_WHITE_IS_ZERO:
    case TV_MODEL_PALETTE:
        return 1;
    case TV_MODEL_RGB:
        return stored >= 3 ? 3 : 0;
    case TV_MODEL_CMYK:
    case TV_MODEL_INVERTED_CMYK:
        return stored == 4 ? 4 : 0;
    case TV_MODEL_YCBCR:
    case TV_MODEL_CIELAB:
    case TV_MODEL_ICCLAB:
        return stored >= 3 ? 3 : 1;
    default:
        return 0;
    }
}

static bool plan_model(tv_color *color)
{
    const tv_tiff_layout *layout = &color->page->layout;
    const char *name = tv_tiff_photometric_name(layout->photometric);
    color->channel_count = count_channels(color->model, layout->color_samples);
    if (color->channel_count == 0 && layout->ifd.entry_count == 0)
        return REFUSE(color, "the %u components of this JPEG have no known colour space",
                      layout->color_samples);
    if (color->channel_count == 0)
        return REFUSE(color, "there is no conversion for Photometric %u (%s) with %u samples",
                      layout->photometric, name ? name : "unknown", layout->color_samples);
    if (color->model == TV_MODEL_CMYK &&
        tv_tiff_number(&layout->ifd, TV_TAG_INK_SET, INK_SET_CMYK) != INK_SET_CMYK)
        return REFUSE(color, "InkSet says that the inks are not CMYK");
    return true;
}

/* Scales the whole range of an integer to 0..1. A float is taken as it is. */
static bool plan_channel(const tv_color *color, uint16_t sample, tv_channel *channel)
{
    const tv_page *page = color->page;
    const uint16_t bits = tv_page_bits(page, sample), format = tv_page_format(page, sample);
    *channel = (tv_channel){.bits = bits, .format = format, .scale = 1};
    for (uint16_t before = 0; before < sample; before++)
        channel->first_bit += tv_page_bits(page, before);
    if (format == TV_SAMPLE_FLOAT)
        return bits == 16 || bits == 24 || bits == 32 || bits == 64 ||
               REFUSE(color, "floats of %u bits have no known format", bits);
    if ((format != TV_SAMPLE_UNSIGNED && format != TV_SAMPLE_SIGNED) || bits > 64)
        return REFUSE(color, "there is no conversion for SampleFormat %u at %u bits", format, bits);
    channel->sign = (uint64_t)ldexp(1, bits - 1);
    channel->scale = 1 / (ldexp(1, bits) - 1);
    if (format == TV_SAMPLE_SIGNED)
        channel->bias = ldexp(channel->scale, bits - 1);
    return true;
}

/* Uses the first extra sample that ExtraSamples calls an alpha, if there is one. */
static bool plan_alpha(tv_color *color)
{
    const tv_tiff_layout *layout = &color->page->layout;
    tv_tiff_entry extra;
    uint64_t kind;
    if (!tv_tiff_find(&layout->ifd, TV_TAG_EXTRA_SAMPLES, &extra))
        return true;
    for (uint16_t sample = layout->color_samples;
         sample < layout->samples_per_pixel &&
         tv_tiff_get_unsigned(&extra, (uint64_t)sample - layout->color_samples, &kind);
         sample++)
        if (kind == ASSOCIATED_ALPHA || kind == UNASSOCIATED_ALPHA) {
            color->premultiplied = kind == ASSOCIATED_ALPHA && color->model != TV_MODEL_PALETTE;
            return plan_channel(color, sample, &color->alpha);
        }
    return true;
}

static bool plan_palette(tv_color *color)
{
    const tv_tiff_entry *map = &color->page->layout.color_map;
    tv_channel *index = color->channels;
    if (index->format == TV_SAMPLE_FLOAT || index->bits > 16 ||
        map->count < UINT64_C(3) << index->bits)
        return REFUSE(color,
                      "a ColorMap of %" PRIu64 " values cannot be used with an index of %u bits",
                      map->count, index->bits);
    *index = (tv_channel){.bits = index->bits, .format = TV_SAMPLE_UNSIGNED, .scale = 1};
    /* Old writers stored 8-bit colours. As 16-bit ones they would all be black. */
    color->narrow_palette = true;
    for (uint64_t i = 0, value = 0; i < UINT64_C(3) << index->bits; i++) {
        if (!tv_tiff_get_unsigned(map, i, &value))
            return REFUSE(color, "the ColorMap cannot be read");
        color->narrow_palette &= value <= UINT8_MAX;
    }
    return true;
}

/* TIFF 6.0 sections 20 and 21: luma is scaled to 0..1, and chroma to about -0.5..0.5. */
static bool plan_ycbcr(tv_color *color)
{
    const tv_page *page = color->page;
    if (!(fabs(page->luma[1]) > 0))
        return REFUSE(color, "YCbCrCoefficients gives green no weight");
    for (size_t i = 0; i < color->channel_count; i++) {
        tv_channel *channel = &color->channels[i];
        const double black = page->reference[2 * i], white = page->reference[2 * i + 1];
        const double levels = ldexp(1, channel->bits);
        const double range = i == 0 ? 1 : (levels / 2 - 1) / (levels - 1);
        if (channel->format == TV_SAMPLE_FLOAT)
            return REFUSE(color, "floating-point YCbCr has no defined range");
        if (!(fabs(white - black) > 0))
            return REFUSE(color, "ReferenceBlackWhite gives sample %zu no range", i);
        channel->scale = range / (white - black);
        channel->bias = -black * channel->scale;
    }
    return true;
}

/* Sets the scales for the CIELab and ICCLab encodings of Adobe's Photoshop TIFF Technical Notes. */
static bool plan_lab(tv_color *color)
{
    const bool icc = color->model == TV_MODEL_ICCLAB;
    for (size_t i = 0; i < color->channel_count; i++) {
        tv_channel *channel = &color->channels[i];
        if (channel->format == TV_SAMPLE_FLOAT && !icc)
            continue; /* libvips stores L*, a* and b* as they are */
        if ((channel->bits != 8 && channel->bits != 16) || channel->format == TV_SAMPLE_FLOAT)
            return REFUSE(color, "L*a*b* is defined for integers of 8 and 16 bits");
        const double white = channel->bits == 8 ? 255 : icc ? 65280 : 65535;
        channel->format = i == 0 || icc ? TV_SAMPLE_UNSIGNED : TV_SAMPLE_SIGNED;
        channel->scale = i == 0 ? 100 / white : ldexp(1, 8 - channel->bits);
        channel->bias = i > 0 && icc ? -128 : 0;
    }
    double white[2] = {d50[0], d50[1]};
    tv_tag_reals(&color->page->layout.ifd, TV_TAG_WHITE_POINT, white, TV_COUNT_OF(white));
    return color->channel_count == 1 || tv_lab_matrix(white[0], white[1], &color->lab_to_rgb) ||
           REFUSE(color, "WhitePoint (%g, %g) is not a white", white[0], white[1]);
}

/* Chooses the output's samples and depth. Grey and RGB of up to 16 bits keep their own range, so
 * that no sample has to be rescaled. */
static void plan_output(tv_color *color)
{
    const tv_tiff_layout *layout = &color->page->layout;
    const bool direct = color->model == TV_MODEL_GREY || color->model == TV_MODEL_RGB;
    uint64_t depth = color->alpha.bits;
    for (size_t i = 0; i < color->channel_count; i++)
        depth = tv_max(depth, color->channels[i].bits);
    color->colors = color->channel_count == 1 && color->model != TV_MODEL_PALETTE ? 1 : 3;
    color->samples = color->colors + (color->alpha.bits > 0);
    color->bits = depth <= 8 ? 8 : 16;
    const bool own_range = (direct || color->model == TV_MODEL_WHITE_IS_ZERO) && depth <= 16 &&
                           !color->premultiplied && !layout->mixed_depth;
    color->max_value = (uint16_t)((1u << (own_range ? depth : color->bits)) - 1);
    color->unchanged = direct && own_range && depth == color->bits &&
                       layout->samples_per_pixel == color->samples && color->page->is_unsigned;
}

static bool tabulate_bytes(const tv_color *color, tv_channel *channel)
{
    if (channel->bits != 8 || color->packed)
        return true;
    double *values = tv_pool_take(&color->page->decoder->pool, UINT8_MAX + 1, sizeof *values);
    for (unsigned code = 0; values && code <= UINT8_MAX; code++)
        values[code] = tv_channel_value(channel, code);
    channel->byte_values = values;
    return values != NULL;
}

static void plan_table(tv_color *color)
{
    const unsigned bits = color->channels->bits;
    color->by_table = color->samples == color->colors && color->channel_count == 1 && bits <= 8;
    for (unsigned code = 0; color->by_table && code < 1u << bits; code++) {
        const uint8_t pixel = (uint8_t)(code << (8 - bits));
        tv_color_convert_pixel(color, &pixel, color->table[code]);
    }
}

/* Returns the factor to interpolate chroma by. Subsampling starts again in each segment. If a
 * segment's size is not a multiple of the factor, the chroma samples are unevenly spaced across the
 * image, so this returns 1 and they are only repeated. */
static uint8_t interpolation_factor(uint8_t factor, uint32_t segment_size, uint32_t segments)
{
    return segments == 1 || segment_size % factor == 0 ? factor : 1;
}

bool tv_color_plan(const tv_page *page, tv_color_model model, bool packed, bool interpolate,
                   tv_color *color)
{
    *color =
        (tv_color){.page = page, .model = model, .packed = packed, .chroma_h = 1, .chroma_v = 1};
    if (!plan_model(color) || !plan_alpha(color))
        return false;
    for (unsigned i = 0; i < color->channel_count; i++)
        if (!plan_channel(color, (uint16_t)i, &color->channels[i]))
            return false;
    if ((model == TV_MODEL_PALETTE && !plan_palette(color)) ||
        (model == TV_MODEL_YCBCR && !plan_ycbcr(color)) || (is_lab(model) && !plan_lab(color)))
        return false;
    if (interpolate && page->chroma_h > 0 && color->channel_count == 3 && model != TV_MODEL_RGB) {
        const tv_tiff_layout *layout = &page->layout;
        color->chroma_h =
            interpolation_factor(page->chroma_h, layout->segment_width, layout->segments_across);
        color->chroma_v =
            interpolation_factor(page->chroma_v, layout->segment_height, layout->segments_down);
    }
    plan_output(color);
    plan_table(color);
    for (size_t i = 0; i < color->channel_count; i++)
        if (!tabulate_bytes(color, &color->channels[i]))
            return false;
    return tabulate_bytes(color, &color->alpha);
}
