/* A JPEG file as the one strip of a TIFF, with the tags that Technical Note 2 asks for. */
#include "decode/convert/convert.h"
#include "jpeg/exif.h"

#include <stdio.h>

static bool accepts(const tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    const tv_jpeg_component *parts = page->frame.components;
    const unsigned h = page->chroma_h, v = page->chroma_v;
    const bool ycbcr = page->model == TV_MODEL_YCBCR;
    if (h * v == 1 || (ycbcr && h > 0 && h != 3 && v != 3 && v <= h))
        return true;
    return tv_refuse(
        page->decoder, TV_REFUSED_LOSSY,
        "TIFF cannot describe %s sampled %ux%u, %ux%u, %ux%u: it subsamples only Cb and "
        "Cr, by 1, 2 or 4, and no more down than across",
        ycbcr ? "YCbCr" : "RGB", parts[0].h, parts[0].v, parts[1].h, parts[1].v, parts[2].h,
        parts[2].v);
}

static void write_head(tv_conversion *conversion)
{
    tv_write_tiff_header(&conversion->output);
    tv_output_number(&conversion->output, 0xFF00u | TV_JPEG_SOI, 2);
}

static bool find_jfif(tv_span stream, tv_jfif *jfif)
{
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &stream, &segment) && segment.marker != TV_JPEG_SOS)
        if (tv_jfif_parse_header(NULL, &segment, jfif))
            return jfif->x_density > 0 && jfif->y_density > 0 && jfif->units <= TV_JFIF_DOTS_PER_CM;
    return false;
}

/* JFIF comes first. Exif serves where JFIF has no unit, or has only rounded what Exif says. The
 * result is whether it served. */
static bool choose_resolution(const tv_page *page, tv_resolution *resolution)
{
    const bool in_exif = tv_read_resolution(&page->tags, resolution);
    tv_jfif jfif;
    if (!find_jfif(page->whole_stream, &jfif))
        return in_exif;
    const uint16_t unit = (uint16_t)(jfif.units + 1);
    if (in_exif && (unit == TV_UNIT_NONE || (unit == resolution->unit &&
                                             tv_round_density(resolution->x) == jfif.x_density &&
                                             tv_round_density(resolution->y) == jfif.y_density)))
        return true;
    *resolution = (tv_resolution){{jfif.x_density, 1}, {jfif.y_density, 1}, unit};
    return false;
}

static void add_color(tv_fields *fields, const tv_page *page)
{
    const uint32_t bits = page->frame.precision, samples = page->frame.component_count;
    tv_add_field(fields, (tv_field){.tag = TV_TAG_BITS_PER_SAMPLE,
                                    .type = TV_TYPE_SHORT,
                                    .count = samples,
                                    .numbers = {bits, bits, bits}});
    tv_add_number(fields, TV_TAG_SAMPLES_PER_PIXEL, TV_TYPE_SHORT, samples);
    tv_add_number(fields, TV_TAG_PHOTOMETRIC, TV_TYPE_SHORT, tv_page_photometric(page));
    if (page->model != TV_MODEL_YCBCR)
        return;
    /* The defaults of YCbCrCoefficients and YCbCrPositioning are JFIF's. */
    tv_add_field(fields, (tv_field){.tag = TV_TAG_YCBCR_SUBSAMPLING,
                                    .type = TV_TYPE_SHORT,
                                    .count = 2,
                                    .numbers = {page->chroma_h, page->chroma_v}});
    tv_field reference = {
        .tag = TV_TAG_REFERENCE_BLACK_WHITE, .type = TV_TYPE_RATIONAL, .count = 6};
    for (size_t i = 0; i < reference.count; i++) {
        reference.numbers[2 * i] = (uint32_t)page->reference[i];
        reference.numbers[2 * i + 1] = 1;
    }
    tv_add_field(fields, reference);
}

static void write_tail(tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    tv_output *output = &conversion->output;
    tv_fields fields = {0};
    tv_add_number(&fields, TV_TAG_IMAGE_WIDTH, TV_TYPE_LONG, page->layout.width);
    tv_add_number(&fields, TV_TAG_IMAGE_LENGTH, TV_TYPE_LONG, page->layout.height);
    tv_add_number(&fields, TV_TAG_COMPRESSION, TV_TYPE_SHORT, TV_COMPRESSION_JPEG);
    tv_add_number(&fields, TV_TAG_PLANAR_CONFIGURATION, TV_TYPE_SHORT, 1);
    tv_add_number(&fields, TV_TAG_ROWS_PER_STRIP, TV_TYPE_LONG, page->layout.height);
    tv_add_number(&fields, TV_TAG_STRIP_OFFSETS, TV_TYPE_LONG, TV_TIFF_HEADER_SIZE);
    tv_add_number(&fields, TV_TAG_STRIP_BYTE_COUNTS, TV_TYPE_LONG,
                  (uint32_t)(output->size - TV_TIFF_HEADER_SIZE));
    tv_add_number(&fields, TV_TAG_ORIENTATION, TV_TYPE_SHORT, page->orientation);
    add_color(&fields, page);

    tv_resolution resolution;
    choose_resolution(page, &resolution);
    tv_add_resolution(&fields, &resolution);
    tv_jpeg_icc profile;
    if (tv_jpeg_find_icc(page->whole_stream, &profile) && profile.size > 0)
        tv_add_field(&fields, (tv_field){.tag = TV_TAG_ICC_PROFILE,
                                         .type = TV_TYPE_UNDEFINED,
                                         .count = (uint32_t)profile.size,
                                         .pieces = profile.chunks});
    tv_write_ifd(output, 0, &fields);
}

/* ---- What is left behind ---- */

typedef enum omission {
    NOTHING,
    THUMBNAIL,
    EXIF,
    XMP,
    BROKEN_PROFILE,
    PHOTOSHOP,
    COMMENT,
    TRAILER,
    OTHER_APP0 /* and so on to APP15 */
} omission;

static const char *const omission_names[OTHER_APP0] = {
    [THUMBNAIL] = "the JFIF thumbnail",
    [EXIF] = "Exif",
    [XMP] = "XMP",
    [BROKEN_PROFILE] = "stray ICC chunks",
    [PHOTOSHOP] = "Photoshop resources",
    [COMMENT] = "comments",
    [TRAILER] = "the data after the image",
};

/* Whether the segment is the Exif that was read, and has nothing that was not carried over. */
static bool is_spent_exif(const tv_page *page, tv_span exif)
{
    tv_resolution resolution;
    tv_tiff_entry entry;
    bool spent = exif.data == page->tags.tiff.file.data && page->tags.next == 0;
    for (size_t i = 0; spent && tv_tiff_entry_at(NULL, &page->tags, i, &entry); i++)
        spent = i < TV_MAX_FIELDS && tv_is_carried(page, entry.tag) &&
                (entry.tag == TV_TAG_ORIENTATION || choose_resolution(page, &resolution));
    return spent;
}

static unsigned classify(const tv_page *page, const tv_jpeg_segment *segment, bool profile_carried)
{
    const uint8_t marker = segment->marker;
    const tv_span payload = segment->payload;
    tv_span exif;
    tv_jfif jfif;
    if (tv_jfif_parse_header(NULL, segment, &jfif))
        return jfif.thumbnail.pixels.size > 0 ? THUMBNAIL : NOTHING;
    if (tv_jfif_identify(segment) == TV_JFIF_EXTENSION)
        return THUMBNAIL;
    if (tv_jpeg_exif_block(segment, &exif))
        return is_spent_exif(page, exif) ? NOTHING : EXIF;
    if (marker == TV_JPEG_APP1 && tv_starts_with(payload, TV_LITERAL("http://ns.adobe.com/x")))
        return XMP;
    if (tv_jpeg_is_icc_chunk(segment))
        return profile_carried ? NOTHING : BROKEN_PROFILE;
    if (marker == TV_JPEG_APP13 && tv_starts_with(payload, TV_LITERAL("Photoshop")))
        return PHOTOSHOP;
    if (tv_jpeg_adobe_transform(segment).size > 0)
        return NOTHING; /* Photometric says as much */
    if (marker >= TV_JPEG_APP0 && marker <= TV_JPEG_APP15)
        return OTHER_APP0 + (unsigned)(marker - TV_JPEG_APP0);
    return marker == TV_JPEG_COM ? COMMENT : NOTHING;
}

/* Without EOI, only the checker's walk of the scan knows where the image ends. */
static bool has_tail_for_eoi(const tv_decoder *decoder)
{
    const tv_finding *finding;
    for (size_t i = 0; (finding = tv_finding_at(decoder->findings, i)); i++)
        if (tv_rule_matches(finding->rule, "jpeg.eoi.missing") && finding->length > 0 &&
            strncmp(finding->path, "SOS", 3) == 0)
            return true;
    return false;
}

void tv_name_omitted_segments(const tv_conversion *conversion, bool profile_carried)
{
    const tv_page *page = &conversion->page;
    tv_span rest = page->whole_stream;
    uint32_t found = 0;
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_EOI) {
        profile_carried &= segment.marker != TV_JPEG_SOS;
        found |= UINT32_C(1) << classify(page, &segment, profile_carried);
    }
    if (rest.size > 0 || has_tail_for_eoi(page->decoder))
        found |= UINT32_C(1) << TRAILER;
    for (unsigned kind = NOTHING + 1; kind < OTHER_APP0 + 16; kind++) {
        char name[32];
        (void)snprintf(name, sizeof name, "unknown APP%u segments", (kind - OTHER_APP0) % 16);
        if (found >> kind & 1)
            conversion->omitted(conversion->user, kind < OTHER_APP0 ? omission_names[kind] : name);
    }
}

static void name_omissions(const tv_conversion *conversion)
{
    tv_jpeg_icc profile;
    tv_name_omitted_segments(conversion, tv_jpeg_find_icc(conversion->page.whole_stream, &profile));
}

const tv_container tv_tiff_container = {"TIFF", accepts, write_head, write_tail, name_omissions};
