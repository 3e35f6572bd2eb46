#include "clean/tiff/image.h"

enum { SEGMENT_WORK = 400 };

void tv_mark_bound(tv_tiff_cleaning *file)
{
    tv_context *ctx = file->cleaner->ctx;
    if (file->bound_count == file->bound_capacity) {
        uint64_t *larger =
            tv_grow(ctx, file->bounds, &file->bound_capacity, sizeof *larger, ctx->input);
        if (!larger)
            return;
        file->bounds = larger;
    }
    file->bounds[file->bound_count++] = file->cleaner->output.size;
}

bool tv_take_segment(tv_tiff_cleaning *file, const tv_tiff_layout *layout, uint64_t index,
                     tv_tiff_segment *segment)
{
    return index < layout->segment_count &&
           tv_work(file->cleaner->ctx, SEGMENT_WORK, layout->offsets.bytes) &&
           (tv_tiff_segment_at(NULL, layout, index, segment) ||
            tv_clean_refuse(file->cleaner, "the file changed while it was being read"));
}
