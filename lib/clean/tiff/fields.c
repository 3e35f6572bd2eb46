/* The tags that say how an image is stored. They are written from its layout, never copied. */
#include "clean/metadata/directories.h"
#include "clean/metadata/tags.h"
#include "clean/metadata/values.h"
#include "clean/tiff/image.h"
#include "tiff/ifd/tags.h"
#include "tiff/layout/layout.h"

enum { IMAGE_WORK = 5000, SAMPLE_WORK = 150, ENTRY_WORK = 200 };

/* SHORT where that will do, since a few readers take nothing else. */
static void add_size(tv_fields *fields, uint16_t tag, uint32_t value)
{
    tv_add_number(fields, tag, value <= UINT16_MAX ? TV_TYPE_SHORT : TV_TYPE_LONG, value);
}

static void add_segments(const tv_tiff_cleaning *file, const tv_clean_image *image,
                         tv_fields *fields)
{
    const tv_tiff_layout *layout = &image->layout;
    const uint64_t *bounds = file->bounds + image->first_bound;
    const uint16_t type = file->tiff.big ? TV_TYPE_LONG8 : TV_TYPE_LONG;
    const size_t size = tv_tiff_type_size(type);
    for (uint64_t i = 0; i < layout->segment_count; i++)
        tv_output_number(&fields->values, bounds[i + 1] > bounds[i] ? bounds[i] : 0, size);
    tv_add_field(fields, layout->tiled ? TV_TAG_TILE_OFFSETS : TV_TAG_STRIP_OFFSETS, type,
                 layout->segment_count);
    for (uint64_t i = 0; i < layout->segment_count; i++)
        tv_output_number(&fields->values, bounds[i + 1] - bounds[i], size);
    tv_add_field(fields, layout->tiled ? TV_TAG_TILE_BYTE_COUNTS : TV_TAG_STRIP_BYTE_COUNTS, type,
                 layout->segment_count);
    if (layout->tiled)
        add_size(fields, TV_TAG_TILE_WIDTH, layout->segment_width);
    add_size(fields, layout->tiled ? TV_TAG_TILE_LENGTH : TV_TAG_ROWS_PER_STRIP,
             layout->segment_height);
}

static void add_codec(const tv_tiff_cleaning *file, const tv_clean_image *image, tv_fields *fields)
{
    enum { T4_OPTION_BITS = 7, T6_OPTION_BITS = 2 };
    const tv_tiff_layout *layout = &image->layout;
    tv_add_number(fields, TV_TAG_COMPRESSION, TV_TYPE_SHORT, layout->compression);
    if (layout->reversed_bits)
        tv_add_number(fields, TV_TAG_FILL_ORDER, TV_TYPE_SHORT, 2);
    if (layout->predictor != TV_PREDICTOR_NONE)
        tv_add_number(fields, TV_TAG_PREDICTOR, TV_TYPE_SHORT, layout->predictor);
    if (layout->compression == TV_COMPRESSION_CCITT_T4)
        tv_add_number(fields, TV_TAG_T4_OPTIONS, TV_TYPE_LONG,
                      layout->fax_options & T4_OPTION_BITS);
    if (layout->compression == TV_COMPRESSION_CCITT_T6)
        tv_add_number(fields, TV_TAG_T6_OPTIONS, TV_TYPE_LONG,
                      layout->fax_options & T6_OPTION_BITS);
    if (image->tables_size > 0) {
        tv_output_bytes(&fields->values, tv_clip(tv_output_view(&file->tables), image->tables_start,
                                                 image->tables_size));
        tv_add_field(fields, TV_TAG_JPEG_TABLES, TV_TYPE_UNDEFINED, image->tables_size);
    }
}

static void add_sample_formats(const tv_tiff_layout *layout, tv_fields *fields)
{
    enum { LAST_FORMAT = 6 };
    tv_tiff_entry entry;
    if (!tv_tiff_find(&layout->ifd, TV_TAG_SAMPLE_FORMAT, &entry))
        return;
    for (uint16_t i = 0; i < layout->samples_per_pixel; i++) {
        uint64_t format = layout->sample_format;
        tv_tiff_get_unsigned(&entry, i, &format);
        const bool is_defined = format >= TV_SAMPLE_UNSIGNED && format <= LAST_FORMAT;
        tv_output_number(&fields->values, is_defined ? format : TV_SAMPLE_UNSIGNED, 2);
    }
    tv_add_field(fields, TV_TAG_SAMPLE_FORMAT, TV_TYPE_SHORT, layout->samples_per_pixel);
}

/* As in libtiff, the older Matteing means premultiplied alpha, and Corel's 999 plain alpha. */
static void add_extra_samples(const tv_tiff_layout *layout, tv_fields *fields)
{
    enum { UNSPECIFIED = 0, UNASSOCIATED_ALPHA = 2, COREL_ALPHA = 999 };
    const uint64_t count = (uint64_t)layout->samples_per_pixel - layout->color_samples;
    const bool is_matted = tv_tiff_number(&layout->ifd, TV_TAG_MATTEING, 0) == 1;
    tv_tiff_entry entry;
    tv_tiff_find(&layout->ifd, TV_TAG_EXTRA_SAMPLES, &entry);
    for (uint64_t i = 0; i < count; i++) {
        uint64_t kind = i == 0 && is_matted;
        tv_tiff_get_unsigned(&entry, i, &kind);
        if (kind > UNASSOCIATED_ALPHA)
            kind = kind == COREL_ALPHA ? UNASSOCIATED_ALPHA : UNSPECIFIED;
        tv_output_number(&fields->values, kind, 2);
    }
    if (count > 0)
        tv_add_field(fields, TV_TAG_EXTRA_SAMPLES, TV_TYPE_SHORT, count);
}

static void add_samples(const tv_tiff_layout *layout, tv_fields *fields)
{
    for (uint16_t i = 0; i < layout->samples_per_pixel; i++)
        tv_output_number(&fields->values, tv_tiff_sample_bits(layout, i), 2);
    tv_add_field(fields, TV_TAG_BITS_PER_SAMPLE, TV_TYPE_SHORT, layout->samples_per_pixel);
    tv_add_number(fields, TV_TAG_SAMPLES_PER_PIXEL, TV_TYPE_SHORT, layout->samples_per_pixel);
    tv_add_number(fields, TV_TAG_PLANAR_CONFIGURATION, TV_TYPE_SHORT, layout->planar ? 2 : 1);
    add_sample_formats(layout, fields);
    add_extra_samples(layout, fields);
}

/* Where the file gives no usable range, readers take JFIF's, at the depth of the samples. */
static void add_ycbcr_range(const tv_tiff_layout *layout, tv_fields *fields)
{
    uint32_t numbers[12];
    for (uint16_t i = 0; i < 3; i++) {
        const uint64_t levels = UINT64_C(1) << tv_min(tv_tiff_sample_bits(layout, i), 32);
        uint32_t *pair = &numbers[4 * (size_t)i];
        pair[0] = i == 0 ? 0 : (uint32_t)(levels / 2);
        pair[2] = (uint32_t)(levels - 1);
        pair[1] = pair[3] = 1;
    }
    tv_add_numbers(fields, TV_TAG_REFERENCE_BLACK_WHITE, TV_TYPE_RATIONAL, 6, numbers);
}

static void add_colors(tv_cleaner *cleaner, const tv_tiff_layout *layout, tv_fields *fields)
{
    enum { CMYK_INKS = 4, NOT_CMYK = 2 };
    tv_add_number(fields, TV_TAG_PHOTOMETRIC, TV_TYPE_SHORT, layout->photometric);
    if (layout->photometric == TV_PHOTOMETRIC_PALETTE &&
        !tv_copy_value(cleaner, (tv_destination){fields, layout}, &layout->color_map))
        tv_clean_refuse(cleaner, "the ColorMap has values that do not fit in 16 bits");
    if (layout->photometric == TV_PHOTOMETRIC_SEPARATED && layout->color_samples != CMYK_INKS)
        tv_add_number(fields, TV_TAG_INK_SET, TV_TYPE_SHORT, NOT_CMYK);
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR)
        tv_add_numbers(fields, TV_TAG_YCBCR_SUBSAMPLING, TV_TYPE_SHORT, 2,
                       (const uint32_t[]){layout->subsampling_h, layout->subsampling_v});
}

/* Only DNG gives a meaning to further bits, and lets a mask have any PhotometricInterpretation. */
static void add_subfile_type(const tv_tiff_cleaning *file, const tv_tiff_layout *layout,
                             tv_fields *fields)
{
    enum { REDUCED_OR_PAGE = 3, MASK = 4 };
    const uint64_t type = tv_tiff_number(&layout->ifd, TV_TAG_NEW_SUBFILE_TYPE, UINT64_MAX);
    uint64_t defined = REDUCED_OR_PAGE | (layout->photometric == TV_PHOTOMETRIC_MASK ? MASK : 0);
    if (file->is_dng)
        defined = UINT32_MAX;
    if (type != UINT64_MAX)
        tv_add_number(fields, TV_TAG_NEW_SUBFILE_TYPE, TV_TYPE_LONG, type & defined);
}

/* Adds the tags that are not to be copied or named to `tags`, and returns how many there are. */
static size_t list_settled_tags(tv_cleaner *cleaner, const tv_clean_image *image, uint16_t *tags)
{
    const tv_tiff_layout *layout = &image->layout;
    size_t count = 0;
    tags[count++] = TV_TAG_SUB_IFDS;
    if (tv_tiff_is_jpeg(layout))
        tags[count++] = TV_TAG_JPEG_TABLES;
    for (int tag = TV_TAG_JPEG_PROC; image->was_old_jpeg && tag <= TV_TAG_JPEG_AC_TABLES; tag++)
        tags[count++] = (uint16_t)tag;
    /* The names of inks are free text, which only inks other than CMYK have a need of. */
    const bool has_own_inks = layout->photometric == TV_PHOTOMETRIC_SEPARATED &&
                              tv_tiff_number(&layout->ifd, TV_TAG_INK_SET, 1) != 1;
    static const uint16_t ink_tags[] = {TV_TAG_INK_NAMES, TV_TAG_NUMBER_OF_INKS};
    for (size_t i = 0; i < TV_COUNT_OF(ink_tags); i++) {
        const uint16_t tag = ink_tags[i];
        tv_tiff_entry entry;
        if ((has_own_inks && !image->has_faulty_inks) || !tv_tiff_find(&layout->ifd, tag, &entry))
            continue;
        tags[count++] = tag;
        tv_clean_drop(cleaner, tv_tiff_label(&entry).text, entry.bytes);
    }
    return count;
}

void tv_gather_image_fields(tv_tiff_cleaning *file, const tv_clean_image *image)
{
    tv_cleaner *cleaner = file->cleaner;
    const tv_tiff_layout *layout = &image->layout;
    tv_fields *fields = tv_start_directories(cleaner);
    if (!tv_work(cleaner->ctx,
                 IMAGE_WORK + (uint64_t)layout->samples_per_pixel * SAMPLE_WORK +
                     (uint64_t)layout->ifd.entry_count * ENTRY_WORK,
                 layout->ifd.bytes))
        return;
    add_subfile_type(file, layout, fields);
    add_size(fields, TV_TAG_IMAGE_WIDTH, layout->width);
    add_size(fields, TV_TAG_IMAGE_LENGTH, layout->height);
    add_samples(layout, fields);
    add_colors(cleaner, layout, fields);
    add_codec(file, image, fields);
    add_segments(file, image, fields);
    if (image == file->images && file->description.size > 0)
        tv_add_text(fields, TV_TAG_IMAGE_DESCRIPTION, tv_output_view(&file->description));

    uint16_t settled[16];
    tv_tag_source source = {.ifd = &layout->ifd, .layout = layout, .is_dng = file->is_dng};
    source.settled = settled;
    source.settled_count = list_settled_tags(cleaner, image, settled);
    if (image == file->images && file->has_stale_description)
        settled[source.settled_count++] = TV_TAG_IMAGE_DESCRIPTION;
    tv_gather_directories(cleaner, &source);
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR &&
        !tv_find_field(fields, TV_TAG_REFERENCE_BLACK_WHITE))
        add_ycbcr_range(layout, fields);
}
