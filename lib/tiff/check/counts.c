/* The tags whose number of values follows from the layout. */
#include "tiff/check/check.h"
#include "tiff/ifd/tags.h"

bool tv_tiff_allowed_counts(const tv_tiff_layout *layout, const tv_tag_info *info,
                            uint64_t counts[2])
{
    const uint64_t samples = layout->samples_per_pixel;
    const uint64_t levels = UINT64_C(1) << tv_min(layout->bits_per_sample, 60);
    switch (info->tag) {
    case TV_TAG_TRANSFER_FUNCTION: /* section 20: one table for all colours, or one for each */
        counts[0] = levels;
        counts[1] = layout->color_samples > 1 ? 3 * levels : levels;
        return true;
    case TV_TAG_GRAY_RESPONSE_CURVE:
        counts[0] = counts[1] = levels;
        return true;
    case TV_TAG_COLOR_MAP:
        counts[0] = counts[1] = 3 * levels;
        return true;
    case TV_TAG_DOT_RANGE: /* section 16: one pair for all inks, or one for each */
        counts[0] = 2;
        counts[1] = 2 * samples;
        return true;
    default:
        counts[0] = counts[1] = samples;
        return info->count == TV_PER_SAMPLE;
    }
}

static void check_count(tv_context *ctx, const tv_tiff_layout *layout, const tv_tiff_entry *entry,
                        const tv_tag_info *info)
{
    uint64_t counts[2];
    /* An entry with no values, and a BitsPerSample with too few, have been reported already. */
    if (!tv_tiff_allowed_counts(layout, info, counts) || entry->count == 0 ||
        entry->count == counts[0] || entry->count == counts[1] ||
        (entry->tag == TV_TAG_BITS_PER_SAMPLE && entry->count < counts[0]))
        return;
    const tv_span at = tv_clip(entry->bytes, 4, tv_tiff_offset_size(&layout->ifd.tiff));
    const uint64_t expected = entry->count > counts[0] ? counts[1] : counts[0];
    tv_push(ctx, info->name, TV_NO_INDEX);
    tv_report(ctx, TV_TIFF_ENTRY_COUNT, at,
              "%s has count %" PRIu64 ", and this image calls for %" PRIu64, info->name,
              entry->count, expected);
    tv_pop(ctx);
}

void tv_tiff_check_counts(tv_context *ctx, const tv_tiff_layout *layout)
{
    tv_tiff_entry entry;
    for (size_t i = 0; tv_tiff_entry_at(NULL, &layout->ifd, i, &entry); i++) {
        const tv_tag_info *info = tv_tiff_tag_info(TV_IFD_IMAGE, entry.tag);
        if (info)
            check_count(ctx, layout, &entry, info);
    }
}
