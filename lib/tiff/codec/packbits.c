/* PackBits strips and tiles (TIFF 6.0 section 9). */
#include "core/packbits.h"
#include "core/fast.h"
#include "core/region.h"

#include "tiff/codec/codec.h"
#include "tiff/ifd/directory.h"

/* The work charged for a byte of input. It is above that of the walk itself, because a row can be
 * as short as two bytes, and starting a row costs as much as a few runs. */
enum { INPUT_BYTE_WORK = TV_PACKBITS_WORK + 5 };

static tv_buffer room_after(tv_buffer out, uint64_t used)
{
    return used < out.size ? (tv_buffer){out.data + used, out.size - (size_t)used} : (tv_buffer){0};
}

/* Unpacks the segment one row at a time, taking the data off `rest`. If a run crosses into the next
 * row, it reports that, sets `*crossed`, and unpacks the remainder without regard to rows. The
 * result's `produced` counts from the start of the segment. */
static tv_packbits_result walk_rows(tv_context *ctx, const tv_tiff_segment *segment, tv_span *rest,
                                    tv_buffer out, bool *crossed)
{
    if (tv_use_fast_loops(ctx) &&
        tv_packbits_take_rows(rest, segment->size, segment->row_size, out))
        return (tv_packbits_result){TV_PACKBITS_EXACT, segment->size, tv_clip(*rest, 0, 0)};
    uint64_t step = segment->row_size;
    for (uint64_t done = 0;;) {
        const tv_span before = *rest;
        const uint64_t wanted = tv_min(step, segment->size - done);
        tv_packbits_result row = tv_packbits_walk(rest, wanted, room_after(out, done));
        const bool last = wanted == segment->size - done;
        if (!last && row.end == TV_PACKBITS_EXACT) {
            done += wanted;
        } else if (!last && row.end == TV_PACKBITS_OVERRUN) {
            tv_report(ctx, TV_PACKBITS_CROSSES_ROW, row.last_run,
                      "a PackBits run passes the end of row %" PRIu64
                      " of this strip or tile by %" PRIu64 " byte%s",
                      done / segment->row_size, row.produced - wanted,
                      tv_plural(row.produced - wanted));
            /* Go back to the start of the run that crossed, since only its first part was stored.
             * Walking that run alone gives its length. */
            tv_span run = row.last_run;
            *rest = tv_from(before, before.size - rest->size - run.size);
            done += row.produced - tv_packbits_walk(&run, 1, (tv_buffer){0}).produced;
            step = segment->size;
            *crossed = true;
        } else {
            row.produced += done;
            return row;
        }
    }
}

/* One spare byte cannot hold a run, so it is padding whatever its value. */
static bool is_padding(tv_span rest)
{
    return rest.size <= 1 || tv_all_zero(rest);
}

/* Judges runs that follow the last row. Whole rows are forgiven, because some writers pad the last
 * strip with them. */
static void check_further_runs(tv_context *ctx, const tv_tiff_segment *segment, uint64_t produced,
                               tv_span rest, bool crossed)
{
    const tv_span further = rest;
    const tv_packbits_result more = tv_packbits_walk(&rest, UINT64_MAX, (tv_buffer){0});
    const uint64_t surplus = produced - segment->size + more.produced;
    const bool ends_well = more.end != TV_PACKBITS_CUT || more.last_run.size == 1;
    if (!tv_spend(ctx, TV_INFLATED, more.produced, 0, further))
        return;
    if (ends_well && surplus % segment->row_size == 0)
        tv_tiff_report_surplus_rows(ctx, surplus / segment->row_size, further);
    else if (ends_well && !crossed)
        tv_tiff_check_unpacked_size(ctx, segment, segment->size + surplus, further);
    else
        tv_tiff_report_out_of_step(ctx, segment, further);
}

void tv_packbits_verify(tv_context *ctx, const tv_tiff_layout *layout,
                        const tv_tiff_segment *segment, tv_buffer out)
{
    tv_span rest = segment->data;
    if (!tv_work(ctx, tv_saturating_multiply(rest.size, INPUT_BYTE_WORK), rest))
        return;
    bool crossed = false;
    const tv_packbits_result result = walk_rows(ctx, segment, &rest, out, &crossed);
    if (!tv_spend(ctx, TV_INFLATED, result.produced, 0, segment->data))
        return;
    if (result.end == TV_PACKBITS_CUT) {
        tv_data_ends_after(ctx, result.produced);
        tv_report(ctx, TV_PACKBITS_TRUNCATED, result.last_run,
                  "pixels are missing: the data ends inside a PackBits run, after %" PRIu64
                  " of %" PRIu64 " bytes",
                  result.produced, segment->size);
        return;
    }
    const tv_span end = result.end == TV_PACKBITS_OVERRUN ? result.last_run : tv_clip(rest, 0, 0);
    tv_packbits_skip_no_ops(&rest);
    /* One spare byte is usually forgiven. But damage also makes runs cross rows, so the two signs
     * together are treated as damage. */
    const bool has_spare_byte =
        result.produced == segment->size + 1 || (rest.size == 1 && !tv_all_zero(rest));
    /* Without a byte count the segment's end was guessed, so what follows the last row may belong
     * to something else. */
    if (tv_tiff_is_present(&layout->byte_counts) && !is_padding(rest)) {
        check_further_runs(ctx, segment, result.produced, rest, crossed);
    } else if (crossed && has_spare_byte) {
        tv_tiff_report_out_of_step(ctx, segment, end);
    } else {
        tv_tiff_check_unpacked_size(ctx, segment, result.produced, end);
        tv_tiff_check_rest(ctx, rest, "the last row");
    }
}
