/* The header and the tag table of an ICC profile (ICC.1 sections 7.2 and 7.3). */
#include "core/context.h"
#include "core/signatures.h"

#include <tiffvet/icc.h>

enum {
    FIELD_SIZE = 4, /* of every field that is read here */
    COLOR_SPACE_AT = 16,
    SIGNATURE_AT = 36,
    HEADER_SIZE = 128,
    ENTRY_SIZE = 12,
    SMALLEST_PROFILE = HEADER_SIZE + FIELD_SIZE
};

enum { PROFILE_WORK = 500, TAG_WORK = 50 };

/* The number in a field that is known to be there. */
static uint32_t number_at(tv_span bytes, size_t offset)
{
    tv_span cursor = tv_from(bytes, offset);
    uint32_t number = 0;
    tv_take_u32(&cursor, TV_BIG_ENDIAN, &number);
    return number;
}

static bool require_signature(tv_context *ctx, tv_span bytes)
{
    const tv_span signature = tv_clip(bytes, SIGNATURE_AT, FIELD_SIZE);
    if (tv_equal(signature, TV_LITERAL("acsp")))
        return true;
    const char *name = tv_name_by_signature(bytes);
    return tv_fail(ctx, TV_ICC_PROFILE_SIGNATURE, signature.size > 0 ? signature : bytes,
                   "the colour profile lacks the signature \"acsp\"%s%s",
                   name ? ", and looks like " : "", name ? name : "");
}

bool tv_icc_parse_header(tv_context *ctx, tv_span bytes, tv_icc *profile)
{
    *profile = (tv_icc){0};
    if (!require_signature(ctx, bytes))
        return false;
    tv_icc found = {.color_space = tv_clip(bytes, COLOR_SPACE_AT, FIELD_SIZE)};
    const uint32_t size = number_at(bytes, 0);
    if (size < SMALLEST_PROFILE)
        return tv_fail(ctx, TV_ICC_PROFILE_SIZE, tv_clip(bytes, 0, FIELD_SIZE),
                       "the colour profile gives its size as %" PRIu32 ", expected at least %d",
                       size, SMALLEST_PROFILE);
    if (!tv_slice(bytes, 0, size, &found.bytes))
        return tv_fail(ctx, TV_ICC_PROFILE_SIZE, tv_clip(bytes, 0, FIELD_SIZE),
                       "the colour profile is cut short: it has %zu of its %" PRIu32 " bytes",
                       bytes.size, size);
    found.tag_count = number_at(found.bytes, HEADER_SIZE);
    if (!tv_slice(found.bytes, HEADER_SIZE, FIELD_SIZE + (uint64_t)found.tag_count * ENTRY_SIZE,
                  &found.table))
        return tv_fail(ctx, TV_ICC_PROFILE_TAG_TABLE, tv_clip(bytes, HEADER_SIZE, FIELD_SIZE),
                       "a table of %" PRIu32 " tags does not fit in a colour profile of %" PRIu32
                       " bytes",
                       found.tag_count, size);
    *profile = found;
    return true;
}

bool tv_icc_tag_at(tv_context *ctx, const tv_icc *profile, uint32_t index, tv_icc_tag *tag)
{
    *tag = (tv_icc_tag){0};
    tv_span entry;
    if (!tv_slice(profile->table, FIELD_SIZE + (uint64_t)index * ENTRY_SIZE, ENTRY_SIZE, &entry))
        return false;
    const uint32_t offset = number_at(entry, FIELD_SIZE);
    const uint32_t size = number_at(entry, 2 * (size_t)FIELD_SIZE);
    const size_t table_end = HEADER_SIZE + profile->table.size;
    if (offset < table_end || !tv_slice(profile->bytes, offset, size, &tag->data))
        return tv_fail(ctx, TV_ICC_PROFILE_TAG_TABLE, entry,
                       "tag %" PRIu32 " of the colour profile has %" PRIu32
                       " bytes at offset %" PRIu32 ", but the room for tags is from %zu to %zu",
                       index, size, offset, table_end, profile->bytes.size);
    tag->signature = tv_clip(entry, 0, FIELD_SIZE);
    return true;
}

tv_icc_colors tv_icc_colors_of_jpeg(uint32_t component_count)
{
    static const tv_icc_colors colors[] = {[1] = TV_ICC_GRAY, [3] = TV_ICC_RGB, [4] = TV_ICC_CMYK};
    return component_count < TV_COUNT_OF(colors) ? colors[component_count] : TV_ICC_ANY;
}

tv_icc_colors tv_icc_colors_of_tiff(uint64_t photometric, uint64_t ink_set)
{
    enum { SEPARATED = 5, CMYK_INKS = 1 };
    /* By PhotometricInterpretation. A transparency mask, 4, has no colours, and 7 is unassigned. */
    static const tv_icc_colors colors[] = {TV_ICC_GRAY, TV_ICC_GRAY, TV_ICC_RGB, TV_ICC_RGB,
                                           TV_ICC_ANY,  TV_ICC_CMYK, TV_ICC_RGB, TV_ICC_ANY,
                                           TV_ICC_LAB,  TV_ICC_LAB};
    if (photometric >= TV_COUNT_OF(colors) || (photometric == SEPARATED && ink_set != CMYK_INKS))
        return TV_ICC_ANY;
    return colors[photometric];
}

static bool check_color_space(tv_context *ctx, tv_span space, tv_icc_colors colors)
{
    /* The signatures are those of ICC.1 section 7.2.6. */
    static const struct {
        const char *name;
        char usual[FIELD_SIZE + 1], other[FIELD_SIZE + 1];
    } spaces[] = {[TV_ICC_GRAY] = {"grey", "GRAY", "GRAY"},
                  [TV_ICC_RGB] = {"RGB", "RGB ", "YCbr"},
                  [TV_ICC_CMYK] = {"CMYK", "CMYK", "4CLR"},
                  [TV_ICC_LAB] = {"Lab", "Lab ", "Lab "}};
    if (colors == TV_ICC_ANY || (size_t)colors >= TV_COUNT_OF(spaces) ||
        tv_equal(space, (tv_span){(const uint8_t *)spaces[colors].usual, FIELD_SIZE}) ||
        tv_equal(space, (tv_span){(const uint8_t *)spaces[colors].other, FIELD_SIZE}))
        return true;
    char found[FIELD_SIZE + 1] = "";
    memcpy(found, space.data, FIELD_SIZE);
    return tv_fail(ctx, TV_ICC_PROFILE_COLOR_SPACE, space,
                   "the colour profile is for \"%s\", and the image is %s", found,
                   spaces[colors].name);
}

static tv_icc_result check_profile(tv_context *ctx, tv_span bytes, tv_icc_colors colors)
{
    tv_icc profile;
    if (!tv_work(ctx, PROFILE_WORK, bytes) || !tv_icc_parse_header(ctx, bytes, &profile) ||
        !tv_work(ctx, (uint64_t)profile.tag_count * TAG_WORK, profile.table))
        return (tv_icc_result){0};
    tv_icc_tag tag;
    for (uint32_t i = 0; i < profile.tag_count; i++)
        if (!tv_icc_tag_at(ctx, &profile, i, &tag))
            return (tv_icc_result){0};

    /* Containers pad a profile to a multiple of 2 or 4 bytes. */
    const tv_span surplus = tv_from(bytes, profile.bytes.size);
    if (surplus.size >= FIELD_SIZE || !tv_all_zero(surplus))
        tv_report(ctx, TV_ICC_PROFILE_SURPLUS, surplus,
                  "the colour profile of %zu bytes is followed by %zu more", profile.bytes.size,
                  surplus.size);
    return (tv_icc_result){.sound = true,
                           .fits = check_color_space(ctx, profile.color_space, colors),
                           .profile = profile};
}

tv_verdict tv_icc_check(tv_context *ctx, tv_span bytes, tv_icc_colors colors, tv_icc_result *result)
{
    const tv_icc_result found = ctx ? check_profile(ctx, bytes, colors) : (tv_icc_result){0};
    if (result)
        *result = found;
    return tv_conclude(ctx);
}
