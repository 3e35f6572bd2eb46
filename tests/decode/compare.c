/* Usage: compare [-v] FILE...
 * Decodes and converts every page of each file, and holds the results against libjpeg-turbo and
 * libtiff. It prints each failure, a count for each kind of comparison, and the totals. With -v
 * it also prints each refusal. */
#include "support.h"

#include <stdlib.h>
#include <string.h>
#include <tiffvet/unpack.h>

/* Larger images are refused by the library's own limit, which keeps this quick. */
static const uint64_t max_output = UINT64_C(64) << 20;
enum { MAX_PAGES = 8 };
/* The deepest DCT samples that each reference reads. libtiff's depth is fixed when it is built. */
enum { LIBJPEG_BITS = HAS_12_BIT_JPEG ? 12 : 8, LIBTIFF_BITS = 8 };

typedef enum comparison {
    JPEG_PIXELS,
    TIFF_SAMPLES,
    TIFF_JPEG_PIXELS,
    TIFF_COLORS,
    OLD_JPEG_COLORS,
    TO_TIFF,
    ROUND_TRIP,
    TO_JPEG,
    INVALID_REFUSED,
    OTHER_REFUSED,
    COMPARISON_COUNT
} comparison;

static const char *const names[COMPARISON_COUNT] = {
    "JPEG pixels equal libjpeg-turbo's",
    "TIFF samples equal libtiff's",
    "JPEG-in-TIFF pixels equal libtiff's",
    "TIFF colours are within 1 of libtiff's",
    "old-style JPEG in pieces is within 3 of libtiff's colours",
    "JPEG to TIFF is valid, and has the same samples",
    "JPEG to TIFF to JPEG is valid, and has the same coefficients",
    "TIFF to JPEG is valid, and has the same samples",
    "an invalid file is refused",
    "another refusal is for a documented reason",
};

typedef struct scores {
    const char *path;
    uint64_t page;
    bool verbose;
    bool in_pieces; /* the file has old-style JPEG that must be put together */
    unsigned passed[COMPARISON_COUNT], failed;
} scores;

static void expect(scores *tally, comparison kind, bool holds, const char *detail)
{
    tally->passed[kind] += holds;
    tally->failed += !holds;
    if (!holds)
        printf("FAIL %s, page %u: %s: %s\n", tally->path, (unsigned)tally->page, names[kind],
               detail);
}

/* True if it was not refused. */
static bool accepted(scores *tally, const outcome *result)
{
    static const char *const reasons[] = {"the file is unverified",
                                          "only the raw samples",
                                          "(Compression 6)",
                                          ") is not supported",
                                          "libjpeg-turbo takes at most",
                                          "Fractional sampling",
                                          "lossless JPEG is converted only",
                                          "chunky subsampled YCbCr",
                                          "padded differently",
                                          "nonconforming stream",
                                          "where the tags need",
                                          "Predictor 3489"};
    if (!result->refused)
        return true;
    bool known = result->kind == TV_REFUSED_LOSSY || result->kind == TV_REFUSED_LIMIT ||
                 result->kind == TV_REFUSED_NO_IMAGE;
    for (size_t i = 0; result->kind == TV_REFUSED_UNSUPPORTED && i < COUNT_OF(reasons); i++)
        known |= strstr(result->message, reasons[i]) != NULL;
    known |= !HAS_12_BIT_JPEG && strstr(result->message, "12-bit DCT") != NULL;
    /* Damage to a further image of an MPF file leaves the file passing, and that page refused. */
    known |= strstr(result->message, "but this page does not") != NULL;
    if (tally->verbose)
        printf("refused %s: %s\n", tally->path, result->message);
    expect(tally, OTHER_REFUSED, known, result->message);
    return false;
}

static bool same_picture(const picture *a, const picture *b)
{
    return !a->outcome.refused && !b->outcome.refused && a->image.width == b->image.width &&
           a->image.height == b->image.height && a->image.row_size == b->image.row_size &&
           memcmp(a->data, b->data, a->image.row_size * a->image.height) == 0;
}

/* It frees `theirs`. A reference that cannot read the file has nothing to say. */
static void compare_pictures(scores *tally, comparison kind, const picture *ours, picture theirs)
{
    if (!theirs.outcome.refused)
        expect(tally, kind, same_picture(ours, &theirs), "they differ");
    free(theirs.data);
}

static uint16_t tag_of(TIFF *tiff, uint32_t tag)
{
    uint16_t value = UINT16_MAX;
    TIFFGetField(tiff, tag, &value);
    return value;
}

/* Holds our pixels against libtiff's RGBA interface, unless that reports an error. */
static void compare_rgba(scores *tally, comparison kind, tiff_witness *witness, const picture *ours,
                         int tolerance)
{
    const tv_image *image = &ours->image;
    if (image->bits_per_sample > 8 || image->orientation != 1)
        return;
    uint32_t *raster = must_allocate((size_t)image->width * image->height, sizeof *raster);
    const unsigned errors = witness->errors;
    if (TIFFReadRGBAImageOriented(witness->tiff, image->width, image->height, raster,
                                  ORIENTATION_TOPLEFT, 1) &&
        witness->errors == errors && !witness->misread_old_jpeg) {
        bool close = true;
        const size_t samples = image->samples_per_pixel;
        for (size_t i = 0; i < image->row_size * image->height; i++)
            close &= abs(ours->data[i] * 255 / image->max_value -
                         (int)(raster[i / samples] >> 8 * (i % samples) & 0xFF)) <= tolerance;
        expect(tally, kind, close, "they differ");
    }
    free(raster);
}

/* Where libtiff's RGBA interface has the same aim as we have: no alpha, and no chroma. */
static void compare_colors(scores *tally, tiff_witness *witness, const picture *ours)
{
    uint16_t extra_count = 0, *extra;
    TIFFGetField(witness->tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extra);
    if (tag_of(witness->tiff, TIFFTAG_PHOTOMETRIC) <= PHOTOMETRIC_SEPARATED && extra_count == 0 &&
        tag_of(witness->tiff, TIFFTAG_SAMPLEFORMAT) != SAMPLEFORMAT_INT)
        compare_rgba(tally, TIFF_COLORS, witness, ours, 1);
}

static bool has_floats(TIFF *tiff, uint32_t tag, const float *expected, size_t count)
{
    const float *values = expected;
    bool same = true;
    TIFFGetField(tiff, tag, &values);
    for (size_t i = 0; i < count; i++)
        same &= values[i] == expected[i];
    return same;
}

/* libtiff's JPEG codec converts as JFIF does, whatever the tags say. */
static bool is_jfif_in_tiff(TIFF *tiff)
{
    return tag_of(tiff, TIFFTAG_COMPRESSION) == COMPRESSION_JPEG &&
           tag_of(tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR &&
           tag_of(tiff, TIFFTAG_PLANARCONFIG) != PLANARCONFIG_SEPARATE &&
           tag_of(tiff, TIFFTAG_YCBCRPOSITIONING) != YCBCRPOSITION_COSITED &&
           has_floats(tiff, TIFFTAG_YCBCRCOEFFICIENTS, (float[]){0.299f, 0.587f, 0.114f}, 3) &&
           has_floats(tiff, TIFFTAG_REFERENCEBLACKWHITE, (float[]){0, 255, 128, 255, 128, 255}, 6);
}

static bool open_page(tiff_witness *witness, tv_span file, uint64_t page)
{
    open_witness(witness, file);
    return witness->tiff && TIFFSetDirectory(witness->tiff, (tdir_t)page);
}

static void compare_with_libtiff(scores *tally, tv_span file, const picture *raw,
                                 const picture *pixels)
{
    tiff_witness witness;
    if (open_page(&witness, file, tally->page)) {
        picture theirs = libtiff_picture(&witness, false);
        theirs.outcome.refused |= witness.misread_old_jpeg;
        compare_pictures(tally, TIFF_SAMPLES, raw, theirs);
        if (pixels && is_jfif_in_tiff(witness.tiff))
            compare_pictures(tally, TIFF_JPEG_PIXELS, pixels, libtiff_picture(&witness, true));
        else if (pixels && !tally->in_pieces)
            compare_colors(tally, &witness, pixels);
    }
    close_witness(&witness);
    if (!pixels || !tally->in_pieces)
        return;
    /* libtiff cannot rewind old-style JPEG, so this takes a new handle. It scales YCbCr by
     * ReferenceBlackWhite in integers, which costs up to 3 levels. */
    if (open_page(&witness, file, tally->page))
        compare_rgba(tally, OLD_JPEG_COLORS, &witness, pixels, 3);
    close_witness(&witness);
}

/* Whether a reference that reads samples of up to `bits` can read this process at this size. */
static bool is_readable_dct(tv_span jpeg, unsigned bits)
{
    tv_jpeg_frame frame;
    return tv_jpeg_find_frame(NULL, jpeg, &frame) && frame.precision <= bits &&
           frame.mode != TV_JPEG_LOSSLESS && frame.width <= 65500 && frame.height <= 65500;
}

/* With libjpeg-turbo 2.1, 12-bit DCT has no samples to compare. */
static bool keeps_samples(const converted *output, const picture *raw)
{
    picture again = decode_file(span_of(output->file), true);
    const bool same = raw->outcome.refused || same_picture(raw, &again);
    free(again.data);
    return same && check_file(span_of(output->file)) == TV_VALID;
}

static bool libjpeg_reads(tv_span file)
{
    const picture theirs = libjpeg_picture(file);
    free(theirs.data);
    return !theirs.outcome.refused;
}

static bool libtiff_reads(tv_span file, const picture *pixels)
{
    tiff_witness witness;
    open_witness(&witness, file);
    if (!witness.tiff)
        return false;
    const picture theirs = libtiff_picture(&witness, is_jfif_in_tiff(witness.tiff));
    const bool same = same_picture(pixels, &theirs) && witness.warnings + witness.errors == 0;
    free(theirs.data);
    close_witness(&witness);
    return same;
}

static void compare_round_trip(scores *tally, tv_span file, const converted *tiff,
                               const picture *raw, const picture *pixels)
{
    const bool readable = is_readable_dct(file, LIBTIFF_BITS);
    expect(tally, TO_TIFF,
           keeps_samples(tiff, raw) && (!readable || libtiff_reads(span_of(tiff->file), pixels)),
           "it does not");
    converted back = convert_file(span_of(tiff->file));
    bool kept = !back.outcome.refused && keeps_samples(&back, raw) && !*back.omitted;
    if (kept && is_readable_dct(file, LIBJPEG_BITS))
        kept = libjpeg_reads(file) ? same_coefficients(file, span_of(back.file))
                                   : libjpeg_reads(span_of(back.file));
    expect(tally, ROUND_TRIP, kept, back.outcome.refused ? back.outcome.message : back.omitted);
    free(back.file.data);
}

static void compare_page(scores *tally, tv_span file, tv_decoder *decoder)
{
    const bool jpeg = tv_identify(file) == TV_FORMAT_JPEG;
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.page = tally->page;
    request.max_output = max_output;
    picture pixels = decode_page(decoder, &request);
    request.raw = true;
    picture raw = decode_page(decoder, &request);
    converted output = convert_page(decoder, &request);

    const bool has_raw = accepted(tally, &raw.outcome);
    const bool has_pixels = has_raw && accepted(tally, &pixels.outcome);
    if (jpeg && has_pixels)
        compare_pictures(tally, JPEG_PIXELS, &pixels, libjpeg_picture(file));
    if (!jpeg && has_raw)
        compare_with_libtiff(tally, file, &raw, has_pixels ? &pixels : NULL);
    const bool has_output = accepted(tally, &output.outcome);
    if (jpeg && has_output)
        compare_round_trip(tally, file, &output, &raw, &pixels);
    if (!jpeg && has_output)
        expect(tally, TO_JPEG,
               keeps_samples(&output, &raw) &&
                   (!is_readable_dct(span_of(output.file), LIBJPEG_BITS) ||
                    libjpeg_reads(span_of(output.file))),
               "it does not");
    free(pixels.data);
    free(raw.data);
    free(output.file.data);
}

static bool has_finding(const tv_decoder *decoder, const char *rule)
{
    const tv_finding *finding;
    for (size_t i = 0; (finding = tv_finding_at(tv_decoder_findings(decoder), i)); i++)
        if (tv_rule_matches(finding->rule, rule))
            return true;
    return false;
}

/* A further image of an MPF file is a JPEG file of its own, and the references read it as one. */
typedef struct image_search {
    uint64_t images_left;
    tv_span found;
} image_search;

static bool find_image(void *user, const tv_node *node)
{
    image_search *search = user;
    if (tv_is_further_image(node) && --search->images_left == 0)
        search->found = node->bytes;
    return search->images_left > 0;
}

static tv_span file_of_page(tv_span file, uint64_t page)
{
    image_search search = {.images_left = page, .found = file};
    if (page == 0 || tv_identify(file) != TV_FORMAT_JPEG)
        return file;
    tv_context *ctx = tv_context_new(file, NULL);
    (void)tv_walk_structure(ctx, find_image, &search);
    tv_context_free(ctx);
    return search.found;
}

static void compare_file(scores *tally, tv_span file)
{
    tv_options limits;
    tv_options_init(&limits);
    limits.max_memory = TV_DECODE_MAX_MEMORY;
    limits.unpacker = tv_standard_unpacker();
    tv_decoder *decoder = tv_decoder_new(file, &limits);
    const uint64_t pages = tv_decoder_page_count(decoder);
    tally->in_pieces = has_finding(decoder, "tiff.old-jpeg.assembled");
    for (tally->page = 0; tally->page < pages && tally->page < MAX_PAGES; tally->page++)
        compare_page(tally, file_of_page(file, tally->page), decoder);
    if (pages == 0 || tv_decoder_verdict(decoder) == TV_INVALID) {
        const picture none = decode_page(decoder, NULL);
        if (tv_decoder_verdict(decoder) == TV_INVALID)
            expect(tally, INVALID_REFUSED,
                   none.outcome.refused && none.outcome.kind == TV_REFUSED_INVALID, "it is not");
        else
            accepted(tally, &none.outcome);
        free(none.data);
    }
    tv_decoder_free(decoder);
}

int main(int argc, char **argv)
{
    scores tally = {.verbose = argc > 1 && strcmp(argv[1], "-v") == 0};
    for (int i = 1 + tally.verbose; i < argc; i++) {
        const bytes file = read_file(tally.path = argv[i]);
        compare_file(&tally, (tv_span){file.data, file.size});
        free(file.data);
    }
    unsigned passed = 0;
    for (size_t i = 0; i < COMPARISON_COUNT; i++) {
        printf("%6u  %s\n", tally.passed[i], names[i]);
        passed += i == OTHER_REFUSED ? 0 : tally.passed[i];
    }
    /* A witness that refused everything would otherwise pass for agreement. */
    static const comparison witnessed[] = {JPEG_PIXELS, TIFF_SAMPLES, TIFF_JPEG_PIXELS, TIFF_COLORS,
                                           OLD_JPEG_COLORS};
    tally.path = "all the files";
    for (size_t i = 0; i < COUNT_OF(witnessed); i++)
        if (tally.passed[witnessed[i]] == 0)
            expect(&tally, witnessed[i], false, "the reference read none");
    printf("%u passed, %u failed\n", passed, tally.failed);
    return tally.failed > 0;
}
