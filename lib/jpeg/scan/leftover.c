#include "jpeg/scan/leftover.h"

#include "core/hidden.h"
#include "core/signatures.h"
#include "jpeg/scan/extent.h"

/* Three in eight bytes of coded data are printable by chance, so a few of them prove nothing. To
 * count as text, bytes must include this many printable ones, and this many more for each
 * unprintable one. 0x00 and 0xFF are padding, and count as neither. */
enum { SHORTEST_TEXT = 8 };

/* With the usual tables, a block of real data never ends in this many zero bytes. */
enum { SUSPECT_ZEROS = 4 };

typedef enum content { PADDING, TEXT, CODED } content;

static content classify(tv_span bytes)
{
    uint64_t printable = 0;
    uint64_t unprintable = 0;
    for (uint8_t byte; tv_take_u8(&bytes, &byte);) {
        if ((byte >= ' ' && byte <= '~') || byte == '\t' || byte == '\n' || byte == '\r')
            printable++;
        else if (byte != 0x00 && byte != 0xFF)
            unprintable++;
    }
    if (printable + unprintable == 0)
        return PADDING;
    return printable >= SHORTEST_TEXT * (unprintable + 1) ? TEXT : CODED;
}

bool tv_jpeg_looks_coded(tv_span bytes)
{
    return classify(bytes) == CODED;
}

/* The last `size` bytes that the MCUs took, or none if they took fewer. */
static tv_span last_taken(const tv_jpeg_walk *walk, size_t size)
{
    return walk->taken.size < size ? tv_end_of(walk->taken)
                                   : tv_from(walk->taken, walk->taken.size - size);
}

/* Whether the last MCUs were decoded from the same zeros that go on after them. */
static bool zeros_began_earlier(const tv_jpeg_walk *walk, tv_span leftover)
{
    const tv_span before = last_taken(walk, SUSPECT_ZEROS);
    return before.size > 0 && tv_all_zero(before) && tv_all_zero(tv_clip(leftover, 0, 1));
}

/* Whether the last MCUs were decoded from text that goes on after them. */
static bool text_began_earlier(const tv_jpeg_walk *walk, content leftover)
{
    return leftover == TEXT && classify(last_taken(walk, (size_t)3 * SHORTEST_TEXT)) == TEXT;
}

/* Reports where the zeros begin, which is where the picture is lost. */
static bool fail_zeros(const tv_jpeg_walk *walk, tv_span leftover)
{
    size_t kept = walk->taken.size;
    while (kept > 0 && tv_all_zero(tv_clip(walk->taken, kept - 1, 1)))
        kept--;
    const tv_span zeros = {tv_from(walk->taken, kept).data,
                           walk->taken.size - kept + leftover.size};
    tv_jpeg_risk_after(walk, tv_clip(walk->taken, 0, kept));
    return tv_fail(
        walk->ctx, TV_JPEG_DATA_OVERWRITTEN, zeros,
        "the end of the picture is lost: %zu byte%s of zeros stand%s in place of the rest "
        "of its data",
        zeros.size, tv_plural(zeros.size), zeros.size == 1 ? "s" : "");
}

static bool fail_out_of_step(const tv_jpeg_walk *walk, tv_span leftover)
{
    tv_jpeg_risk_interval(walk);
    return tv_fail(walk->ctx, TV_JPEG_DATA_OUT_OF_STEP, leftover,
                   "the picture is damaged: %zu byte%s of its data %s left over after %s; the "
                   "damage begins before this place",
                   leftover.size, tv_plural(leftover.size), leftover.size == 1 ? "is" : "are",
                   tv_jpeg_position(walk, walk->end_mcu).text);
}

/* Whether the last MCU seems to end where the encoder ended it. If not, this reports an error. */
static bool ended_in_step(const tv_jpeg_walk *walk, tv_span leftover, content kind)
{
    if (zeros_began_earlier(walk, leftover))
        return fail_zeros(walk, leftover);
    if (text_began_earlier(walk, kind)) {
        tv_jpeg_risk_interval(walk);
        return tv_fail(walk->ctx, TV_JPEG_DATA_OVERWRITTEN, leftover,
                       "the end of the picture is lost: text stands in place of the rest of its "
                       "data, from before this place");
    }
    /* An encoder fills its last byte with all ones or all zeros. A mix of the two is the start
     * of another code, so the data was meant to go on. */
    return !walk->has_mixed_padding || fail_out_of_step(walk, leftover);
}

bool tv_jpeg_take_leftover(tv_jpeg_walk *walk)
{
    const tv_span leftover = tv_jpeg_take_coded(&walk->data);
    if (leftover.size == 0)
        return true;
    const content kind = classify(leftover);
    if (kind == CODED)
        return fail_out_of_step(walk, leftover);
    if (!ended_in_step(walk, leftover, kind))
        return false;
    tv_report(walk->ctx, TV_JPEG_DATA_LEFTOVER, leftover,
              "%zu byte%s of %s left over after MCU %" PRIu32, leftover.size,
              tv_plural(leftover.size), kind == TEXT ? "text" : "padding", walk->end_mcu - 1);
    tv_search_hidden(walk->ctx, leftover, "among bytes left over in a scan");
    return true;
}

void tv_jpeg_check_foreign_tail(const tv_jpeg_walk *walk)
{
    const tv_span rest = walk->stream->rest;
    const tv_span tail = {walk->data.data, walk->data.size + rest.size};
    /* Coded data holds no marker, and nearly any other format has one within a few kilobytes. */
    const bool has_marker = rest.size >= 2;
    const content kind = classify(walk->data);
    const char *name = tv_name_trailer(tail);
    bool is_whole;
    if (tv_all_zero(tail))
        is_whole = fail_zeros(walk, tail);
    else if (kind == CODED && !has_marker && !name)
        is_whole = fail_out_of_step(walk, tail);
    else
        is_whole = ended_in_step(walk, walk->data, kind);
    /* A quick check sees only that the marker is missing, and a full one never says less. */
    if (!is_whole)
        tv_report(walk->ctx, TV_JPEG_EOI_MISSING, tv_end_of(tail),
                  "the stream has no end marker (EOI)");
    else
        tv_report(walk->ctx, TV_JPEG_EOI_MISSING, walk->data,
                  "%zu other bytes follow the picture in place of EOI, its end marker%s%s",
                  tail.size, name ? ": they look like " : "", name ? name : "");
    tv_search_hidden(walk->ctx, tail, "after the end of the picture");
}
