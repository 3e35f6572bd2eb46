/* Puts a marker in the places of a file where a payload can hide. */
#include "judge.h"

#include <stdlib.h>
#include <string.h>

enum { MARKER_SIZE = sizeof CLEANING_MARKER - 1 };

typedef struct planter {
    tv_span file;
    uint8_t *copy;
    bool is_uncompressed; /* the image whose segments are being shown */
} planter;

bool cleaning_found(const tv_context *ctx, const char *pattern)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (tv_rule_matches(tv_finding_at(ctx, i)->rule, pattern))
            return true;
    return false;
}

/* Writes over the end of `place`, if that leaves its first `spared` bytes as they are. */
static void plant(const planter *state, tv_span place, uint64_t spared)
{
    const uintptr_t offset = (uintptr_t)place.data - (uintptr_t)state->file.data;
    if (offset < state->file.size && place.size >= MARKER_SIZE &&
        place.size - MARKER_SIZE >= spared)
        memcpy(state->copy + offset + place.size - MARKER_SIZE, CLEANING_MARKER, MARKER_SIZE);
}

static bool starts_with(tv_span bytes, const char *text)
{
    return bytes.size >= strlen(text) && memcmp(bytes.data, text, strlen(text)) == 0;
}

static void plant_in_segment(const planter *state, const tv_jpeg_segment *segment)
{
    enum { JFIF_FIELDS = 14 }; /* and Adobe's are 12 */
    const uint8_t marker = segment->marker;
    if (tv_jpeg_is_icc_chunk(segment) || starts_with(segment->payload, "Exif"))
        return;
    if (marker == TV_JPEG_COM || (marker >= TV_JPEG_APP0 && marker <= TV_JPEG_APP15))
        plant(state, segment->payload,
              marker == TV_JPEG_APP0 || marker == TV_JPEG_APP14 ? JFIF_FIELDS : 0);
}

static void plant_in_entry(const planter *state, const tv_tiff_entry *entry)
{
    /* Names, dates, XMP, IPTC, Photoshop's data, and the notes of a maker and a user. */
    static const uint16_t dropped[] = {269,   285,   305,   306,   315,   316,   700,  33432,
                                       33723, 34377, 34737, 36867, 37500, 37510, 37724};
    enum { FIRST_DNG_TAG = 50706, LAST_DNG_TAG = 52551, DECODE_TAG = 433 };
    bool is_dropped = entry->kind == TV_IFD_GPS ||
                      (!tv_tiff_tag_name(entry->kind, entry->tag) && entry->tag > DECODE_TAG &&
                       (entry->tag < FIRST_DNG_TAG || entry->tag > LAST_DNG_TAG));
    for (size_t i = 0; i < sizeof dropped / sizeof *dropped; i++)
        is_dropped |= entry->tag == dropped[i];
    tv_span text;
    if (is_dropped)
        plant(state, entry->value, 0);
    else if (entry->tag == TV_TAG_IMAGE_DESCRIPTION && tv_tiff_get_text(entry, &text))
        plant(state, entry->value, text.size + 1);
}

static bool visit(void *user, const tv_node *node)
{
    planter *state = user;
    if (node->kind == TV_NODE_JPEG_SEGMENT)
        plant_in_segment(state, node->as.jpeg_segment);
    else if (node->kind == TV_NODE_ENTRY)
        plant_in_entry(state, node->as.entry);
    else if (node->kind == TV_NODE_THUMBNAIL || tv_is_further_image(node))
        plant(state, node->bytes, 0);
    else if (node->kind == TV_NODE_LAYOUT)
        state->is_uncompressed = node->as.layout->compression == TV_COMPRESSION_NONE;
    else if (node->kind == TV_NODE_TIFF_SEGMENT && state->is_uncompressed)
        plant(state, node->bytes, node->as.tiff_segment->size);
    return true;
}

static void plant_at_findings(const planter *state, const tv_context *ctx)
{
    static const char *const rules[] = {
        "jpeg.stream.trailing-bytes", "jpeg.stream.trailing-zeros", "jpeg.marker.stray-bytes",
        "jpeg.data.leftover",         "tiff.codec.trailing-bytes",  "zlib.trailing-bytes",
        "icc.profile.surplus",        "inventory.unreferenced",     "inventory.unreferenced-zeros"};
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        for (size_t k = 0; k < sizeof rules / sizeof *rules; k++)
            if (tv_rule_matches(finding->rule, rules[k]))
                plant(state, (tv_span){state->file.data + finding->offset, (size_t)finding->length},
                      0);
    }
}

/* A comment, an unknown segment, stray bytes, and a Huffman and a quantization table in slot 3. */
#define EIGHT_MARKERS                                                                              \
    CLEANING_MARKER CLEANING_MARKER CLEANING_MARKER CLEANING_MARKER CLEANING_MARKER                \
        CLEANING_MARKER CLEANING_MARKER CLEANING_MARKER
static const char new_segments[] =
    "\xFF\xFE\x00\x0A" CLEANING_MARKER "\xFF\xE7\x00\x0A" CLEANING_MARKER CLEANING_MARKER
    "\xFF\xDB\x00\x43\x03" EIGHT_MARKERS
    "\xFF\xC4\x00\x1B\x13\0\0\0\x08\0\0\0\0\0\0\0\0\0\0\0\0" CLEANING_MARKER;

tv_buffer cleaning_plant(tv_span file, const tv_options *options)
{
    enum { SOI_SIZE = 2, NEW_SIZE = sizeof new_segments - 1 };
    tv_buffer copy = {malloc(file.size + NEW_SIZE + MARKER_SIZE), file.size};
    if (!copy.data)
        abort();
    memcpy(copy.data, file.data, file.size);
    planter state = {.file = file, .copy = copy.data};
    tv_context *ctx = tv_context_new(file, options);
    tv_walk(ctx, visit, &state);
    plant_at_findings(&state, ctx);
    /* Where parts share their bytes, a place that is dropped may also be one that is kept. The
     * check does not track the pieces of old-style JPEG, or the planes of an ImageJ stack. */
    tv_span plane;
    tv_tiff tiff;
    if (cleaning_found(ctx, "tiff.overlap") || cleaning_found(ctx, "tiff.old-jpeg") ||
        cleaning_found(ctx, "tiff.layout.inferred") ||
        (tv_tiff_parse_header(NULL, file, &tiff) && tv_tiff_find_stack(ctx, &tiff, 1, &plane) > 0))
        memcpy(copy.data, file.data, file.size);

    /* A value that ran past the end of the file would take in what is appended. */
    if (!cleaning_found(ctx, "tiff.entry.out-of-bounds")) {
        memcpy(copy.data + copy.size, CLEANING_MARKER, MARKER_SIZE);
        copy.size += MARKER_SIZE;
    }
    if (tv_identify(file) == TV_FORMAT_JPEG) {
        memmove(copy.data + SOI_SIZE + NEW_SIZE, copy.data + SOI_SIZE, copy.size - SOI_SIZE);
        memcpy(copy.data + SOI_SIZE, new_segments, NEW_SIZE);
        copy.size += NEW_SIZE;
    }
    tv_context_free(ctx);
    return copy;
}
