#include "extract_sound.h"

#include <string.h>

bool cli_is_picture(const cli_part *part)
{
    return strncmp(part->name, "thumbnail", strlen("thumbnail")) == 0 ||
           strcmp(part->name, "image.jpg") == 0;
}

static bool refuse_bytes(void *user, tv_span bytes)
{
    (void)user;
    (void)bytes;
    return false;
}

static bool refuse_loss(void *user, const tv_loss *loss)
{
    (void)user;
    (void)loss;
    return false;
}

/* A check would give one verdict for everything that the context has seen. This judges each stream
 * by itself, while all of them share one budget. */
static bool is_whole_jpeg(tv_context *ctx, tv_span tables, tv_span stream)
{
    const tv_jpeg_salvage_job job = {
        .tables = tables, .stream = stream, .write = refuse_bytes, .lose = refuse_loss};
    return tv_jpeg_salvage(ctx, &job) == TV_KEPT_ALL;
}

static bool is_whole_segment(tv_context *ctx, const tv_tiff_layout *layout, uint64_t index)
{
    tv_tiff_segment segment;
    tv_loss loss;
    if (!tv_tiff_segment_at(ctx, layout, index, &segment))
        return false;
    if (layout->compression == TV_COMPRESSION_JPEG)
        return is_whole_jpeg(ctx, layout->jpeg_tables.value, segment.data);
    const uint64_t rows =
        tv_tiff_salvage_segment(ctx, layout, &segment, false, (tv_buffer){0}, &loss);
    return rows * segment.row_size == segment.size;
}

bool cli_is_sound_picture(tv_context *ctx, const tv_node *node, const cli_part *part)
{
    /* A thumbnail in pixels is offered only if all its bytes are there. */
    if (part->pixels.width > 0)
        return true;
    if (node->kind != TV_NODE_LAYOUT)
        return is_whole_jpeg(ctx, (tv_span){0}, part->pieces[0]);
    for (uint64_t index = 0; index < node->as.layout->segment_count; index++)
        if (!is_whole_segment(ctx, node->as.layout, index))
            return false;
    return true;
}
