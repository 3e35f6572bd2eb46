/* Strips and tiles that the caller's own decompressor reads (tv_unpacker in tiff.h). This file
 * holds that decompressor to the budget, and turns what it says into findings. */
#include "core/bulk.h"
#include "core/region.h"
#include "tiff/codec/codec.h"

enum {
    JOB_WORK = 100,
    DELIVERED_BYTES_PER_WORK = 16,
    /* Past this size, a workspace pays a step a byte for the fresh pages that it may need. */
    SMALL_WORKSPACE = 1 << 20
};

typedef struct unpacking {
    tv_unpack_job job; /* first, so that the job's functions can find the rest from it */
    tv_context *ctx;
    tv_span stream;
    tv_span latest; /* the bytes that were fetched last, where a limit or a surplus is reported */
    tv_buffer out;
    uint64_t produced;
    bool overflowed; /* the unpacker had more to deliver than job.most_output */
} unpacking;

static bool charge(tv_unpack_job *job, uint64_t work)
{
    const unpacking *state = (unpacking *)job;
    return !state->overflowed && tv_work(state->ctx, work, state->latest);
}

static bool fetch(tv_unpack_job *job, size_t offset, tv_buffer into)
{
    unpacking *state = (unpacking *)job;
    state->latest = tv_clip(state->stream, offset, into.size);
    return state->latest.size == into.size && charge(job, into.size) &&
           tv_store_copy(state->ctx, into, state->latest);
}

static void *workspace(tv_unpack_job *job, size_t size)
{
    const unpacking *state = (unpacking *)job;
    /* A request that is over max_memory is not charged, so that it is reported as limit.memory and
     * not as limit.work. */
    const bool pays = size > SMALL_WORKSPACE && size <= state->ctx->options.max_memory;
    if (!charge(job, pays ? size - SMALL_WORKSPACE : 0))
        return NULL;
    return tv_scratch(state->ctx, TV_SCRATCH_UNPACKER, tv_max(size, 1), state->latest);
}

static bool deliver(tv_unpack_job *job, tv_span bytes)
{
    unpacking *state = (unpacking *)job;
    if (state->overflowed || !tv_spend(state->ctx, TV_INFLATED, bytes.size,
                                       bytes.size / DELIVERED_BYTES_PER_WORK, state->latest))
        return false;
    if (state->produced < state->out.size && bytes.size > 0)
        memcpy(state->out.data + state->produced, bytes.data,
               (size_t)tv_min(bytes.size, state->out.size - state->produced));
    state->produced = tv_saturating_add(state->produced, bytes.size);
    state->overflowed = state->produced > job->most_output;
    return !state->overflowed;
}

/* Returns the size that the segment would have if it held RowsPerStrip rows. Some writers pad the
 * last strip to that size. */
static uint64_t padded_size(const tv_tiff_layout *layout, const tv_tiff_segment *segment)
{
    const bool has_chroma = !layout->planar || segment->plane == 1 || segment->plane == 2;
    const uint64_t rows =
        tv_divide_up(layout->segment_height, has_chroma ? layout->subsampling_v : 1);
    return tv_max(segment->size, tv_saturating_multiply(rows, segment->row_size));
}

/* The stream is sound, and `rest` follows it. A second stream there cannot make up a shortfall,
 * because libtiff reads only the first. */
static void check_whole_stream(const unpacking *state, const tv_tiff_segment *segment, tv_span rest)
{
    tv_context *ctx = state->ctx;
    const tv_span end = tv_clip(rest, 0, 0);
    if (state->produced == segment->size || state->produced == state->job.most_output)
        tv_tiff_check_decoded_size(ctx, segment, state->produced, end);
    else
        tv_report(ctx, TV_TIFF_STREAM_SIZE, end,
                  "the %s data ends after giving %" PRIu64 " bytes, and %" PRIu32 "x%" PRIu32
                  " pixels take %" PRIu64,
                  state->job.codec->name, state->produced, segment->width, segment->height,
                  segment->size);
    if (tv_work(ctx, rest.size, rest))
        tv_tiff_check_rest(ctx, rest, "the end of the compressed data");
}

static void report_result(const unpacking *state, const tv_tiff_segment *segment,
                          tv_unpack_result result)
{
    tv_context *ctx = state->ctx;
    const char *name = state->job.codec->name;
    const char *reason = result.reason ? result.reason : "the unpacker gives no reason";
    const tv_span at = tv_clip(state->stream, result.offset, result.length);
    switch (result.end) {
    case TV_UNPACK_WHOLE:
        check_whole_stream(state, segment, tv_from(state->stream, result.offset));
        break;
    case TV_UNPACK_CORRUPT:
        tv_report(ctx, TV_TIFF_STREAM_CORRUPT, at,
                  "the %s data is damaged, after giving %" PRIu64 " of %" PRIu64 " bytes: %s", name,
                  state->produced, segment->size, reason);
        break;
    case TV_UNPACK_TRUNCATED:
        tv_data_ends_after(ctx, state->produced);
        tv_report(ctx, TV_TIFF_STREAM_TRUNCATED, tv_end_of(state->stream),
                  "the %s data is cut short, after giving %" PRIu64 " of %" PRIu64 " bytes", name,
                  state->produced, segment->size);
        break;
    case TV_UNPACK_BAD_CHECKSUM:
        tv_report(ctx, TV_TIFF_STREAM_CHECKSUM, at,
                  "the %s data is damaged: it does not match its checksum", name);
        break;
    default:
        /* If a limit stopped the unpacker, the context has stopped too, and ignores this report. */
        tv_report(ctx, TV_TIFF_STREAM_UNSUPPORTED, at, "the %s data is not verified: %s", name,
                  reason);
    }
}

void tv_unpacked_verify(tv_context *ctx, const tv_tiff_layout *layout,
                        const tv_tiff_segment *segment, tv_buffer out)
{
    unpacking state = {.job = {.codec = tv_codec_of(layout),
                               .stream_size = segment->data.size,
                               .most_output = padded_size(layout, segment),
                               .fetch = fetch,
                               .workspace = workspace,
                               .charge = charge,
                               .deliver = deliver},
                       .ctx = ctx,
                       .stream = segment->data,
                       .latest = segment->data,
                       .out = out};
    if (!charge(&state.job, JOB_WORK))
        return;
    const tv_unpacker *unpacker = ctx->options.unpacker;
    const tv_unpack_result result = unpacker->unpack(unpacker->user, &state.job);
    if (state.overflowed)
        tv_report(ctx, TV_TIFF_STREAM_SIZE, state.latest,
                  "the %s data gives %" PRIu64 " bytes or more, and %" PRIu32 "x%" PRIu32
                  " pixels take %" PRIu64,
                  state.job.codec->name, state.produced, segment->width, segment->height,
                  segment->size);
    else
        report_result(&state, segment, result);
}
