#include "tiff/ifd/readers.h"

#include "tiff/ifd/directory.h"
#include "tiff/ifd/tags.h"

enum { LIBTIFF_MOST_ENTRIES = 4096 };

void tv_tiff_note_ifd(tv_context *ctx, const tv_tiff_ifd *ifd)
{
    if (ifd->entry_count > LIBTIFF_MOST_ENTRIES)
        tv_note_reader(ctx, TV_READER_TIFF_ENTRY_COUNT, tv_clip(ifd->bytes, 0, 2),
                       "the IFD has %zu entries, and libtiff reads at most %d", ifd->entry_count,
                       LIBTIFF_MOST_ENTRIES);
}

/* libtiff warns of a NUL in the middle of a text. It does not for InkNames or for a tag that it
 * does not know, because it reads those as plain bytes with a count. */
static bool has_several_strings(tv_context *ctx, const tv_tiff_entry *entry)
{
    tv_span first;
    return entry->type == TV_TYPE_ASCII && entry->tag != TV_TAG_INK_NAMES &&
           tv_tiff_tag_info(entry->kind, entry->tag) &&
           tv_work(ctx, entry->value.size, entry->bytes) && tv_tiff_get_text(entry, &first) &&
           first.size + 1 < entry->value.size;
}

void tv_tiff_note_entry(tv_context *ctx, const tv_tiff_entry *entry)
{
    if (ctx->place.metadata > 0)
        return;
    if (!tv_tiff_type_name(entry->type) || entry->type == TV_TYPE_UTF8)
        tv_report(ctx, TV_READER_TIFF_UNKNOWN_TYPE, tv_clip(entry->bytes, 2, 2),
                  "libtiff reports an error for type %u, which it does not know", entry->type);
    else if (entry->count == 0 && !tv_tiff_tag_info(entry->kind, entry->tag))
        tv_report(ctx, TV_READER_TIFF_EMPTY_VALUE, entry->bytes,
                  "libtiff complains that %s has no values", tv_tiff_label(entry).text);
    else if (entry->tag == TV_TAG_DOT_RANGE && entry->count > 2)
        tv_report(ctx, TV_READER_TIFF_DOT_RANGE, entry->bytes,
                  "libtiff takes only one DotRange for all inks");
    else if (has_several_strings(ctx, entry))
        tv_report(ctx, TV_READER_TIFF_SEVERAL_STRINGS, entry->bytes,
                  "libtiff warns that %s has a NUL before its end", tv_tiff_label(entry).text);
}
