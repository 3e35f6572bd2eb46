#include "gaps.h"

#include <stdlib.h>
#include <string.h>
#include <tiffvet/tiffvet.h>

enum { LIBJPEG_MAX_DIMENSION = 65500, LARGEST_FAX_EXAMINED = 16 << 20, TAG_DOT_RANGE = 336 };

typedef struct survey {
    const char *gap;
    tv_tiff_layout layout; /* of the segments that are being visited */
} survey;

static const char *frame_gap(const tv_jpeg_segment *segment)
{
    tv_jpeg_frame frame;
    if (!tv_jpeg_is_frame(segment->marker) || !tv_jpeg_parse_frame(NULL, segment, &frame))
        return NULL;
    if (frame.mode == TV_JPEG_LOSSLESS)
        return "lossless JPEG";
    if (frame.precision != 8)
        return "12-bit JPEG";
    if (frame.height == 0)
        return "a height given by DNL";
    if (frame.width > LIBJPEG_MAX_DIMENSION || frame.height > LIBJPEG_MAX_DIMENSION)
        return "a JPEG side over 65500";
    if (frame.component_count > 4)
        return "more than 4 JPEG components";
    return NULL;
}

/* libtiff adds the two in 32 bits, and excepts only the default. */
static const char *layout_gap(const tv_tiff_layout *layout)
{
    tv_tiff_entry entry;
    uint64_t rows = 0;
    if (tv_tiff_find(&layout->ifd, TV_TAG_ROWS_PER_STRIP, &entry) &&
        tv_tiff_get_unsigned(&entry, 0, &rows) && rows != UINT32_MAX &&
        rows > UINT32_MAX - layout->height)
        return "a RowsPerStrip within ImageLength of 2^32";
    if (layout->color_map.tag && !layout->bits.tag)
        return "a ColorMap with no BitsPerSample";
    return NULL;
}

static const char *entry_gap(const tv_tiff_entry *entry)
{
    tv_span text;
    if (tv_tiff_get_text(entry, &text) && text.size + 1 < entry->value.size)
        return "several strings in one ASCII value";
    if (entry->tag == TAG_DOT_RANGE && entry->count > 2)
        return "a DotRange for each ink";
    return NULL;
}

static const char *ifd_gap(const tv_tiff_ifd *ifd)
{
    tv_tiff_entry entry;
    if (ifd->kind == TV_IFD_IMAGE && !tv_tiff_find(ifd, TV_TAG_STRIP_OFFSETS, &entry) &&
        !tv_tiff_find(ifd, TV_TAG_TILE_OFFSETS, &entry))
        return "an IFD in the main chain with only a thumbnail";
    return NULL;
}

/* libtiff has room for one run a pixel, rounded up to 32, and a row may need one or two more. */
static bool has_crowded_row(const tv_tiff_layout *layout, const tv_tiff_segment *s)
{
    if ((s->width + 1) % 32 > 1 || s->size > LARGEST_FAX_EXAMINED)
        return false;
    uint8_t *bits = malloc((size_t)s->size);
    tv_context *ctx = tv_context_new(layout->ifd.tiff.file, NULL);
    bool crowded = false;
    if (bits && tv_tiff_read_segment(ctx, layout, s, (tv_buffer){bits, (size_t)s->size}))
        for (const uint8_t *row = bits; row < bits + s->size; row += s->row_size) {
            uint32_t changes = 0;
            for (uint32_t x = 0; x < s->width; x++)
                changes += ((unsigned)row[x / 8] >> (7 - x % 8) & 1) != changes % 2;
            crowded |= changes + 2 >= s->width;
        }
    tv_context_free(ctx);
    free(bits);
    return crowded;
}

static const char *segment_gap(const tv_tiff_layout *layout, const tv_tiff_segment *s)
{
    const bool rle = layout->compression == TV_COMPRESSION_CCITT_RLE;
    const bool subsampled = layout->subsampling_h * layout->subsampling_v > 1;
    if (s->absent)
        return "a strip or tile that was never written";
    if (subsampled && layout->planar && layout->compression != TV_COMPRESSION_JPEG)
        return "subsampled planes, other than in JPEG";
    if (layout->photometric == TV_PHOTOMETRIC_SEPARATED && layout->color_samples > 4)
        return "more than four inks";
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR && layout->samples_per_pixel > 3)
        return "YCbCr with extra samples";
    /* Looking ahead past the end of the data, libtiff loses the byte boundary before such a row. */
    if (rle && s->width < 64 && s->height > 1)
        return "CCITT RLE rows narrow enough to fit one byte";
    if ((rle || layout->compression == TV_COMPRESSION_CCITT_T4) && has_crowded_row(layout, s))
        return "a CCITT row in which nearly every pixel is a run";
    return NULL;
}

/* tiffvet has a note for each of these. */
static const char *noted_gap(const tv_finding *finding)
{
    static const char *const gaps[][2] = {
        {"tiff.layout.mixed-samples", "samples of different depths, formats or ranges"},
        {"tiff.predictor.depth", "a predictor at an unusual depth"},
        {"tiff.jpeg.lab-subsampled", "subsampled Lab"},
        {"tiff.entry.unknown-type", "an entry of an unknown type"},
    };
    for (size_t i = 0; i < sizeof gaps / sizeof *gaps; i++)
        if (strcmp(finding->rule->id, gaps[i][0]) == 0)
            return gaps[i][1];
    return NULL;
}

static bool visit(void *user, const tv_node *node)
{
    survey *s = user;
    if (!s->gap && node->kind == TV_NODE_IFD && node->depth == 1)
        s->gap = ifd_gap(node->as.ifd);
    if (s->gap || node->metadata)
        return true;
    if (node->kind == TV_NODE_LAYOUT)
        s->layout = *node->as.layout;
    if (node->kind == TV_NODE_JPEG_SEGMENT)
        s->gap = frame_gap(node->as.jpeg_segment);
    else if (node->kind == TV_NODE_ENTRY)
        s->gap = entry_gap(node->as.entry);
    else if (node->kind == TV_NODE_LAYOUT)
        s->gap = layout_gap(&s->layout);
    else if (node->kind == TV_NODE_TIFF_SEGMENT)
        s->gap = segment_gap(&s->layout, node->as.tiff_segment);
    return true;
}

const char *reference_gap(const uint8_t *data, size_t size)
{
    const tv_span file = {data, size};
    survey s = {0};
    tv_context *ctx = tv_context_new(file, NULL);
    tv_walk(ctx, visit, &s);
    for (size_t i = 0; tv_identify(file) == TV_FORMAT_TIFF && !s.gap && i < tv_finding_count(ctx);
         i++)
        s.gap = noted_gap(tv_finding_at(ctx, i));
    tv_context_free(ctx);
    return s.gap;
}
