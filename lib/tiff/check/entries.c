/* The entries of an IFD against the tag table, and against each other. */
#include "tiff/check/check.h"
#include "tiff/check/unreferenced.h"
#include "tiff/ifd/readers.h"
#include "tiff/ifd/tags.h"

#include <stdio.h>

/* The work for each value of an entry whose values are all read. It has to be charged, because many
 * IFDs may point to the same long list. */
enum { VALUE_WORK = 20 };

typedef struct type_list {
    char text[160];
} type_list;

static type_list list_types(uint32_t types)
{
    type_list list = {""};
    size_t used = 0;
    for (uint16_t type = 0; type <= TV_TYPE_UTF8 && used < sizeof list.text; type++)
        if ((types & tv_type_bit(type)) && tv_tiff_type_name(type))
            used += (size_t)snprintf(list.text + used, sizeof list.text - used, "%s%s",
                                     used ? " or " : "", tv_tiff_type_name(type));
    return list;
}

static void check_type(tv_context *ctx, const tv_tiff *tiff, const tv_tiff_entry *entry,
                       const tv_tag_info *info)
{
    const uint32_t existing = tiff->big ? UINT32_MAX : (UINT32_C(1) << TV_TYPE_LONG8) - 1;
    const uint32_t allowed = info ? info->types & existing : existing;
    const tv_span at = tv_clip(entry->bytes, 2, 2);
    if (!tv_tiff_type_name(entry->type)) {
        if (info)
            tv_report(ctx, TV_TIFF_ENTRY_TYPE, at, "%s has type %u, expected %s", info->name,
                      entry->type, list_types(allowed).text);
    } else if (!(allowed & tv_type_bit(entry->type))) {
        tv_report(ctx, TV_TIFF_ENTRY_TYPE, at, "%s has type %s, expected %s",
                  tv_tiff_label(entry).text, tv_tiff_type_name(entry->type),
                  info ? list_types(allowed).text : "a type of classic TIFF");
    }
    if (entry->type == TV_TYPE_UTF8)
        tv_report(ctx, TV_TIFF_ENTRY_UTF8, at, "%s has the type UTF-8, which older readers skip",
                  tv_tiff_label(entry).text);
}

static void check_count(tv_context *ctx, const tv_tiff *tiff, const tv_tiff_entry *entry,
                        const tv_tag_info *info)
{
    const tv_span at = tv_clip(entry->bytes, 4, tv_tiff_offset_size(tiff));
    if (info->count != TV_ANY_COUNT && info->count != TV_PER_SAMPLE && entry->count != info->count)
        tv_report(ctx, TV_TIFF_ENTRY_COUNT, at, "%s has count %" PRIu64 ", expected %u", info->name,
                  entry->count, info->count);
    else if (entry->count == 0 && entry->tag != TV_TAG_EXTRA_SAMPLES)
        tv_report(ctx, TV_TIFF_ENTRY_COUNT, at, "%s has no values", info->name);
}

static void check_range(tv_context *ctx, const tv_tiff_entry *entry, const tv_tag_info *info)
{
    double value; /* read as a real, so that a negative value is caught too */
    for (uint64_t i = 0; tv_tiff_get_real(entry, i, &value); i++)
        if (value < info->lowest || value > info->highest) {
            tv_report(ctx, TV_TIFF_ENTRY_VALUE, tv_tiff_value_at(entry, i),
                      "%s is %.0f, expected %u to %u", info->name, value, info->lowest,
                      info->highest);
            return;
        }
}

static void check_fractions(tv_context *ctx, const tv_tiff_entry *entry, const tv_tag_info *info)
{
    tv_tiff_rational value;
    for (uint64_t i = 0; i < info->count && tv_tiff_get_rational(entry, i, &value); i++)
        if (value.denominator == 0) {
            tv_report(ctx, TV_TIFF_ENTRY_ZERO_DENOMINATOR, tv_tiff_value_at(entry, i),
                      "%s is %" PRId64 "/0", info->name, value.numerator);
            return;
        }
}

bool tv_tiff_is_date_tag(uint16_t tag)
{
    return tag == TV_TAG_DATE_TIME || tag == TV_TAG_DATE_TIME_ORIGINAL ||
           tag == TV_TAG_DATE_TIME_DIGITIZED;
}

bool tv_tiff_is_date(tv_span text)
{
    uint8_t byte;
    for (const char *form = "0000:00:00 00:00:00"; *form && tv_take_u8(&text, &byte); form++)
        if (byte != ' ' && (*form == '0' ? byte < '0' || byte > '9' : byte != (uint8_t)*form))
            return false;
    return true;
}

static void check_particular_tags(tv_context *ctx, const tv_tiff_entry *entry,
                                  const tv_tag_info *info)
{
    if (tv_tiff_is_date_tag(entry->tag) && entry->type == TV_TYPE_ASCII &&
        entry->count == info->count && !tv_tiff_is_date(entry->value))
        tv_report(ctx, TV_TIFF_ENTRY_DATE, entry->value,
                  "%s is not of the form YYYY:MM:DD HH:MM:SS", info->name);
    if (entry->tag == TV_TAG_DATA_TYPE)
        tv_report(ctx, TV_TIFF_ENTRY_SUPERSEDED, entry->bytes,
                  "DataType is ignored, in favour of SampleFormat");
}

static void check_value(tv_context *ctx, const tv_tiff_entry *entry, const tv_tag_info *info)
{
    const tv_span last = tv_from(entry->value, entry->value.size - 1);
    if (tv_is_text_type(entry->type) && !tv_all_zero(last))
        tv_report(ctx, TV_TIFF_ENTRY_UNTERMINATED, last, "%s does not end with a NUL (a zero byte)",
                  tv_tiff_label(entry).text);
    if (!info)
        return;
    if ((info->shapes_image || info->highest != 0 || info->count == TV_PER_SAMPLE) &&
        !tv_work(ctx, tv_saturating_multiply(entry->count, VALUE_WORK), entry->bytes))
        return;
    if (info->highest != 0)
        check_range(ctx, entry, info);
    check_particular_tags(ctx, entry, info);
    /* Exif uses 0/0 for "unknown", so this is only for the tags of TIFF 6.0 itself. */
    if (entry->tag >= TV_TAG_NEW_SUBFILE_TYPE && entry->tag <= TV_TAG_REFERENCE_BLACK_WHITE)
        check_fractions(ctx, entry, info);
}

static void check_duplicate(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_entry *entry,
                            const tv_tag_info *info)
{
    tv_tiff_entry first;
    if (info && info->shapes_image && ifd->kind != TV_IFD_EXIF &&
        tv_work(ctx, (uint64_t)ifd->entry_count * 4, entry->bytes) &&
        tv_tiff_find(ifd, entry->tag, &first) && !tv_tiff_same_values(&first, entry))
        tv_report(ctx, TV_TIFF_IFD_CONFLICTING_TAG, entry->bytes,
                  "%s stands twice, with different values", info->name);
    else
        tv_report(ctx, TV_TIFF_IFD_DUPLICATE_TAG, entry->bytes, "%s stands twice",
                  tv_tiff_label(entry).text);
}

typedef struct tag_order {
    uint16_t previous;
    uint8_t seen[65536 / 8];
} tag_order;

static void check_order(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_entry *entry,
                        const tv_tag_info *info, tag_order *order)
{
    const uint8_t bit = (uint8_t)(1 << entry->tag % 8);
    if (order->seen[entry->tag / 8] & bit)
        check_duplicate(ctx, ifd, entry, info);
    else if (entry->tag < order->previous)
        tv_report(ctx, TV_TIFF_IFD_UNSORTED, tv_clip(entry->bytes, 0, 2), "%s comes after %s",
                  tv_tiff_label(entry).text, tv_tiff_tag_label(ifd->kind, order->previous).text);
    order->seen[entry->tag / 8] |= bit;
    order->previous = entry->tag;
}

void tv_tiff_check_entries(tv_context *ctx, const tv_tiff_ifd *ifd, tv_ranges *ranges)
{
    tv_tiff_note_ifd(ctx, ifd);
    tag_order order = {0};
    uint16_t tag;
    for (size_t i = 0; !ctx->stopped && tv_tiff_tag_at(ifd, i, &tag); i++) {
        const tv_tag_info *info = tv_tiff_tag_info(ifd->kind, tag);
        tv_push(ctx, info ? info->name : "tag", info ? TV_NO_INDEX : tag);
        tv_tiff_entry entry;
        tv_tiff_entry_at(ctx, ifd, i, &entry);
        check_type(ctx, &ifd->tiff, &entry, info);
        if (info)
            check_count(ctx, &ifd->tiff, &entry, info);
        if (entry.value.size > 0)
            check_value(ctx, &entry, info);
        check_order(ctx, ifd, &entry, info, &order);
        tv_tiff_note_entry(ctx, &entry);
        if (entry.value.size > tv_tiff_offset_size(&ifd->tiff))
            tv_ranges_add(ctx, ranges, TV_RANGE_VALUE, entry.value, &entry);
        ranges->has_private_offsets |= tv_may_hold_private_offsets(tag);
        tv_announce(ctx, TV_NODE_ENTRY, entry.bytes, &entry);
        tv_pop(ctx);
    }
}
