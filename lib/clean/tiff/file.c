#include "clean/tiff/file.h"

#include "clean/metadata/directories.h"
#include "clean/tiff/image.h"
#include "tiff/layout/layout.h"

enum { LINK_WORK = 300, LAYOUT_ENTRY_WORK = 300 };

static tv_clean_image *append_image(tv_tiff_cleaning *file, const tv_tiff_ifd *ifd)
{
    if (file->image_count == file->image_capacity) {
        tv_clean_image *larger = tv_grow(file->cleaner->ctx, file->images, &file->image_capacity,
                                         sizeof *larger, ifd->bytes);
        if (!larger)
            return NULL;
        file->images = larger;
    }
    tv_clean_image *image = &file->images[file->image_count++];
    /* The sub-image of a page that was only a thumbnail takes the place of that page. */
    *image = (tv_clean_image){.layout.ifd = *ifd,
                              .is_page = ifd->kind == TV_IFD_IMAGE || !file->has_page,
                              .first_bound = file->bound_count};
    file->has_page = true;
    return image;
}

static void write_data(tv_tiff_cleaning *file, tv_clean_image *image, const tv_rule_set *faults)
{
    const tv_tiff_ifd ifd = image->layout.ifd;
    if (tv_tiff_number(&ifd, TV_TAG_COMPRESSION, 0) == TV_COMPRESSION_OLD_JPEG)
        tv_write_old_jpeg_segments(file, image, faults);
    else if (!tv_tiff_parse_layout(file->cleaner->ctx, &ifd, &image->layout))
        tv_clean_refuse(file->cleaner, "the file changed while it was being read");
    else if (tv_codec_of(&image->layout)->kind == TV_CODEC_JPEG)
        tv_write_jpeg_segments(file, image, faults);
    else
        tv_write_byte_segments(file, image, faults);
    tv_mark_bound(file);
}

static bool visit_ifd(void *user, const tv_tiff_ifd *ifd)
{
    tv_tiff_cleaning *file = user;
    tv_cleaner *cleaner = file->cleaner;
    tv_context *ctx = cleaner->ctx;
    if (ifd->kind != TV_IFD_IMAGE && ifd->kind != TV_IFD_SUB)
        return true;
    if (ifd->kind == TV_IFD_IMAGE)
        file->has_page = false;
    if (ifd->offset == file->tiff.first_ifd)
        file->is_dng = tv_tiff_has(ifd, TV_TAG_DNG_VERSION);
    if (!tv_work(ctx, (uint64_t)ifd->entry_count * LAYOUT_ENTRY_WORK, ifd->bytes) ||
        !tv_accepts_kind_of_file(file, ifd))
        return false;
    const tv_tiff_content content = tv_tiff_content_of(ifd);
    if (content == TV_CONTENT_NONE || content == TV_CONTENT_PREVIEW) {
        tv_clean_drop(cleaner, content == TV_CONTENT_NONE ? "IFD with no image" : "thumbnail",
                      ifd->bytes);
        return !ctx->stopped;
    }

    tv_rule_set faults;
    tv_clean_find_faults(cleaner, ctx->place.names[0].index, &faults);
    tv_clean_image *image = append_image(file, ifd);
    if (!image)
        return false;
    image->has_faulty_inks = faults.has[TV_TIFF_COLOR_INKS];
    write_data(file, image, &faults);
    if (image == file->images)
        tv_keep_stack(file, image, &faults);
    return !ctx->stopped;
}

/* The check has found no cycle. Should the file have changed since, the budget ends one. */
static uint64_t count_pages(tv_context *ctx, const tv_tiff *tiff)
{
    uint64_t count = 0;
    tv_tiff_ifd page = {.next = tiff->first_ifd};
    while (tv_work(ctx, LINK_WORK, tiff->file) &&
           tv_tiff_parse_ifd(NULL, tiff, page.next, TV_IFD_IMAGE, &page))
        count++;
    return count;
}

/* Writes the IFD of the page `images[first]` and those of its sub-images, which are all listed in
 * its SubIFDs, however they were linked before. Returns the index of the next page. */
static size_t write_page(tv_tiff_cleaning *file, tv_tiff_writer *tiff, size_t first)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_fields *fields = &cleaner->directories->image;
    const size_t link_size = tv_tiff_offset_size(&file->tiff);
    size_t end = first + 1;
    tv_gather_image_fields(file, &file->images[first]);
    for (; end < file->image_count && !file->images[end].is_page; end++)
        tv_output_number(&fields->values, 0, link_size);
    if (end > first + 1)
        tv_add_field(fields, TV_TAG_SUB_IFDS, tiff->big ? TV_TYPE_IFD8 : TV_TYPE_LONG,
                     end - first - 1);
    tiff->next_link = tv_write_directories(cleaner, tiff, tiff->next_link);

    const tv_field *links = tv_find_field(fields, TV_TAG_SUB_IFDS);
    size_t link = links ? links->start : 0;
    for (size_t i = first + 1; i < end && !cleaner->ctx->stopped; i++, link += link_size) {
        tv_gather_image_fields(file, &file->images[i]);
        tv_write_directories(cleaner, tiff, link);
    }
    return end;
}

static void write_file(tv_tiff_cleaning *file)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_context *ctx = cleaner->ctx;
    tv_output *output = &cleaner->output;
    file->page_count = count_pages(ctx, &file->tiff);
    output->order = file->tiff.order;
    tv_tiff_writer tiff = tv_write_tiff_header(output, file->tiff.big);
    output->order = TV_BIG_ENDIAN; /* as coded data is in any TIFF */
    tv_tiff_walk(ctx, &file->tiff, visit_ifd, file);
    if (file->is_dng)
        tv_clean_note(cleaner, TV_CHANGE_KEPT, "DNG's tags, on which the picture depends", 0);

    output->order = file->tiff.order;
    for (size_t i = 0; i < file->image_count && !ctx->stopped;)
        i = write_page(file, &tiff, i);
    if (!tiff.big && (uint64_t)output->size >> 32 != 0)
        tv_clean_refuse(cleaner, "the new file would pass 4 GiB, which takes BigTIFF");
}

void tv_clean_tiff_file(tv_cleaner *cleaner)
{
    tv_context *ctx = cleaner->ctx;
    tv_tiff_cleaning file = {.cleaner = cleaner,
                             .tables = tv_clean_new_output(cleaner),
                             .description = tv_clean_new_output(cleaner)};
    if (tv_tiff_parse_header(NULL, ctx->input, &file.tiff))
        write_file(&file);
    else
        tv_clean_refuse(cleaner, "the file changed while it was being read");
    tv_release(ctx, file.images, file.image_capacity, sizeof *file.images);
    tv_release(ctx, file.bounds, file.bound_capacity, sizeof *file.bounds);
    tv_output_free(&file.tables);
    tv_output_free(&file.description);
}
