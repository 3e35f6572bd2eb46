/* The further images of a Multi-Picture file (CIPA DC-007 section 5.2.3.3). */
#include "check/nesting.h"
#include "jpeg/stream.h"

#include <stdio.h>
#include <tiffvet/tiffvet.h>

enum { MP_ENTRY_SIZE = 16 };

static const char image_name[] = "image"; /* the first name in the path of a further image */

static bool find_entries(tv_span index, tv_tiff_entry *entry)
{
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    return tv_tiff_parse_header(NULL, index, &tiff) &&
           tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_MPF, &ifd) &&
           tv_tiff_find(&ifd, TV_TAG_MP_ENTRY, entry);
}

typedef struct mp_image {
    uint64_t order; /* the sort key: the offset, and then the number */
    uint32_t number, size, offset;
    tv_span fields;
} mp_image;

/* Replaces `*image` with the image that comes next in the file, or returns false if there is none.
 * An entry with the offset 0 is the first image, which is the file itself, and is skipped. */
static bool next_image(const tv_tiff_entry *entry, mp_image *image)
{
    mp_image next = {.order = UINT64_MAX};
    tv_span records = entry->value;
    tv_span record;
    for (uint32_t i = 0; tv_take(&records, MP_ENTRY_SIZE, &record); i++) {
        mp_image candidate = {.number = i, .fields = tv_clip(record, 4, 8)};
        tv_span cursor = candidate.fields;
        tv_take_u32(&cursor, entry->order, &candidate.size);
        tv_take_u32(&cursor, entry->order, &candidate.offset);
        candidate.order = (uint64_t)candidate.offset << 32 | i;
        if (candidate.offset != 0 && candidate.order > image->order && candidate.order < next.order)
            next = candidate;
    }
    *image = next;
    return next.order != UINT64_MAX;
}

static void check_gap(tv_context *ctx, tv_span gap)
{
    if (gap.size > 0 && tv_all_zero(gap))
        tv_report(ctx, TV_MPF_PADDING, gap, "%zu zero bytes come before the image", gap.size);
    else
        tv_jpeg_report_trailing(ctx, gap);
}

static void report_cut_image(tv_context *ctx, const mp_image *image, size_t present)
{
    static const char *const ordinals[] = {"first", "second", "third", "fourth", "fifth"};
    char which[32];
    if (image->number < TV_COUNT_OF(ordinals))
        snprintf(which, sizeof which, "its %s image", ordinals[image->number]);
    else
        snprintf(which, sizeof which, "image %" PRIu32, image->number + 1);
    tv_report(ctx, TV_MPF_INDEX, image->fields,
              "the file is cut short %s %s, which has %zu of its %" PRIu32 " bytes",
              present > 0 ? "inside" : "before", which, present, image->size);
}

/* Checks the image at the file offset `start`. `*rest` is the part of the file after the earlier
 * images, and is moved past this one. */
static void check_image(tv_context *ctx, uint64_t start, const mp_image *image, tv_span *rest)
{
    const uint64_t first_free = tv_offset_of(ctx, *rest);
    tv_span bytes;
    if (start < first_free || !tv_slice(*rest, start - first_free, image->size, &bytes)) {
        const tv_span present = tv_from(*rest, start - first_free);
        if (start >= first_free && (present.size < 2 || tv_jpeg_require_soi(NULL, present))) {
            report_cut_image(ctx, image, present.size);
            return;
        }
        tv_report(ctx, TV_MPF_INDEX, image->fields,
                  "an image of %" PRIu32 " bytes is indexed at 0x%" PRIx64
                  ", but what is left for it is %zu bytes from 0x%" PRIx64,
                  image->size, start, rest->size, first_free);
        return;
    }
    check_gap(ctx, tv_clip(*rest, 0, start - first_free));
    *rest = tv_from(*rest, start - first_free + bytes.size);
    tv_report(ctx, TV_MPF_IMAGE, tv_clip(bytes, 0, 2), "a further image of %zu bytes follows EOI",
              bytes.size);
    ctx->picture.page_count++;
    tv_check_nested(ctx, TV_NESTED_JPEG, bytes);
}

void tv_check_further_images(tv_context *ctx, tv_span index, tv_span trailing)
{
    tv_tiff_entry entry;
    if (find_entries(index, &entry)) {
        /* An APP2 segment has room for at most 4095 entries, so it is cheap enough to search them
         * all for each image. */
        mp_image image = {0};
        while (tv_work(ctx, entry.value.size, entry.bytes) && next_image(&entry, &image)) {
            tv_push(ctx, image_name, image.number);
            check_image(ctx, tv_offset_of(ctx, index) + image.offset, &image, &trailing);
            tv_pop(ctx);
        }
        const size_t odd = entry.value.size % MP_ENTRY_SIZE;
        if (odd > 0)
            tv_report(ctx, TV_MPF_INDEX, tv_from(entry.value, entry.value.size - odd),
                      "MPEntry has %zu bytes, not a multiple of 16", entry.value.size);
    }
    tv_jpeg_report_trailing(ctx, trailing);
}

bool tv_is_further_image(const tv_node *node)
{
    return node->kind == TV_NODE_JPEG && node->depth == 1 &&
           strncmp(node->path, image_name, strlen(image_name)) == 0;
}
