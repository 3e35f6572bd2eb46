/* Parses and checks image resources: the numbered records in which Photoshop keeps a document's
 * settings, thumbnail and other metadata. */
#include "photoshop/fields.h"

#include <tiffvet/jpeg.h>

enum { ID_OLD_THUMBNAIL = 1033, ID_THUMBNAIL = 1036, ID_EXIF = 1058 };
enum { THUMBNAIL_RAW = 0, THUMBNAIL_JPEG = 1, THUMBNAIL_HEADER_SIZE = 28 };

static const char old_signatures[] = "PHUT,MeSa,AgHg,DCSR";

typedef struct thumbnail {
    uint32_t format, width, height, row_size;
    uint16_t bits;
    tv_span data;
} thumbnail;

static bool is_thumbnail(const tv_photoshop_resource *resource)
{
    return tv_photoshop_is(resource->signature, "8BIM") &&
           (resource->id == ID_OLD_THUMBNAIL || resource->id == ID_THUMBNAIL);
}

/* The most bytes that a reader might take for a raw thumbnail. Some readers use the stated row
 * size and others compute it from the width, so this uses the larger. */
static uint64_t raw_extent(const thumbnail *image)
{
    const uint64_t row_size = tv_divide_up((uint64_t)image->width * image->bits, 32) * 4;
    return tv_saturating_multiply(tv_max(row_size, image->row_size), image->height);
}

static bool parse_thumbnail(tv_context *ctx, const tv_photoshop_resource *resource,
                            thumbnail *image)
{
    uint32_t raw_size;
    uint32_t jpeg_size;
    tv_span rest = resource->data;
    if (!tv_take_u32(&rest, TV_BIG_ENDIAN, &image->format) ||
        !tv_take_u32(&rest, TV_BIG_ENDIAN, &image->width) ||
        !tv_take_u32(&rest, TV_BIG_ENDIAN, &image->height) ||
        !tv_take_u32(&rest, TV_BIG_ENDIAN, &image->row_size) ||
        !tv_take_u32(&rest, TV_BIG_ENDIAN, &raw_size) ||
        !tv_take_u32(&rest, TV_BIG_ENDIAN, &jpeg_size) ||
        !tv_take_u16(&rest, TV_BIG_ENDIAN, &image->bits) || !tv_skip(&rest, 2) /* planes */)
        return tv_fail(ctx, TV_PHOTOSHOP_THUMBNAIL_TRUNCATED, resource->bytes,
                       "the thumbnail resource has %zu bytes, its header needs %d",
                       resource->data.size, THUMBNAIL_HEADER_SIZE);
    if (image->format != THUMBNAIL_RAW && image->format != THUMBNAIL_JPEG)
        return tv_fail(ctx, TV_PHOTOSHOP_THUMBNAIL_HEADER, tv_clip(resource->data, 0, 4),
                       "the thumbnail's format is %" PRIu32 ", expected 0 (raw) or 1 (JPEG)",
                       image->format);
    const uint64_t stated =
        image->format == THUMBNAIL_JPEG ? jpeg_size : tv_max(raw_size, raw_extent(image));
    if (stated > rest.size)
        tv_report(ctx, TV_PHOTOSHOP_THUMBNAIL_TRUNCATED, tv_taken(resource->data, rest),
                  "the thumbnail's header states %" PRIu64 " bytes, the resource has %zu", stated,
                  rest.size);
    else if (rest.size == 0)
        tv_report(ctx, TV_PHOTOSHOP_THUMBNAIL_TRUNCATED, tv_taken(resource->data, rest),
                  "the thumbnail has a header and no data");
    image->data = rest;
    return true;
}

static void find_thumbnail(tv_context *ctx, tv_photoshop_resource *resource)
{
    thumbnail image;
    tv_span rows;
    if (!parse_thumbnail(ctx, resource, &image))
        return;
    resource->bgr = resource->id == ID_OLD_THUMBNAIL;
    if (image.format == THUMBNAIL_JPEG)
        resource->jpeg = image.data;
    else if (image.bits == 24 && image.width <= image.row_size / 3 &&
             tv_slice(image.data, 0, (uint64_t)image.row_size * image.height, &rows))
        resource->pixels = (tv_photoshop_pixels){image.width, image.height, image.row_size, rows};
}

static void find_contents(tv_context *ctx, tv_photoshop_resource *resource)
{
    if (is_thumbnail(resource))
        find_thumbnail(ctx, resource);
    if (tv_photoshop_is(resource->signature, "8BIM") && resource->id == ID_EXIF)
        resource->exif = resource->data;
}

static bool begins_with_signature(tv_span bytes)
{
    return tv_photoshop_begins_with(bytes, TV_BIG_ENDIAN, "8BIM") ||
           tv_photoshop_begins_with(bytes, TV_BIG_ENDIAN, old_signatures);
}

bool tv_photoshop_next_resource(tv_context *ctx, tv_span *rest, tv_photoshop_resource *resource)
{
    *resource = (tv_photoshop_resource){0};
    if (tv_photoshop_at_end(ctx, rest, "the last resource"))
        return false;
    tv_span cursor = *rest;
    const bool has_signature = tv_photoshop_take_code(&cursor, TV_BIG_ENDIAN, &resource->signature);
    if (has_signature && !tv_photoshop_is(resource->signature, "8BIM") &&
        !tv_photoshop_is(resource->signature, old_signatures))
        return tv_fail(ctx, TV_PHOTOSHOP_RESOURCE_SIGNATURE, tv_taken(*rest, cursor),
                       "the resource's signature is \"%s\", expected 8BIM",
                       resource->signature.text);
    uint32_t size;
    if (!has_signature || !tv_take_u16(&cursor, TV_BIG_ENDIAN, &resource->id) ||
        !tv_photoshop_take_pascal(&cursor, 2, &resource->name) ||
        !tv_take_u32(&cursor, TV_BIG_ENDIAN, &size))
        return tv_fail(ctx, TV_PHOTOSHOP_RESOURCE_TRUNCATED, *rest,
                       "the resources end %zu bytes into a resource's header", rest->size);
    if (!tv_take(&cursor, size, &resource->data))
        return tv_fail(ctx, TV_PHOTOSHOP_RESOURCE_TRUNCATED, tv_taken(*rest, cursor),
                       "resource %u states %" PRIu32 " bytes, but %zu are left", resource->id, size,
                       cursor.size);
    resource->bytes = tv_taken(*rest, cursor);

    if (!tv_photoshop_is(resource->signature, "8BIM"))
        tv_report(ctx, TV_PHOTOSHOP_RESOURCE_OLD_SIGNATURE, tv_clip(*rest, 0, 4),
                  "a resource with the signature %s was skipped", resource->signature.text);
    find_contents(ctx, resource);
    if (size % 2 == 1 && (begins_with_signature(cursor) || !tv_skip(&cursor, 1)))
        tv_report(ctx, TV_PHOTOSHOP_RESOURCE_UNPADDED, tv_clip(cursor, 0, 0),
                  "resource %u has %" PRIu32 " bytes, and no pad byte after them", resource->id,
                  size);
    *rest = cursor;
    return true;
}

/* Compares the size in a JPEG thumbnail's header with that of its frame. Faults in the JPEG
 * stream itself are not reported here: lib/check descends into it. */
static void compare_thumbnail(tv_context *ctx, const tv_photoshop_resource *resource)
{
    enum { MARKER_SEARCH_WORK = 20 };
    thumbnail image;
    tv_jpeg_frame frame;
    if (resource->jpeg.size > 0 && parse_thumbnail(NULL, resource, &image) &&
        tv_work(ctx, (uint64_t)image.data.size * MARKER_SEARCH_WORK, resource->bytes) &&
        tv_jpeg_find_frame(NULL, image.data, &frame) &&
        (frame.width != image.width || frame.height != image.height))
        tv_report(ctx, TV_PHOTOSHOP_THUMBNAIL_HEADER, tv_clip(resource->data, 4, 8),
                  "the thumbnail's header says %" PRIu32 "x%" PRIu32 ", its frame is %ux%u",
                  image.width, image.height, frame.width, frame.height);
}

tv_verdict tv_photoshop_check_resources(tv_context *ctx, tv_span resources)
{
    bool more = ctx != NULL;
    for (uint64_t index = 0; more && resources.size > 0; index++) {
        tv_photoshop_resource resource;
        tv_push(ctx, "resource", index);
        more = tv_photoshop_next_resource(ctx, &resources, &resource) &&
               tv_photoshop_charge_record(ctx, resource.bytes);
        if (more) {
            compare_thumbnail(ctx, &resource);
            tv_announce(ctx, TV_NODE_RESOURCE, resource.bytes, &resource);
        }
        tv_pop(ctx);
    }
    return tv_conclude(ctx);
}
