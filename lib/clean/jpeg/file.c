/* A JPEG file: its image, and those that its MPF index lists (CIPA DC-007), if they are kept. */
#include "clean/jpeg/file.h"

#include "clean/jpeg/head.h"
#include "clean/jpeg/stream.h"
#include "clean/metadata/directories.h"
#include "core/signatures.h"
#include "write/jpeg.h"

#include <stdio.h>

enum { MP_VERSION_TAG = 45056, MP_COUNT_TAG = 45057, MP_ENTRY_SIZE = 16, MOST_IMAGES = 32 };

/* The rest of an image's attributes tie it to others by their numbers, which may change here. */
static const uint32_t representative_flag_and_type = 0x20FFFFFF;

typedef struct image_list {
    struct {
        tv_span bytes;
        uint32_t attributes;
    } at[MOST_IMAGES];
    size_t count;
    size_t header_at, entries_at; /* of the new index, in the output */
} image_list;

/* Checks the stream in full. The check of the file takes a further image for metadata, so there a
 * damaged one still passes. */
static bool passes_alone(tv_cleaner *cleaner, tv_span stream, tv_rule_set *faults)
{
    tv_clean_trial trial;
    tv_clean_begin_trial(cleaner, &trial);
    tv_jpeg_check(cleaner->ctx, stream);
    tv_clean_end_trial(cleaner);
    *faults = trial.faults;
    return !trial.has_error && !cleaner->ctx->stopped;
}

static void list_further_images(tv_cleaner *cleaner, const tv_jpeg_segment *index, image_list *list)
{
    const tv_span block = tv_from(index->payload, sizeof "MPF");
    const tv_span file = cleaner->ctx->input;
    uint64_t first_free = tv_offset_of(cleaner->ctx, tv_end_of(block));
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    tv_tiff_entry entry;
    if (!tv_tiff_parse_header(NULL, block, &tiff) ||
        !tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_MPF, &ifd) ||
        !tv_tiff_find(&ifd, TV_TAG_MP_ENTRY, &entry))
        return;
    tv_span record;
    while (list->count < MOST_IMAGES && tv_take(&entry.value, MP_ENTRY_SIZE, &record)) {
        uint32_t attributes = 0, size = 0, offset = 0;
        tv_take_u32(&record, tiff.order, &attributes);
        tv_take_u32(&record, tiff.order, &size);
        tv_take_u32(&record, tiff.order, &offset);
        const uint64_t start = tv_offset_of(cleaner->ctx, block) + offset;
        tv_span bytes;
        tv_rule_set faults;
        if (offset == 0) {
            list->at[0].attributes = attributes;
        } else if (start >= first_free && tv_slice(file, start, size, &bytes) &&
                   passes_alone(cleaner, bytes, &faults)) {
            list->at[list->count].bytes = bytes;
            list->at[list->count++].attributes = attributes;
            first_free = start + size;
        }
    }
}

/* The sizes and offsets are filled in as the images are written. */
static void write_index(tv_cleaner *cleaner, image_list *list)
{
    tv_output *output = &cleaner->output;
    tv_fields *fields = tv_start_directories(cleaner);
    tv_output_bytes(&fields->values, TV_LITERAL("0100"));
    tv_add_field(fields, MP_VERSION_TAG, TV_TYPE_UNDEFINED, 4);
    tv_add_number(fields, MP_COUNT_TAG, TV_TYPE_LONG, list->count);
    for (size_t i = 0; i < list->count; i++) {
        tv_output_number(&fields->values, list->at[i].attributes & representative_flag_and_type, 4);
        tv_output_number(&fields->values, 0, 8);
        tv_output_number(&fields->values, 0, 4);
    }
    tv_add_field(fields, TV_TAG_MP_ENTRY, TV_TYPE_UNDEFINED, list->count * MP_ENTRY_SIZE);

    const size_t length_at = tv_begin_segment(output, TV_JPEG_APP2, TV_LITERAL("MPF\0"));
    tv_tiff_writer tiff = tv_write_tiff_header(output, false);
    tv_write_page(&tiff, fields);
    tv_end_segment(output, length_at);
    list->header_at = tiff.start;
    list->entries_at = fields->at[fields->count - 1].start;
}

/* Writes one image, and returns what follows its EOI. `list` is set for the first image only. */
static tv_span write_image(tv_cleaner *cleaner, tv_span stream, const tv_rule_set *faults,
                           image_list *list)
{
    tv_jpeg_head head;
    if (!tv_read_jpeg_head(cleaner, stream, &head)) {
        tv_clean_refuse(cleaner, "the file changed while it was being read");
        return tv_end_of(stream);
    }
    const uint64_t keep = cleaner->options.keep;
    tv_write_marker(&cleaner->output, TV_JPEG_SOI);
    /* A gain map's XMP says how it is to be applied, so it is a part of that image. */
    tv_write_jpeg_head(cleaner, stream, &head, list ? keep : keep | TV_KEEP_XMP);
    if (list && head.mpf.bytes.size > 0 && (keep & TV_KEEP_MPF))
        list_further_images(cleaner, &head.mpf, list);
    if (list && list->count > 1)
        write_index(cleaner, list);
    else if (head.mpf.bytes.size > 0)
        tv_drop_segment(cleaner, &head.mpf);

    tv_stream_plan plan = tv_plan_stream(cleaner, faults);
    plan.head_is_done = true;
    plan.renumbers |= tv_stays_jfif(&head);
    return tv_clean_stream(cleaner, stream, &plan, &cleaner->output, &head.frame);
}

static void drop_trailer(tv_cleaner *cleaner, tv_span bytes)
{
    if (bytes.size == 0)
        return;
    const char *name = tv_starts_with(bytes, TV_LITERAL("\xFF\xD8\xFF")) ? "a further image"
                                                                         : tv_name_trailer(bytes);
    char what[TV_MESSAGE_SIZE];
    snprintf(what, sizeof what, "data after the picture%s%s", name ? ", which looks like " : "",
             name ? name : "");
    tv_clean_drop(cleaner, what, bytes);
}

void tv_clean_jpeg_file(tv_cleaner *cleaner)
{
    tv_context *ctx = cleaner->ctx;
    tv_output *output = &cleaner->output;
    image_list list = {.count = 1};
    tv_rule_set faults;
    tv_clean_find_faults(cleaner, TV_NO_INDEX, &faults);
    tv_span rest = write_image(cleaner, ctx->input, &faults, &list);
    if (list.count > 1)
        tv_output_patch(output, list.entries_at + 4, output->size, 4);

    for (size_t i = 1; i < list.count && passes_alone(cleaner, list.at[i].bytes, &faults); i++) {
        const tv_span image = list.at[i].bytes;
        const size_t start = output->size;
        const uint64_t gap =
            tv_offset_of(ctx, image) - tv_min(tv_offset_of(ctx, image), tv_offset_of(ctx, rest));
        drop_trailer(cleaner, tv_clip(rest, 0, gap));
        drop_trailer(cleaner, write_image(cleaner, image, &faults, NULL));
        rest = tv_from(rest, gap + image.size);
        const size_t entry_at = list.entries_at + i * MP_ENTRY_SIZE;
        tv_output_patch(output, entry_at + 4, output->size - start, 4);
        tv_output_patch(output, entry_at + 8, start - list.header_at, 4);
        cleaner->has_new_coded_data = true;
    }
    drop_trailer(cleaner, rest);
}
