/* Checks the header and the checksum that zlib (RFC 1950) puts round Deflate data, and that the
 * data inflates to the expected size. */
#include "core/hidden.h"
#include "core/region.h"
#include "zlib/preview.h"

#include <tiffvet/zlib.h>

enum { DEFLATE = 8, LARGEST_CINFO = 7, FDICT = 0x20 };

bool tv_zlib_parse_header(tv_context *ctx, tv_span stream, tv_zlib_header *header)
{
    *header = (tv_zlib_header){0};
    tv_span rest = stream;
    uint8_t cmf;
    uint8_t flags;
    if (!tv_take_u8(&rest, &cmf) || !tv_take_u8(&rest, &flags))
        return tv_fail(ctx, TV_ZLIB_TRUNCATED, tv_end_of(stream),
                       "the compressed data is cut short: it has %zu of the 2 bytes of its header",
                       stream.size);
    const unsigned method = cmf & 15U;
    const unsigned cinfo = cmf >> 4;
    if (method != DEFLATE)
        return tv_fail(ctx, TV_ZLIB_METHOD, tv_clip(stream, 0, 1),
                       "the data is damaged or is not zlib data: its header gives compression "
                       "method %u, not 8 (Deflate)",
                       method);
    if (cinfo > LARGEST_CINFO)
        return tv_fail(
            ctx, TV_ZLIB_WINDOW, tv_clip(stream, 0, 1),
            TV_ZLIB_DAMAGED
            "its header gives a window size (CINFO) of %u, but the most is 7, for 32 KiB",
            cinfo);
    if ((cmf * 256U + flags) % 31 != 0)
        return tv_fail(ctx, TV_ZLIB_HEADER_CHECK, tv_clip(stream, 1, 1),
                       TV_ZLIB_DAMAGED
                       "its header, 0x%02X%02X, fails the check that it is a multiple of 31",
                       cmf, flags);
    header->window_size = UINT32_C(256) << cinfo;
    header->level = flags >> 6;
    header->has_dictionary = flags & FDICT;
    if (header->has_dictionary && !tv_take_u32(&rest, TV_BIG_ENDIAN, &header->dictionary_id))
        return tv_fail(ctx, TV_ZLIB_TRUNCATED, tv_end_of(stream),
                       "the compressed data is cut short: it ends inside the dictionary id "
                       "(DICTID) of its header");
    header->bytes = tv_taken(stream, rest);
    return true;
}

static void report_unchecked_surplus(tv_context *ctx, tv_span end, uint64_t inflated,
                                     uint64_t expected)
{
    tv_report(ctx, TV_ZLIB_UNCHECKED_SURPLUS, end,
              "the data is damaged: it gives %" PRIu64 " bytes for %" PRIu64
              " expected, and never reaches its checksum; the damage begins before this place",
              inflated, expected);
}

static void report_early_end(tv_context *ctx, tv_span end, uint64_t inflated, uint64_t expected)
{
    if (inflated < expected)
        tv_data_ends_after(ctx, inflated);
    if (expected == TV_ZLIB_ANY_SIZE)
        tv_report(ctx, TV_ZLIB_TRUNCATED, end,
                  "the compressed data is cut short after giving %" PRIu64 " bytes", inflated);
    else if (inflated > expected)
        report_unchecked_surplus(ctx, end, inflated, expected);
    else
        tv_report(ctx, inflated < expected ? TV_ZLIB_TRUNCATED : TV_ZLIB_UNFINISHED, end,
                  "the compressed data is cut short after giving %" PRIu64 " bytes, of %" PRIu64
                  " expected",
                  inflated, expected);
}

static void check_size(tv_context *ctx, tv_span end, uint64_t inflated, uint64_t expected)
{
    if (expected != TV_ZLIB_ANY_SIZE && inflated != expected)
        tv_report(ctx, inflated < expected ? TV_ZLIB_SHORT : TV_ZLIB_SURPLUS, end,
                  "the compressed data gives %" PRIu64 " bytes, not the %" PRIu64 " expected",
                  inflated, expected);
}

/* Takes the Adler-32 off `rest`, and reports any bytes after it. Returns true if it is whole and
 * equals `adler`. If it is cut short, the bytes that are there must still match. */
static bool check_trailer(tv_context *ctx, tv_span *rest, uint32_t adler)
{
    const tv_span trailer = tv_clip(*rest, 0, 4);
    uint32_t stored;
    if (!tv_take_u32(rest, TV_BIG_ENDIAN, &stored)) {
        uint64_t part = 0;
        tv_take_uint(rest, TV_BIG_ENDIAN, trailer.size, &part);
        tv_report(ctx, TV_ZLIB_NO_TRAILER, trailer,
                  "the compressed data has only %zu of the 4 bytes of its checksum (Adler-32)",
                  trailer.size);
        if (part != (uint64_t)adler >> 8 * (4 - trailer.size))
            tv_report(ctx, TV_ZLIB_ADLER, trailer,
                      "the data is damaged: what is left of its stored checksum (Adler-32) differs "
                      "from the computed one, 0x%08" PRIX32,
                      adler);
        return false;
    }
    if (stored != adler)
        tv_report(ctx, TV_ZLIB_ADLER, trailer,
                  "the data is damaged: its stored checksum (Adler-32) is 0x%08" PRIX32
                  ", but the computed one is 0x%08" PRIX32,
                  stored, adler);
    if (rest->size > 0)
        tv_report(ctx, TV_ZLIB_TRAILING, *rest,
                  "%zu unused byte%s after the checksum that ends the compressed data", rest->size,
                  tv_plural(rest->size));
    tv_search_hidden(ctx, *rest, "after the compressed data");
    return stored == adler;
}

static tv_zlib_result check_stream(tv_context *ctx, tv_span stream, uint64_t expected_size,
                                   tv_buffer out, const tv_preview *preview)
{
    tv_zlib_header header;
    if (!ctx || !tv_zlib_parse_header(ctx, stream, &header))
        return (tv_zlib_result){0};
    if (header.has_dictionary)
        tv_report(ctx, TV_ZLIB_DICTIONARY, tv_clip(stream, 1, 1),
                  "the compressed data cannot be read: it needs a preset dictionary (FDICT, id "
                  "0x%08" PRIX32 "), which an image file cannot supply",
                  header.dictionary_id);
    if (header.has_dictionary || tv_skip_if_quick(ctx, stream))
        return (tv_zlib_result){.consumed = header.bytes.size};

    tv_inflater inflater = tv_inflater_for(ctx, stream, &header);
    inflater.out = out;
    const bool ended = tv_inflate_begin(&inflater) &&
                       (tv_adopt_preview(&inflater, preview) || tv_inflate_rest(&inflater));
    tv_span rest = tv_bits_rest(&inflater.bits);
    bool complete = false;
    if (ended) {
        if (rest.size < 4 && inflater.inflated > expected_size)
            report_unchecked_surplus(ctx, rest, inflater.inflated, expected_size);
        else
            check_size(ctx, tv_clip(rest, 0, 0), inflater.inflated, expected_size);
        complete = check_trailer(ctx, &rest, inflater.adler);
    } else if (tv_bits_overrun(&inflater.bits)) {
        report_early_end(ctx, rest, inflater.inflated, expected_size);
    }
    return (tv_zlib_result){inflater.inflated, stream.size - rest.size, complete};
}

tv_verdict tv_zlib_check(tv_context *ctx, tv_span stream, uint64_t expected_size, tv_buffer out,
                         tv_zlib_result *result)
{
    const tv_zlib_result outcome = check_stream(ctx, stream, expected_size, out, NULL);
    if (result)
        *result = outcome;
    return tv_conclude(ctx);
}

void tv_zlib_check_previewed(tv_context *ctx, const tv_preview *preview)
{
    check_stream(ctx, preview->stream, preview->expected_size, (tv_buffer){0}, preview);
}
