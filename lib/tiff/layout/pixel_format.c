/* The half of a layout that says what a pixel is and how it is coded. */
#include "jpeg/peek.h"
#include "tiff/ifd/lsm.h"
#include "tiff/layout/layout.h"

enum { MAX_SAMPLE_BITS = 128, FIRST_DNG_PREDICTOR = 34892, LAST_DNG_PREDICTOR = 34895 };
enum { PHOTOMETRIC_ITULAB = 10 };

static bool read_short(tv_context *ctx, const tv_tiff_layout *layout, uint16_t tag,
                       uint16_t fallback, uint16_t lowest, uint16_t highest, uint16_t *value)
{
    uint32_t number;
    if (!tv_tiff_read_field(ctx, &layout->ifd, tag, fallback, lowest, highest, &number))
        return false;
    *value = (uint16_t)number;
    return true;
}

uint16_t tv_tiff_sample_bits(const tv_tiff_layout *layout, uint16_t sample)
{
    uint64_t bits = layout->bits_per_sample;
    if (layout->mixed_depth)
        tv_tiff_get_unsigned(&layout->bits, sample, &bits);
    return (uint16_t)tv_max(1, tv_min(bits, MAX_SAMPLE_BITS));
}

/* The frame header of the IFD's first JPEG stream, in either style. */
static bool peek_first_frame(tv_context *ctx, const tv_tiff_ifd *ifd, tv_jpeg_frame *frame)
{
    const tv_span file = ifd->tiff.file;
    const uint64_t first =
        tv_tiff_number(ifd, TV_TAG_STRIP_OFFSETS, tv_tiff_number(ifd, TV_TAG_TILE_OFFSETS, 0));
    return tv_jpeg_peek_frame(ctx, tv_from(file, first), frame) ||
           (tv_tiff_number(ifd, TV_TAG_COMPRESSION, 0) == TV_COMPRESSION_OLD_JPEG &&
            tv_jpeg_peek_frame(
                ctx, tv_from(file, tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0)), frame));
}

static void report_from_frame(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag, unsigned value)
{
    const char *name = tv_tiff_push_tag(ctx, tag);
    tv_report(ctx, TV_TIFF_JPEG_FROM_FRAME, tv_tiff_place_of(ifd, tag),
              "%s is %s; the JPEG data has %u", name, tv_tiff_has(ifd, tag) ? "1" : "missing",
              value);
    tv_pop(ctx);
}

/* Takes from the JPEG frame header what the tags lack. Writers of old-style JPEG leave out
 * SamplesPerPixel and BitsPerSample, and Microsoft Office Document Scanning says that its colour
 * previews have one sample. Returns the depth to use if there is no BitsPerSample. */
static uint16_t consult_jpeg_frame(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    const bool old_style = tv_codec_of(layout)->kind == TV_CODEC_OLD_JPEG;
    const bool lacks_depth = old_style && !tv_tiff_has(ifd, TV_TAG_BITS_PER_SAMPLE);
    const bool lacks_samples = old_style && !tv_tiff_has(ifd, TV_TAG_SAMPLES_PER_PIXEL);
    const bool is_office_preview = tv_tiff_is_jpeg(layout) && ifd->kind == TV_IFD_SUB &&
                                   layout->samples_per_pixel == 1 &&
                                   tv_tiff_number(ifd, TV_TAG_PHOTOMETRIC, 0) == TV_PHOTOMETRIC_RGB;
    if (!lacks_depth && !lacks_samples && !is_office_preview)
        return 1;
    tv_jpeg_frame frame;
    if (!peek_first_frame(ctx, ifd, &frame)) {
        /* With no frame header, the samples have 8 bits, and JPEGQTables has one table for each
         * sample. */
        tv_tiff_entry tables;
        tv_tiff_find(ifd, TV_TAG_JPEG_Q_TABLES, &tables);
        frame.component_count = (uint8_t)tv_min(tables.count, TV_OLD_JPEG_MAX_COMPONENTS);
        frame.precision = 8;
    }
    if (lacks_samples ? frame.component_count > 1
                      : is_office_preview && frame.component_count == 3) {
        layout->samples_per_pixel = frame.component_count;
        report_from_frame(ctx, ifd, TV_TAG_SAMPLES_PER_PIXEL, frame.component_count);
    }
    if (lacks_depth)
        report_from_frame(ctx, ifd, TV_TAG_BITS_PER_SAMPLE, frame.precision);
    return lacks_depth ? frame.precision : 1;
}

static bool read_depths(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_entry *entry = &layout->bits;
    const uint16_t default_bits = consult_jpeg_frame(ctx, layout);
    const uint16_t samples = layout->samples_per_pixel;
    if (!read_short(ctx, layout, TV_TAG_BITS_PER_SAMPLE, default_bits, 1, MAX_SAMPLE_BITS,
                    &layout->bits_per_sample))
        return false;
    tv_tiff_find(&layout->ifd, TV_TAG_BITS_PER_SAMPLE, &layout->bits);

    const uint16_t given = (uint16_t)tv_min(entry->count, samples);
    layout->bits_per_pixel = (uint32_t)(samples - given) * layout->bits_per_sample;
    for (uint16_t i = 0; i < given; i++) {
        uint64_t bits = layout->bits_per_sample; /* the first depth is not read a second time */
        if (i > 0 && !tv_tiff_get_unsigned(entry, i, &bits))
            return tv_tiff_fail_unusable(ctx, entry);
        if (bits < 1 || bits > MAX_SAMPLE_BITS)
            return tv_tiff_fail_range(ctx, entry, i, bits, 1, MAX_SAMPLE_BITS);
        layout->mixed_depth |= bits != layout->bits_per_sample;
        layout->bits_per_pixel += (uint32_t)bits;
    }
    if (!tv_tiff_is_present(entry) || given == samples)
        return true;
    tv_push(ctx, "BitsPerSample", TV_NO_INDEX);
    tv_report(ctx, layout->mixed_depth ? TV_TIFF_LAYOUT_UNUSABLE_TAG : TV_TIFF_LAYOUT_INFERRED,
              entry->bytes, "BitsPerSample gives the depth of %u of %u samples", given, samples);
    tv_pop(ctx);
    return !layout->mixed_depth;
}

static bool read_sample_format(tv_context *ctx, tv_tiff_layout *layout)
{
    if (!read_short(ctx, layout, TV_TAG_SAMPLE_FORMAT, TV_SAMPLE_UNSIGNED, 0, UINT16_MAX,
                    &layout->sample_format))
        return false;
    tv_tiff_entry entry;
    tv_tiff_find(&layout->ifd, TV_TAG_SAMPLE_FORMAT, &entry);
    /* Samples past those that either tag lists are like the first. */
    const uint16_t listed =
        (uint16_t)tv_min(tv_max(entry.count, layout->bits.count), layout->samples_per_pixel);
    for (uint16_t i = 0; i < listed; i++) {
        uint64_t format = layout->sample_format;
        tv_tiff_get_unsigned(&entry, i, &format);
        const unsigned bits = tv_tiff_sample_bits(layout, i);
        if (format == TV_SAMPLE_FLOAT && bits != 16 && bits != 24 && bits != 32 && bits != 64 &&
            bits != 128)
            return tv_fail(ctx, TV_TIFF_LAYOUT_FLOAT_DEPTH, entry.bytes,
                           "there is no floating-point format of %u bits", bits);
    }
    return true;
}

static uint16_t guess_photometric(const tv_tiff_layout *layout, uint64_t color_samples)
{
    if (color_samples == 4)
        return TV_PHOTOMETRIC_SEPARATED;
    if (color_samples >= 3)
        return tv_tiff_is_jpeg(layout) ? TV_PHOTOMETRIC_YCBCR : TV_PHOTOMETRIC_RGB;
    if (tv_tiff_is_present(&layout->color_map))
        return TV_PHOTOMETRIC_PALETTE;
    return tv_codec_of(layout)->bilevel_only ? TV_PHOTOMETRIC_WHITE_IS_ZERO
                                             : TV_PHOTOMETRIC_BLACK_IS_ZERO;
}

/* `not_extra` is how many samples ExtraSamples leaves for colour. */
static uint16_t color_samples_of(const tv_tiff_layout *layout, uint16_t not_extra)
{
    switch (layout->photometric) {
    case TV_PHOTOMETRIC_WHITE_IS_ZERO:
    case TV_PHOTOMETRIC_BLACK_IS_ZERO:
    case TV_PHOTOMETRIC_PALETTE:
    case TV_PHOTOMETRIC_MASK:
        return 1;
    case TV_PHOTOMETRIC_RGB:
    case TV_PHOTOMETRIC_YCBCR:
        return 3;
    case TV_PHOTOMETRIC_CIELAB:
    case TV_PHOTOMETRIC_ICCLAB:
    case PHOTOMETRIC_ITULAB:
        return not_extra < 3 ? 1 : 3;
    case TV_PHOTOMETRIC_SEPARATED: /* section 16: InkSet 1, the default, is CMYK */
        if (not_extra > 4 && tv_tiff_number(&layout->ifd, TV_TAG_INK_SET, 1) == 1)
            return 4;
        break;
    default:
        break;
    }
    return (uint16_t)tv_max(not_extra, 1);
}

/* To an LSM writer, Palette means one channel and RGB means several, whatever the samples are. */
static void read_lsm_channels_as_grey(tv_context *ctx, tv_tiff_layout *layout)
{
    enum { LSM_COLOR_MAP_SIZE = 3 * 256 };
    const bool short_map = layout->photometric == TV_PHOTOMETRIC_PALETTE &&
                           layout->bits_per_sample == 16 &&
                           layout->color_map.count == LSM_COLOR_MAP_SIZE;
    const bool few_channels =
        layout->photometric == TV_PHOTOMETRIC_RGB && layout->samples_per_pixel < 3;
    if ((!short_map && !few_channels) || !tv_tiff_is_lsm(&layout->ifd.tiff))
        return;
    tv_report(ctx, TV_TIFF_LSM_COLOR, tv_tiff_place_of(&layout->ifd, TV_TAG_PHOTOMETRIC),
              "the image says %s; it is read as grey",
              short_map ? "Palette, with 256 colours for 16-bit samples"
                        : "RGB, with fewer than 3 samples");
    layout->photometric = TV_PHOTOMETRIC_BLACK_IS_ZERO;
    layout->color_map = (tv_tiff_entry){0};
}

static bool read_color_space(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    const uint16_t samples = layout->samples_per_pixel;
    tv_tiff_entry extra;
    tv_tiff_find(ifd, TV_TAG_EXTRA_SAMPLES, &extra);
    tv_tiff_find(ifd, TV_TAG_COLOR_MAP, &layout->color_map);
    const uint16_t not_extra = (uint16_t)(samples - tv_min(extra.count, samples));
    if (!read_short(ctx, layout, TV_TAG_PHOTOMETRIC, guess_photometric(layout, not_extra), 0,
                    UINT16_MAX, &layout->photometric))
        return false;
    read_lsm_channels_as_grey(ctx, layout);
    const char *name = tv_tiff_photometric_name(layout->photometric);
    if (!tv_tiff_has(ifd, TV_TAG_PHOTOMETRIC)) {
        tv_push(ctx, "PhotometricInterpretation", TV_NO_INDEX);
        tv_report(ctx, TV_TIFF_LAYOUT_INFERRED, tv_tiff_place_of(ifd, TV_TAG_PHOTOMETRIC),
                  "PhotometricInterpretation is missing; %s is assumed", name);
        tv_pop(ctx);
    }

    layout->color_samples = color_samples_of(layout, not_extra);
    if (layout->color_samples > samples)
        return tv_fail(ctx, TV_TIFF_COLOR_SAMPLES, tv_tiff_place_of(ifd, TV_TAG_SAMPLES_PER_PIXEL),
                       "SamplesPerPixel is %u, and %s needs %u", samples, name,
                       layout->color_samples);
    if (not_extra != layout->color_samples)
        tv_report(ctx, TV_TIFF_COLOR_EXTRA_SAMPLES, tv_tiff_place_of(ifd, TV_TAG_EXTRA_SAMPLES),
                  "%d of the %u samples are extra, and ExtraSamples describes %" PRIu64,
                  samples - layout->color_samples, samples, extra.count);
    return true;
}

static bool check_color_map(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_tiff_entry *map = &layout->color_map;
    uint64_t first;
    if (layout->photometric != TV_PHOTOMETRIC_PALETTE)
        return true;
    if (!tv_tiff_is_present(map))
        return tv_tiff_fail_missing(ctx, &layout->ifd, TV_TAG_COLOR_MAP);
    if (!tv_tiff_get_unsigned(map, 0, &first))
        return tv_tiff_fail_unusable(ctx, map);
    if (layout->bits_per_sample > 32 || map->count != UINT64_C(3) << layout->bits_per_sample)
        return tv_fail(ctx, TV_TIFF_COLORMAP_SIZE, map->bytes,
                       "ColorMap has %" PRIu64 " values, expected 3 * 2^%u", map->count,
                       layout->bits_per_sample);
    return true;
}

static bool is_factor(uint64_t value)
{
    return value == 1 || value == 2 || value == 4;
}

static bool read_subsampling(tv_context *ctx, tv_tiff_layout *layout)
{
    const bool ycbcr = layout->photometric == TV_PHOTOMETRIC_YCBCR;
    layout->subsampling_h = layout->subsampling_v = ycbcr ? 2 : 1;
    tv_tiff_entry entry;
    if (!ycbcr || !tv_tiff_find(&layout->ifd, TV_TAG_YCBCR_SUBSAMPLING, &entry))
        return true;
    uint64_t h;
    uint64_t v;
    if (entry.count != 2 || !tv_tiff_get_unsigned(&entry, 0, &h) ||
        !tv_tiff_get_unsigned(&entry, 1, &v))
        /* A wrong count has already had a warning from the check of the entries. JPEG data that is
         * not planar can still be read, because its frames have factors of their own. */
        return (tv_tiff_is_jpeg(layout) && !layout->planar && entry.count != 2) ||
               tv_fail(ctx, TV_TIFF_YCBCR_SUBSAMPLING, entry.bytes,
                       "YCbCrSubSampling does not hold two unsigned integers");
    if (!is_factor(h) || !is_factor(v))
        return tv_fail(ctx, TV_TIFF_YCBCR_SUBSAMPLING, entry.value,
                       "YCbCrSubSampling is %" PRIu64 ",%" PRIu64 ", expected 1, 2 or 4 for each",
                       h, v);
    layout->subsampling_h = (uint8_t)h;
    layout->subsampling_v = (uint8_t)v;
    return true;
}

static bool read_planes(tv_context *ctx, tv_tiff_layout *layout)
{
    uint16_t configuration = 1;
    /* Section 8: PlanarConfiguration is irrelevant if there is one sample. */
    if (layout->samples_per_pixel > 1 &&
        !read_short(ctx, layout, TV_TAG_PLANAR_CONFIGURATION, 1, 1, 2, &configuration))
        return false;
    layout->planar = configuration == 2;
    return true;
}

static bool read_predictor(tv_context *ctx, tv_tiff_layout *layout)
{
    const uint64_t value = tv_tiff_number(&layout->ifd, TV_TAG_PREDICTOR, TV_PREDICTOR_NONE);
    if (!tv_codec_of(layout)->takes_predictor) {
        /* A codec that is not verified here may take a predictor. The tag's value is kept for a
         * caller that has its own decompressor. */
        const bool known = tv_codec_of(layout)->kind != TV_CODEC_UNVERIFIED;
        layout->predictor = known ? TV_PREDICTOR_NONE : (uint16_t)tv_min(value, UINT16_MAX);
        return true;
    }
    if (value >= FIRST_DNG_PREDICTOR && value <= LAST_DNG_PREDICTOR) {
        layout->predictor = (uint16_t)value;
        tv_report(ctx, TV_TIFF_CODEC_UNSUPPORTED, tv_tiff_place_of(&layout->ifd, TV_TAG_PREDICTOR),
                  "DNG's predictor %" PRIu64 " is not verified", value);
        return true;
    }
    if (!read_short(ctx, layout, TV_TAG_PREDICTOR, TV_PREDICTOR_NONE, TV_PREDICTOR_NONE,
                    TV_PREDICTOR_FLOAT, &layout->predictor))
        return false;
    if (layout->predictor == TV_PREDICTOR_FLOAT && layout->sample_format != TV_SAMPLE_FLOAT)
        return tv_fail(ctx, TV_TIFF_PREDICTOR_SAMPLES,
                       tv_tiff_place_of(&layout->ifd, TV_TAG_PREDICTOR),
                       "Predictor is 3, and the samples are not floating-point");
    return true;
}

static bool read_codec_options(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    /* Any FillOrder but 2 is read as 1. The check of the entries warns of an undefined one. */
    uint32_t fill_order = 1;
    if (tv_tiff_number(ifd, TV_TAG_FILL_ORDER, 1) == 2 &&
        !tv_tiff_read_field(ctx, ifd, TV_TAG_FILL_ORDER, 1, 1, 2, &fill_order))
        return false;
    layout->reversed_bits = fill_order == 2;
    const tv_codec_row *row = tv_codec_row_of(layout->compression);
    if (row->codec.kind == TV_CODEC_JPEG)
        tv_tiff_find(ifd, TV_TAG_JPEG_TABLES, &layout->jpeg_tables);
    const bool subsampled = layout->subsampling_h * layout->subsampling_v > 1;
    if (row->codec.bilevel_only &&
        (layout->bits_per_pixel != tv_tiff_plane_count(layout) || subsampled))
        return tv_fail(ctx, TV_TIFF_CODEC_BILEVEL_ONLY, tv_tiff_place_of(ifd, TV_TAG_COMPRESSION),
                       "%s is used for %spixels of %" PRIu32 " bits", row->codec.name,
                       subsampled ? "subsampled " : "", layout->bits_per_pixel);
    return row->options_tag == 0 ||
           tv_tiff_read_field(ctx, ifd, row->options_tag, 0, 0, UINT32_MAX, &layout->fax_options);
}

bool tv_tiff_parse_pixel_format(tv_context *ctx, tv_tiff_layout *layout)
{
    return read_short(ctx, layout, TV_TAG_COMPRESSION, TV_COMPRESSION_NONE, 1, UINT16_MAX,
                      &layout->compression) &&
           read_short(ctx, layout, TV_TAG_SAMPLES_PER_PIXEL, 1, 1, UINT16_MAX,
                      &layout->samples_per_pixel) &&
           read_depths(ctx, layout) && read_sample_format(ctx, layout) &&
           read_color_space(ctx, layout) && check_color_map(ctx, layout) &&
           read_planes(ctx, layout) && read_subsampling(ctx, layout) &&
           read_predictor(ctx, layout) && read_codec_options(ctx, layout);
}
