#include "decode/page/list.h"

#include "decode/base/memory.h"

/* A list is made in two walks of the file. The first has a capacity of 0, and only counts. The
 * second stores no more than that count, even if the file has changed in between. */
typedef struct page_list {
    tv_decoder *decoder;
    uint64_t count, capacity;
} page_list;

static bool note_ifd(void *user, const tv_tiff_ifd *ifd)
{
    page_list *list = user;
    if (tv_tiff_role_of(ifd) != TV_ROLE_PAGE)
        return true;
    if (list->count < list->capacity)
        list->decoder->ifds[list->count] = ifd->offset;
    list->count++;
    return true;
}

static bool walk_ifds(page_list *list)
{
    tv_decoder *decoder = list->decoder;
    tv_context *ctx = tv_metered_context(decoder, decoder->file);
    const bool walked = (ctx && tv_tiff_parse_header(ctx, decoder->file, &decoder->tiff) &&
                         tv_tiff_walk(ctx, &decoder->tiff, note_ifd, list) && list->count > 0) ||
                        tv_refuse_for_finding(
                            decoder, TV_REFUSED_INVALID,
                            decoder->salvages ? "nothing can be saved, because the file has no page"
                                              : "the file has no page",
                            ctx);
    tv_context_free(ctx);
    return walked && !tv_decoder_refusal(decoder);
}

static uint64_t count_stack_planes(tv_decoder *decoder)
{
    tv_span plane = {0};
    tv_context *ctx = tv_metered_context(decoder, decoder->file);
    const uint64_t planes = tv_tiff_find_stack(ctx, &decoder->tiff, decoder->ifd_count, &plane);
    tv_context_free(ctx);
    decoder->plane_size = plane.size;
    return planes;
}

static uint64_t find_tiff_pages(tv_decoder *decoder)
{
    page_list list = {.decoder = decoder};
    if (!walk_ifds(&list))
        return 0;
    decoder->ifd_count = list.count;
    decoder->ifds = tv_pool_take(&decoder->file_pool, list.count, sizeof *decoder->ifds);
    if (!decoder->ifds || !walk_ifds(&(page_list){.decoder = decoder, .capacity = list.count}))
        return 0;
    return tv_max(decoder->ifd_count, count_stack_planes(decoder));
}

static bool note_further_image(void *user, const tv_node *node)
{
    page_list *list = user;
    if (!tv_is_further_image(node))
        return true;
    if (list->count < list->capacity)
        list->decoder->further_images[list->count] = node->bytes;
    list->count++;
    return true;
}

static void walk_further_images(page_list *list)
{
    tv_context *ctx = tv_metered_context(list->decoder, list->decoder->file);
    (void)tv_walk_structure(ctx, note_further_image, list);
    tv_context_free(ctx);
}

/* Walking the structure reads the whole file. This quick test avoids that for the usual JPEG, which
 * has no further images. */
static bool has_mpf_segment(tv_span stream)
{
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &stream, &segment) && segment.marker != TV_JPEG_SOS)
        if (segment.marker == TV_JPEG_APP2 && tv_starts_with(segment.payload, TV_LITERAL("MPF\0")))
            return true;
    return false;
}

static uint64_t find_jpeg_pages(tv_decoder *decoder)
{
    page_list list = {.decoder = decoder};
    if (has_mpf_segment(decoder->file))
        walk_further_images(&list);
    if (list.count == 0)
        return 1;
    decoder->further_images = tv_pool_take(&decoder->file_pool, list.count, sizeof(tv_span));
    if (decoder->further_images)
        walk_further_images(&(page_list){.decoder = decoder, .capacity = list.count});
    return 1 + list.count;
}

uint64_t tv_find_pages(tv_decoder *decoder)
{
    const uint64_t count = decoder->is_jpeg ? find_jpeg_pages(decoder) : find_tiff_pages(decoder);
    return tv_decoder_refusal(decoder) ? 0 : count;
}
