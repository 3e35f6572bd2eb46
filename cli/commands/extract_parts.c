#include "extract_parts.h"

#include "cli/io/netpbm.h"

enum { RESOURCE_ICC_PROFILE = 1039, CLASSIC_HEADER_SIZE = 8 };

static void add_piece(cli_part *part, tv_span piece)
{
    part->pieces[part->piece_count++] = piece;
    part->size += piece.size;
}

static void name_part(cli_part *part, const char *name)
{
    snprintf(part->name, sizeof part->name, "%s", name);
}

static bool take_bytes(cli_part *part, const char *name, tv_span bytes)
{
    name_part(part, name);
    add_piece(part, bytes);
    return true;
}

static bool take_pixels(cli_part *part, cli_pixels pixels)
{
    name_part(part, "thumbnail.ppm");
    part->pixels = pixels;
    part->size = UINT64_C(3) * pixels.width * pixels.height;
    return part->size > 0;
}

static bool take_jfif_pixels(cli_part *part, const tv_jfif_thumbnail *thumbnail)
{
    const bool indexed = thumbnail->palette.size > 0;
    return thumbnail->pixels.size > 0 &&
           take_pixels(part, (cli_pixels){.width = thumbnail->width,
                                          .height = thumbnail->height,
                                          .row_size = (size_t)thumbnail->width * (indexed ? 1 : 3),
                                          .rows = thumbnail->pixels.data,
                                          .palette = indexed ? thumbnail->palette.data : NULL});
}

static bool take_photoshop_pixels(cli_part *part, const tv_photoshop_resource *resource)
{
    return take_pixels(part, (cli_pixels){.width = resource->pixels.width,
                                          .height = resource->pixels.height,
                                          .row_size = resource->pixels.row_size,
                                          .bgr = resource->bgr,
                                          .rows = resource->pixels.rows.data});
}

/* Makes a TIFF file of an Exif thumbnail that is stored in strips. An Exif block is already a TIFF,
 * so it is copied with its header changed to point to the thumbnail's IFD. */
static bool take_exif_image(cli_part *part, const tv_tiff_ifd *ifd)
{
    const tv_span file = ifd->tiff.file;
    if (ifd->tiff.big || file.size < CLASSIC_HEADER_SIZE)
        return false;
    for (unsigned i = 0; i < 4; i++)
        part->ifd_offset[ifd->tiff.order == TV_LITTLE_ENDIAN ? i : 3 - i] =
            (uint8_t)(ifd->offset >> 8 * i);
    take_bytes(part, "thumbnail.tif", (tv_span){file.data, 4});
    add_piece(part, (tv_span){part->ifd_offset, 4});
    add_piece(part, (tv_span){file.data + CLASSIC_HEADER_SIZE, file.size - CLASSIC_HEADER_SIZE});
    return true;
}

static bool take_jpeg_profile(cli_finder *finder, cli_part *part, tv_span stream)
{
    tv_jpeg_icc profile;
    finder->broken_profile = !tv_jpeg_find_icc(stream, &profile);
    name_part(part, "profile.icc");
    for (size_t i = 0; i < profile.chunk_count; i++)
        add_piece(part, profile.chunks[i]);
    return profile.size > 0;
}

static bool take_tiff_profile(cli_finder *finder, cli_part *part, const tv_node *node)
{
    const tv_tiff_entry *entry = node->as.entry;
    if (entry->tag != TV_TAG_ICC_PROFILE || entry->value.size == 0 ||
        entry->value.data == finder->last_profile)
        return false;
    /* A profile inside metadata may lie in a temporary copy, whose address could be reused, so that
     * address is not remembered. */
    if (!node->metadata)
        finder->last_profile = entry->value.data;
    return take_bytes(part, "profile.icc", entry->value);
}

static bool take_resource(cli_finder *finder, cli_part *part, const tv_photoshop_resource *resource)
{
    finder->swapped_thumbnail = resource->bgr && resource->jpeg.size > 0;
    snprintf(part->name, sizeof part->name, "resource-%u.%s", resource->id,
             resource->id == RESOURCE_ICC_PROFILE ? "icc" : "bin");
    add_piece(part, resource->data);
    return true;
}

static bool take_jpeg_thumbnail(cli_finder *finder, cli_part *part, tv_span stream)
{
    const bool swapped = finder->swapped_thumbnail;
    finder->swapped_thumbnail = false;
    return take_bytes(part, swapped ? "thumbnail-bgr.jpg" : "thumbnail.jpg", stream);
}

static bool is_reduced_stream(const tv_tiff_ifd *ifd)
{
    return tv_tiff_content_of(ifd) == TV_CONTENT_STREAM &&
           (tv_tiff_number(ifd, TV_TAG_NEW_SUBFILE_TYPE, 0) & 1);
}

static bool take_from_jpeg(cli_finder *finder, cli_part *part, const tv_node *node)
{
    if (tv_is_further_image(node))
        return take_bytes(part, "image.jpg", node->bytes);
    if (finder->in_reduced_stream && !node->metadata)
        return take_bytes(part, "thumbnail.jpg", node->bytes);
    /* Only a JPEG at offset 0, which is the file itself, has a profile to extract. In the strips of
     * a TIFF, APPn segments have no meaning. */
    return node->offset == 0 && take_jpeg_profile(finder, part, node->bytes);
}

bool cli_find_part(cli_finder *finder, const tv_node *node, unsigned index, cli_part *part)
{
    part->size = part->piece_count = 0;
    part->pixels = (cli_pixels){0};
    if (index > 0)
        return node->kind == TV_NODE_RESOURCE && take_photoshop_pixels(part, node->as.resource);
    switch (node->kind) {
    case TV_NODE_JFIF:
        return take_jfif_pixels(part, &node->as.jfif->thumbnail);
    case TV_NODE_JFXX:
        return take_jfif_pixels(part, &node->as.jfxx->thumbnail);
    case TV_NODE_THUMBNAIL:
        return take_jpeg_thumbnail(finder, part, node->bytes);
    case TV_NODE_LAYOUT:
        return node->metadata && take_exif_image(part, &node->as.layout->ifd);
    case TV_NODE_IFD:
        finder->in_reduced_stream = is_reduced_stream(node->as.ifd);
        return false;
    case TV_NODE_JPEG:
        return take_from_jpeg(finder, part, node);
    case TV_NODE_ENTRY:
        return take_tiff_profile(finder, part, node);
    case TV_NODE_RESOURCE:
        return take_resource(finder, part, node->as.resource);
    case TV_NODE_BLOCK:
        return take_bytes(part, "block.bin", node->as.block->data);
    default:
        return false;
    }
}

static bool write_pixels(cli_output *output, const cli_pixels *pixels)
{
    bool written = cli_write_netpbm_header(output, pixels->width, pixels->height, 3, UINT8_MAX);
    for (size_t y = 0; y < pixels->height; y++)
        for (size_t x = 0; written && x < pixels->width; x++) {
            const uint8_t *row = pixels->rows + y * pixels->row_size;
            const uint8_t *at =
                pixels->palette ? pixels->palette + (size_t)3 * row[x] : row + 3 * x;
            const uint8_t rgb[3] = {at[pixels->bgr ? 2 : 0], at[1], at[pixels->bgr ? 0 : 2]};
            written = cli_output_write(output, (tv_span){rgb, sizeof rgb});
        }
    return written;
}

bool cli_write_part(cli_output *output, const cli_part *part)
{
    bool written = part->pixels.width == 0 || write_pixels(output, &part->pixels);
    for (size_t i = 0; written && i < part->piece_count; i++)
        written = cli_output_write(output, part->pieces[i]);
    return written;
}
