/* One image: its layout, then each of its segments. */
#include "tiff/jpeg/image.h"
#include "core/parallel.h"
#include "core/region.h"
#include "tiff/check/check.h"
#include "tiff/codec/codec.h"
#include "tiff/ifd/readers.h"
#include "tiff/layout/layout.h"
#include "tiff/old_jpeg/old_jpeg.h"
#include "zlib/preview.h"

enum {
    SEGMENT_WORK = 400,
    STORED_BYTE_WORK = 4, /* for the working memory that each thread sets up */
    BLOATED_BYTES = 1024 * 1024,
    BLOATED_SLACK = 4096,
    BLOATED_RATIO = 10,
    /* An image with no more data than this in each plane is checked on one thread, because threads
     * would not repay their set-up. There is a second reason: a parallel attempt that fails is done
     * again on one thread, and a small hostile file must not get to spend the budget twice. */
    PARALLEL_BYTES = 1024 * 1024,
    /* Deflate segments are previewed in groups. The last few streams of a group are inflated one
     * at a time, so large groups are quicker, but a job runner needs enough groups to share out. */
    LARGEST_GROUP = 128,
    GROUPS_TO_SHARE = 16
};

typedef struct image_check {
    const tv_tiff_layout *layout;
    tv_tiff_jpeg_image *jpeg;         /* NULL for any other codec */
    const tv_old_jpeg_header *pieces; /* NULL unless the image is old-style JPEG in pieces */
    const tv_preview *preview;        /* of the segment being checked, or NULL */
} image_check;

/* The Deflate segments from `first` up to `end`, in groups of `size`. */
typedef struct segment_groups {
    const tv_tiff_layout *layout;
    uint64_t first, end, size;
} segment_groups;

/* libtiff does not believe a byte count that is far above the decoded size, and reads only the
 * start of the data. */
static void check_expansion(tv_context *ctx, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment)
{
    if (layout->compression != TV_COMPRESSION_NONE && segment->data.size > BLOATED_BYTES &&
        (segment->data.size - BLOATED_SLACK) / BLOATED_RATIO > segment->size)
        tv_report(ctx, TV_TIFF_SEGMENT_BLOATED,
                  tv_tiff_value_at(&layout->byte_counts, segment->index),
                  "%zu compressed bytes stand for %" PRIu64 " bytes of samples", segment->data.size,
                  segment->size);
}

/* Returns true if a Zstandard or LZMA segment has the same stored bytes and the same decoded size
 * as the one before it. It then need not be decompressed: any fault in it is also in the first
 * segment of the run, and is reported there. The blank tiles of a map come in long runs of the same
 * few bytes, and decompressing each would use up the budget. The previous segment is looked up
 * again, not remembered, so that the answer is the same on any thread. */
static bool repeats_previous(tv_context *ctx, const tv_tiff_layout *layout,
                             const tv_tiff_segment *segment)
{
    tv_tiff_segment previous;
    const tv_span data = segment->data;
    return tv_codec_of(layout)->library && !ctx->options.quick && segment->index > 0 &&
           tv_tiff_segment_at(NULL, layout, segment->index - 1, &previous) &&
           previous.plane == segment->plane && previous.size == segment->size &&
           previous.data.size == data.size && data.size > 0 && tv_work(ctx, data.size, data) &&
           memcmp(previous.data.data, data.data, data.size) == 0;
}

static void check_data(tv_context *ctx, const image_check *check, const tv_tiff_segment *segment)
{
    const tv_tiff_layout *layout = check->layout;
    if (check->jpeg)
        tv_tiff_jpeg_check_segment(ctx, check->jpeg, segment);
    else if (check->pieces)
        tv_old_jpeg_check_segment(ctx, layout, check->pieces, segment);
    else if (!tv_codec_gives_bytes(ctx, layout))
        return;
    else if (tv_tiff_has_bounded_lightness(layout, segment))
        tv_tiff_verify_lightness(ctx, layout, segment);
    else if (check->preview && tv_is_preview_of(check->preview, segment->data, segment->size))
        tv_zlib_check_previewed(ctx, check->preview);
    else if (repeats_previous(ctx, layout, segment))
        tv_spend(ctx, TV_INFLATED, segment->size, 0, segment->data);
    else
        tv_tiff_verify_segment(ctx, layout, segment, (tv_buffer){0});
}

static void check_segment(tv_context *ctx, const void *state, uint64_t index)
{
    const image_check *check = state;
    const tv_tiff_layout *layout = check->layout;
    tv_tiff_segment segment;
    tv_push(ctx, tv_tiff_segment_noun(layout), index);
    tv_tiff_enter_segment(ctx, layout, index);
    if (tv_tiff_segment_at(ctx, layout, index, &segment)) {
        tv_announce(ctx, TV_NODE_TIFF_SEGMENT, segment.data, &segment);
        check_expansion(ctx, layout, &segment);
        if (segment.absent)
            tv_note_reader(ctx, TV_READER_TIFF_ABSENT_SEGMENT,
                           tv_tiff_value_at(&layout->offsets, index),
                           "libtiff fails on, or misreads, a %s that was never written",
                           tv_tiff_segment_noun(layout));
        else
            check_data(ctx, check, &segment);
    }
    tv_leave_piece(ctx);
    tv_pop(ctx);
}

/* Inflates the streams of a group side by side, and then checks each segment in the usual way. */
static void check_group(tv_context *ctx, const void *state, uint64_t group)
{
    const segment_groups *groups = state;
    const uint64_t first = groups->first + group * groups->size;
    const size_t count = (size_t)tv_min(groups->size, groups->end - first);
    tv_preview previews[LARGEST_GROUP];
    for (size_t i = 0; i < count; i++) {
        tv_tiff_segment segment;
        previews[i] = (tv_preview){0};
        if (tv_tiff_segment_at(NULL, groups->layout, first + i, &segment) &&
            !tv_tiff_has_bounded_lightness(groups->layout, &segment))
            previews[i] = (tv_preview){.stream = segment.data, .expected_size = segment.size};
    }
    tv_preview_streams(ctx, previews, count);
    for (size_t i = 0; i < count && !ctx->stopped; i++)
        check_segment(ctx, &(image_check){.layout = groups->layout, .preview = &previews[i]},
                      first + i);
}

static bool is_previewed(const tv_context *ctx, const tv_tiff_layout *layout)
{
    return (layout->compression == TV_COMPRESSION_DEFLATE ||
            layout->compression == TV_COMPRESSION_OLD_DEFLATE) &&
           !layout->reversed_bits && !ctx->options.quick && tv_use_fast_loops(ctx);
}

static void check_in_groups(tv_context *ctx, segment_groups groups, bool parallel)
{
    const uint64_t count = groups.end - groups.first;
    const bool is_shared = parallel && ctx->options.runner;
    groups.size = tv_min(tv_divide_up(count, is_shared ? GROUPS_TO_SHARE : 1), LARGEST_GROUP);
    /* Streams of like size end together, so this leaves few of them to be inflated alone. */
    _Static_assert(LARGEST_GROUP % TV_LANES == 0, "rounding up stays within the largest group");
    if (groups.size > 1)
        groups.size = tv_divide_up(groups.size, TV_LANES) * TV_LANES;
    const uint64_t group_count = tv_divide_up(count, groups.size);
    if (is_shared)
        tv_run_tasks(ctx, check_group, &groups, 0, group_count);
    else
        for (uint64_t group = 0; group < group_count && !ctx->stopped; group++)
            check_group(ctx, &groups, group);
}

static bool may_have_one_byte_segment(const tv_tiff_layout *layout)
{
    uint64_t size = 1;
    for (uint64_t i = 0; i < layout->segment_count; i++)
        if (!tv_tiff_get_unsigned(&layout->byte_counts, i, &size) || size == 1)
            return true;
    return false;
}

static void add_segment_range(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_tiff_segment *segment, tv_ranges *ranges)
{
    uint64_t count = segment->data.size;
    /* Compressed data with no byte count has only a guessed end, so an overlap with it would prove
     * nothing. */
    if (!tv_tiff_get_unsigned(&layout->byte_counts, segment->index, &count) &&
        layout->compression != TV_COMPRESSION_NONE) {
        tv_ranges_add(ctx, ranges, TV_RANGE_IMPLIED_DATA, segment->data, NULL);
        return;
    }
    tv_ranges_add(ctx, ranges, TV_RANGE_IMAGE_DATA, tv_clip(segment->data, 0, count), NULL);
    tv_ranges_add(ctx, ranges, TV_RANGE_PAST_COUNT, tv_from(segment->data, count), NULL);
    if (layout->compression == TV_COMPRESSION_NONE)
        tv_ranges_add(ctx, ranges, TV_RANGE_SURPLUS, tv_from(segment->data, segment->size), NULL);
}

/* Adds every segment to `ranges`, for the check of overlaps. Returns how many bytes the segments
 * hold. */
static uint64_t add_segment_ranges(tv_context *ctx, const tv_tiff_layout *layout, tv_ranges *ranges)
{
    uint64_t total = 0;
    uint64_t absent = 0;
    tv_tiff_segment segment;
    ranges->padded = !may_have_one_byte_segment(layout);
    for (uint64_t i = 0; i < layout->segment_count && !ctx->stopped; i++)
        if (tv_tiff_segment_at(NULL, layout, i, &segment)) {
            total = tv_saturating_add(total, segment.data.size);
            absent += segment.absent;
            add_segment_range(ctx, layout, &segment, ranges);
        }
    if (absent == layout->segment_count)
        tv_report(ctx, TV_TIFF_SEGMENT_ALL_ABSENT, layout->offsets.bytes,
                  "no %s of the image was ever written", tv_tiff_segment_noun(layout));
    return total;
}

static void check_segments(tv_context *ctx, const image_check *check, uint64_t bytes)
{
    const tv_tiff_layout *layout = check->layout;
    const uint64_t per_plane = tv_tiff_segments_in_plane(layout);
    const uint16_t planes = tv_tiff_plane_count(layout);
    const bool decoded = !ctx->options.quick && layout->compression != TV_COMPRESSION_NONE &&
                         (check->jpeg || check->pieces || tv_codec_gives_bytes(ctx, layout));
    if (decoded &&
        !tv_work(ctx, tv_min(bytes, ctx->input.size) * STORED_BYTE_WORK, layout->offsets.bytes))
        return;
    /* Tests choose the slower code paths. Their files are small, so with those paths the parallel
     * code is used at any size. */
    const bool parallel =
        decoded && (tv_min(bytes, ctx->input.size) > (uint64_t)planes * PARALLEL_BYTES ||
                    ctx->options.code_path != TV_PATH_FASTEST);
    for (uint16_t plane = 0; plane < planes; plane++) {
        uint64_t index = plane * per_plane;
        const uint64_t end = index + per_plane;
        if (is_previewed(ctx, layout)) {
            check_in_groups(ctx, (segment_groups){.layout = layout, .first = index, .end = end},
                            parallel);
            continue;
        }
        /* The segments of a JPEG plane are checked one at a time until one has become the model
         * that the others are compared with. */
        while (index < end && !ctx->stopped &&
               (!parallel || (check->jpeg && !tv_tiff_jpeg_has_model(check->jpeg, plane))))
            check_segment(ctx, check, index++);
        tv_run_tasks(ctx, check_segment, check, index, end);
    }
}

static void check_codec(tv_context *ctx, const tv_tiff_layout *layout)
{
    const tv_span at = tv_tiff_place_of(&layout->ifd, TV_TAG_COMPRESSION);
    const tv_codec_row *row = tv_codec_row_of(layout->compression);
    if (!tv_tiff_codec_is_available(&row->codec, ctx->options.unpacker)) {
        tv_report_unavailable_codec(ctx, layout, at);
        return;
    }
    if (row->note)
        row->note(ctx, layout, at);
    if (row->codec.bilevel_only && layout->planar)
        tv_report(ctx, TV_TIFF_CODEC_CCITT_PLANES, at,
                  "%s is used for %u planes, and is defined for bilevel images", row->codec.name,
                  layout->samples_per_pixel);
}

void tv_tiff_check_image(tv_context *ctx, const tv_tiff_ifd *ifd, bool dng, tv_ranges *ranges)
{
    tv_tiff_layout layout;
    if (ctx->stopped || !tv_tiff_parse_layout(ctx, ifd, &layout))
        return;
    tv_announce(ctx, TV_NODE_LAYOUT, ifd->bytes, &layout);
    if (!tv_admit_size(ctx, layout.width, layout.height,
                       tv_tiff_place_of(ifd, TV_TAG_IMAGE_WIDTH)) ||
        !tv_admit_size(ctx, layout.segment_width, layout.segment_height,
                       tv_tiff_place_of(ifd, TV_TAG_TILE_WIDTH)))
        return;
    tv_tiff_check_samples(ctx, &layout, dng);
    tv_tiff_check_counts(ctx, &layout);
    tv_tiff_note_layout(ctx, &layout);
    if (!tv_spend(ctx, TV_ENTRIES, layout.segment_count,
                  tv_saturating_multiply(layout.segment_count, SEGMENT_WORK), layout.offsets.bytes))
        return;
    check_codec(ctx, &layout);

    tv_tiff_jpeg_image jpeg;
    image_check check = {.layout = &layout};
    if (tv_codec_of(&layout)->kind == TV_CODEC_JPEG) {
        tv_tiff_jpeg_begin(ctx, &layout, dng, &jpeg);
        check.jpeg = &jpeg;
    }
    tv_old_jpeg_header header;
    if (tv_codec_of(&layout)->kind == TV_CODEC_OLD_JPEG &&
        tv_old_jpeg_check_image(ctx, ifd, &layout, &header))
        check.pieces = &header;
    ctx->marks = (tv_marks){0};
    check_segments(ctx, &check, add_segment_ranges(ctx, &layout, ranges));
    tv_tiff_check_surplus_habit(ctx, &layout);
    if (check.jpeg)
        tv_tiff_jpeg_end(ctx, &jpeg);
    if (ctx->inspecting)
        tv_announce(ctx, TV_NODE_IMAGE_END, ifd->bytes, &layout);
}
