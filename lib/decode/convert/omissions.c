/* Says what a conversion has dropped from a JPEG stream, and what it has mended. */
#include "decode/convert/convert.h"
#include "jpeg/exif.h"

#include <stdio.h>

typedef enum omission {
    NOTHING,
    THUMBNAIL,
    EXIF,
    XMP,
    BROKEN_PROFILE,
    PROFILE_IN_HEADER,
    PHOTOSHOP,
    COMMENT,
    MPF_INDEX,
    TRAILER,
    OTHER_APP0 /* and so on to APP15 */
} omission;

_Static_assert(OTHER_APP0 + 16 <= 32, "each kind of omission has a bit in a uint32_t");

static const char *const omission_names[OTHER_APP0] = {
    [THUMBNAIL] = "the JFIF thumbnail",
    [EXIF] = "Exif",
    [XMP] = "XMP",
    [BROKEN_PROFILE] = "stray ICC chunks",
    [PROFILE_IN_HEADER] = "the ICC profile in the old-style JPEG header",
    [PHOTOSHOP] = "Photoshop resources",
    [COMMENT] = "comments",
    [MPF_INDEX] = "the MPF segment, which indexes the file's images",
    [TRAILER] = "the data after the image",
};

/* Whether `exif` is the block that page->tags was read from, and the output has all that is in
 * it. */
static bool is_carried_in_full(const tv_page *page, tv_span exif)
{
    tv_resolution resolution;
    tv_tiff_entry entry;
    bool carried = exif.data == page->tags.tiff.file.data && page->tags.next == 0;
    for (size_t i = 0; carried && tv_tiff_entry_at(NULL, &page->tags, i, &entry); i++)
        carried = i < TV_MAX_FIELDS && tv_is_carried(page, entry.tag) &&
                  (entry.tag == TV_TAG_ORIENTATION || tv_choose_resolution(page, &resolution));
    return carried;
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
        return is_carried_in_full(page, exif) ? NOTHING : EXIF;
    if (marker == TV_JPEG_APP1 && tv_starts_with(payload, TV_LITERAL("http://ns.adobe.com/x")))
        return XMP;
    if (tv_jpeg_is_icc_chunk(segment) && page->is_assembled)
        return PROFILE_IN_HEADER;
    if (tv_jpeg_is_icc_chunk(segment))
        return profile_carried ? NOTHING : BROKEN_PROFILE;
    if (marker == TV_JPEG_APP2 && tv_starts_with(payload, TV_LITERAL("MPF\0")))
        return MPF_INDEX;
    if (marker == TV_JPEG_APP13 && tv_starts_with(payload, TV_LITERAL("Photoshop")))
        return PHOTOSHOP;
    if (tv_jpeg_adobe_transform(segment).size > 0)
        return NOTHING; /* the output records the colour model in its own way */
    if (marker >= TV_JPEG_APP0 && marker <= TV_JPEG_APP15)
        return OTHER_APP0 + (unsigned)(marker - TV_JPEG_APP0);
    return marker == TV_JPEG_COM ? COMMENT : NOTHING;
}

/* Returns a bit for each kind of omission among the marker segments that `bytes` begins with. */
static uint32_t classify_header(const tv_page *page, tv_span bytes)
{
    uint32_t found = 0;
    tv_jpeg_segment segment;
    while (tv_starts_with(bytes, TV_LITERAL("\xFF")) &&
           tv_jpeg_next_segment(NULL, &bytes, &segment) && segment.marker != TV_JPEG_SOS &&
           segment.marker != TV_JPEG_EOI)
        found |= UINT32_C(1) << classify(page, &segment, false);
    return found;
}

/* Old-style JPEG in pieces has no whole stream. Its metadata is in its JPEG header, which lies at
 * JPEGInterchangeFormat, at the start of the first strip or tile, or partly in each. */
static uint32_t classify_pieces(const tv_page *page)
{
    const uint64_t offset = tv_tiff_number(&page->tags, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    uint32_t found = offset > 0 ? classify_header(page, tv_from(page->decoder->file, offset)) : 0;
    tv_tiff_segment first;
    if (tv_tiff_segment_at(NULL, &page->layout, 0, &first))
        found |= classify_header(page, first.data);
    return found;
}

/* The findings that include those of the requested page. The first check merges like findings of
 * different further images into one. So a further image's findings are taken from the check of it
 * alone, which tv_page_open_jpeg has made. */
static const tv_context *findings_for_page(const tv_decoder *decoder)
{
    return decoder->is_jpeg && decoder->request.page > 0 ? decoder->codec : decoder->findings;
}

/* Whether other bytes stand where the image's EOI should be. Without EOI, only the checker's walk
 * of the scan knows where the image ends, so this looks for its finding. */
static bool has_data_in_place_of_eoi(const tv_decoder *decoder)
{
    const tv_finding *finding;
    for (size_t i = 0; (finding = tv_finding_at(findings_for_page(decoder), i)); i++)
        if (tv_rule_matches(finding->rule, "jpeg.eoi.missing") && finding->length > 0 &&
            strncmp(finding->path, "SOS", 3) == 0)
            return true;
    return false;
}

/* How many of the bytes after the page's stream belong to further images. name_other_images reports
 * those, so they do not count as trailing data. */
static uint64_t size_of_further_images(const tv_decoder *decoder)
{
    uint64_t size = 0;
    for (uint64_t i = 1; decoder->is_jpeg && decoder->request.page == 0 && i < decoder->page_count;
         i++)
        size += decoder->further_images[i - 1].size;
    return size;
}

static void name_other_images(const tv_conversion *conversion)
{
    const tv_decoder *decoder = conversion->page.decoder;
    if (!decoder->is_jpeg || decoder->page_count == 1)
        return;
    const bool only_second = decoder->page_count == 2 && decoder->request.page == 0;
    conversion->omitted(conversion->user,
                        only_second ? "the second image (page 1)" : "the file's other images");
}

void tv_name_omitted_segments(const tv_conversion *conversion, bool profile_carried)
{
    const tv_page *page = &conversion->page;
    tv_span rest = page->whole_stream;
    uint32_t found = page->is_assembled ? classify_pieces(page) : 0;
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_EOI) {
        /* The profile was gathered only from the chunks before the first scan. */
        profile_carried &= segment.marker != TV_JPEG_SOS;
        found |= UINT32_C(1) << classify(page, &segment, profile_carried);
    }
    if (rest.size > size_of_further_images(page->decoder) ||
        has_data_in_place_of_eoi(page->decoder))
        found |= UINT32_C(1) << TRAILER;
    for (unsigned kind = NOTHING + 1; kind < OTHER_APP0 + 16; kind++) {
        char name[32];
        (void)snprintf(name, sizeof name, "unknown APP%u segments", (kind - OTHER_APP0) % 16);
        if (found >> kind & 1)
            conversion->omitted(conversion->user, kind < OTHER_APP0 ? omission_names[kind] : name);
    }
    name_other_images(conversion);
}

static bool is_on_page(const tv_decoder *decoder, const tv_finding *finding)
{
    const uint64_t page = decoder->request.page;
    /* In the first check of a JPEG, a path that begins with "image[" is in a further image. */
    if (decoder->is_jpeg)
        return strncmp(finding->path, "image[", strlen("image[")) != 0;
    for (size_t i = 0; i < finding->page_range_count; i++)
        if (finding->pages[i].first <= page && page <= finding->pages[i].last)
            return true;
    return false;
}

/* Whether the finding is about data that the output keeps. A fault in a thumbnail or in trailing
 * data is not mended: that data is dropped, and is named as left behind. */
static bool is_about_kept_data(const tv_finding *finding)
{
    const tv_rule *rule = finding->rule;
    return (tv_rule_matches(rule, "jpeg") || tv_rule_matches(rule, "tiff.jpeg") ||
            tv_rule_matches(rule, "tiff.old-jpeg")) &&
           !strstr(rule->id, "trailing") && !strstr(finding->path, "thumbnail");
}

void tv_name_mended_faults(const tv_conversion *conversion)
{
    const tv_decoder *decoder = conversion->page.decoder;
    const tv_finding *finding;
    for (size_t i = 0; (finding = tv_finding_at(findings_for_page(decoder), i)); i++) {
        if (finding->rule->severity != TV_WARNING || !is_about_kept_data(finding) ||
            !is_on_page(decoder, finding))
            continue;
        char name[320];
        (void)snprintf(name, sizeof name, "a fault, now mended: %s [%s]", finding->message,
                       finding->rule->id);
        conversion->omitted(conversion->user, name);
    }
}
