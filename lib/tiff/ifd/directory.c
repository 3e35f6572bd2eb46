/* The header, an IFD and its entries (TIFF 6.0 section 2, BigTIFF). */
#include "tiff/ifd/directory.h"

#include "tiff/ifd/lsm.h"
#include "tiff/ifd/tags.h"

#include <stdio.h>

bool tv_tiff_parse_header(tv_context *ctx, tv_span file, tv_tiff *tiff)
{
    *tiff = (tv_tiff){.file = file};
    tv_span cursor = file;
    if (tv_take_prefix(&cursor, TV_LITERAL("II")))
        tiff->order = TV_LITTLE_ENDIAN;
    else if (!tv_take_prefix(&cursor, TV_LITERAL("MM")))
        return tv_fail(ctx, TV_TIFF_HEADER_MAGIC, tv_clip(file, 0, 2),
                       "the TIFF header does not begin with II or MM");

    uint16_t version;
    if (tv_take_u16(&cursor, tiff->order, &version)) {
        if (version != 42 && version != 43)
            return tv_fail(ctx, TV_TIFF_HEADER_MAGIC, tv_clip(file, 2, 2),
                           "the TIFF version is %u, expected 42 or 43", version);
        tiff->big = version == 43;
    }
    uint16_t offset_size = 8;
    uint16_t reserved = 0;
    if (file.size < tv_tiff_header_size(tiff) ||
        (tiff->big && !(tv_take_u16(&cursor, tiff->order, &offset_size) &&
                        tv_take_u16(&cursor, tiff->order, &reserved))) ||
        !tv_take_uint(&cursor, tiff->order, tv_tiff_offset_size(tiff), &tiff->first_ifd))
        return tv_fail(ctx, TV_TIFF_HEADER_TRUNCATED, tv_end_of(file),
                       "the header needs %zu bytes, and there are %zu", tv_tiff_header_size(tiff),
                       file.size);
    if (offset_size != 8 || reserved != 0)
        return tv_fail(ctx, TV_TIFF_HEADER_BIGTIFF, tv_clip(file, offset_size != 8 ? 4 : 6, 2),
                       "the BigTIFF header holds %u and %u, expected 8 and 0", offset_size,
                       reserved);
    return true;
}

static size_t entry_size(const tv_tiff *tiff)
{
    return tiff->big ? 20 : 12;
}

bool tv_tiff_looks_like_entries(const tv_tiff *tiff, tv_span entries)
{
    enum { SAMPLE_SIZE = 8, TYPE_AT = 2 };
    unsigned seen = 0;
    unsigned with_known_type = 0;
    for (tv_span entry; seen < SAMPLE_SIZE && tv_take(&entries, entry_size(tiff), &entry); seen++) {
        tv_span field = tv_from(entry, TYPE_AT);
        uint16_t type;
        with_known_type += tv_take_u16(&field, tiff->order, &type) && tv_tiff_type_name(type);
    }
    return 2 * with_known_type >= seen;
}

bool tv_tiff_fail_link(tv_context *ctx, tv_rule_code rule, tv_tiff_link link, uint64_t offset,
                       const char *reason)
{
    char whole[48] = "";
    if (link.whole_pages == 1)
        snprintf(whole, sizeof whole, "; page 0 is whole");
    else if (link.whole_pages > 1)
        snprintf(whole, sizeof whole, "; pages 0 to %" PRIu64 " are whole", link.whole_pages - 1);
    return tv_fail(ctx, rule, link.bytes, "the link to this IFD leads to offset %" PRIu64 ", %s%s",
                   offset, reason, whole);
}

bool tv_tiff_parse_linked_ifd(tv_context *ctx, const tv_tiff *tiff, uint64_t offset,
                              tv_tiff_ifd_kind kind, tv_tiff_link link, tv_tiff_ifd *ifd)
{
    *ifd = (tv_tiff_ifd){.tiff = *tiff, .kind = kind, .offset = offset};
    const tv_span start = tv_from(tiff->file, offset);
    tv_span cursor = start;
    uint64_t count;
    if (offset < tv_tiff_header_size(tiff))
        return tv_tiff_fail_link(ctx, TV_TIFF_IFD_OUT_OF_BOUNDS, link, offset, "inside the header");
    if (!tv_take_uint(&cursor, tiff->order, tiff->big ? 8 : 2, &count))
        return tv_tiff_fail_link(ctx, TV_TIFF_IFD_OUT_OF_BOUNDS, link, offset,
                                 "past the end: the TIFF is cut short, or the link is wrong");
    if (!tv_take(&cursor, tv_saturating_multiply(count, entry_size(tiff)), &ifd->entries)) {
        if (!tv_tiff_looks_like_entries(tiff, cursor))
            return tv_tiff_fail_link(ctx, TV_TIFF_IFD_OUT_OF_BOUNDS, link, offset,
                                     "where there is other data and no IFD");
        return tv_fail(ctx, TV_TIFF_IFD_OUT_OF_BOUNDS, tv_taken(start, cursor),
                       "the TIFF ends inside an IFD, which has %" PRIu64
                       " entries, with room for %zu",
                       count, cursor.size / entry_size(tiff));
    }
    ifd->entry_count = (size_t)count;
    if (!tv_take_uint(&cursor, tiff->order, tv_tiff_offset_size(tiff), &ifd->next))
        tv_report(ctx, TV_TIFF_IFD_NEXT_MISSING, cursor,
                  "the TIFF ends before the offset of the next IFD");
    ifd->bytes = tv_taken(start, cursor);

    if (offset % 2 != 0)
        tv_report(ctx, TV_TIFF_IFD_UNALIGNED, link.bytes, "the IFD is at the odd offset %" PRIu64,
                  offset);
    if (count == 0)
        tv_report(ctx, TV_TIFF_IFD_EMPTY, ifd->bytes, "the IFD (a list of tags) has no entries");
    return true;
}

bool tv_tiff_parse_ifd(tv_context *ctx, const tv_tiff *tiff, uint64_t offset, tv_tiff_ifd_kind kind,
                       tv_tiff_ifd *ifd)
{
    const tv_tiff_link link = {.bytes = tv_clip(tiff->file, offset, 0)};
    return tv_tiff_parse_linked_ifd(ctx, tiff, offset, kind, link, ifd);
}

/* `field` is the last part of the entry. It holds the value if that fits, and otherwise the value's
 * offset. */
static void locate_value(tv_context *ctx, const tv_tiff *tiff, tv_span field, tv_tiff_entry *entry)
{
    const size_t item_size = tv_tiff_type_size(entry->type);
    if (item_size == 0) {
        tv_report(ctx, TV_TIFF_ENTRY_UNKNOWN_TYPE, tv_clip(entry->bytes, 2, 2),
                  "%s has the unknown type %u", tv_tiff_label(entry).text, entry->type);
        return;
    }
    const uint64_t size = tv_saturating_multiply(entry->count, item_size);
    entry->readable = tv_slice(field, 0, size, &entry->value);
    uint64_t offset;
    tv_span cursor = field;
    if (entry->readable || !tv_take_uint(&cursor, tiff->order, field.size, &offset))
        return;

    entry->readable = tv_slice(tiff->file, offset, size, &entry->value);
    if (!ctx)
        return;
    if (!entry->readable)
        tv_report(ctx, TV_TIFF_ENTRY_OUT_OF_BOUNDS, field,
                  "%s has %" PRIu64 " %s values at offset %" PRIu64 ", and the TIFF has %zu bytes",
                  tv_tiff_label(entry).text, entry->count, tv_tiff_type_name(entry->type), offset,
                  tiff->file.size);
    else if (offset % 2 != 0)
        tv_report(ctx, TV_TIFF_ENTRY_UNALIGNED, field,
                  "the value of %s is at the odd offset %" PRIu64, tv_tiff_label(entry).text,
                  offset);
}

bool tv_tiff_entry_at(tv_context *ctx, const tv_tiff_ifd *ifd, size_t index, tv_tiff_entry *entry)
{
    const tv_tiff *tiff = &ifd->tiff;
    *entry = (tv_tiff_entry){.kind = ifd->kind, .order = tiff->order};
    if (index >= ifd->entry_count)
        return false;
    entry->bytes = tv_clip(ifd->entries, (uint64_t)index * entry_size(tiff), entry_size(tiff));
    tv_span cursor = entry->bytes;
    if (!tv_take_u16(&cursor, tiff->order, &entry->tag) ||
        !tv_take_u16(&cursor, tiff->order, &entry->type) ||
        !tv_take_uint(&cursor, tiff->order, tv_tiff_offset_size(tiff), &entry->count))
        return false;
    entry->value = tv_clip(cursor, 0, 0);
    locate_value(ctx, tiff, cursor, entry);
    tv_lsm_relocate_depths(ctx, tiff, entry);
    return true;
}

bool tv_tiff_tag_at(const tv_tiff_ifd *ifd, size_t index, uint16_t *tag)
{
    tv_span cursor = tv_from(ifd->entries, (uint64_t)index * entry_size(&ifd->tiff));
    return tv_take_u16(&cursor, ifd->tiff.order, tag);
}

bool tv_tiff_find(const tv_tiff_ifd *ifd, uint16_t tag, tv_tiff_entry *entry)
{
    uint16_t found;
    for (size_t i = 0; tv_tiff_tag_at(ifd, i, &found); i++)
        /* tv_tiff_entry_at reads the tag again, and a mapped file may have changed meanwhile.
         * Callers rely on getting the tag that they asked for, so it is compared again. */
        if (found == tag && tv_tiff_entry_at(NULL, ifd, i, entry) && entry->tag == tag)
            return true;
    *entry = (tv_tiff_entry){0};
    return false;
}

bool tv_tiff_has(const tv_tiff_ifd *ifd, uint16_t tag)
{
    tv_tiff_entry entry;
    return tv_tiff_find(ifd, tag, &entry);
}

uint64_t tv_tiff_number(const tv_tiff_ifd *ifd, uint16_t tag, uint64_t fallback)
{
    tv_tiff_entry entry;
    if (tv_tiff_find(ifd, tag, &entry))
        tv_tiff_get_unsigned(&entry, 0, &fallback);
    return fallback;
}

tv_span tv_tiff_place_of(const tv_tiff_ifd *ifd, uint16_t tag)
{
    tv_tiff_entry entry;
    return tv_tiff_find(ifd, tag, &entry) ? entry.bytes : tv_clip(ifd->bytes, 0, 2);
}
