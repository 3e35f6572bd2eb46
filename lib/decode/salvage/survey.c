#include "decode/salvage/survey.h"

#include "decode/base/output.h"

#include <stdio.h>

enum { SEGMENT_WORK = 500, SECTOR = 512 };

typedef struct survey {
    tv_page *page;
    tv_decoder *decoder;
    tv_blending blending;
    tv_losses *losses;
    bool distrusts_short_counts;

    /* The segment being surveyed. */
    tv_tiff_segment segment;
    tv_output rebuilt;
    tv_loss cause; /* why it is lost, if all of it is */
} survey;

/* ---- Faults of the page as a whole ---- */

static bool is_on_page(const tv_finding *finding, uint64_t page)
{
    for (size_t i = 0; i < finding->page_range_count; i++)
        if (finding->pages[i].first <= page && page <= finding->pages[i].last)
            return true;
    return false;
}

/* Whether the rule says that the tags leave it unclear what the samples mean. */
static bool spoils_page(const tv_rule *rule)
{
    static const char *const patterns[] = {"tiff.ifd.conflicting-tag",
                                           "tiff.layout",
                                           "tiff.color",
                                           "tiff.colormap",
                                           "tiff.ycbcr",
                                           "tiff.predictor",
                                           "tiff.codec.bilevel-only",
                                           "tiff.jpeg.photometric",
                                           "tiff.jpeg.global-table-ambiguous"};
    for (size_t i = 0; i < TV_COUNT_OF(patterns); i++)
        if (tv_rule_matches(rule, patterns[i]))
            return true;
    return false;
}

static bool consult_findings(survey *state)
{
    tv_decoder *decoder = state->decoder;
    for (size_t i = 0; i < tv_finding_count(decoder->findings); i++) {
        const tv_finding *finding = tv_finding_at(decoder->findings, i);
        if (finding->severity != TV_ERROR || finding->rule->severity != TV_ERROR)
            continue;
        state->distrusts_short_counts |= tv_rule_matches(finding->rule, "tiff.segment.short");
        if (spoils_page(finding->rule) && is_on_page(finding, decoder->request.page) &&
            !strstr(finding->path, "subifd"))
            return tv_refuse(decoder, TV_REFUSED_INVALID,
                             "nothing of the page can be saved, because its tags are damaged: %s "
                             "[%s]",
                             finding->message, finding->rule->id);
    }
    return true;
}

/* ---- Rectangles ---- */

typedef struct extent {
    uint64_t start, end;
} extent;

static extent clamp(extent range, extent bounds)
{
    return (extent){tv_max(range.start, bounds.start), tv_min(range.end, bounds.end)};
}

/* One axis of the way from a segment's samples to the image's pixels. */
typedef struct axis {
    uint32_t origin, segment_size, image_size;
    unsigned scale;       /* pixels for each sample of the segment's plane */
    unsigned subsampling; /* the most pixels for each sample of any plane or component */
} axis;

/* A pixel beside a lost part is lost too, if its colour is blended with chroma from that part. */
static extent place_on_axis(const axis *along, extent samples, tv_blending blending)
{
    const extent image = {0, along->image_size};
    const extent segment =
        clamp((extent){along->origin, (uint64_t)along->origin + along->segment_size}, image);
    const extent pixels = clamp((extent){along->origin + samples.start * along->scale,
                                         along->origin + samples.end * along->scale},
                                segment);
    if (blending == TV_BLENDS_NOTHING || pixels.start >= pixels.end)
        return pixels;
    const unsigned reach = along->subsampling - 1;
    return clamp((extent){pixels.start - tv_min(pixels.start, reach), pixels.end + reach},
                 blending == TV_BLENDS_WITHIN_SEGMENTS ? segment : image);
}

/* Lists a rectangle that is given in the samples of the current segment. */
static bool list_loss(survey *state, tv_loss loss)
{
    const tv_page *page = state->page;
    const tv_tiff_layout *layout = &page->layout;
    const tv_tiff_segment *segment = &state->segment;
    const bool is_reduced = tv_is_chroma(segment->plane);
    const axis across = {segment->x, layout->segment_width, layout->width,
                         is_reduced ? layout->subsampling_h : 1,
                         page->chroma_h ? page->chroma_h : page->frame.max_h};
    const axis down = {segment->y, layout->segment_height, layout->height,
                       is_reduced ? layout->subsampling_v : 1,
                       page->chroma_v ? page->chroma_v : page->frame.max_v};
    const extent x =
        place_on_axis(&across, (extent){loss.x, (uint64_t)loss.x + loss.width}, state->blending);
    const extent y =
        place_on_axis(&down, (extent){loss.y, (uint64_t)loss.y + loss.height}, state->blending);
    if (x.start >= x.end || y.start >= y.end)
        return true; /* only padding is lost */
    loss.x = (uint32_t)x.start;
    loss.y = (uint32_t)y.start;
    loss.width = (uint32_t)(x.end - x.start);
    loss.height = (uint32_t)(y.end - y.start);
    /* A fault in a stream that was put together from pieces has no offset in the input. */
    if (loss.offset == 0)
        loss.offset = tv_offset_of(state->decoder->codec, segment->data);
    return tv_add_loss(state->losses, &loss);
}

static bool lose_rows_from(survey *state, uint32_t row)
{
    tv_loss loss = state->cause;
    loss.x = 0;
    loss.y = row;
    loss.width = loss.height = UINT32_MAX;
    return list_loss(state, loss);
}

/* ---- One segment ---- */

/* If the request has just been refused for something that concerns only this segment, takes the
 * refusal back and makes it the cause of the segment's loss. */
static tv_remains give_up_segment(survey *state)
{
    tv_refusal *refusal = &state->decoder->refusal;
    if (refusal->message && refusal->kind != TV_REFUSED_LIMIT) {
        state->cause = (tv_loss){.kind = TV_LOST_DAMAGED};
        snprintf(state->cause.cause, sizeof state->cause.cause, "%.*s", TV_CAUSE_SIZE - 1,
                 refusal->message);
        refusal->message = NULL;
    }
    return (tv_remains){.is_damaged = true};
}

static bool on_bytes(void *user, tv_span bytes)
{
    survey *state = user;
    tv_output_bytes(&state->rebuilt, bytes);
    return !tv_decoder_refusal(state->decoder);
}

static bool refuse_bytes(void *user, tv_span bytes)
{
    (void)user;
    (void)bytes;
    return false;
}

static bool on_loss(void *user, const tv_loss *loss)
{
    survey *state = user;
    state->cause = *loss;
    return loss->width == 0 || list_loss(state, *loss);
}

static tv_remains keep_rebuilt_stream(survey *state)
{
    const tv_span built = {state->rebuilt.data, state->rebuilt.size};
    tv_jpeg_frame frame;
    uint8_t *copy = tv_pool_take(&state->decoder->pool, built.size, 1);
    if (!copy || !tv_page_find_frame(state->page, state->segment.index, built, &frame))
        return give_up_segment(state);
    return (tv_remains){true, frame.height, {memcpy(copy, built.data, built.size), built.size}};
}

static tv_remains survey_jpeg(survey *state)
{
    const tv_page *page = state->page;
    const tv_tiff_segment *segment = &state->segment;
    tv_jpeg_salvage_job job = {.tables = page->layout.jpeg_tables.value,
                               .stream = segment->data,
                               .top = segment->y,
                               .image_height = page->layout.height,
                               .write = on_bytes,
                               .lose = on_loss,
                               .user = state};
    tv_jpeg_frame frame;
    if (page->is_assembled && !tv_page_assemble(page, segment, &job.stream))
        return give_up_segment(state);
    /* DNG lets a lossless frame have another shape than its tile. Such a frame can be used only if
     * it is whole, since its rows are not the tile's. */
    if (tv_jpeg_find_frame(NULL, job.stream, &frame) && !tv_frame_covers(page, segment, &frame)) {
        const tv_remains nothing = give_up_segment(state);
        if (frame.mode != TV_JPEG_LOSSLESS)
            return nothing;
        job.write = refuse_bytes;
    }
    state->rebuilt.size = 0;
    const tv_kept kept = tv_jpeg_salvage(state->decoder->codec, &job);
    return kept == TV_KEPT_PART ? keep_rebuilt_stream(state)
                                : (tv_remains){.is_damaged = kept == TV_KEPT_NOTHING};
}

static tv_remains survey_bytes(survey *state, bool follows_damage)
{
    const tv_tiff_layout *layout = &state->page->layout;
    tv_tiff_segment segment = state->segment;
    /* A lone strip is read past its byte count, unless the check found other things there. */
    uint64_t declared;
    if (state->distrusts_short_counts &&
        tv_tiff_get_unsigned(&layout->byte_counts, segment.index, &declared))
        segment.data = tv_clip(segment.data, 0, declared);
    const uint64_t stored_rows = tv_tiff_salvage_segment(
        state->decoder->codec, layout, &segment, follows_damage, (tv_buffer){0}, &state->cause);
    if (stored_rows * segment.row_size == segment.size)
        return (tv_remains){0};
    return (tv_remains){.is_damaged = true,
                        .rows =
                            (uint32_t)stored_rows * (layout->planar ? 1U : layout->subsampling_v)};
}

static void blame_missing_segment(survey *state)
{
    const tv_tiff_layout *layout = &state->page->layout;
    uint64_t offset = 0;
    (void)tv_tiff_get_unsigned(&layout->offsets, state->segment.index, &offset);
    const uint64_t file_size = state->decoder->file.size;
    state->cause = (tv_loss){.kind = TV_LOST_MISSING, .offset = tv_min(offset, file_size)};
    snprintf(state->cause.cause, sizeof state->cause.cause, "%s %" PRIu64 " %s",
             layout->tiled ? "tile" : "strip", state->segment.index,
             offset >= file_size ? "lies past the end of the file" : "has no data in the file");
}

/* Sets page->remains[index] and lists the segment's losses, or refuses. */
static bool survey_segment(survey *state, uint64_t index, tv_remains *remains)
{
    const tv_page *page = state->page;
    tv_decoder *decoder = state->decoder;
    if (!tv_charge_work(decoder, SEGMENT_WORK) || !tv_page_segment(page, index, &state->segment) ||
        !tv_charge_segment(page, &state->segment))
        return false;
    if (state->segment.absent) {
        blame_missing_segment(state);
        remains[index] = (tv_remains){.is_damaged = true};
    } else {
        remains[index] = page->jpeg
                             ? survey_jpeg(state)
                             : survey_bytes(state, index > 0 && remains[index - 1].is_damaged);
    }
    if (!remains[index].is_damaged)
        return true;
    if (tv_reached_limit(decoder->codec))
        return tv_refuse_for_finding(decoder, TV_REFUSED_LIMIT, "the page cannot be salvaged",
                                     decoder->codec);
    return !tv_decoder_refusal(decoder) &&
           (remains[index].stream.size > 0 || lose_rows_from(state, remains[index].rows));
}

/* ---- The page ---- */

/* A place in the picture has something to show only if every plane has. */
static bool has_sound_place(const tv_tiff_layout *layout, const tv_remains *remains)
{
    const uint64_t places = (uint64_t)layout->segments_across * layout->segments_down;
    for (uint64_t place = 0; place < places; place++) {
        uint64_t index = place;
        while (index < layout->segment_count &&
               (!remains[index].is_damaged || remains[index].rows > 0))
            index += places;
        if (index >= layout->segment_count)
            return true;
    }
    return false;
}

/* Uncompressed data that has had sectors dropped from its middle looks just like data that is cut
 * short. The sign of it is that whole sectors are missing, though the file does not end at one. */
static bool note_dropped_sectors(survey *state)
{
    const tv_tiff_layout *layout = &state->page->layout;
    const uint64_t file_size = state->decoder->file.size;
    uint64_t offset, count;
    if (layout->compression != TV_COMPRESSION_NONE || file_size % SECTOR == 0 ||
        !tv_tiff_get_unsigned(&layout->offsets, layout->segment_count - 1, &offset) ||
        !tv_tiff_get_unsigned(&layout->byte_counts, layout->segment_count - 1, &count))
        return true;
    const uint64_t end = tv_saturating_add(offset, count);
    if (end <= file_size || (end - file_size) % SECTOR != 0)
        return true;
    tv_loss doubt = {TV_LOST_CERTAINTY, 0, 0, layout->width, layout->height, file_size, ""};
    snprintf(doubt.cause, sizeof doubt.cause,
             "the file is short by %" PRIu64 " bytes, which is whole sectors; if they were dropped "
             "from its middle, the pixels after that place have moved",
             end - file_size);
    return tv_add_loss(state->losses, &doubt);
}

bool tv_survey_page(tv_page *page, tv_blending blending, tv_losses *losses)
{
    tv_decoder *decoder = page->decoder;
    survey state = {.page = page,
                    .decoder = decoder,
                    .blending = blending,
                    .losses = losses,
                    .rebuilt = tv_new_output(decoder)};
    if (!consult_findings(&state))
        return false;
    tv_remains *remains = tv_pool_take(&decoder->pool, page->layout.segment_count, sizeof *remains);
    bool surveyed = remains != NULL;
    for (uint64_t index = 0; surveyed && index < page->layout.segment_count; index++)
        surveyed = survey_segment(&state, index, remains);
    tv_output_free(&state.rebuilt);
    if (!surveyed || !note_dropped_sectors(&state) || !tv_finish_losses(losses))
        return false;
    page->remains = remains;
    return has_sound_place(&page->layout, remains) ||
           tv_refuse(
               decoder, TV_REFUSED_INVALID,
               "nothing can be saved, because no part of the picture is known to be sound: %s",
               losses->count > 0 ? losses->list[0].cause : state.cause.cause);
}
