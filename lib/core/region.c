#include "core/region.h"

static tv_image_place *image_of(tv_context *ctx)
{
    return ctx && ctx->place.metadata == 0 ? &ctx->place.image : NULL;
}

void tv_enter_image(tv_context *ctx, uint32_t width, uint32_t height)
{
    tv_image_place *image = image_of(ctx);
    if (image)
        *image =
            (tv_image_place){.width = width, .height = height, .orientation = image->orientation};
}

void tv_set_orientation(tv_context *ctx, uint64_t orientation)
{
    tv_image_place *image = image_of(ctx);
    if (image)
        image->orientation = orientation <= 8 ? (uint16_t)orientation : 0;
}

void tv_enter_piece(tv_context *ctx, tv_image_piece piece)
{
    tv_image_place *image = image_of(ctx);
    tv_region *area = &piece.area;
    if (!image || area->left >= image->width || area->top >= image->height)
        return;
    area->width = (uint32_t)tv_min(area->width, image->width - area->left);
    area->height = (uint32_t)tv_min(area->height, image->height - area->top);
    image->piece = piece;
    image->at_risk = *area;
}

void tv_leave_piece(tv_context *ctx)
{
    tv_image_place *image = image_of(ctx);
    if (image) {
        image->piece = (tv_image_piece){0};
        image->at_risk = (tv_region){0};
    }
}

void tv_risk_rows(tv_context *ctx, uint64_t first, uint64_t end)
{
    tv_image_place *image = image_of(ctx);
    if (!image || image->piece.stored_rows == 0 || image->piece.area.height == 0)
        return;
    const tv_region area = image->piece.area;
    first = tv_min(first, area.height - 1);
    end = tv_min(tv_max(end, first + 1), area.height);
    image->at_risk =
        (tv_region){area.left, area.top + (uint32_t)first, area.width, (uint32_t)(end - first)};
}

void tv_data_ends_after(tv_context *ctx, uint64_t decoded)
{
    const tv_image_place *image = image_of(ctx);
    if (!image || !image->piece.is_cut || image->piece.row_size == 0)
        return;
    const uint64_t rows = decoded / image->piece.row_size;
    tv_risk_rows(ctx, tv_saturating_multiply(rows, image->piece.rows_in_one), UINT64_MAX);
}

void tv_locate_finding(const tv_place *place, tv_finding *finding)
{
    const tv_image_place *image = &place->image;
    if (place->metadata > 0 || finding->rule->severity != TV_ERROR || image->at_risk.height == 0)
        return;
    finding->image_width = image->width;
    finding->image_height = image->height;
    finding->orientation = image->orientation == 0 ? 1 : image->orientation;
    finding->regions = &image->at_risk;
    finding->region_count = 1;
}

/* A region lies inside its image, so these sums fit. */
static uint32_t bottom_of(tv_region region)
{
    return region.top + region.height;
}

static tv_region enclose(tv_region a, tv_region b)
{
    const uint64_t left = tv_min(a.left, b.left);
    const uint64_t top = tv_min(a.top, b.top);
    return (tv_region){(uint32_t)left, (uint32_t)top,
                       (uint32_t)(tv_max(a.left + a.width, b.left + b.width) - left),
                       (uint32_t)(tv_max(bottom_of(a), bottom_of(b)) - top)};
}

/* A region is joined to the one before it if it reaches that one's bottom edge, as the next strip
 * or a tile of the same row does. Only neighbours in the list are ever joined, so the result is the
 * same when threads collect parts of the list and those are added in order. */
static void add_region(tv_record *record, tv_region region)
{
    size_t count = record->finding.region_count;
    while (count > 0) {
        const tv_region last = record->regions[count - 1];
        if (count < TV_MAX_REGIONS &&
            (region.top > bottom_of(last) || bottom_of(region) < bottom_of(last)))
            break;
        region = enclose(last, region);
        if (count-- == TV_MAX_REGIONS)
            break;
    }
    record->regions[count] = region;
    record->finding.regions = record->regions;
    record->finding.region_count = count + 1;
}

void tv_add_regions(tv_record *record, const tv_finding *added)
{
    const tv_finding *kept = &record->finding;
    if (kept->page != added->page || kept->image_width != added->image_width ||
        kept->image_height != added->image_height)
        return;
    for (size_t i = 0; i < added->region_count; i++)
        add_region(record, added->regions[i]);
}

const tv_picture *tv_picture_of(const tv_context *ctx)
{
    static const tv_picture unknown;
    return ctx ? &ctx->picture : &unknown;
}
