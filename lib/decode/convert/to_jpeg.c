/* Writes a page of a TIFF as a JPEG file. The file is JFIF, unless the page is RGB. JFIF forbids
 * RGB, so Adobe's APP14 segment marks that instead. */
#include "decode/convert/convert.h"

#include <stdio.h>

static bool accepts(const tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    const double *luma = page->luma, *reference = page->reference;
    if (!page->is_unsigned)
        return tv_refuse_loss(page, "a JPEG file holds only unsigned samples");
    if (page->model == TV_MODEL_YCBCR && !tv_is_jfif_ycbcr(page))
        return tv_refuse_loss(
            page,
            "a JPEG file has JFIF's YCbCr, and this has YCbCrCoefficients %g %g %g and "
            "ReferenceBlackWhite %g %g %g %g %g %g",
            luma[0], luma[1], luma[2], reference[0], reference[1], reference[2], reference[3],
            reference[4], reference[5]);
    if (page->cosited)
        return tv_refuse_loss(
            page, "the chroma samples are cosited, and in a JPEG file they are centred");
    return true;
}

/* Writes the JFIF segment. Returns whether its whole numbers give the resolution exactly. */
static bool write_jfif(tv_output *output, const tv_resolution *resolution)
{
    const uint64_t x = tv_round_density(resolution->x), y = tv_round_density(resolution->y);
    const bool fits = x > 0 && x <= UINT16_MAX && y > 0 && y <= UINT16_MAX;
    const size_t length_at = tv_begin_segment(output, TV_JPEG_APP0, TV_LITERAL("JFIF\0\1\2"));
    tv_output_number(output, fits ? resolution->unit - 1u : TV_JFIF_ASPECT_RATIO, 1);
    tv_output_number(output, fits ? (uint32_t)x : 1, 2);
    tv_output_number(output, fits ? (uint32_t)y : 1, 2);
    tv_output_number(output, 0, 2); /* no thumbnail */
    tv_end_segment(output, length_at);
    return fits && resolution->x[0] % resolution->x[1] == 0 &&
           resolution->y[0] % resolution->y[1] == 0;
}

/* Writes an Exif segment with the orientation, and with the resolution unless that is NULL. */
static void write_exif(tv_output *output, uint16_t orientation, const tv_resolution *resolution)
{
    tv_fields fields = {0};
    tv_start_fields(&fields, output);
    tv_add_number(&fields, TV_TAG_ORIENTATION, TV_TYPE_SHORT, orientation);
    if (resolution)
        tv_add_resolution(&fields, resolution);
    const size_t length_at = tv_begin_segment(output, TV_JPEG_APP1, TV_LITERAL("Exif\0\0"));
    tv_tiff_writer tiff = tv_write_tiff_header(output, false);
    tv_write_page(&tiff, &fields);
    tv_output_free(&fields.values);
    tv_end_segment(output, length_at);
}

/* Returns the ICC profile in the page's tag. It is empty if there is none, or if it is too large
 * for APP2 segments. */
static tv_span find_profile(const tv_page *page)
{
    tv_tiff_entry entry;
    (void)tv_tiff_find(&page->tags, TV_TAG_ICC_PROFILE, &entry);
    return entry.value.size <= (size_t)TV_MAX_ICC_CHUNK * TV_JPEG_ICC_MAX_CHUNKS ? entry.value
                                                                                 : (tv_span){0};
}

/* Writes the profile from the page's tag. If there is none, it copies any ICC chunks that an
 * old-style JPEG stream has. */
static void write_profile(tv_output *output, const tv_page *page)
{
    const tv_span tag = find_profile(page);
    tv_jpeg_icc profile;
    tv_split_icc(tag, &profile);
    if (tag.size == 0)
        (void)tv_jpeg_find_icc(page->whole_stream, &profile);
    tv_write_icc_segments(output, &profile);
}

static void write_head(tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    tv_output *output = &conversion->output;
    tv_resolution resolution;
    const bool has_resolution = tv_read_resolution(&page->tags, &resolution);
    tv_output_number(output, 0xFF00u | TV_JPEG_SOI, 2);
    const bool in_jfif = page->model != TV_MODEL_RGB && write_jfif(output, &resolution);
    if (page->orientation != 1 || (has_resolution && !in_jfif))
        write_exif(output, page->orientation, has_resolution ? &resolution : NULL);
    write_profile(output, page);
    if (page->model == TV_MODEL_RGB)
        tv_write_adobe_segment(output, 0);
}

/* Whether the tag only says how the image is stored. The JPEG's own headers take its place, so it
 * is not named as left behind. */
static bool is_structural(uint16_t tag)
{
    static const uint16_t ranges[][2] = {
        {TV_TAG_NEW_SUBFILE_TYPE, TV_TAG_PHOTOMETRIC},
        {TV_TAG_FILL_ORDER, TV_TAG_FILL_ORDER},
        {TV_TAG_STRIP_OFFSETS, TV_TAG_STRIP_OFFSETS},
        {TV_TAG_SAMPLES_PER_PIXEL, TV_TAG_STRIP_BYTE_COUNTS},
        {TV_TAG_PLANAR_CONFIGURATION, TV_TAG_PLANAR_CONFIGURATION},
        {TV_TAG_PREDICTOR, TV_TAG_PREDICTOR},
        {TV_TAG_TILE_WIDTH, TV_TAG_TILE_BYTE_COUNTS},
        {TV_TAG_SAMPLE_FORMAT, TV_TAG_SAMPLE_FORMAT},
        {TV_TAG_JPEG_TABLES, TV_TAG_JPEG_TABLES},
        {TV_TAG_JPEG_PROC, TV_TAG_JPEG_AC_TABLES},
        {TV_TAG_YCBCR_COEFFICIENTS, TV_TAG_REFERENCE_BLACK_WHITE},
    };
    for (size_t i = 0; i < TV_COUNT_OF(ranges); i++)
        if (tag >= ranges[i][0] && tag <= ranges[i][1])
            return true;
    return false;
}

static void name_omissions(const tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    uint8_t seen[(UINT16_MAX + 1) / 8] = {0}; /* a bit for each tag, so that a repeat is skipped */
    tv_tiff_entry entry;
    for (size_t i = 0; tv_tiff_entry_at(NULL, &page->tags, i, &entry); i++) {
        const bool repeated = seen[entry.tag / 8] >> entry.tag % 8 & 1;
        seen[entry.tag / 8] |= (uint8_t)(1u << entry.tag % 8);
        if (repeated || is_structural(entry.tag) || tv_is_carried(page, entry.tag) ||
            (entry.tag == TV_TAG_ICC_PROFILE && find_profile(page).size > 0))
            continue;
        char number[16];
        (void)snprintf(number, sizeof number, "tag %u", entry.tag);
        const char *name = tv_tiff_tag_name(TV_IFD_IMAGE, entry.tag);
        conversion->omitted(conversion->user, name ? name : number);
    }
    tv_jpeg_icc chunks;
    tv_name_omitted_segments(conversion, find_profile(page).size == 0 &&
                                             tv_jpeg_find_icc(page->whole_stream, &chunks));
    if (page->decoder->page_count > 1)
        conversion->omitted(conversion->user, "the other pages");
}

const tv_container tv_jpeg_container = {"JPEG", accepts, write_head, NULL, name_omissions};
