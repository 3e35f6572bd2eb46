/* What a file carries beside its picture: colour profiles, GPS data and comments. */
#include "check/nesting.h"
#include "tiff/ifd/directory.h"

enum { GPS_VERSION_TAG = 0, USER_COMMENT_TAG = 37510, ICC_RESOURCE_ID = 1039 };
enum { COPIED_BYTE_WORK = 1, COMMENT_BYTE_WORK = 2 };

tv_icc_colors tv_colors_of_ifd(const tv_tiff_ifd *ifd)
{
    return tv_icc_colors_of_tiff(tv_tiff_number(ifd, TV_TAG_PHOTOMETRIC, UINT64_MAX),
                                 tv_tiff_number(ifd, TV_TAG_INK_SET, 1));
}

/* Cameras that have no position to record still write a GPS IFD, with only its version. */
void tv_inspect_ifd(tv_context *ctx, const tv_tiff_ifd *ifd)
{
    if (ifd->kind == TV_IFD_GPS && ifd->entry_count > (tv_tiff_has(ifd, GPS_VERSION_TAG) ? 1U : 0U))
        tv_report(ctx, TV_INVENTORY_GPS, ifd->bytes, "the file has GPS data, in %zu tag%s",
                  ifd->entry_count, tv_plural(ifd->entry_count));
}

/* Cameras reserve room for a comment, and fill it with zeros or spaces. */
static void inspect_user_comment(tv_context *ctx, tv_span value)
{
    enum { CHARACTER_CODE_SIZE = 8 };
    const tv_span text = tv_from(value, CHARACTER_CODE_SIZE);
    if (!tv_work(ctx, (uint64_t)text.size * COMMENT_BYTE_WORK, value))
        return;
    tv_span rest = text;
    for (uint8_t byte; tv_take_u8(&rest, &byte);)
        if (byte != '\0' && byte != ' ') {
            tv_report(ctx, TV_INVENTORY_COMMENT, text, "a comment of %zu byte%s", text.size,
                      tv_plural(text.size));
            return;
        }
}

void tv_inspect_entry(tv_context *ctx, const tv_tiff_entry *entry, tv_icc_colors colors)
{
    if (entry->tag == TV_TAG_ICC_PROFILE)
        tv_icc_check(ctx, entry->value, colors, NULL);
    else if (entry->tag == USER_COMMENT_TAG)
        inspect_user_comment(ctx, entry->value);
}

void tv_inspect_resource(tv_context *ctx, const tv_photoshop_resource *resource,
                         tv_icc_colors colors)
{
    if (resource->id == ICC_RESOURCE_ID && strcmp(resource->signature.text, "8BIM") == 0)
        tv_icc_check(ctx, resource->data, colors, NULL);
}

void tv_inspect_icc_chunks(tv_context *ctx, const tv_jpeg_icc *profile, tv_icc_colors colors)
{
    const tv_span first = profile->chunks[0];
    if (profile->size == first.size) {
        tv_icc_check(ctx, first, colors, NULL);
        return;
    }
    uint8_t *joined = tv_work(ctx, (uint64_t)profile->size * COPIED_BYTE_WORK, first)
                          ? tv_allocate(ctx, profile->size, 1, first)
                          : NULL;
    if (!joined)
        return;
    tv_piece pieces[TV_JPEG_ICC_MAX_CHUNKS];
    tv_copy copy = {.bytes = {joined, 0}, .pieces = pieces, .piece_count = profile->chunk_count};
    for (size_t i = 0; i < profile->chunk_count; i++) {
        const tv_span chunk = profile->chunks[i];
        pieces[i] = (tv_piece){copy.bytes.size, chunk.data};
        memcpy(joined + copy.bytes.size, chunk.data, chunk.size);
        copy.bytes.size += chunk.size;
    }
    tv_begin_copy(ctx, &copy);
    tv_icc_check(ctx, copy.bytes, colors, NULL);
    tv_end_copy(ctx);
    tv_release(ctx, joined, profile->size, 1);
}
