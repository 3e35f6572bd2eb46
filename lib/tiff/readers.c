#include "tiff/readers.h"

#include "tiff/layout.h"
#include "tiff/tags.h"

enum { LIBTIFF_MOST_ENTRIES = 4096, CMYK_INKS = 4 };

void tv_tiff_note_ifd(tv_context *ctx, const tv_tiff_ifd *ifd)
{
    if (ifd->entry_count > LIBTIFF_MOST_ENTRIES)
        tv_note_reader(ctx, TV_READER_TIFF_ENTRY_COUNT, tv_clip(ifd->bytes, 0, 2),
                       "the IFD has %zu entries, and libtiff reads at most %d", ifd->entry_count,
                       LIBTIFF_MOST_ENTRIES);
}

/* libtiff takes InkNames, and any text that it does not know, as counted bytes. */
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
    if (!tv_tiff_type_name(entry->type))
        tv_report(ctx, TV_READER_TIFF_UNKNOWN_TYPE, tv_clip(entry->bytes, 2, 2),
                  "libtiff reports an error for the unknown type %u", entry->type);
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

static void note_table(tv_context *ctx, const tv_tiff_layout *layout, uint16_t tag)
{
    tv_tiff_entry entry;
    if (!tv_tiff_is_present(&layout->bits) && tv_tiff_find(&layout->ifd, tag, &entry))
        tv_note_reader(ctx, TV_READER_TIFF_COLOR_MAP, entry.bytes,
                       "libtiff ignores %s where there is no BitsPerSample",
                       tv_tiff_label(&entry).text);
}

static void note_colors(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_PHOTOMETRIC);
    note_table(ctx, layout, TV_TAG_COLOR_MAP);
    note_table(ctx, layout, TV_TAG_TRANSFER_FUNCTION);
    if (layout->photometric == TV_PHOTOMETRIC_SEPARATED && layout->color_samples > CMYK_INKS)
        tv_note_reader(ctx, TV_READER_TIFF_INKS, at, "libtiff expects 4 inks, and there are %u",
                       layout->color_samples);
    const bool subsampled = layout->subsampling_h * layout->subsampling_v > 1;
    /* In planes of JPEG, it takes the extra samples to be subsampled too. */
    if (layout->photometric == TV_PHOTOMETRIC_YCBCR && layout->samples_per_pixel > 3 &&
        (!layout->planar || (subsampled && tv_tiff_is_jpeg(layout))))
        tv_note_reader(ctx, TV_READER_TIFF_YCBCR_EXTRA_SAMPLES, at,
                       "libtiff cannot read YCbCr with extra samples");
    if (layout->planar && subsampled && !tv_tiff_is_jpeg(layout))
        tv_note_reader(ctx, TV_READER_TIFF_SUBSAMPLED_PLANES, at,
                       "libtiff expects the subsampled planes at full size");
}

void tv_tiff_note_layout(tv_context *ctx, const tv_tiff_layout *layout)
{
    /* libtiff adds the height to it in 32 bits, and makes an exception only for the default. */
    const uint64_t rows = tv_tiff_number(&layout->ifd, TV_TAG_ROWS_PER_STRIP, UINT32_MAX);
    if (rows != UINT32_MAX && rows > UINT32_MAX - layout->height && !layout->tiled)
        tv_note_reader(ctx, TV_READER_TIFF_ROWS_PER_STRIP,
                       tv_tiff_place_of(&layout->ifd, TV_TAG_ROWS_PER_STRIP),
                       "libtiff cannot count strips of %" PRIu64 " rows", rows);
    note_colors(ctx, layout);
}

void tv_tiff_note_jpeg_header(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_jpeg_segment *segment)
{
    enum { JFIF_HEADER_SIZE = 14 };
    tv_span version = segment->payload;
    tv_span field = tv_jpeg_adobe_transform(segment);
    const unsigned components = layout->planar ? 1 : layout->samples_per_pixel;
    uint8_t value;
    if (segment->marker == TV_JPEG_APP0 && version.size >= JFIF_HEADER_SIZE &&
        tv_take_prefix(&version, TV_LITERAL("JFIF\0")) && tv_take_u8(&version, &value) &&
        value != 1)
        tv_note_reader(ctx, TV_READER_TIFF_JPEG_HEADER, tv_clip(segment->bytes, 0, 2),
                       "libtiff warns of JFIF version %u", value);
    if ((components == 3 || components == 4) && tv_take_u8(&field, &value) && value != 0 &&
        value != components - 2)
        tv_note_reader(ctx, TV_READER_TIFF_JPEG_HEADER, tv_clip(segment->bytes, 0, 2),
                       "libtiff warns of Adobe's colour transform %u", value);
}
