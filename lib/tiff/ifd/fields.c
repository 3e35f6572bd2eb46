#include "tiff/ifd/fields.h"

#include "tiff/ifd/tags.h"

const char *tv_tiff_push_tag(tv_context *ctx, uint16_t tag)
{
    const char *name = tv_tiff_tag_name(TV_IFD_IMAGE, tag);
    tv_push(ctx, name, TV_NO_INDEX);
    return name;
}

bool tv_tiff_fail_missing(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag)
{
    const char *name = tv_tiff_push_tag(ctx, tag);
    tv_report(ctx, TV_TIFF_LAYOUT_MISSING_TAG, tv_tiff_place_of(ifd, tag), "the image has no %s",
              name);
    tv_pop(ctx);
    return false;
}

static bool fail_unusable(tv_context *ctx, const tv_tiff_entry *entry, const char *reason)
{
    const char *name = tv_tiff_push_tag(ctx, entry->tag);
    tv_report(ctx, TV_TIFF_LAYOUT_UNUSABLE_TAG, entry->bytes, "the image needs %s, which %s", name,
              reason);
    tv_pop(ctx);
    return false;
}

bool tv_tiff_fail_unusable(tv_context *ctx, const tv_tiff_entry *entry)
{
    return fail_unusable(ctx, entry,
                         entry->count == 0 ? "has no value"
                         : entry->readable ? "does not hold the unsigned integers that it should"
                                           : "cannot be read");
}

bool tv_tiff_fail_range(tv_context *ctx, const tv_tiff_entry *entry, uint64_t index, uint64_t value,
                        uint32_t lowest, uint32_t highest)
{
    const char *name = tv_tiff_push_tag(ctx, entry->tag);
    tv_report(ctx, TV_TIFF_LAYOUT_RANGE, tv_tiff_value_at(entry, index),
              "%s is %" PRIu64 ", expected %" PRIu32 " to %" PRIu32, name, value, lowest, highest);
    tv_pop(ctx);
    return false;
}

/* Whether the tag may have one value for each sample. Early writers did that for Compression
 * too. */
static bool may_repeat(uint16_t tag)
{
    return tag == TV_TAG_BITS_PER_SAMPLE || tag == TV_TAG_SAMPLE_FORMAT ||
           tag == TV_TAG_COMPRESSION;
}

bool tv_tiff_read_field(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag, uint64_t fallback,
                        uint32_t lowest, uint32_t highest, uint32_t *value)
{
    tv_tiff_entry entry;
    uint64_t number;
    if (!tv_tiff_find(ifd, tag, &entry)) {
        *value = (uint32_t)fallback;
        return fallback != TV_REQUIRED || tv_tiff_fail_missing(ctx, ifd, tag);
    }
    if (!tv_tiff_get_unsigned(&entry, 0, &number))
        return tv_tiff_fail_unusable(ctx, &entry);
    if (number < lowest || number > highest)
        return tv_tiff_fail_range(ctx, &entry, 0, number, lowest, highest);
    /* Given too many values, some readers take the first and others the default. */
    if (entry.count > 1 && number != fallback && !may_repeat(tag))
        return fail_unusable(ctx, &entry,
                             "has too many values, and readers differ in which they take");
    *value = (uint32_t)number;
    return true;
}
