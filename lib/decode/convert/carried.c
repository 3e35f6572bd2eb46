/* Reads the tags that a conversion carries over, in either direction. */
#include "decode/convert/convert.h"

static bool read_ratio(const tv_tiff_ifd *ifd, uint16_t tag, uint32_t ratio[2])
{
    tv_tiff_entry entry;
    tv_tiff_rational value;
    if (!tv_tiff_find(ifd, tag, &entry) || !tv_tiff_get_rational(&entry, 0, &value))
        return false;
    ratio[0] = (uint32_t)value.numerator;
    ratio[1] = (uint32_t)value.denominator;
    return ratio[0] > 0 && ratio[0] == value.numerator && ratio[1] > 0 &&
           ratio[1] == value.denominator;
}

bool tv_read_resolution(const tv_tiff_ifd *ifd, tv_resolution *resolution)
{
    const uint64_t unit = tv_tiff_number(ifd, TV_TAG_RESOLUTION_UNIT, TV_UNIT_INCH);
    resolution->unit = (uint16_t)unit;
    if (unit >= TV_UNIT_NONE && unit <= TV_UNIT_CENTIMETRE &&
        read_ratio(ifd, TV_TAG_X_RESOLUTION, resolution->x) &&
        read_ratio(ifd, TV_TAG_Y_RESOLUTION, resolution->y))
        return true;
    *resolution = (tv_resolution){{1, 1}, {1, 1}, TV_UNIT_NONE};
    return false;
}

bool tv_is_carried(const tv_page *page, uint16_t tag)
{
    tv_resolution resolution;
    if (tag == TV_TAG_ORIENTATION)
        return tv_tiff_number(&page->tags, tag, 0) == page->orientation;
    return tag == TV_TAG_RESOLUTION_UNIT ||
           ((tag == TV_TAG_X_RESOLUTION || tag == TV_TAG_Y_RESOLUTION) &&
            tv_read_resolution(&page->tags, &resolution));
}

uint64_t tv_round_density(const uint32_t ratio[2])
{
    return ((uint64_t)ratio[0] + ratio[1] / 2) / ratio[1];
}

static bool find_jfif(tv_span stream, tv_jfif *jfif)
{
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &stream, &segment) && segment.marker != TV_JPEG_SOS)
        if (tv_jfif_parse_header(NULL, &segment, jfif))
            return jfif->x_density > 0 && jfif->y_density > 0 && jfif->units <= TV_JFIF_DOTS_PER_CM;
    return false;
}

/* JFIF is preferred. Exif is used if JFIF has no unit, or if JFIF's numbers are Exif's, rounded. */
bool tv_choose_resolution(const tv_page *page, tv_resolution *resolution)
{
    const bool in_exif = tv_read_resolution(&page->tags, resolution);
    tv_jfif jfif;
    if (!find_jfif(page->whole_stream, &jfif))
        return in_exif;
    /* JFIF numbers the same three units from 0 that TIFF numbers from 1. */
    const uint16_t unit = (uint16_t)(jfif.units + 1);
    if (in_exif && (unit == TV_UNIT_NONE || (unit == resolution->unit &&
                                             tv_round_density(resolution->x) == jfif.x_density &&
                                             tv_round_density(resolution->y) == jfif.y_density)))
        return true;
    *resolution = (tv_resolution){{jfif.x_density, 1}, {jfif.y_density, 1}, unit};
    return false;
}
