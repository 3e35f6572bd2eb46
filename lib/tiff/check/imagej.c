/* ImageJ's stacks. The first IFD's description says how many planes there are, and the planes
 * follow one another with nothing between. A large stack has no IFD for any plane but the first. */
#include "tiff/check/check.h"

enum { DESCRIPTION_BYTE_WORK = 10, SEGMENT_WORK = 400, ENTRY_WORK = 600 };

/* The number on the line "images=N" of an ImageJ description, or 0. */
static uint64_t declared_planes(tv_span text)
{
    if (!tv_starts_with(text, TV_LITERAL("ImageJ=")))
        return 0;
    while (text.size > 0 && !tv_take_prefix(&text, TV_LITERAL("\nimages=")))
        tv_skip(&text, 1);
    uint64_t number = 0;
    for (uint8_t digit; tv_take_u8(&text, &digit) && digit >= '0' && digit <= '9';)
        number = tv_saturating_add(tv_saturating_multiply(number, 10), digit - (unsigned)'0');
    return number;
}

/* The samples of the first plane. Empty unless they are uncompressed, whole, and in one piece. */
static tv_span first_plane(const tv_tiff_layout *layout)
{
    tv_span plane = {0};
    tv_tiff_segment segment;
    for (uint64_t i = 0; i < layout->segment_count; i++) {
        if (layout->compression != TV_COMPRESSION_NONE || layout->tiled ||
            !tv_tiff_segment_at(NULL, layout, i, &segment) || segment.data.size < segment.size ||
            (i > 0 && segment.data.data != plane.data + plane.size))
            return (tv_span){0};
        plane =
            (tv_span){i > 0 ? plane.data : segment.data.data, plane.size + (size_t)segment.size};
    }
    return plane;
}

/* Returns the bytes that the planes can occupy: from the start of the first plane up to the first
 * or second IFD, if one follows it, or else to the end of the file. */
static tv_span room_for_planes(const tv_tiff_ifd *ifd, tv_span plane)
{
    const uint64_t start = (uint64_t)(plane.data - ifd->tiff.file.data);
    uint64_t end = ifd->tiff.file.size;
    if (ifd->offset > start)
        end = tv_min(end, ifd->offset);
    if (ifd->next > start)
        end = tv_min(end, ifd->next);
    return tv_clip(ifd->tiff.file, start, end - start);
}

static void report_stale(tv_context *ctx, const tv_tiff_entry *description, uint64_t planes,
                         uint64_t pages)
{
    tv_report(ctx, TV_TIFF_IMAGEJ_STALE, description->bytes,
              "the description is of an ImageJ stack of %" PRIu64
              " planes, and the file has %" PRIu64 " page%s",
              planes, pages, tv_plural(pages));
}

static void check_planes(tv_context *ctx, const tv_tiff_layout *layout,
                         const tv_tiff_entry *description, uint64_t planes, uint64_t pages)
{
    const tv_span plane = first_plane(layout);
    if (plane.size == 0) {
        report_stale(ctx, description, planes, pages);
        return;
    }
    const tv_span room = room_for_planes(&layout->ifd, plane);
    const uint64_t whole_planes = room.size / plane.size;
    ctx->picture.page_count = tv_max(pages, tv_min(whole_planes, planes));
    if (whole_planes >= planes)
        return;
    /* ImageJ puts its first IFD before the planes, and writes each as one strip. Other writers
     * keep the description when they save a part of a stack, and lay the file out their own way. */
    const bool ends_file =
        room.data + room.size == layout->ifd.tiff.file.data + layout->ifd.tiff.file.size;
    const bool other_writer = !ends_file || (layout->segment_count > 1 && room.size == plane.size);
    if (other_writer && whole_planes <= pages)
        report_stale(ctx, description, planes, pages);
    else
        tv_report(ctx, TV_TIFF_IMAGEJ_CUT, tv_end_of(room),
                  "%s: only %" PRIu64 " of the ImageJ stack's %" PRIu64 " planes %s whole",
                  ends_file ? "the file is cut short" : "planes are missing", whole_planes, planes,
                  whole_planes == 1 ? "is" : "are");
}

/* A stack that declares more planes than the file has pages. */
typedef struct stack {
    tv_tiff_layout layout;
    tv_tiff_entry description;
    uint64_t planes;
} stack;

static bool find_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages, stack *found)
{
    tv_tiff_ifd ifd;
    tv_tiff_entry *description = &found->description;
    if (!tv_tiff_parse_ifd(NULL, tiff, tiff->first_ifd, TV_IFD_IMAGE, &ifd) ||
        !tv_tiff_find(&ifd, TV_TAG_IMAGE_DESCRIPTION, description) ||
        !tv_starts_with(description->value, TV_LITERAL("ImageJ=")) ||
        !tv_work(ctx,
                 (uint64_t)description->value.size * DESCRIPTION_BYTE_WORK +
                     (uint64_t)ifd.entry_count * ENTRY_WORK,
                 description->bytes))
        return false;
    found->planes = declared_planes(description->value);
    return found->planes > pages && tv_tiff_parse_layout(NULL, &ifd, &found->layout) &&
           tv_work(ctx, found->layout.segment_count * SEGMENT_WORK, description->bytes);
}

void tv_tiff_check_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages)
{
    stack found;
    if (!find_stack(ctx, tiff, pages, &found))
        return;
    tv_push(ctx, "ifd", 0);
    check_planes(ctx, &found.layout, &found.description, found.planes, pages);
    tv_pop(ctx);
}

uint64_t tv_tiff_find_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages, tv_span *plane)
{
    stack found;
    if (!ctx || !find_stack(ctx, tiff, pages, &found))
        return 0;
    const tv_span first = first_plane(&found.layout);
    if (first.size == 0 ||
        room_for_planes(&found.layout.ifd, first).size / first.size < found.planes)
        return 0;
    *plane = first;
    return found.planes;
}
