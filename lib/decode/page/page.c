/* Opens a page, and works out its codec, sample depths and colours from its tags. */
#include "decode/page/page.h"

#include <math.h>

static const double jfif_luma[3] = {0.299, 0.587, 0.114};

enum { PHOTOMETRIC_LINEAR_RAW = 34892 };
enum { MAX_BITS = 128 }; /* of a sample, as in tv_tiff_layout */
enum { COSITED = 2, SAMPLE_UNDEFINED = 4 /* TIFF 6.0 section 19: to be read as unsigned */ };
enum { ROW_COST = 32 }; /* the fewest bytes charged for a row, since even a narrow one takes time */

enum { PADDING_WORK = 10 }; /* for a byte of a tile that lies outside the image */
enum { SAMPLE_WORK = 30 };  /* for the several passes that a request makes over a pixel's samples */

void tv_tag_reals(const tv_tiff_ifd *ifd, uint16_t tag, double *values, size_t count)
{
    tv_tiff_entry entry;
    double read[TV_MAX_TAG_REALS];
    if (!tv_tiff_find(ifd, tag, &entry))
        return;
    for (size_t i = 0; i < count; i++)
        if (!tv_tiff_get_real(&entry, i, &read[i]))
            return;
    memcpy(values, read, count * sizeof *read);
}

uint16_t tv_page_format(const tv_page *page, uint16_t sample)
{
    uint64_t format = page->layout.sample_format;
    if (sample > 0)
        (void)tv_tiff_get_unsigned(&page->formats, sample, &format);
    return format == SAMPLE_UNDEFINED ? TV_SAMPLE_UNSIGNED : (uint16_t)format;
}

static void read_formats(tv_page *page)
{
    (void)tv_tiff_find(&page->layout.ifd, TV_TAG_SAMPLE_FORMAT, &page->formats);
    page->is_unsigned = true;
    for (uint16_t i = 0; page->is_unsigned && i < page->layout.samples_per_pixel; i++)
        page->is_unsigned = tv_page_format(page, i) == TV_SAMPLE_UNSIGNED;
}

/* The bytes that an area of pixels counts for against max_output. */
static uint64_t area_cost(uint64_t width, uint64_t height, uint64_t pixel_size)
{
    return tv_saturating_multiply(tv_max(tv_saturating_multiply(width, pixel_size), ROW_COST),
                                  height);
}

bool tv_charge_page(const tv_page *page, uint64_t output_size)
{
    const tv_tiff_layout *layout = &page->layout;
    uint64_t pixel_size = 0; /* each sample counts as a whole number of bytes */
    for (uint16_t sample = 0; sample < layout->samples_per_pixel; sample++)
        pixel_size += tv_divide_up(tv_page_bits(page, sample), 8);
    const uint64_t width = (uint64_t)layout->segments_across * layout->segment_width;
    const uint64_t height =
        layout->tiled ? (uint64_t)layout->segments_down * layout->segment_height : layout->height;
    const uint64_t stored = area_cost(width, height, pixel_size);
    const uint64_t shown = area_cost(layout->width, layout->height, pixel_size);
    /* An ordinary file may have as much padding as picture, and max_output bounds that much. Only
     * the padding beyond it is charged as work. */
    const uint64_t padding = stored - tv_min(stored, tv_saturating_multiply(shown, 2));
    return tv_charge_output(page->decoder, tv_max(stored, output_size)) &&
           tv_charge_work(page->decoder, tv_saturating_multiply(padding, PADDING_WORK));
}

/* ---- A page of a TIFF ---- */

/* Whether the stream's markers, and not PhotometricInterpretation, say what its colours are. */
static bool is_color_in_markers(const tv_page *page)
{
    const tv_tiff_layout *layout = &page->layout;
    tv_tiff_entry entry;
    /* Writers of old-style JPEG mislabel YCbCr as RGB. */
    if (page->is_assembled && page->model == TV_MODEL_RGB)
        return true;
    /* In lossy DNG, the tag describes the samples after the JPEG decoder has converted them from
     * YCbCr, and not the samples that are stored. */
    if (layout->compression == TV_COMPRESSION_LOSSY_DNG && !layout->planar &&
        (layout->photometric == PHOTOMETRIC_LINEAR_RAW || page->model == TV_MODEL_RGB))
        return layout->samples_per_pixel == 1 || layout->samples_per_pixel == 3;
    /* With no tag, YCbCr is only the checker's guess. */
    return page->model == TV_MODEL_YCBCR && !tv_tiff_find(&page->tags, TV_TAG_PHOTOMETRIC, &entry);
}

static void take_color_from_markers(tv_page *page, tv_span stream)
{
    const bool is_rgb = tv_page_read_markers(page, stream) == TV_MODEL_RGB;
    if (page->layout.samples_per_pixel == 1) {
        page->model = TV_MODEL_GREY;
        return;
    }
    page->model = is_rgb ? TV_MODEL_RGB : TV_MODEL_YCBCR;
    /* Old-style JPEG in pieces is assembled from the layout, which must therefore stay as the
     * checker saw it. */
    if (!page->is_assembled)
        page->layout.photometric = is_rgb ? TV_PHOTOMETRIC_RGB : TV_PHOTOMETRIC_YCBCR;
}

static bool find_first_frame(tv_page *page)
{
    tv_tiff_segment segment = {.absent = true};
    for (uint64_t i = 0; i < page->layout.segment_count && segment.absent; i++) {
        if (!tv_page_segment(page, i, &segment))
            return false;
        if (!page->decoder->salvages || page->is_assembled || segment.absent)
            continue;
        /* A damaged segment may have no frame, and a later one then describes the page. */
        if (!tv_charge_segment(page, &segment))
            return false;
        segment.absent = !tv_jpeg_find_frame(NULL, segment.data, &page->frame);
        page->frame.component_count = 0;
    }
    tv_span stream = segment.data;
    if (!segment.absent && ((page->is_assembled && !tv_page_assemble(page, &segment, &stream)) ||
                            !tv_page_find_frame(page, segment.index, stream, &page->frame)))
        return false;
    if (is_color_in_markers(page))
        take_color_from_markers(page, stream);
    return true;
}

static bool open_codec(tv_page *page)
{
    const uint16_t compression = page->layout.compression;
    const tv_tiff_codec *codec = tv_tiff_find_codec(compression);
    if (!codec || codec->kind == TV_CODEC_UNVERIFIED)
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "Compression %u (%s) is not supported", compression,
                         codec ? codec->name : "unknown");
    if (!tv_tiff_codec_is_available(codec, page->decoder->options.unpacker))
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "Compression %u (%s) is not supported: this program was built without %s",
                         compression, codec->name, codec->library);
    page->jpeg = codec->kind != TV_CODEC_BYTES;
    page->is_assembled = codec->kind == TV_CODEC_OLD_JPEG;
    /* libtiff repeats the chroma of old-style JPEG, which also leaves no seam between pieces. */
    page->repeats_chroma = page->is_assembled;
    return !page->jpeg || find_first_frame(page);
}

static const tv_color_model models[] = {
    [TV_PHOTOMETRIC_WHITE_IS_ZERO] = TV_MODEL_WHITE_IS_ZERO,
    [TV_PHOTOMETRIC_BLACK_IS_ZERO] = TV_MODEL_GREY,
    [TV_PHOTOMETRIC_RGB] = TV_MODEL_RGB,
    [TV_PHOTOMETRIC_PALETTE] = TV_MODEL_PALETTE,
    [TV_PHOTOMETRIC_MASK] = TV_MODEL_GREY,
    [TV_PHOTOMETRIC_SEPARATED] = TV_MODEL_CMYK,
    [TV_PHOTOMETRIC_YCBCR] = TV_MODEL_YCBCR,
    [TV_PHOTOMETRIC_CIELAB] = TV_MODEL_CIELAB,
    [TV_PHOTOMETRIC_ICCLAB] = TV_MODEL_ICCLAB,
};

static tv_color_model tiff_model(uint16_t photometric)
{
    return photometric < TV_COUNT_OF(models) ? models[photometric] : TV_MODEL_UNKNOWN;
}

uint16_t tv_page_photometric(const tv_page *page)
{
    /* For old-style JPEG in pieces, the markers may have chosen between RGB and YCbCr without
     * changing the layout, so the model has the answer. */
    const bool markers_may_decide =
        page->is_assembled && (page->model == TV_MODEL_YCBCR || page->model == TV_MODEL_RGB);
    if (page->whole_stream.size == 0 && !markers_may_decide)
        return page->layout.photometric;
    for (size_t i = 0; page->model != TV_MODEL_UNKNOWN && i < TV_COUNT_OF(models); i++)
        if (models[i] == page->model)
            return (uint16_t)i;
    return TV_NO_PHOTOMETRIC;
}

static bool read_depths(tv_page *page)
{
    const tv_tiff_layout *layout = &page->layout;
    uint16_t *depths =
        tv_pool_take(&page->decoder->pool, layout->samples_per_pixel, sizeof *depths);
    if (!depths)
        return false;
    uint64_t total = 0;
    bool read = true;
    for (uint16_t i = 0; i < layout->samples_per_pixel; i++) {
        uint64_t bits = 0;
        read &= tv_tiff_get_unsigned(&layout->bits, i, &bits) && bits > 0 && bits <= MAX_BITS;
        total += depths[i] = (uint16_t)bits;
    }
    page->depths = depths;
    return (read && total == layout->bits_per_pixel) ||
           tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                     "BitsPerSample does not give the depth of each sample");
}

static bool open_tiff(tv_page *page)
{
    tv_decoder *decoder = page->decoder;
    const uint64_t number = decoder->request.page;
    const bool has_ifd = number < decoder->ifd_count;
    page->stack_offset = has_ifd ? 0 : number * decoder->plane_size;
    const bool parsed = tv_tiff_parse_ifd(NULL, &decoder->tiff, decoder->ifds[has_ifd ? number : 0],
                                          TV_IFD_IMAGE, &page->tags);
    const tv_tiff_content content = parsed ? tv_tiff_content_of(&page->tags) : TV_CONTENT_NONE;
    if (content == TV_CONTENT_NONE || content == TV_CONTENT_PREVIEW)
        return tv_refuse(decoder, TV_REFUSED_NO_IMAGE,
                         "the page holds no image in strips or tiles; it may be a thumbnail");
    if (tv_tiff_find_whole_jpeg(decoder->codec, &page->tags, &page->whole_stream))
        return tv_page_open_old_jpeg(page);
    if (content == TV_CONTENT_STREAM)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "the page has no strips or tiles, and its old-style JPEG (Compression 6) "
                         "is not one whole stream");
    if (!tv_tiff_parse_layout(decoder->codec, &page->tags, &page->layout))
        return tv_refuse_for_finding(decoder, TV_REFUSED_UNSUPPORTED,
                                     "the page's tags describe no image that can be decoded",
                                     decoder->codec);
    page->model = tiff_model(page->layout.photometric);
    return (!page->layout.mixed_depth || read_depths(page)) && open_codec(page);
}

/* ---- Colour ---- */

/* Value number `index` of the ReferenceBlackWhite that JFIF implies at this page's depth. These
 * values are also used when the tag is missing, because Technical Note 2 calls TIFF 6.0's default
 * inappropriate for YCbCr. */
static double jfif_reference(const tv_page *page, size_t index)
{
    const double levels = ldexp(1, tv_page_bits(page, (uint16_t)(index / 2)));
    if (index % 2 == 1)
        return levels - 1;
    return index == 0 ? 0 : levels / 2;
}

bool tv_is_jfif_ycbcr(const tv_page *page)
{
    bool same = page->model == TV_MODEL_YCBCR;
    /* Writers round the coefficients differently: 0.2989 is common. */
    for (size_t i = 0; i < TV_COUNT_OF(page->luma); i++)
        same &= fabs(page->luma[i] - jfif_luma[i]) < 0.0005;
    for (size_t i = 0; i < TV_COUNT_OF(page->reference); i++)
        same &= fabs(page->reference[i] - jfif_reference(page, i)) < 0.01;
    return same;
}

static void read_ycbcr_tags(tv_page *page)
{
    const tv_tiff_ifd *ifd = &page->layout.ifd;
    memcpy(page->luma, jfif_luma, sizeof page->luma);
    for (size_t i = 0; i < TV_COUNT_OF(page->reference); i++)
        page->reference[i] = jfif_reference(page, i);
    tv_tag_reals(ifd, TV_TAG_YCBCR_COEFFICIENTS, page->luma, TV_COUNT_OF(page->luma));
    tv_tag_reals(ifd, TV_TAG_REFERENCE_BLACK_WHITE, page->reference, TV_COUNT_OF(page->reference));
    /* Some writers store TIFF 6.0's default, which puts chroma's zero at code 0. Unsigned chroma
     * could then never be negative, so JFIF's zero is used instead. */
    for (size_t i = 2; i <= 4 && page->layout.sample_format == TV_SAMPLE_UNSIGNED; i += 2)
        if (page->reference[i] == 0 && page->reference[i + 1] == jfif_reference(page, i + 1))
            page->reference[i] = jfif_reference(page, i);
    page->says_cosited = tv_tiff_number(ifd, TV_TAG_YCBCR_POSITIONING, 0) == COSITED;
    page->cosited = page->says_cosited && page->chroma_h * page->chroma_v != 1;
}

/* Sets chroma_h and chroma_v. Only the ratios of a frame's sampling factors matter: 2x2, 1x2, 1x2
 * is the same sampling as 2x1, 1x1, 1x1. */
static void find_subsampling(tv_page *page)
{
    const tv_jpeg_frame *frame = &page->frame;
    page->chroma_h = page->layout.subsampling_h;
    page->chroma_v = page->layout.subsampling_v;
    if (frame->component_count == 0 || page->layout.planar)
        return;
    const tv_jpeg_component *chroma = &frame->components[frame->component_count < 3 ? 0 : 1];
    bool regular = frame->max_h % chroma->h == 0 && frame->max_v % chroma->v == 0;
    for (unsigned i = 0; i < frame->component_count; i++) {
        const bool reduced = frame->component_count >= 3 && tv_is_chroma(i);
        regular &= frame->components[i].h == (reduced ? chroma->h : frame->max_h) &&
                   frame->components[i].v == (reduced ? chroma->v : frame->max_v);
    }
    page->chroma_h = (uint8_t)(regular ? frame->max_h / chroma->h : 0);
    page->chroma_v = (uint8_t)(regular ? frame->max_v / chroma->v : 0);
}

bool tv_page_open(tv_decoder *decoder, tv_page *page)
{
    *page = (tv_page){.decoder = decoder};
    if (!(decoder->is_jpeg ? tv_page_open_jpeg(page) : open_tiff(page)))
        return false;
    if (!tv_charge_work(decoder, (uint64_t)page->layout.samples_per_pixel * SAMPLE_WORK))
        return false;
    read_formats(page);
    find_subsampling(page);
    if (page->model == TV_MODEL_YCBCR)
        read_ycbcr_tags(page);
    const uint64_t orientation = tv_tiff_number(&page->tags, TV_TAG_ORIENTATION, 1);
    page->orientation = orientation >= 1 && orientation <= 8 ? (uint16_t)orientation : 1;
    return true;
}
