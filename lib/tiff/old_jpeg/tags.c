/* The tags of old-style JPEG, and the choice between a whole stream and pieces. */
#include "tiff/old_jpeg/old_jpeg.h"

#include "tiff/ifd/tags.h"

enum { QUANT_TABLE_SIZE = 64, HUFFMAN_COUNTS = 16, POINTER_WORK = 200, LARGEST_MCU = 32 };

tv_span tv_old_jpeg_interchange_bytes(const tv_tiff_ifd *ifd)
{
    const uint64_t offset = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    const uint64_t length = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH, 0);
    if (offset == 0)
        return tv_end_of(ifd->tiff.file);
    return tv_clip(ifd->tiff.file, offset, length > 0 ? length : UINT64_MAX);
}

void tv_old_jpeg_report_irregular(tv_context *ctx, tv_span at, const char *habit)
{
    tv_report(ctx, TV_TIFF_OLD_JPEG_IRREGULAR, at, "%s, so some readers will misread the image",
              habit);
}

bool tv_old_jpeg_is_fair_padding(uint32_t coded, uint32_t wanted, uint64_t stored)
{
    return coded >= wanted &&
           coded <= tv_divide_up(tv_max(wanted, stored), LARGEST_MCU) * LARGEST_MCU;
}

/* Returns the table at `offset`, or an empty span if it runs past the end of the file. A
 * quantization table is 64 bytes. A Huffman table is 16 counts and then their symbols. Neither has
 * the byte for class and slot that it would have in a JPEG stream. */
static tv_span table_at(const tv_tiff_entry *entry, tv_span file, uint64_t offset)
{
    const tv_span rest = tv_from(file, offset);
    size_t size = QUANT_TABLE_SIZE;
    if (entry->tag != TV_TAG_JPEG_Q_TABLES) {
        size = HUFFMAN_COUNTS;
        tv_span counts = tv_clip(rest, 0, HUFFMAN_COUNTS);
        for (uint8_t count; tv_take_u8(&counts, &count);)
            size += count;
    }
    return tv_clip(rest, 0, rest.size >= size ? size : 0);
}

tv_span tv_old_jpeg_tag_table(tv_span file, const tv_tiff_entry *entry, uint64_t component)
{
    /* A component with no pointer of its own shares the table of the one before it. */
    uint64_t offset = 0;
    for (uint64_t i = component + 1; i > 0 && offset == 0; i--)
        tv_tiff_get_unsigned(entry, i - 1, &offset);
    return offset == 0 ? tv_end_of(file) : table_at(entry, file, offset);
}

/* Reports a table that lies outside the file. Programs that edit a file often keep these tags and
 * leave them pointing anywhere, so that is an error only if the tables are `needed`. Returns false
 * after such an error. */
static bool check_table_pointers(tv_context *ctx, const tv_tiff_ifd *ifd, uint16_t tag, bool needed)
{
    tv_tiff_entry entry;
    uint64_t offset;
    tv_tiff_find(ifd, tag, &entry);
    for (uint64_t i = 0;
         tv_tiff_get_unsigned(&entry, i, &offset) && tv_work(ctx, POINTER_WORK, entry.bytes); i++)
        if (table_at(&entry, ifd->tiff.file, offset).size == 0) {
            tv_report(ctx, needed ? TV_TIFF_OLD_JPEG_POINTER : TV_TIFF_OLD_JPEG_STALE_POINTER,
                      tv_tiff_value_at(&entry, i),
                      "a table of %s, at offset %" PRIu64 ", runs past the end of the TIFF%s",
                      tv_tiff_label(&entry).text, offset, needed ? "" : "; it is not used");
            return !needed;
        }
    return true;
}

static void check_interchange_tags(tv_context *ctx, const tv_tiff_ifd *ifd, bool needed)
{
    const tv_span file = ifd->tiff.file;
    const uint64_t offset = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT, 0);
    const uint64_t length = tv_tiff_number(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH, 0);
    const tv_span rest = tv_from(file, offset);
    if (offset == 0)
        return;
    if (rest.size == 0)
        tv_report(ctx, needed ? TV_TIFF_OLD_JPEG_POINTER : TV_TIFF_OLD_JPEG_STALE_POINTER,
                  tv_tiff_place_of(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT),
                  "JPEGInterchangeFormat is %" PRIu64 ", and the TIFF has %zu bytes", offset,
                  file.size);
    else if (length > rest.size)
        tv_report(ctx, TV_TIFF_OLD_JPEG_LENGTH,
                  tv_tiff_place_of(ifd, TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH),
                  "JPEGInterchangeFormatLength is %" PRIu64 ", and the TIFF ends after %zu bytes",
                  length, rest.size);
}

bool tv_old_jpeg_check_image(tv_context *ctx, const tv_tiff_ifd *ifd, const tv_tiff_layout *layout,
                             tv_old_jpeg_header *header)
{
    const tv_span at = tv_tiff_place_of(ifd, TV_TAG_COMPRESSION);
    tv_report(ctx, TV_TIFF_OLD_JPEG, at, "the image uses old-style JPEG (compression 6)");
    check_interchange_tags(ctx, ifd, !layout);

    tv_whole_jpeg whole;
    const bool is_whole = tv_old_jpeg_find_whole(ctx, ifd, layout, &whole);
    const bool in_pieces = !is_whole && layout && tv_old_jpeg_read_header(ctx, layout, header);
    const bool needs_quant = in_pieces && !header->has_quant_tables;
    const bool needs_huffman = in_pieces && !header->has_huffman_tables;
    bool has_tables = check_table_pointers(ctx, ifd, TV_TAG_JPEG_Q_TABLES, needs_quant);
    has_tables &= check_table_pointers(ctx, ifd, TV_TAG_JPEG_DC_TABLES, needs_huffman);
    has_tables &= check_table_pointers(ctx, ifd, TV_TAG_JPEG_AC_TABLES, needs_huffman);

    if (is_whole)
        tv_old_jpeg_check_whole(ctx, ifd, layout, &whole);
    else if (in_pieces)
        tv_report(ctx, TV_TIFF_OLD_JPEG_ASSEMBLED, at,
                  "the JPEG data is in pieces, which a reader has to put together");
    else if (!layout)
        tv_report(ctx, TV_TIFF_OLD_JPEG_PIECES, at,
                  "the image has no strips or tiles, and no whole JPEG stream that matches its "
                  "tags, so it is not verified");
    return in_pieces && has_tables;
}
