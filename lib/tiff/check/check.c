/* Checks a whole TIFF. Each IFD is checked as a page, a preview or metadata, as ifd/role.c
 * decides. */
#include "tiff/check/check.h"

#include "core/region.h"
#include "tiff/check/unreferenced.h"
#include "tiff/ifd/lsm.h"
#include "tiff/old_jpeg/old_jpeg.h"

enum { NDPI_FORMAT_TAG = 65420 };

typedef struct tiff_check {
    tv_context *ctx;
    tv_tiff_use use;
    tv_ranges ranges;
    uint32_t pages;
    bool dng;
    bool has_image;
} tiff_check;

/* NDPI has the header of a classic TIFF, but 64-bit offsets. In a large file the low 32 bits of the
 * first offset lead nowhere, so all 64 bits are tried first, and then the usual 32. */
static bool is_ndpi(const tv_tiff *tiff)
{
    tv_span cursor = tv_from(tiff->file, 4);
    uint64_t wide;
    tv_tiff_ifd ifd;
    if (tiff->big || tiff->order != TV_LITTLE_ENDIAN ||
        !tv_take_uint(&cursor, tiff->order, 8, &wide))
        return false;
    return (tv_tiff_parse_ifd(NULL, tiff, wide, TV_IFD_IMAGE, &ifd) &&
            tv_tiff_has(&ifd, NDPI_FORMAT_TAG)) ||
           (tv_tiff_parse_ifd(NULL, tiff, tiff->first_ifd, TV_IFD_IMAGE, &ifd) &&
            tv_tiff_has(&ifd, NDPI_FORMAT_TAG));
}

static const char *variant_of(const tv_tiff *tiff)
{
    if (is_ndpi(tiff))
        return "Hamamatsu NDPI slide";
    /* Its offsets have wrapped round at 32 bits, and would lead to the wrong planes. */
    if ((uint64_t)tiff->file.size >> 32 > 0 && tv_tiff_is_lsm(tiff))
        return "Zeiss LSM stack of over 4 GiB";
    if (!tiff->big && tiff->first_ifd == 16 &&
        tv_starts_with(tv_from(tiff->file, 8), TV_LITERAL("CR\x02\x00")))
        return "Canon CR2 raw image";
    return NULL;
}

static void check_thumbnail(tiff_check *check, const tv_tiff_ifd *ifd)
{
    const uint64_t offset = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    const uint64_t length = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH, 0);
    if (length == 0 && (offset == 0 || tv_tiff_has(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH)))
        return; /* editors remove a thumbnail by setting its length to 0 */
    const tv_span bytes =
        tv_clip(ifd->tiff.file, offset, offset < tv_tiff_header_size(&ifd->tiff) ? 0 : length);
    if (length == 0 || bytes.size < length)
        tv_report(check->ctx, TV_TIFF_THUMBNAIL_OUT_OF_BOUNDS,
                  tv_tiff_place_of(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT),
                  "the thumbnail has %" PRIu64 " bytes at offset %" PRIu64 ", and the TIFF has %zu",
                  length, offset, ifd->tiff.file.size);
    if (bytes.size == 0)
        return;
    tv_ranges_add(check->ctx, &check->ranges, TV_RANGE_IMAGE_DATA, bytes, NULL);
    tv_announce(check->ctx, TV_NODE_THUMBNAIL, bytes, NULL);
}

/* Outside old-style JPEG, JPEGInterchangeFormat is how Exif and raw files point to a preview. */
static void check_file_ifd(tiff_check *check, const tv_tiff_ifd *ifd)
{
    const uint64_t stream = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    const bool old_jpeg = tv_tiff_number(ifd, TV_TAG_COMPRESSION, 0) == TV_COMPRESSION_OLD_JPEG;
    const tv_tiff_content content = tv_tiff_content_of(ifd);
    if (content == TV_CONTENT_PREVIEW) {
        check_thumbnail(check, ifd);
        return;
    }
    check->has_image |= check->ctx->place.metadata == 0;
    if (old_jpeg)
        tv_claim_old_jpeg(check->ctx, ifd, &check->ranges);
    tv_set_orientation(check->ctx, tv_tiff_number(ifd, TV_TAG_ORIENTATION, 1));
    if (content == TV_CONTENT_STREAM)
        tv_old_jpeg_check_image(check->ctx, ifd, NULL, &(tv_old_jpeg_header){0});
    else
        tv_tiff_check_image(check->ctx, ifd, check->dng, &check->ranges);
    /* Some writers of Compression 7 point JPEGInterchangeFormat at the image's only segment, which
     * has just been checked and is no thumbnail. */
    if (stream != 0 && !old_jpeg && stream != tv_tiff_number(ifd, TV_TAG_STRIP_OFFSETS, 0) &&
        stream != tv_tiff_number(ifd, TV_TAG_TILE_OFFSETS, 0))
        check_thumbnail(check, ifd);
}

static void check_exif_ifd(tiff_check *check, const tv_tiff_ifd *ifd)
{
    if (tv_tiff_has(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT))
        check_thumbnail(check, ifd);
    /* The first IFD of an Exif block describes the file around the block, so its strip offsets do
     * not point into the block. */
    else if (tv_tiff_content_of(ifd) == TV_CONTENT_SEGMENTS && ifd->offset != ifd->tiff.first_ifd)
        tv_tiff_check_image(check->ctx, ifd, false, &check->ranges);
}

static void count_page(tv_picture *picture, const tv_tiff_ifd *ifd, uint64_t pages)
{
    picture->page_count = pages;
    if (pages > 1)
        return;
    const uint64_t width = tv_tiff_number(ifd, TV_TAG_IMAGE_WIDTH, 0);
    const uint64_t height = tv_tiff_number(ifd, TV_TAG_IMAGE_LENGTH, 0);
    if (width <= UINT32_MAX && height <= UINT32_MAX)
        *picture = (tv_picture){(uint32_t)width, (uint32_t)height, pages};
}

static bool check_ifd(void *user, const tv_tiff_ifd *ifd)
{
    tiff_check *check = user;
    if (ifd->offset == ifd->tiff.first_ifd)
        check->dng = tv_tiff_has(ifd, TV_TAG_DNG_VERSION);
    if (ifd->kind == TV_IFD_IMAGE || ifd->kind == TV_IFD_MPF)
        check->ranges.page = check->pages++;
    if (ifd->kind == TV_IFD_IMAGE && check->use == TV_TIFF_FILE)
        count_page(&check->ctx->picture, ifd, check->pages);
    tv_announce(check->ctx, TV_NODE_IFD, ifd->bytes, ifd);
    tv_ranges_add(check->ctx, &check->ranges, TV_RANGE_IFD, ifd->bytes, NULL);
    tv_tiff_check_entries(check->ctx, ifd, &check->ranges);
    if (ifd->kind == TV_IFD_IMAGE || ifd->kind == TV_IFD_SUB)
        (check->use == TV_TIFF_FILE ? check_file_ifd : check_exif_ifd)(check, ifd);
    return !check->ctx->stopped;
}

void tv_tiff_check_as(tv_context *ctx, tv_span bytes, tv_tiff_use use)
{
    tv_tiff tiff;
    if (!tv_tiff_parse_header(ctx, bytes, &tiff))
        return;
    const tv_span header = tv_clip(bytes, 0, tv_tiff_header_size(&tiff));
    tv_announce(ctx, TV_NODE_TIFF, bytes, &tiff);
    const char *variant = use == TV_TIFF_FILE ? variant_of(&tiff) : NULL;
    if (variant) {
        tv_report(ctx, TV_TIFF_VARIANT, header, "the file is a %s, which is not verified", variant);
        return;
    }

    tiff_check check = {.ctx = ctx, .use = use, .ranges.file = bytes};
    tv_ranges_add(ctx, &check.ranges, TV_RANGE_HEADER, header, NULL);
    tv_tiff_walk_to_check(ctx, &tiff, use == TV_TIFF_MPF ? TV_IFD_MPF : TV_IFD_IMAGE, check_ifd,
                          &check);
    if (use == TV_TIFF_FILE) {
        tv_claim_stack(ctx, &tiff, check.pages, &check.ranges);
        tv_claim_gdal_header(ctx, &tiff, &check.ranges);
    }
    tv_ranges_check_overlaps(ctx, &check.ranges);
    tv_account_for_bytes(ctx, &check.ranges);
    tv_ranges_free(ctx, &check.ranges);
    if (use == TV_TIFF_FILE && !check.has_image && check.pages > 0 && !ctx->too_deep)
        tv_report(ctx, TV_TIFF_NO_IMAGE, header, "no IFD holds more than a thumbnail");
    if (use == TV_TIFF_FILE && !ctx->stopped)
        tv_tiff_check_stack(ctx, &tiff, check.pages);
}

tv_verdict tv_tiff_check(tv_context *ctx, tv_span file)
{
    if (ctx)
        tv_tiff_check_as(ctx, file, TV_TIFF_FILE);
    return tv_conclude(ctx);
}
