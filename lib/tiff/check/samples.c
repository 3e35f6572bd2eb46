/* What the tags say of an image's samples and colours, beyond what the layout needs. */
#include "tiff/check/check.h"
#include "tiff/ifd/readers.h"
#include "tiff/ifd/tags.h"
#include "tiff/layout/layout.h"

enum { NAME_BYTE_WORK = 2 };

static void check_mixed_samples(tv_context *ctx, const tv_tiff_layout *layout)
{
    static const uint16_t tags[] = {TV_TAG_BITS_PER_SAMPLE, TV_TAG_MIN_SAMPLE_VALUE,
                                    TV_TAG_MAX_SAMPLE_VALUE, TV_TAG_SAMPLE_FORMAT};
    for (size_t i = 0; i < TV_COUNT_OF(tags); i++) {
        tv_tiff_entry entry;
        tv_tiff_find(&layout->ifd, tags[i], &entry);
        for (uint64_t sample = 1; sample < tv_min(entry.count, layout->samples_per_pixel); sample++)
            if (!tv_equal(tv_tiff_value_at(&entry, sample), tv_tiff_value_at(&entry, 0))) {
                tv_report(ctx, TV_TIFF_LAYOUT_MIXED_SAMPLES, entry.bytes,
                          "the samples of a pixel differ in %s", tv_tiff_label(&entry).text);
                tv_note_reader(ctx, TV_READER_TIFF_MIXED_SAMPLES, entry.bytes,
                               "libtiff needs one %s for all samples", tv_tiff_label(&entry).text);
                break;
            }
    }
}

/* Early writers gave Compression once for each sample. Readers take one codec for all. */
static void check_one_codec(tv_context *ctx, const tv_tiff_layout *layout)
{
    tv_tiff_entry entry;
    uint64_t value;
    tv_tiff_find(&layout->ifd, TV_TAG_COMPRESSION, &entry);
    for (uint64_t i = 1; i < layout->samples_per_pixel && tv_tiff_get_unsigned(&entry, i, &value);
         i++)
        if (value != layout->compression) {
            tv_report(ctx, TV_TIFF_LAYOUT_UNUSABLE_TAG, tv_tiff_value_at(&entry, i),
                      "Compression is %u for the first sample, and %" PRIu64 " for a later one",
                      layout->compression, value);
            return;
        }
}

static void check_color_map(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_tiff_entry *map = &layout->color_map;
    if (layout->photometric != TV_PHOTOMETRIC_PALETTE) {
        tv_report(ctx, TV_TIFF_COLORMAP_UNUSED, map->bytes,
                  "the image has no use for its ColorMap");
        return;
    }
    uint64_t all = 0;
    uint64_t value;
    for (uint64_t i = 0; all <= UINT8_MAX && tv_tiff_get_unsigned(map, i, &value); i++)
        all |= value;
    if (all > 0 && all <= UINT8_MAX)
        tv_report(ctx, TV_TIFF_COLORMAP_8_BIT, map->bytes,
                  "every ColorMap value is below 256, so some readers will show a black picture");
}

static void check_ycbcr(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    const unsigned h = layout->subsampling_h;
    const unsigned v = layout->subsampling_v;
    if (v > h)
        tv_report(ctx, TV_TIFF_YCBCR_VERTICAL, tv_tiff_place_of(ifd, TV_TAG_YCBCR_SUBSAMPLING),
                  "the vertical subsampling factor %u is above the horizontal, %u", v, h);
    const uint16_t uneven = tv_tiff_uneven_tag(layout, h, v);
    if (uneven)
        tv_report(ctx, TV_TIFF_YCBCR_SEGMENT_SIZE, tv_tiff_place_of(ifd, uneven),
                  "%ss are %" PRIu32 "x%" PRIu32 ", with subsampling %u,%u",
                  tv_tiff_segment_noun(layout), layout->segment_width, layout->segment_height, h,
                  v);
    if (!tv_tiff_has(ifd, TV_TAG_REFERENCE_BLACK_WHITE))
        tv_report(ctx, TV_TIFF_YCBCR_REFERENCE, tv_tiff_place_of(ifd, TV_TAG_PHOTOMETRIC),
                  "a YCbCr image has no ReferenceBlackWhite");
}

static void check_lab(tv_context *ctx, const tv_tiff_layout *layout)
{
    static const uint16_t inapplicable[] = {TV_TAG_TRANSFER_FUNCTION,
                                            TV_TAG_PRIMARY_CHROMATICITIES};
    for (uint16_t i = 0; i < layout->color_samples; i++) {
        const unsigned bits = tv_tiff_sample_bits(layout, i);
        if (bits != 8 && bits != 16) {
            tv_report(ctx, TV_TIFF_LAB_DEPTH,
                      tv_tiff_place_of(&layout->ifd, TV_TAG_BITS_PER_SAMPLE),
                      "a Lab sample has %u bits, expected 8 or 16", bits);
            break;
        }
    }
    if (layout->sample_format == TV_SAMPLE_FLOAT ||
        (layout->sample_format == TV_SAMPLE_SIGNED && layout->photometric == TV_PHOTOMETRIC_ICCLAB))
        tv_report(ctx, TV_TIFF_LAB_FORMAT, tv_tiff_place_of(&layout->ifd, TV_TAG_SAMPLE_FORMAT),
                  "%s has no encoding in %s", tv_tiff_photometric_name(layout->photometric),
                  layout->sample_format == TV_SAMPLE_FLOAT ? "floating point" : "signed integers");
    tv_tiff_entry entry;
    for (size_t i = 0; i < TV_COUNT_OF(inapplicable); i++)
        if (tv_tiff_find(&layout->ifd, inapplicable[i], &entry))
            tv_report(ctx, TV_TIFF_LAB_TAG, entry.bytes, "%s does not apply to a Lab image",
                      tv_tiff_label(&entry).text);
}

/* Section 16. Writers often set NumberOfInks to SamplesPerPixel, which counts the extra samples
 * too, so that is accepted. */
static void check_inks(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    const uint64_t inks = tv_tiff_number(ifd, TV_TAG_NUMBER_OF_INKS, layout->color_samples);
    if (inks != layout->color_samples && inks != layout->samples_per_pixel)
        tv_report(ctx, TV_TIFF_COLOR_INKS, tv_tiff_place_of(ifd, TV_TAG_NUMBER_OF_INKS),
                  "NumberOfInks is %" PRIu64 ", and a pixel has %u colour samples", inks,
                  layout->color_samples);
    tv_tiff_entry entry;
    if (!tv_tiff_find(ifd, TV_TAG_INK_NAMES, &entry) ||
        !tv_work(ctx, (uint64_t)entry.value.size * NAME_BYTE_WORK, entry.bytes))
        return;
    uint64_t names = 0;
    uint8_t byte;
    while (tv_take_u8(&entry.value, &byte))
        names += byte == 0;
    if (names != inks)
        tv_report(ctx, TV_TIFF_COLOR_INKS, entry.bytes,
                  "InkNames has %" PRIu64 " names, for %" PRIu64 " inks", names, inks);
}

static void check_color_space(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_PHOTOMETRIC);
    if (!tv_tiff_photometric_name(layout->photometric))
        tv_report(ctx, TV_TIFF_COLOR_UNKNOWN, at, "PhotometricInterpretation %u is not defined",
                  layout->photometric);
    if (layout->photometric == TV_PHOTOMETRIC_SEPARATED && layout->color_samples < 4 &&
        tv_tiff_number(&layout->ifd, TV_TAG_INK_SET, 1) == 1)
        tv_report(ctx, TV_TIFF_COLOR_INKS, at,
                  "the inks are CMYK, and a pixel has %u colour samples", layout->color_samples);
    check_inks(ctx, layout);
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR)
        check_ycbcr(ctx, layout);
    if (tv_tiff_is_lab(layout))
        check_lab(ctx, layout);
}

/* A transparency mask has one bit for each pixel, except in DNG, whose masks have 8 bits or
 * more. */
static void check_mask(tv_context *ctx, const tv_tiff_layout *layout, bool dng)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_PHOTOMETRIC);
    const bool mask = layout->photometric == TV_PHOTOMETRIC_MASK;
    if (mask && layout->bits_per_pixel != 1 && !dng)
        tv_report(ctx, TV_TIFF_COLOR_MASK, at,
                  "a transparency mask has %" PRIu32 " bits a pixel, expected 1",
                  layout->bits_per_pixel);
    if (!mask && (tv_tiff_number(&layout->ifd, TV_TAG_NEW_SUBFILE_TYPE, 0) & 4) && !dng)
        tv_report(ctx, TV_TIFF_COLOR_MASK, at,
                  "NewSubfileType says that this is a mask, and PhotometricInterpretation is %u",
                  layout->photometric);
}

static void check_predictor(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_PREDICTOR);
    const uint64_t declared = tv_tiff_number(&layout->ifd, TV_TAG_PREDICTOR, TV_PREDICTOR_NONE);
    const unsigned bits = layout->bits_per_sample;
    if (layout->predictor != TV_PREDICTOR_NONE && !layout->planar &&
        layout->subsampling_h * layout->subsampling_v > 1)
        tv_report(ctx, TV_TIFF_PREDICTOR_SUBSAMPLED, at,
                  "Predictor is %u, with subsampled data units", layout->predictor);
    if (declared != layout->predictor && tv_tiff_compression_name(layout->compression))
        tv_report(ctx, TV_TIFF_PREDICTOR_CODEC, at,
                  "Predictor is %" PRIu64 ", and the compression (%s) takes none", declared,
                  tv_tiff_compression_name(layout->compression));
    const bool usual = bits == 8 || bits == 16 || bits == 32 || bits == 64;
    if ((layout->predictor == TV_PREDICTOR_HORIZONTAL && !usual) ||
        (layout->predictor == TV_PREDICTOR_FLOAT && bits > 64)) {
        tv_report(ctx, TV_TIFF_PREDICTOR_DEPTH, at, "Predictor is %u, with samples of %u bits",
                  layout->predictor, bits);
        tv_note_reader(ctx, TV_READER_TIFF_PREDICTOR, at, "libtiff lacks Predictor %u at %u bits",
                       layout->predictor, bits);
    }
}

void tv_tiff_check_samples(tv_context *ctx, const tv_tiff_layout *layout, bool dng)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    check_mixed_samples(ctx, layout);
    check_one_codec(ctx, layout);
    check_color_space(ctx, layout);
    check_mask(ctx, layout, dng);
    if (tv_tiff_is_present(&layout->color_map))
        check_color_map(ctx, layout);
    check_predictor(ctx, layout);
    const bool has_x = tv_tiff_has(ifd, TV_TAG_X_RESOLUTION);
    if (!has_x || !tv_tiff_has(ifd, TV_TAG_Y_RESOLUTION))
        tv_report(ctx, TV_TIFF_LAYOUT_NO_RESOLUTION, tv_clip(ifd->bytes, 0, 2),
                  "the image has no %s", has_x ? "YResolution" : "XResolution");
}
