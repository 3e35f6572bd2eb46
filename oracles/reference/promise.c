#include "promise.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <tiffio.h>
#include <tiffvet/unpack.h>

/* An IFD that tiffvet took for image data, and how much of it was read. */
typedef struct image_read {
    uint64_t offset;
    uint64_t segments;
    bool has_stream;
    bool is_page;
} image_read;

typedef struct judgement {
    image_read *images;
    size_t image_count;
    char *breach;
} judgement;

static bool note_image(void *user, const tv_node *node)
{
    judgement *j = user;
    if (node->metadata)
        return true;
    if (node->kind == TV_NODE_IFD) {
        image_read *images = realloc(j->images, (j->image_count + 1) * sizeof *images);
        if (!images)
            return false;
        images[j->image_count++] =
            (image_read){.offset = node->as.ifd->offset, .is_page = node->depth == 1};
        j->images = images;
    } else if (j->image_count > 0) {
        image_read *image = &j->images[j->image_count - 1];
        image->segments += node->kind == TV_NODE_TIFF_SEGMENT;
        image->has_stream |= node->kind == TV_NODE_JPEG;
    }
    return true;
}

static bool was_read_in_full(const image_read *image, TIFF *tiff)
{
    uint16_t compression = 0;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    if (compression == COMPRESSION_OJPEG && image->has_stream)
        return true;
    /* Old-style JPEG in pieces is read a segment at a time, as any other codec is. */
    return image->segments >=
           (TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff));
}

static void require_read(void *user, TIFF *tiff, const reference_directory *where)
{
    const judgement *j = user;
    for (const image_read *image = j->images; image < j->images + j->image_count; image++)
        if (image->offset == where->offset && (image->is_page || where->is_sub_ifd) &&
            was_read_in_full(image, tiff))
            return;
    snprintf(j->breach, REFERENCE_BREACH_SIZE,
             "libtiff reaches the IFD at %" PRIu64 ", which was not read in full as %s",
             where->offset, where->is_sub_ifd ? "an image" : "a page");
}

typedef enum scope { DAMAGE, EVERY_COMPLAINT } scope;

static void require_accounts(const judgement *j, const tv_context *ctx, const char *decoder,
                             const reference_result *result, scope judged)
{
    for (size_t i = 0; i < result->complaint_count && !*j->breach; i++) {
        const reference_complaint *complaint = &result->complaints[i];
        if ((judged == EVERY_COMPLAINT || reference_finds_damage(complaint)) &&
            !reference_is_accounted_for(complaint, ctx))
            snprintf(j->breach, REFERENCE_BREACH_SIZE,
                     "no finding accounts for what %s says of page %" PRIu64 ": %s", decoder,
                     complaint->page, complaint->message);
    }
}

static void ask_references(judgement *j, const tv_context *ctx, tv_span file, uint64_t limit,
                           scope judged)
{
    if (tv_identify(file) == TV_FORMAT_JPEG) {
        const reference_result jpeg = reference_jpeg(file.data, file.size, limit, NULL);
        require_accounts(j, ctx, "libjpeg-turbo", &jpeg, judged);
        return;
    }
    const reference_tiff_visitor visitor = {require_read, NULL, j};
    const reference_result tiff = reference_tiff(file.data, file.size, limit, &visitor);
    /* At its limit on memory, libtiff goes on to blame the file. */
    if (tiff.outcome != REFERENCE_TOO_LARGE)
        require_accounts(j, ctx, "libtiff", &tiff, judged);
    uint64_t stream_count;
    const reference_result zlib =
        reference_zlib_in_tiff(file.data, file.size, limit, &stream_count);
    require_accounts(j, ctx, "zlib", &zlib, EVERY_COMPLAINT);
}

bool reference_promise_is_kept(tv_span file, uint64_t limit, char breach[REFERENCE_BREACH_SIZE])
{
    judgement j = {.breach = breach};
    *breach = '\0';
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    options.max_findings = UINT64_MAX;
    tv_context *ctx = tv_context_new(file, &options);
    const tv_verdict verdict = tv_walk(ctx, note_image, &j);
    if (tv_passes(verdict))
        ask_references(&j, ctx, file, limit, verdict == TV_VALID ? EVERY_COMPLAINT : DAMAGE);
    tv_context_free(ctx);
    free(j.images);
    return !*breach;
}
