/* Decides whether an IFD is a page, a sub-image, a preview or metadata. The walk, the checker and
 * the decoder all ask here, so that they agree. */
#include "tiff/ifd/directory.h"

static bool states_size(const tv_tiff_ifd *ifd)
{
    return tv_tiff_has(ifd, TV_TAG_IMAGE_WIDTH) || tv_tiff_has(ifd, TV_TAG_IMAGE_LENGTH);
}

tv_tiff_content tv_tiff_content_of(const tv_tiff_ifd *ifd)
{
    if (ifd->kind != TV_IFD_IMAGE && ifd->kind != TV_IFD_SUB)
        return TV_CONTENT_NONE;
    if (tv_tiff_has(ifd, TV_TAG_STRIP_OFFSETS) || tv_tiff_has(ifd, TV_TAG_TILE_OFFSETS))
        return TV_CONTENT_SEGMENTS;
    if (tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0) == 0)
        return TV_CONTENT_NONE;
    if (!states_size(ifd))
        return TV_CONTENT_PREVIEW;
    /* libtiff shows such a stream even if it is marked as reduced, or its length is given as 0. */
    if (tv_tiff_number(ifd, TV_TAG_COMPRESSION, 0) == TV_COMPRESSION_OLD_JPEG)
        return TV_CONTENT_STREAM;
    const bool reduced = tv_tiff_number(ifd, TV_TAG_NEW_SUBFILE_TYPE, 0) & 1;
    return reduced ? TV_CONTENT_PREVIEW : TV_CONTENT_NONE;
}

tv_tiff_role tv_tiff_role_of(const tv_tiff_ifd *ifd)
{
    if (ifd->kind != TV_IFD_SUB)
        return ifd->kind == TV_IFD_IMAGE ? TV_ROLE_PAGE : TV_ROLE_METADATA;
    const tv_tiff_content content = tv_tiff_content_of(ifd);
    if (content == TV_CONTENT_PREVIEW)
        return TV_ROLE_PREVIEW;
    /* An IFD that states a size but names no data is an image that has lost its data. An IFD with
     * no entries may be an image's IFD that was overwritten with zeros. Both count as images, so
     * that the loss is an error. */
    const bool is_image = content != TV_CONTENT_NONE || states_size(ifd) || ifd->entry_count == 0;
    return is_image ? TV_ROLE_SUB_IMAGE : TV_ROLE_METADATA;
}
