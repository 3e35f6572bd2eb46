/* The memory of a sketch, and the place in the picture and in the file of each MCU. */
#include "jpeg/scan/sketch.h"

/* What keeping values adds to the work of a walk, for each byte of coded data. */
enum { SKETCHED_BYTE_WORK = 100, PLANE_WORK = 500 };

static uint64_t block_count(const tv_jpeg_plane *plane)
{
    return (uint64_t)plane->blocks_across * plane->blocks_down;
}

/* Sets a component up at its first scan, which is the one that sends its DC values. */
static bool begin_plane(const tv_jpeg_walk *walk, const tv_jpeg_member *member)
{
    const tv_jpeg_frame *frame = walk->frame;
    const tv_jpeg_component *component = &frame->components[member->index];
    tv_jpeg_sketcher *sketcher = walk->stream->sketcher;
    tv_jpeg_plane *plane = &sketcher->planes[member->index];
    plane->blocks_across =
        (uint32_t)tv_divide_up(frame->width, UINT64_C(8) * frame->max_h) * component->h;
    plane->blocks_down =
        (uint32_t)tv_divide_up(frame->height, UINT64_C(8) * frame->max_v) * component->v;
    plane->h = member->h;
    plane->v = member->v;
    plane->mcus_across = walk->mcus_across;
    plane->mcus_down = walk->mcu_count / walk->mcus_across;
    plane->restart_interval = walk->stream->restart_interval;
    plane->mcu_offsets = sketcher->scan_offsets;

    tv_span bytes = walk->stream->slots.quant[component->quant_table];
    tv_jpeg_quant_table table;
    if (tv_jpeg_next_quant_table(NULL, &bytes, &table))
        memcpy(plane->quantizers, table.values, sizeof plane->quantizers);

    if (!tv_work(walk->ctx, PLANE_WORK, walk->data))
        return false;
    sketcher->blocks[member->index] =
        tv_allocate(walk->ctx, block_count(plane), sizeof(tv_jpeg_column), walk->data);
    plane->blocks = sketcher->blocks[member->index];
    return plane->blocks != NULL;
}

static bool begin_planes(const tv_jpeg_walk *walk)
{
    tv_jpeg_sketcher *sketcher = walk->stream->sketcher;
    uint64_t *offsets = tv_allocate(walk->ctx, walk->mcu_count, sizeof *offsets, walk->data);
    sketcher->scan_offsets = sketcher->offsets[walk->members[0].index] = offsets;
    for (size_t i = 0; offsets && i < walk->member_count; i++)
        if (!begin_plane(walk, &walk->members[i]))
            return false;
    return offsets != NULL;
}

bool tv_jpeg_begin_sketch(tv_jpeg_walk *walk)
{
    tv_jpeg_stream *stream = walk->stream;
    /* A Huffman-coded DC value takes at least one bit. With less data than that the walk will find
     * a fault, and a header alone should not cause a large allocation. */
    const bool sends_dc = walk->start == 0 && !walk->refining;
    const bool is_cut_short = sends_dc && !walk->frame->arithmetic &&
                              (uint64_t)walk->mcu_count * walk->unit_count / 8 > walk->data.size;
    if (walk->frame->mode == TV_JPEG_LOSSLESS || walk->frame->component_count > 4 || is_cut_short)
        return true;
    if (!stream->sketcher)
        stream->sketcher = tv_allocate(walk->ctx, 1, sizeof *stream->sketcher, walk->data);
    tv_jpeg_sketcher *sketcher = stream->sketcher;
    if (!sketcher ||
        !tv_work(walk->ctx, (uint64_t)walk->data.size * SKETCHED_BYTE_WORK, walk->data))
        return false;

    /* A component has its plane from its DC scan on. Anything else follows a fault. */
    for (size_t i = 0; i < walk->member_count; i++)
        if ((sketcher->blocks[walk->members[i].index] == NULL) != sends_dc)
            return true;
    sketcher->scan_offsets = NULL;
    sketcher->mcu = sketcher->x = sketcher->y = 0;
    if (sends_dc && !begin_planes(walk))
        return false;
    for (size_t i = 0; walk->start == 0 && i < walk->member_count; i++)
        sketcher->planes[walk->members[i].index].dc_bits_missing = (uint8_t)walk->point_transform;
    walk->sketcher = sketcher;
    return true;
}

void tv_jpeg_finish_sketch(tv_jpeg_stream *stream, tv_span bytes)
{
    tv_jpeg_sketcher *sketcher = stream->sketcher;
    if (stream->has_frame && stream->scan_count > 0 && !stream->scan_skipped &&
        !stream->has_faulty_scan) {
        bool whole = sketcher != NULL;
        for (size_t i = 0; whole && i < stream->frame.component_count; i++)
            whole = sketcher->blocks[i] != NULL;
        const tv_jpeg_sketch sketch = {.frame = &stream->frame,
                                       .planes = whole ? sketcher->planes : NULL,
                                       .plane_count = whole ? stream->frame.component_count : 0};
        tv_announce(stream->ctx, TV_NODE_JPEG_SKETCH, bytes, &sketch);
    }
    for (size_t i = 0; sketcher && i < TV_COUNT_OF(sketcher->planes); i++) {
        const tv_jpeg_plane *plane = &sketcher->planes[i];
        tv_release(stream->ctx, sketcher->blocks[i], block_count(plane), sizeof(tv_jpeg_column));
        tv_release(stream->ctx, sketcher->offsets[i],
                   (uint64_t)plane->mcus_across * plane->mcus_down, sizeof(uint64_t));
    }
    tv_release(stream->ctx, sketcher, 1, sizeof *sketcher);
    stream->sketcher = NULL;
}

void tv_jpeg_sketch_mcu_at(const tv_jpeg_walk *walk, uint64_t offset)
{
    tv_jpeg_sketcher *sketcher = walk->sketcher;
    /* Most steps stay in their row, and so need no division. */
    sketcher->x += walk->mcu - sketcher->mcu;
    if (sketcher->x >= walk->mcus_across) {
        sketcher->x = walk->mcu % walk->mcus_across;
        sketcher->y = walk->mcu / walk->mcus_across;
    }
    sketcher->mcu = walk->mcu;
    sketcher->offset = offset;
    if (sketcher->scan_offsets)
        sketcher->scan_offsets[walk->mcu] = offset;
}

/* The index of the first 0xFF from `start` on, or the size of `source` if there is none. */
static size_t find_ff(tv_span source, size_t start)
{
    const tv_span rest = tv_from(source, start);
    const uint8_t *found = rest.size > 0 ? memchr(rest.data, 0xFF, rest.size) : NULL;
    return found ? (size_t)(found - source.data) : source.size;
}

void tv_jpeg_sketch_mcu(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits)
{
    tv_jpeg_sketcher *sketcher = walk->sketcher;
    if (walk->mcu == walk->first_mcu) {
        sketcher->interval_offset = tv_offset_of(walk->ctx, bits->source);
        sketcher->stuffed_count = 0;
        sketcher->next_ff = find_ff(bits->source, 0);
    }
    const size_t unstuffed = bits->discarded + bits->position / 8;
    while (sketcher->next_ff < tv_min(unstuffed + sketcher->stuffed_count, bits->source.size)) {
        sketcher->stuffed_count++;
        sketcher->next_ff = find_ff(bits->source, sketcher->next_ff + 2);
    }
    tv_jpeg_sketch_mcu_at(walk, sketcher->interval_offset + unstuffed + sketcher->stuffed_count);
}
