/* Compares the picture of a file with that of its cleaned copy, by digests of what decoders give.
 */
#include "judge.h"

#include "oracles/reference/compare.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>
#include <tiffvet/decode.h>

#include <jpeglib.h>

/* FNV-1a, from a start of 0. */
static void digest_bytes(uint64_t *digest, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        *digest = (*digest ^ bytes[i]) * UINT64_C(0x100000001B3) + 1;
}

static void digest_number(uint64_t *digest, uint64_t number)
{
    digest_bytes(digest, (const uint8_t *)&number, sizeof number);
}

/* ---- libjpeg-turbo, with the settings of djpeg ---- */

typedef struct jpeg_reading {
    struct jpeg_decompress_struct reader;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
} jpeg_reading;

static void escape(j_common_ptr reader)
{
    longjmp(((jpeg_reading *)reader)->escape, 1);
}

static void stay_quiet(j_common_ptr reader)
{
    (void)reader;
}

static bool read_jpeg_rows(j_decompress_ptr reader, tv_span file, uint64_t limit, uint64_t *digest)
{
    jpeg_create_decompress(reader);
    jpeg_mem_src(reader, file.data, (unsigned long)file.size);
    jpeg_read_header(reader, TRUE);
    if ((uint64_t)reader->image_width * reader->image_height * (unsigned)reader->num_components >
        limit)
        return false;
    /* Smoothing guesses at the coefficients that a progressive file lacks. */
    reader->do_block_smoothing = FALSE;
    jpeg_start_decompress(reader);
    const JDIMENSION size = reader->output_width * (JDIMENSION)reader->output_components;
    JSAMPARRAY row = reader->mem->alloc_sarray((j_common_ptr)reader, JPOOL_IMAGE, size, 1);
    digest_number(digest, size);
    while (reader->output_scanline < reader->output_height &&
           jpeg_read_scanlines(reader, row, 1) == 1)
        digest_bytes(digest, row[0], size);
    return true;
}

static bool digest_jpeg(tv_span file, uint64_t limit, uint64_t *digest)
{
    jpeg_reading reading = {0};
    reading.reader.err = jpeg_std_error(&reading.errors);
    reading.errors.error_exit = escape;
    reading.errors.output_message = stay_quiet;
    volatile bool read = false;
    if (setjmp(reading.escape) == 0)
        read = read_jpeg_rows(&reading.reader, file, limit, digest);
    jpeg_destroy_decompress(&reading.reader);
    return read;
}

/* ---- libtiff ---- */

typedef struct tiff_reading {
    uint64_t digest;
    uint64_t segments_wanted, segments_read;
} tiff_reading;

static void on_directory(void *user, struct tiff *tiff, const reference_directory *where)
{
    tiff_reading *reading = user;
    uint32_t width = 0, height = 0;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &height);
    digest_number(&reading->digest, (uint64_t)width << 32 | height);
    digest_number(&reading->digest, where->is_sub_ifd);
    reading->segments_wanted +=
        TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
}

static void on_segment(void *user, uint64_t index, const uint8_t *samples, size_t size)
{
    tiff_reading *reading = user;
    (void)index;
    reading->segments_read++;
    digest_bytes(&reading->digest, samples, size);
}

static bool digest_tiff(tv_span file, uint64_t limit, uint64_t *digest)
{
    tiff_reading reading = {0};
    const reference_tiff_visitor visitor = {on_directory, on_segment, &reading};
    const reference_result result = reference_tiff(file.data, file.size, limit, &visitor);
    *digest = reading.digest;
    return result.outcome <= REFERENCE_WARNS && reading.segments_read == reading.segments_wanted;
}

/* ---- libtiffvet-decode ---- */

static bool digest_page(tv_decoder *decoder, const tv_decode_options *request, uint64_t *digest)
{
    const tv_image *image = tv_decode_begin(decoder, request);
    if (!image)
        return tv_decoder_refusal(decoder)->kind == TV_REFUSED_NO_IMAGE;
    digest_number(digest, (uint64_t)image->width << 32 | image->height);
    digest_number(digest, (uint64_t)image->photometric << 16 | image->orientation);
    const tv_buffer row = {malloc(image->row_size), image->row_size};
    bool read = row.data != NULL;
    for (uint32_t y = 0; read && y < image->height; y++) {
        read = tv_decode_read(decoder, 1, row);
        if (read)
            digest_bytes(digest, row.data, row.size);
    }
    free(row.data);
    return read;
}

static bool digest_pages(tv_span file, uint64_t limit, uint64_t *digest)
{
    enum { MOST_PAGES = 1000 };
    tv_options options = reference_options();
    options.input_is_private = true;
    tv_decoder *decoder = tv_decoder_new(file, &options);
    const uint64_t pages = tv_identify(file) == TV_FORMAT_JPEG ? 1 : tv_decoder_page_count(decoder);
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.raw = true;
    request.max_output = limit;
    bool read = pages > 0 && pages <= MOST_PAGES;
    for (; read && request.page < pages; request.page++)
        read = digest_page(decoder, &request, digest);
    tv_decoder_free(decoder);
    return read;
}

/* ---- The comparison ---- */

static bool found_any(const tv_context *ctx, const char *const *rules)
{
    for (; *rules; rules++)
        if (cleaning_found(ctx, *rules))
            return true;
    return false;
}

/* With no PhotometricInterpretation, libtiff hands out JPEG's components and not colours. */
static bool has_guessed_ycbcr(const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (strstr(tv_finding_at(ctx, i)->message, "YCbCr is assumed"))
            return true;
    return false;
}

const char *cleaning_compare(tv_span before, tv_span after, uint64_t limit,
                             cleaning_witness *witness)
{
    /* With these, the reference misreads the input, or hands out its samples in another shape. */
    static const char *const unlike_to_reference[] = {
        "tiff.old-jpeg",
        "tiff.ifd.alias",
        "tiff.layout.tile-size",
        "tiff.jpeg.last-strip-padded",
        "reader.tiff.subsampled-planes",
        "reader.tiff.absent-segment",
        "zlib.size.surplus", /* libdeflate leaves the end of such a strip unwritten */

        "jpeg.dnl.redefines-height",
        NULL};
    const tv_options options = reference_options();
    tv_context *ctx = tv_context_new(before, &options);
    tv_check(ctx);
    const bool reference_applies = !found_any(ctx, unlike_to_reference) && !has_guessed_ycbcr(ctx);
    /* The sub-image of a page that holds no image becomes a page. */
    const bool pages_apply = !cleaning_found(ctx, "reader.tiff.no-image");
    tv_context_free(ctx);

    uint64_t first = 0, second = 0;
    if (digest_pages(before, limit, &first)) {
        const bool same = digest_pages(after, 2 * limit, &second) && first == second;
        if (!same && pages_apply)
            return "libtiffvet-decode finds other samples, colours or orientation";
        *witness = same ? WITNESS_DECODER : WITNESS_NONE;
    }
    bool (*digest_of)(tv_span, uint64_t, uint64_t *) =
        tv_identify(before) == TV_FORMAT_JPEG ? digest_jpeg : digest_tiff;
    first = second = 0;
    if (reference_applies && digest_of(before, limit, &first)) {
        if (!digest_of(after, 2 * limit, &second) || first != second)
            return "the reference finds other samples";
        *witness = WITNESS_REFERENCE;
    }
    return NULL;
}
