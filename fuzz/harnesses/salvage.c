/* A TIFF or JPEG file, salvaged. If it passes the check, it is then cut short and salvaged again,
 * and every pixel that is not listed as lost must be the one that the whole file gave. */
#include "../support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/decode.h>
#include <tiffvet/tiffvet.h>

enum { MAX_OUTPUT = 1 << 18 };

typedef struct picture {
    tv_verdict verdict;
    tv_image image;
    tv_buffer rows;  /* empty if the request was refused */
    uint8_t *listed; /* for each pixel, whether a loss covers it */
} picture;

static void mark_losses(fuzz_run *run, const tv_decoder *decoder, picture *result)
{
    const tv_image *image = &result->image;
    const size_t count = tv_decode_loss_count(decoder);
    REQUIRE(count == 0 || result->verdict == TV_INVALID);
    REQUIRE(!tv_decode_loss_at(decoder, count));
    result->listed = calloc(image->width, image->height);
    REQUIRE(result->listed);
    for (size_t i = 0; i < count; i++) {
        const tv_loss *loss = tv_decode_loss_at(decoder, i);
        REQUIRE(loss->width > 0 && (uint64_t)loss->x + loss->width <= image->width);
        REQUIRE(loss->height > 0 && (uint64_t)loss->y + loss->height <= image->height);
        REQUIRE(i == 0 || tv_decode_loss_at(decoder, i - 1)->y <= loss->y);
        REQUIRE(loss->offset <= run->input.size && loss->cause[0]);
        fuzz_text(run, loss->cause);
        for (size_t y = loss->y; y < loss->y + loss->height; y++)
            memset(result->listed + y * image->width + loss->x, true, loss->width);
    }
}

/* Whatever the survey has kept must pass its second check, and libjpeg-turbo must not find it
 * corrupt. So once a page has been begun, only a limit or a missing feature may stop it. */
static void require_fair_refusal(const tv_decoder *decoder, tv_verdict verdict)
{
    const tv_refusal *refusal = tv_decoder_refusal(decoder);
    const bool is_fair = refusal->kind == TV_REFUSED_LIMIT ||
                         refusal->kind == TV_REFUSED_UNSUPPORTED ||
                         (refusal->kind == TV_REFUSED_INTERNAL && verdict != TV_VALID &&
                          !strstr(refusal->message, "Corrupt JPEG data"));
    if (!is_fair)
        fprintf(stderr, "refused: %s\n", refusal->message);
    REQUIRE(is_fair);
}

static picture salvage(tv_span input, bool raw)
{
    fuzz_run run;
    fuzz_prepare(&run, input);
    tv_decoder *decoder = tv_decoder_new_salvaging(input, &run.options);
    tv_decode_options options;
    tv_decode_options_init(&options);
    options.max_output = MAX_OUTPUT;
    options.raw = raw;
    picture result = {.verdict = tv_decoder_verdict(decoder)};
    const tv_image *image = tv_decode_begin(decoder, &options);
    if (image) {
        result.image = *image;
        mark_losses(&run, decoder, &result);
        result.rows = fuzz_buffer(image->height * image->row_size);
        if (!tv_decode_read(decoder, image->height, result.rows)) {
            require_fair_refusal(decoder, result.verdict);
            result.rows.size = 0;
        }
        fuzz_bytes(&run, result.rows.data, result.rows.size);
    } else {
        fuzz_text(&run, tv_decoder_refusal(decoder)->message);
    }
    tv_decoder_free(decoder);
    fuzz_end(&run);
    return result;
}

static void free_picture(const picture *result)
{
    free(result->rows.data);
    free(result->listed);
}

/* A cut that takes the values of a tag can change what the samples mean, so only raw ones are
 * compared in a TIFF. In a JPEG, a cut can take the DNL segment that changes the height. */
static void require_same_kept_pixels(const picture *whole, const picture *cut)
{
    const tv_image *image = &whole->image;
    if (cut->verdict != TV_INVALID || cut->rows.size != whole->rows.size ||
        cut->image.width != image->width || cut->image.bits_per_pixel != image->bits_per_pixel ||
        image->bits_per_pixel % 8 != 0)
        return;
    const size_t size = image->bits_per_pixel / 8;
    for (size_t i = 0; i < (size_t)image->width * image->height; i++)
        REQUIRE(cut->listed[i] ||
                memcmp(cut->rows.data + i * size, whole->rows.data + i * size, size) == 0);
}

static bool append(void *user, tv_span bytes)
{
    tv_buffer *stream = user;
    if (bytes.size > MAX_OUTPUT - stream->size)
        return false;
    if (bytes.size > 0)
        memcpy(stream->data + stream->size, bytes.data, bytes.size);
    stream->size += bytes.size;
    return true;
}

static bool require_cause(void *user, const tv_loss *loss)
{
    (void)user;
    REQUIRE(loss->cause[0]);
    return true;
}

/* The decoder takes only some kinds of JPEG, but every kind must be rebuilt so that it passes. */
static void rebuild_stream(tv_context *ctx, tv_span input)
{
    tv_buffer rebuilt = {fuzz_buffer(MAX_OUTPUT).data, 0};
    const tv_jpeg_salvage_job job = {
        .stream = input, .write = append, .lose = require_cause, .user = &rebuilt};
    if (tv_jpeg_salvage(ctx, &job) == TV_KEPT_PART) {
        const tv_span stream = {rebuilt.data, rebuilt.size};
        tv_context *again = tv_context_new(stream, NULL);
        REQUIRE(tv_passes(tv_jpeg_check(again, stream)) || tv_reached_limit(again));
        tv_context_free(again);
    }
    free(rebuilt.data);
}

static bool salvage_first_segment(void *ctx, const tv_node *node)
{
    tv_tiff_segment segment;
    tv_loss loss;
    if (node->kind != TV_NODE_LAYOUT || !tv_tiff_segment_at(NULL, node->as.layout, 0, &segment))
        return true;
    const uint64_t rows =
        tv_tiff_salvage_segment(ctx, node->as.layout, &segment, true, (tv_buffer){0}, &loss);
    REQUIRE(rows <= segment.height && rows * segment.row_size <= segment.size);
    return false;
}

static void salvage_without_decoder(tv_span input)
{
    fuzz_run run;
    fuzz_prepare(&run, input);
    tv_context *ctx = tv_context_new(input, &run.options);
    tv_context *walk = tv_context_new(input, &run.options);
    if (tv_identify(input) == TV_FORMAT_JPEG)
        rebuild_stream(ctx, input);
    else
        tv_walk_structure(walk, salvage_first_segment, ctx);
    REQUIRE(tv_finding_count(ctx) == 0 || tv_reached_limit(ctx));
    tv_context_free(walk);
    tv_context_free(ctx);
    fuzz_end(&run);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    uint64_t choices = fuzz_hash(input);
    const bool raw = fuzz_choose(&choices, 2) == 0;
    salvage_without_decoder(input);
    const picture whole = salvage(input, raw);
    if (whole.rows.size > 0 && tv_passes(whole.verdict)) {
        const size_t lost = 1 + (size_t)fuzz_choose(&choices, size / 2);
        const tv_buffer shorter = fuzz_copy((tv_span){data, size - lost});
        const picture cut = salvage((tv_span){shorter.data, shorter.size}, raw);
        if (raw || tv_identify(input) == TV_FORMAT_JPEG)
            require_same_kept_pixels(&whole, &cut);
        free_picture(&cut);
        free(shorter.data);
    }
    free_picture(&whole);
    return 0;
}
