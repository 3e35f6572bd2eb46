#include "photoshop/app13.h"

#include <tiffvet/photoshop.h>

static bool resources_of(const tv_jpeg_segment *segment, tv_span *resources)
{
    *resources = segment->payload;
    return segment->marker == TV_JPEG_APP13 &&
           tv_take_prefix(resources, TV_LITERAL("Photoshop 3.0\0"));
}

/* Takes the next segment, if it is an APP13 with more resources. The marker is tested before the
 * segment is parsed, because parsing an SOS segment would read through its whole scan. */
static bool take_continuation(tv_span *stream, tv_span *resources)
{
    while (tv_starts_with(*stream, TV_LITERAL("\xFF\xFF")))
        tv_skip(stream, 1);
    tv_jpeg_segment segment;
    return tv_starts_with(*stream, TV_LITERAL("\xFF\xED")) &&
           tv_jpeg_next_segment(NULL, stream, &segment) && resources_of(&segment, resources);
}

/* Copies `part`, and the `count` - 1 continuations in `following`, into `whole`, and checks the
 * copy. The caller measured them to size `whole`, but a mapped file may have changed since, so
 * each part is clipped to the room that is left. */
static void join_and_check(tv_context *ctx, tv_span part, tv_span following, tv_buffer whole,
                           tv_piece *pieces, size_t count)
{
    tv_copy copy = {.bytes = {whole.data, 0}, .pieces = pieces};
    do {
        part = tv_clip(part, 0, whole.size - copy.bytes.size);
        pieces[copy.piece_count++] = (tv_piece){copy.bytes.size, part.data};
        memcpy(whole.data + copy.bytes.size, part.data, part.size);
        copy.bytes.size += part.size;
    } while (copy.piece_count < count && take_continuation(&following, &part));

    tv_begin_copy(ctx, &copy);
    tv_photoshop_check_resources(ctx, copy.bytes);
    tv_end_copy(ctx);
}

static void note_identifier(tv_context *ctx, const tv_jpeg_segment *segment)
{
    const char *kind = "an unknown identifier";
    if (tv_starts_with(segment->payload, TV_LITERAL("Adobe_Photoshop2.5:")))
        kind = "the old identifier Adobe_Photoshop2.5";
    if (tv_starts_with(segment->payload, TV_LITERAL("Adobe_CM")))
        kind = "the old identifier Adobe_CM";
    tv_report(ctx, TV_PHOTOSHOP_APP13_UNKNOWN, segment->bytes,
              "an APP13 segment with %s was skipped", kind);
}

void tv_photoshop_check_app13(tv_context *ctx, const tv_jpeg_segment *first, tv_span following,
                              size_t *joined)
{
    *joined = 0;
    tv_span resources;
    if (!resources_of(first, &resources)) {
        note_identifier(ctx, first);
        return;
    }
    size_t size = resources.size; /* at most that of the stream, so it cannot wrap */
    for (tv_span rest = following, part; take_continuation(&rest, &part); ++*joined)
        size += part.size;
    if (size == resources.size) {
        tv_photoshop_check_resources(ctx, resources);
        return;
    }
    const size_t count = *joined + 1;
    uint8_t *whole = tv_allocate(ctx, size, 1, first->bytes);
    tv_piece *pieces = whole ? tv_allocate(ctx, count, sizeof *pieces, first->bytes) : NULL;
    if (pieces)
        join_and_check(ctx, resources, following, (tv_buffer){whole, size}, pieces, count);
    tv_release(ctx, pieces, count, sizeof *pieces);
    tv_release(ctx, whole, size, 1);
}
