/* Opens a TIFF with libtiff, and reads from its tags what the first page's samples mean. */
#include "../runner/child.h"
#include "tiff_segments.h"

#include <string.h>

static int on_error(TIFF *tiff, void *user, const char *module, const char *format,
                    va_list arguments) __attribute__((format(printf, 4, 0)));

static int on_error(TIFF *tiff, void *user, const char *module, const char *format,
                    va_list arguments)
{
    (void)tiff, (void)module;
    char message[MESSAGE_SIZE / 2];
    vsnprintf(message, sizeof message, format, arguments);
    give_up(user, PICTURE_MISSING, "libtiff says \"%s\"", message);
    return 1;
}

/* Leaves `to` as it is if the tag is absent. */
static void read_floats(TIFF *tiff, uint32_t tag, double *to, size_t count)
{
    const float *values;
    if (TIFFGetField(tiff, tag, &values))
        for (size_t i = 0; i < count; i++)
            to[i] = values[i];
}

static bool read_ycbcr(TIFF *tiff, samples *out, drawing *d)
{
    uint16_t h = 1, v = 1;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_YCBCRSUBSAMPLING, &h, &v);
    if (h == 0 || v == 0)
        return give_up(d, PICTURE_MISSING, "libtiff gives a subsampling factor of 0");
    if (out->count > 1) {
        out->h[1] = out->h[2] = h;
        out->v[1] = out->v[2] = v;
    }
    read_floats(tiff, TIFFTAG_YCBCRCOEFFICIENTS, out->luma, 3);
    read_floats(tiff, TIFFTAG_REFERENCEBLACKWHITE, out->black_white, 6);
    return true;
}

static bool read_palette(TIFF *tiff, samples *out, drawing *d)
{
    const uint16_t *maps[3];
    if (out->bits > 16 || !TIFFGetField(tiff, TIFFTAG_COLORMAP, &maps[0], &maps[1], &maps[2]))
        return give_up(d, PICTURE_MISSING, "libtiff gives no ColorMap");
    const size_t entries = (size_t)1 << out->bits;
    out->palette = allocate_zeroed(3 * entries, sizeof *out->palette);
    for (size_t i = 0; i < 3; i++)
        memcpy(out->palette + i * entries, maps[i], entries * sizeof *out->palette);
    return true;
}

static bool read_color_space(TIFF *tiff, samples *out, drawing *d)
{
    static const struct {
        uint16_t photometric;
        color_space space;
        unsigned colors;
    } spaces[] = {{PHOTOMETRIC_MINISWHITE, COLOR_WHITE_IS_ZERO, 1},
                  {PHOTOMETRIC_MINISBLACK, COLOR_GRAY, 1},
                  {PHOTOMETRIC_PALETTE, COLOR_PALETTE, 1},
                  {PHOTOMETRIC_RGB, COLOR_RGB, 3},
                  {PHOTOMETRIC_SEPARATED, COLOR_CMYK, 4},
                  {PHOTOMETRIC_YCBCR, COLOR_YCBCR, 3},
                  {PHOTOMETRIC_CIELAB, COLOR_CIELAB, 3},
                  {PHOTOMETRIC_ICCLAB, COLOR_ICCLAB, 3}};
    uint16_t photometric;
    if (!TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric))
        return give_up(d, PICTURE_NONE, "No Photometric says what its samples mean.");
    size_t i = 0;
    while (i < COUNT_OF(spaces) && spaces[i].photometric != photometric)
        i++;
    if (i == COUNT_OF(spaces))
        return give_up(d, PICTURE_NONE, "Photometric %u has no set appearance.", photometric);
    out->space = spaces[i].space;
    out->colors = spaces[i].colors;

    /* Luma or lightness may stand alone. */
    const bool is_lab = out->space == COLOR_CIELAB || out->space == COLOR_ICCLAB;
    if (out->count < 3 && (is_lab || out->space == COLOR_YCBCR))
        out->colors = 1;
    if (out->space == COLOR_CMYK &&
        (out->count < 4 || short_field(tiff, TIFFTAG_INKSET, INKSET_CMYK) != INKSET_CMYK))
        return give_up(d, PICTURE_NONE, "Its inks are not CMYK.");
    if (out->count < out->colors)
        return give_up(d, PICTURE_MISSING, "libtiff gives too few samples for its Photometric");
    if (is_lab)
        read_floats(tiff, TIFFTAG_WHITEPOINT, out->white_point, 2);
    if (out->space == COLOR_YCBCR)
        return read_ycbcr(tiff, out, d);
    return out->space != COLOR_PALETTE || read_palette(tiff, out, d);
}

static void read_alpha(TIFF *tiff, samples *out)
{
    uint16_t count = 0;
    const uint16_t *kinds = NULL;
    TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds);
    out->alpha = out->count > out->colors || count > 0 ? ALPHA_UNSPECIFIED : ALPHA_NONE;
    for (unsigned i = 0; i < count && out->alpha == ALPHA_UNSPECIFIED; i++) {
        out->alpha_index = out->count - count + i;
        if (out->alpha_index >= out->colors && kinds[i] == EXTRASAMPLE_ASSOCALPHA)
            out->alpha = ALPHA_ASSOCIATED;
        if (out->alpha_index >= out->colors && kinds[i] == EXTRASAMPLE_UNASSALPHA)
            out->alpha = ALPHA_UNASSOCIATED;
    }
}

static bool read_page(TIFF *tiff, samples *out, drawing *d)
{
    uint32_t width = 0, height = 0;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &height);
    const unsigned bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE, 1);
    const unsigned format = short_field(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    if (bits > 64 || format > SAMPLEFORMAT_VOID)
        return give_up(d, PICTURE_NONE, "Its samples are complex, or wider than 64 bits.");
    if (bits == 0 || (format == SAMPLEFORMAT_IEEEFP && (bits < 16 || bits % 8 != 0)))
        return give_up(d, PICTURE_MISSING, "libtiff gives samples of %u bits", bits);
    if (!new_samples(out, width, height, short_field(tiff, TIFFTAG_SAMPLESPERPIXEL, 1), bits, d) ||
        !read_color_space(tiff, out, d))
        return false;
    read_alpha(tiff, out);
    out->is_float = format == SAMPLEFORMAT_IEEEFP;
    d->source = "libtiff";
    return read_segments(tiff, out, d);
}

bool read_tiff_file(bytes file, samples *out, drawing *d)
{
    TIFFSetWarningHandler(NULL);
    TIFFSetErrorHandler(NULL);
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, d);
    /* The mode keeps libtiff from cutting one large strip into many. */
    TIFF *tiff = TIFFOpenExt(temporary_file("reference.tif", file.data, file.size), "rc", options);
    TIFFOpenOptionsFree(options);
    if (!tiff)
        return d->outcome == PICTURE_DRAWN && give_up(d, PICTURE_MISSING, "libtiff cannot open it");
    /* An error that did not stop the opening was about a tag that libtiff can do without. */
    d->outcome = PICTURE_DRAWN;
    const bool read = read_page(tiff, out, d);
    TIFFClose(tiff);
    return read;
}
