/* Converts the colours of a raw row, following the plan that color_plan.c made for the page. */
#include "decode/pixels/color.h"

#include "decode/pixels/samples.h"

#include <math.h>

/* Decodes a float of 16, 24, 32 or 64 bits. All are laid out as in IEEE 754, and Technical Note 3
 * gives the 24-bit kind an exponent of 7 bits. */
static double float_value(uint64_t code, unsigned bits)
{
    const unsigned exponent_bits = bits == 16 ? 5 : bits == 24 ? 7 : bits == 32 ? 8 : 11;
    const unsigned fraction_bits = bits == 16 ? 10 : bits == 24 ? 16 : bits == 32 ? 23 : 52;
    const uint64_t one = UINT64_C(1) << fraction_bits, fraction = code & (one - 1);
    const int top = (1 << exponent_bits) - 1, exponent = (int)(code >> fraction_bits) & top;
    const int shift = -top / 2 - (int)fraction_bits;
    double magnitude = fraction ? NAN : INFINITY;
    if (exponent < top)
        magnitude = exponent ? ldexp((double)(one | fraction), exponent + shift)
                             : ldexp((double)fraction, 1 + shift);
    return code >> (exponent_bits + fraction_bits) ? -magnitude : magnitude;
}

double tv_channel_value(const tv_channel *channel, uint64_t code)
{
    double number = (double)code;
    if (channel->format == TV_SAMPLE_FLOAT)
        number = float_value(code, channel->bits);
    else if (channel->format == TV_SAMPLE_SIGNED)
        number = (double)(code ^ channel->sign) - (double)channel->sign;
    return number * channel->scale + channel->bias;
}

static double read_any_channel(const tv_color *color, const tv_channel *channel, const uint8_t *row,
                               uint64_t bit)
{
    return tv_channel_value(channel, tv_get_sample(row, bit, channel->bits, color->packed));
}

static inline double read_channel(const tv_color *color, const tv_channel *channel,
                                  const uint8_t *row, uint32_t x)
{
    const uint64_t bit = (uint64_t)x * color->page->layout.bits_per_pixel + channel->first_bit;
    return channel->byte_values ? channel->byte_values[row[bit / 8]]
                                : read_any_channel(color, channel, row, bit);
}

uint32_t tv_chroma_neighbour(uint32_t at, uint32_t size, unsigned factor, bool cosited,
                             double *weight)
{
    /* TIFF 6.0 section 21: a cosited chroma sample lies on the first of the luma samples that it
     * covers, and any other lies at their centre. */
    const double distance = (double)(at % factor) - (cosited ? 0 : (factor - 1) / 2.0);
    *weight = fabs(distance) / factor;
    if (distance < 0)
        return at < factor ? at : at - factor;
    return distance > 0 ? (uint32_t)tv_min((uint64_t)at + factor, size - 1) : at;
}

static double mix(double own, double other, double weight)
{
    return own + (other - own) * weight;
}

/* Interpolates the two chroma values bilinearly. Raw rows repeat each chroma sample, so it can be
 * read from any pixel that it covers. */
static void interpolate_chroma(const tv_color *color, const uint8_t *row, const uint8_t *near,
                               double row_weight, uint32_t x, double *values)
{
    double weight;
    const uint32_t beside = tv_chroma_neighbour(x, color->page->layout.width, color->chroma_h,
                                                color->page->cosited, &weight);
    for (size_t i = 1; i <= 2; i++) {
        const tv_channel *channel = &color->channels[i];
        values[i] = mix(mix(values[i], read_channel(color, channel, row, beside), weight),
                        mix(read_channel(color, channel, near, x),
                            read_channel(color, channel, near, beside), weight),
                        row_weight);
    }
}

static void look_up_palette(const tv_color *color, double *values)
{
    const uint64_t index = (uint64_t)values[0];
    for (uint64_t i = 0; i < 3; i++) {
        uint64_t entry = 0;
        (void)tv_tiff_get_unsigned(&color->page->layout.color_map,
                                   (i << color->channels->bits) + index, &entry);
        /* Writers widen an 8-bit colour to 16 bits by multiplying it by 256 or by 257. Taking the
         * high byte undoes both. */
        if (color->narrow_palette || color->bits == 8)
            values[i] = (double)(color->narrow_palette ? entry : entry >> 8) / UINT8_MAX;
        else
            values[i] = (double)entry / UINT16_MAX;
    }
}

/* TIFF 6.0 section 21. Green is found from the differences, as libtiff finds it, so that grey stays
 * grey in files whose coefficients do not quite add up to 1. */
static void ycbcr_to_rgb(const double luma[3], double *values)
{
    const double y = values[0];
    const double red = values[2] * (2 - 2 * luma[0]), blue = values[1] * (2 - 2 * luma[2]);
    values[0] = y + red;
    values[1] = y - (luma[0] * red + luma[2] * blue) / luma[1];
    values[2] = y + blue;
}

static void apply_model(const tv_color *color, double *values)
{
    switch (color->model) {
    case TV_MODEL_WHITE_IS_ZERO:
        values[0] = 1 - values[0];
        break;
    case TV_MODEL_PALETTE:
        look_up_palette(color, values);
        break;
    case TV_MODEL_CMYK:
        for (size_t i = 0; i < 3; i++)
            values[i] = (1 - values[i]) * (1 - values[3]);
        break;
    case TV_MODEL_INVERTED_CMYK:
        for (size_t i = 0; i < 3; i++)
            values[i] *= values[3];
        break;
    case TV_MODEL_YCBCR:
        if (color->colors == 3)
            ycbcr_to_rgb(color->page->luma, values);
        break;
    case TV_MODEL_CIELAB:
    case TV_MODEL_ICCLAB:
        if (color->colors == 3)
            tv_lab_to_srgb(&color->lab_to_rgb, values);
        else
            values[0] = tv_lightness_to_srgb(values[0]);
        break;
    default:
        break;
    }
}

/* Stores a value from 0 to 1 as an output sample, and returns the place of the next. NaN becomes 0.
 * The added 1e-9 makes a tie round up on every processor. */
static inline uint8_t *store(const tv_color *color, double value, uint8_t *out)
{
    const double clamped = value > 0 ? (value < 1 ? value : 1) : 0;
    const uint16_t level = (uint16_t)(clamped * color->max_value + (0.5 + 1e-9));
    if (color->bits == 8)
        *out = (uint8_t)level;
    else
        memcpy(out, &level, sizeof level);
    return out + color->bits / 8;
}

static void convert_pixels(const tv_color *color, const uint8_t *row, const uint8_t *near,
                           double row_weight, uint32_t count, uint8_t *restrict out)
{
    for (uint32_t x = 0; x < count; x++) {
        double values[4] = {0};
        for (size_t i = 0; i < color->channel_count; i++)
            values[i] = read_channel(color, &color->channels[i], row, x);
        if (color->chroma_h > 1 || color->chroma_v > 1)
            interpolate_chroma(color, row, near, row_weight, x, values);
        const double alpha = color->alpha.bits ? read_channel(color, &color->alpha, row, x) : 1;
        if (color->premultiplied && alpha > 0 && alpha != 1)
            for (size_t i = 0; i < color->channel_count; i++)
                values[i] /= alpha;
        apply_model(color, values);
        for (size_t i = 0; i < color->colors; i++)
            out = store(color, values[i], out);
        if (color->alpha.bits)
            out = store(color, alpha, out);
    }
}

void tv_color_convert_pixel(const tv_color *color, const uint8_t *row, uint8_t *out)
{
    convert_pixels(color, row, row, 0, 1, out);
}

/* Turns each of `count` bytes of a bilevel row into eight grey bytes, all in one word. */
static void spread_bits(const tv_color *color, const uint8_t *row, size_t count, uint8_t *out)
{
    static const uint8_t bit_of_each_byte[8] = {128, 64, 32, 16, 8, 4, 2, 1};
    const uint64_t each_byte = UINT64_MAX / UINT8_MAX;
    const uint64_t zeros = each_byte * color->table[0][0];
    const uint64_t difference = color->table[0][0] ^ color->table[1][0];
    uint64_t selector;
    memcpy(&selector, bit_of_each_byte, sizeof selector);
    for (size_t i = 0; i < count; i++) {
        /* Each byte keeps its own bit. Adding 127 carries that to the top of the byte, from where
         * it is moved to the bottom. */
        const uint64_t ones = ((each_byte * row[i] & selector) + each_byte * 127) >> 7 & each_byte;
        const uint64_t greys = zeros ^ ones * difference;
        memcpy(out + i * sizeof greys, &greys, sizeof greys);
    }
}

static void convert_by_table(const tv_color *color, const uint8_t *row, uint8_t *out)
{
    const uint64_t step = color->page->layout.bits_per_pixel;
    const uint64_t end = step * color->page->layout.width;
    const unsigned bits = color->channels->bits;
    const bool packed = color->packed, grey = color->colors == 1;
    const size_t spread = step == 1 && grey ? (size_t)(end / 8) : 0;
    spread_bits(color, row, spread, out);
    out += spread * 8;
    for (uint64_t bit = (uint64_t)spread * 8; bit < end; bit += step, out += grey ? 1 : 3) {
        const uint8_t *entry = color->table[tv_get_sample(row, bit, bits, packed)];
        if (grey)
            *out = *entry;
        else
            memcpy(out, entry, 3);
    }
}

void tv_color_convert(const tv_color *color, uint32_t y, const uint8_t *row, const uint8_t *near,
                      uint8_t *out)
{
    const tv_page *page = color->page;
    double weight;
    (void)tv_chroma_neighbour(y, page->layout.height, color->chroma_v, page->cosited, &weight);
    if (color->by_table)
        convert_by_table(color, row, out);
    else
        convert_pixels(color, row, near, weight, page->layout.width, out);
}
