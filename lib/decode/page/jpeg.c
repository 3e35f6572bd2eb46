/* A page that is one whole JPEG stream: a JPEG file, or old-style JPEG in a TIFF. */
#include "decode/page/page.h"
#include "jpeg/exif.h"

enum { NO_ADOBE_SEGMENT = -1, JFIF_HEADER_SIZE = 14 };

/* No standard settles this. The order of the tests is libjpeg-turbo's. */
static tv_color_model jpeg_model(const tv_jpeg_frame *frame, bool jfif, int adobe_transform)
{
    const tv_jpeg_component *components = frame->components;
    if (frame->component_count == 1)
        return TV_MODEL_GREY;
    if (frame->component_count == 4)
        return adobe_transform > 0 ? TV_MODEL_YCCK : TV_MODEL_INVERTED_CMYK;
    if (frame->component_count != 3)
        return TV_MODEL_UNKNOWN;
    if (jfif)
        return TV_MODEL_YCBCR;
    if (adobe_transform != NO_ADOBE_SEGMENT)
        return adobe_transform == 0 ? TV_MODEL_RGB : TV_MODEL_YCBCR;
    if (components[0].id == 'R' && components[1].id == 'G' && components[2].id == 'B')
        return TV_MODEL_RGB;
    return frame->mode == TV_JPEG_LOSSLESS ? TV_MODEL_RGB : TV_MODEL_YCBCR;
}

tv_color_model tv_page_read_markers(tv_page *page, tv_span stream)
{
    bool jfif = false;
    int adobe_transform = NO_ADOBE_SEGMENT;
    tv_jpeg_segment segment;
    for (tv_span rest = stream;
         tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_SOS;) {
        tv_span block;
        tv_tiff exif;
        uint8_t transform;
        jfif |= tv_jfif_identify(&segment) == TV_JFIF_HEADER &&
                segment.payload.size >= JFIF_HEADER_SIZE;
        tv_span adobe = tv_jpeg_adobe_transform(&segment);
        if (tv_take_u8(&adobe, &transform))
            adobe_transform = transform;
        if (page->tags.entry_count == 0 && tv_jpeg_exif_block(&segment, &block) &&
            tv_tiff_parse_header(NULL, block, &exif) &&
            !tv_tiff_parse_ifd(NULL, &exif, exif.first_ifd, TV_IFD_IMAGE, &page->tags))
            page->tags = (tv_tiff_ifd){0};
    }
    return jpeg_model(&page->frame, jfif, adobe_transform);
}

static void describe_frame(tv_page *page)
{
    const tv_jpeg_frame *frame = &page->frame;
    page->jpeg = true;
    page->layout = (tv_tiff_layout){
        .width = frame->width,
        .height = frame->height,
        .samples_per_pixel = frame->component_count,
        .color_samples = frame->component_count,
        .bits_per_sample = frame->precision,
        .bits_per_pixel = (uint32_t)frame->precision * frame->component_count,
        .sample_format = TV_SAMPLE_UNSIGNED,
        .compression = TV_COMPRESSION_JPEG,
        .predictor = TV_PREDICTOR_NONE,
        .subsampling_h = 1,
        .subsampling_v = 1,
        .segment_width = frame->width,
        .segment_height = frame->height,
        .segments_across = 1,
        .segments_down = 1,
        .segment_count = 1,
    };
}

bool tv_page_open_jpeg(tv_page *page)
{
    page->whole_stream = page->decoder->file;
    if (!tv_jpeg_find_frame(NULL, page->whole_stream, &page->frame) || page->frame.height == 0)
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED, "the JPEG holds no image");
    describe_frame(page);
    page->model = tv_page_read_markers(page, page->whole_stream);
    return true;
}

typedef struct stream_search {
    tv_decoder *decoder;
    uint64_t pages_seen;
    bool in_page;
} stream_search;

static bool note_stream(void *user, const tv_node *node)
{
    stream_search *search = user;
    const tv_decoder *decoder = search->decoder;
    if (node->metadata)
        return true;
    if (node->kind == TV_NODE_IFD) {
        search->in_page = node->as.ifd->kind == TV_IFD_IMAGE &&
                          search->pages_seen < decoder->page_count &&
                          node->as.ifd->offset == decoder->pages[search->pages_seen];
        search->pages_seen += search->in_page;
    } else if (node->kind == TV_NODE_JPEG && search->in_page) {
        decoder->old_streams[search->pages_seen - 1] = node->bytes;
    }
    return true;
}

/* Which bytes are the stream is the checker's choice, and one walk repeats it for all pages. */
static bool find_old_streams(tv_decoder *decoder)
{
    decoder->old_streams = tv_pool_take(&decoder->file_pool, decoder->page_count, sizeof(tv_span));
    if (!decoder->old_streams)
        return false;
    tv_context *ctx = tv_metered_context(decoder, decoder->file);
    (void)tv_walk_structure(ctx, note_stream, &(stream_search){.decoder = decoder});
    tv_context_free(ctx);
    if (tv_decoder_refusal(decoder))
        decoder->old_streams = NULL;
    return decoder->old_streams != NULL;
}

/* Its writers mislabel YCbCr as RGB, so there the markers decide. Other colours are the tags'. */
static tv_color_model old_style_model(tv_page *page)
{
    const tv_color_model marked = tv_page_read_markers(page, page->whole_stream);
    const uint16_t photometric = page->layout.photometric;
    tv_tiff_entry extra;
    if (tv_tiff_find(&page->tags, TV_TAG_EXTRA_SAMPLES, &extra) && extra.count > 0)
        return TV_MODEL_UNKNOWN;
    if (page->frame.component_count == 4) {
        if (photometric != TV_PHOTOMETRIC_SEPARATED && photometric != TV_NO_PHOTOMETRIC)
            return TV_MODEL_UNKNOWN;
        return marked == TV_MODEL_YCCK ? marked : TV_MODEL_CMYK;
    }
    if (photometric == TV_PHOTOMETRIC_WHITE_IS_ZERO && marked == TV_MODEL_GREY)
        return TV_MODEL_WHITE_IS_ZERO;
    const bool plain = photometric <= TV_PHOTOMETRIC_RGB || photometric == TV_PHOTOMETRIC_YCBCR ||
                       photometric == TV_NO_PHOTOMETRIC;
    return plain ? marked : TV_MODEL_UNKNOWN;
}

bool tv_page_open_old_jpeg(tv_page *page)
{
    tv_decoder *decoder = page->decoder;
    const tv_tiff_ifd *ifd = &page->tags;
    if (!decoder->old_streams && !find_old_streams(decoder))
        return false;
    page->whole_stream = decoder->old_streams[decoder->request.page];
    if (!tv_jpeg_find_frame(NULL, page->whole_stream, &page->frame))
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "old-style JPEG (Compression 6) is read only as one whole JPEG stream, "
                         "and in this page it is not");
    describe_frame(page);
    page->layout.ifd = *ifd;
    page->layout.photometric = (uint16_t)tv_tiff_number(ifd, TV_TAG_PHOTOMETRIC, TV_NO_PHOTOMETRIC);
    page->layout.sample_format =
        (uint16_t)tv_tiff_number(ifd, TV_TAG_SAMPLE_FORMAT, TV_SAMPLE_UNSIGNED);
    page->model = old_style_model(page);
    return true;
}
