/* The geometry of an image: its size, and how it is cut into strips or tiles. */
#include "tiff/layout/layout.h"

#include "tiff/ifd/lsm.h"
#include "tiff/ifd/tags.h"

static bool read_dimension(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag, uint32_t *value)
{
    return tv_tiff_read_field(ctx, ifd, tag, TV_REQUIRED, 1, UINT32_MAX, value);
}

static bool read_image_size(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    const bool has_width = read_dimension(ctx, ifd, TV_TAG_IMAGE_WIDTH, &layout->width);
    uint32_t slices;
    uint32_t tile_slices;
    if (!read_dimension(ctx, ifd, TV_TAG_IMAGE_LENGTH, &layout->height) || !has_width ||
        !tv_tiff_read_field(ctx, ifd, TV_TAG_IMAGE_DEPTH, 1, 1, UINT32_MAX, &slices) ||
        !tv_tiff_read_field(ctx, ifd, TV_TAG_TILE_DEPTH, 1, 1, UINT32_MAX, &tile_slices))
        return false;
    if (slices > 1 || tile_slices > 1)
        return tv_fail(ctx, TV_TIFF_VARIANT,
                       tv_tiff_place_of(ifd, slices > 1 ? TV_TAG_IMAGE_DEPTH : TV_TAG_TILE_DEPTH),
                       "a volume of several slices is not verified");
    return true;
}

uint16_t tv_tiff_uneven_tag(const tv_tiff_layout *layout, unsigned width, unsigned height)
{
    const bool uneven_rows = layout->segment_height % height != 0;
    if (!layout->tiled)
        return uneven_rows && layout->segments_down > 1 ? TV_TAG_ROWS_PER_STRIP : 0;
    if (layout->segment_width % width != 0)
        return TV_TAG_TILE_WIDTH;
    return uneven_rows ? TV_TAG_TILE_LENGTH : 0;
}

static bool read_tile_size(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    if (!read_dimension(ctx, ifd, TV_TAG_TILE_WIDTH, &layout->segment_width) ||
        !read_dimension(ctx, ifd, TV_TAG_TILE_LENGTH, &layout->segment_height))
        return false;
    if (tv_tiff_number(ifd, TV_TAG_ROWS_PER_STRIP, 1) == 0)
        tv_report(ctx, TV_TIFF_LAYOUT_STRIP_TAGS, tv_tiff_place_of(ifd, TV_TAG_ROWS_PER_STRIP),
                  "an image in tiles has RowsPerStrip 0");
    const uint16_t uneven = tv_tiff_uneven_tag(layout, 16, 16);
    if (uneven)
        tv_report(ctx, TV_TIFF_LAYOUT_TILE_SIZE, tv_tiff_place_of(ifd, uneven),
                  "tiles are %" PRIu32 "x%" PRIu32 ", expected multiples of 16",
                  layout->segment_width, layout->segment_height);
    return true;
}

static bool read_strip_size(tv_context *ctx, tv_tiff_layout *layout)
{
    uint32_t rows;
    if (!tv_tiff_read_field(ctx, &layout->ifd, TV_TAG_ROWS_PER_STRIP, UINT32_MAX, 1, UINT32_MAX,
                            &rows))
        return false;
    layout->segment_width = layout->width;
    layout->segment_height = (uint32_t)tv_min(rows, layout->height);
    return true;
}

static bool count_segments(tv_context *ctx, tv_tiff_layout *layout)
{
    layout->segments_across = (uint32_t)tv_divide_up(layout->width, layout->segment_width);
    layout->segments_down = (uint32_t)tv_divide_up(layout->height, layout->segment_height);
    const uint64_t per_plane = tv_tiff_segments_in_plane(layout);
    layout->segment_count = tv_saturating_multiply(per_plane, tv_tiff_plane_count(layout));

    /* This is an upper bound on every size that can be worked out from the layout. It takes each
     * segment as whole, at full resolution, padded by 3 pixels each way for subsampling, and with a
     * spare byte for each sample. */
    const uint64_t pixels = tv_saturating_multiply(
        per_plane, tv_saturating_multiply((uint64_t)layout->segment_width + 3,
                                          (uint64_t)layout->segment_height + 3));
    if (tv_saturating_multiply(pixels, layout->bits_per_pixel / 8 + layout->samples_per_pixel) >
        INT64_MAX)
        return tv_fail(ctx, TV_TIFF_LAYOUT_OVERFLOW,
                       tv_tiff_place_of(&layout->ifd, TV_TAG_IMAGE_WIDTH),
                       "%" PRIu32 "x%" PRIu32 " pixels of %" PRIu32 " bits, in segments of %" PRIu32
                       "x%" PRIu32 ", are too large to address",
                       layout->width, layout->height, layout->bits_per_pixel, layout->segment_width,
                       layout->segment_height);
    return true;
}

/* Finds the array of offsets, or of byte counts. Early writers of tiles used the tags for strips,
 * so readers accept either tag for either kind of image. Returns false if both tags are there and
 * they differ. */
static bool find_array(tv_context *ctx, const tv_tiff_layout *layout, uint16_t strip_tag,
                       uint16_t tile_tag, tv_tiff_entry *entry)
{
    tv_tiff_entry other;
    tv_tiff_find(&layout->ifd, layout->tiled ? tile_tag : strip_tag, entry);
    if (!tv_tiff_find(&layout->ifd, layout->tiled ? strip_tag : tile_tag, &other))
        return true;
    if (!tv_tiff_is_present(entry))
        *entry = other;
    else if (!tv_tiff_same_values(entry, &other))
        return tv_fail(ctx, TV_TIFF_LAYOUT_STRIPS_AND_TILES, other.bytes, "%s differs from %s",
                       tv_tiff_label(&other).text, tv_tiff_label(entry).text);
    tv_report(ctx, TV_TIFF_LAYOUT_STRIP_TAGS, other.bytes, "an image in %s has %s",
              layout->tiled ? "tiles" : "strips", tv_tiff_label(&other).text);
    return true;
}

static bool check_array(tv_context *ctx, const tv_tiff_layout *layout, const tv_tiff_entry *entry)
{
    uint64_t first;
    if (!tv_tiff_get_unsigned(entry, 0, &first))
        return tv_tiff_fail_unusable(ctx, entry);
    if (entry->count == layout->segment_count)
        return true;
    const bool enough = entry->count > layout->segment_count;
    const char *name = tv_tiff_push_tag(ctx, entry->tag);
    tv_report(ctx, enough ? TV_TIFF_ENTRY_COUNT : TV_TIFF_LAYOUT_SEGMENT_COUNT,
              tv_clip(entry->bytes, 4, tv_tiff_offset_size(&layout->ifd.tiff)),
              "%s has count %" PRIu64 ", and the image has %" PRIu64 " %s", name, entry->count,
              layout->segment_count, layout->tiled ? "tiles" : "strips");
    tv_pop(ctx);
    return enough;
}

/* Whether the image's only segment has an offset, but a byte count of 0. That is left by a writer
 * that never came back to fill in the count. */
static bool is_unfilled(const tv_tiff_layout *layout)
{
    uint64_t offset;
    uint64_t size;
    return layout->segment_count == 1 && tv_tiff_get_unsigned(&layout->offsets, 0, &offset) &&
           tv_tiff_get_unsigned(&layout->byte_counts, 0, &size) && offset != 0 && size == 0;
}

/* An LSM writer gives each LZW strip the byte count that it would have uncompressed. */
static void discard_lsm_byte_counts(tv_context *ctx, tv_tiff_layout *layout)
{
    tv_tiff_segment first;
    uint64_t count;
    if (layout->compression != TV_COMPRESSION_LZW || !tv_tiff_is_lsm(&layout->ifd.tiff) ||
        !tv_tiff_segment_at(NULL, layout, 0, &first) ||
        !tv_tiff_get_unsigned(&layout->byte_counts, 0, &count) || count != first.size)
        return;
    tv_report(ctx, TV_TIFF_LSM_BYTE_COUNTS, layout->byte_counts.bytes,
              "the byte counts are those of the strips before they were compressed");
    layout->byte_counts = (tv_tiff_entry){0};
}

static bool find_segments(tv_context *ctx, tv_tiff_layout *layout)
{
    const tv_tiff_ifd *ifd = &layout->ifd;
    if (!find_array(ctx, layout, TV_TAG_STRIP_OFFSETS, TV_TAG_TILE_OFFSETS, &layout->offsets) ||
        !find_array(ctx, layout, TV_TAG_STRIP_BYTE_COUNTS, TV_TAG_TILE_BYTE_COUNTS,
                    &layout->byte_counts))
        return false;
    if (!tv_tiff_is_present(&layout->offsets))
        return tv_tiff_fail_missing(ctx, ifd,
                                    layout->tiled ? TV_TAG_TILE_OFFSETS : TV_TAG_STRIP_OFFSETS);
    if (!check_array(ctx, layout, &layout->offsets))
        return false;
    if (tv_tiff_is_present(&layout->byte_counts) && !is_unfilled(layout))
        return check_array(ctx, layout, &layout->byte_counts);

    const uint16_t tag = layout->tiled ? TV_TAG_TILE_BYTE_COUNTS : TV_TAG_STRIP_BYTE_COUNTS;
    if (layout->segment_count > 1 && layout->compression != TV_COMPRESSION_NONE)
        return tv_tiff_fail_missing(ctx, ifd, tag);
    const char *name = tv_tiff_push_tag(ctx, tag);
    tv_report(ctx, TV_TIFF_LAYOUT_INFERRED, tv_tiff_place_of(ifd, tag),
              "%s is %s; it is worked out from the rest of the file", name,
              tv_tiff_is_present(&layout->byte_counts) ? "0" : "missing");
    tv_pop(ctx);
    layout->byte_counts = (tv_tiff_entry){0};
    return true;
}

bool tv_tiff_parse_layout(tv_context *ctx, const tv_tiff_ifd *ifd, tv_tiff_layout *layout)
{
    *layout = (tv_tiff_layout){.ifd = *ifd,
                               .tiled = tv_tiff_has(ifd, TV_TAG_TILE_WIDTH) ||
                                        tv_tiff_has(ifd, TV_TAG_TILE_LENGTH)};
    if (!read_image_size(ctx, layout) || !tv_tiff_parse_pixel_format(ctx, layout) ||
        !(layout->tiled ? read_tile_size(ctx, layout) : read_strip_size(ctx, layout)) ||
        !count_segments(ctx, layout) || !find_segments(ctx, layout))
        return false;
    discard_lsm_byte_counts(ctx, layout);
    return true;
}
