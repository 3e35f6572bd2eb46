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
    PHOTOSHOP,
    COMMENT,
    MPF_INDEX,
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
    [MPF_INDEX] = "the MPF segment, which indexes the file's images",
    [TRAILER] = "the data after the image",
};

/* Whether the segment is the Exif that was read, and has nothing that was not carried over. */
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
    if (tv_jpeg_is_icc_chunk(segment))
        return profile_carried ? NOTHING : BROKEN_PROFILE;
    if (marker == TV_JPEG_APP2 && tv_starts_with(payload, TV_LITERAL("MPF\0")))
        return MPF_INDEX;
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

/* How much of what follows the page's stream is other pages, which are named on their own. */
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
    uint32_t found = 0;
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_EOI) {
        profile_carried &= segment.marker != TV_JPEG_SOS;
        found |= UINT32_C(1) << classify(page, &segment, profile_carried);
    }
    if (rest.size > size_of_further_images(page->decoder) || has_tail_for_eoi(page->decoder))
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
    if (decoder->is_jpeg)
        return (strncmp(finding->path, "image[", strlen("image[")) == 0) == (page > 0);
    for (size_t i = 0; i < finding->page_range_count; i++)
        if (finding->pages[i].first <= page && page <= finding->pages[i].last)
            return true;
    return false;
}

/* Thumbnails and trailers are dropped, and are named as that. */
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
    for (size_t i = 0; (finding = tv_finding_at(decoder->findings, i)); i++) {
        if (finding->rule->severity != TV_WARNING || !is_about_kept_data(finding) ||
            !is_on_page(decoder, finding))
            continue;
        char name[320];
        (void)snprintf(name, sizeof name, "a fault, now mended: %s [%s]", finding->message,
                       finding->rule->id);
        conversion->omitted(conversion->user, name);
    }
}
