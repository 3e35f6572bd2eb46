/* Opens a page that is one whole JPEG stream: a JPEG file, or old-style JPEG in a TIFF. */
#include "decode/page/page.h"
#include "jpeg/color.h"
#include "jpeg/exif.h"

enum { JFIF_HEADER_SIZE = 14 };

/* Works out what a JPEG's components mean. No standard settles this, so the tests are those of
 * libjpeg-turbo, in the same order. */
static tv_color_model jpeg_model(const tv_jpeg_frame *frame, bool jfif, int adobe_transform)
{
    if (frame->component_count == 1)
        return TV_MODEL_GREY;
    if (frame->component_count == 4)
        return adobe_transform > 0 ? TV_MODEL_YCCK : TV_MODEL_INVERTED_CMYK;
    if (frame->component_count != 3)
        return TV_MODEL_UNKNOWN;
    return tv_jpeg_is_rgb(frame, jfif, adobe_transform) ? TV_MODEL_RGB : TV_MODEL_YCBCR;
}

tv_color_model tv_page_read_markers(tv_page *page, tv_span stream)
{
    bool jfif = false;
    int adobe_transform = TV_NO_ADOBE_SEGMENT;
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
    tv_decoder *decoder = page->decoder;
    const uint64_t number = decoder->request.page;
    page->whole_stream = number == 0 ? decoder->file : decoder->further_images[number - 1];
    /* tv_check treats a further image as metadata, where damage is only a warning. So the file's
     * verdict does not show that this image is sound. */
    if (number > 0 && !decoder->salvages &&
        !tv_require_sound_jpeg(decoder, (tv_span){0}, page->whole_stream,
                               "the file's main image passes the check, but this page does not"))
        return false;
    if (!tv_jpeg_find_frame(NULL, page->whole_stream, &page->frame) || page->frame.height == 0)
        return decoder->salvages
                   ? tv_refuse(decoder, TV_REFUSED_INVALID,
                               "nothing can be saved, because the picture's size is lost")
                   : tv_refuse(decoder, TV_REFUSED_UNSUPPORTED, "the JPEG holds no image");
    describe_frame(page);
    page->model = tv_page_read_markers(page, page->whole_stream);
    return true;
}

/* Writers of old-style JPEG mislabel YCbCr as RGB, so the stream's markers decide between those
 * two. For other colours, the tags decide. */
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

/* Crops the page to ImageWidth and ImageLength, since the frame may be padded beyond the image. A
 * preview with no strips or tiles is not cropped: its tags often give the size of the picture that
 * it was made from. */
static void crop_to_tags(tv_page *page)
{
    const tv_tiff_ifd *ifd = &page->tags;
    tv_tiff_layout *layout = &page->layout;
    if (tv_tiff_content_of(ifd) == TV_CONTENT_STREAM &&
        (tv_tiff_number(ifd, TV_TAG_NEW_SUBFILE_TYPE, 0) & 1))
        return;
    const uint64_t width = tv_tiff_number(ifd, TV_TAG_IMAGE_WIDTH, 0);
    const uint64_t height = tv_tiff_number(ifd, TV_TAG_IMAGE_LENGTH, 0);
    if (width > 0 && width < layout->width)
        layout->width = layout->segment_width = (uint32_t)width;
    if (height > 0 && height < layout->height)
        layout->height = layout->segment_height = (uint32_t)height;
}

bool tv_page_open_old_jpeg(tv_page *page)
{
    const tv_tiff_ifd *ifd = &page->tags;
    if (!tv_page_find_frame(page, 0, page->whole_stream, &page->frame))
        return false;
    describe_frame(page);
    crop_to_tags(page);
    /* Chroma is interpolated as djpeg does it, unless the stream is divided among strips or tiles.
     * Only libtiff reads that form, and it repeats the chroma. */
    tv_tiff_entry strips;
    page->repeats_chroma = tv_tiff_number(ifd, TV_TAG_TILE_WIDTH, 0) > 0 ||
                           (tv_tiff_find(ifd, TV_TAG_STRIP_OFFSETS, &strips) && strips.count > 1);
    page->layout.ifd = *ifd;
    page->layout.photometric = (uint16_t)tv_tiff_number(ifd, TV_TAG_PHOTOMETRIC, TV_NO_PHOTOMETRIC);
    page->layout.sample_format =
        (uint16_t)tv_tiff_number(ifd, TV_TAG_SAMPLE_FORMAT, TV_SAMPLE_UNSIGNED);
    page->model = old_style_model(page);
    page->repeats_chroma &= page->model == TV_MODEL_YCBCR;
    return true;
}
