/* Decides whether a page can be converted, builds the output, and checks it before it is
 * written. */
#include "decode/convert/convert.h"

#include "decode/turbo/turbo.h"

/* Grey, RGB and YCbCr mean the same in both formats. Nothing else does. */
static bool accepts_color(const tv_page *page)
{
    const tv_tiff_layout *layout = &page->layout;
    const char *name = tv_tiff_photometric_name(layout->photometric);
    if (page->model == TV_MODEL_YCCK)
        return tv_refuse_loss(page, "TIFF has no Photometric for YCCK");
    if (page->model == TV_MODEL_CMYK || page->model == TV_MODEL_INVERTED_CMYK)
        return tv_refuse_loss(page,
                              "CMYK is inverted in a JPEG file and is not in a TIFF, so the same "
                              "samples would show as a negative");
    if (page->model == TV_MODEL_UNKNOWN && layout->ifd.entry_count == 0)
        return tv_refuse_loss(page, "the %u components of this JPEG have no known colour space",
                              layout->samples_per_pixel);
    if (page->model != TV_MODEL_GREY && page->model != TV_MODEL_RGB &&
        page->model != TV_MODEL_YCBCR)
        return tv_refuse_loss(page, "a JPEG file cannot hold colours of Photometric %u (%s)",
                              layout->photometric, name ? name : "unknown");
    const unsigned needed = page->model == TV_MODEL_GREY ? 1 : 3;
    if (layout->samples_per_pixel != needed || layout->color_samples != needed)
        return tv_refuse_loss(
            page, "a JPEG file holds %u colour samples and no extra ones, not %u and %u", needed,
            layout->color_samples, layout->samples_per_pixel - layout->color_samples);
    return true;
}

static bool accepts_page(const tv_page *page)
{
    const tv_tiff_layout *layout = &page->layout;
    if (!page->jpeg)
        return tv_refuse_loss(
            page, "the page has Compression %u (%s), and to code it as JPEG would lose data",
            layout->compression, tv_tiff_compression_name(layout->compression));
    if (layout->width > UINT16_MAX || layout->height > UINT16_MAX)
        return tv_refuse_loss(
            page, "the image is %" PRIu32 "x%" PRIu32 ", and a JPEG has at most 65535 each way",
            layout->width, layout->height);
    tv_tiff_segment segment;
    for (uint64_t i = 0; i < layout->segment_count; i++) {
        if (!tv_page_segment(page, i, &segment))
            return false;
        if (segment.absent)
            return tv_refuse_loss(
                page, "segment %" PRIu64 " has no data, and a JPEG cannot have gaps", i);
    }
    return accepts_color(page);
}

/* Sets the output's frame. Its component ids are JFIF's 1, 2 and 3, or 'R', 'G' and 'B', by which
 * readers recognise RGB. Its sampling factors are reduced to their lowest terms. */
static void plan_frame(tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    tv_jpeg_frame *frame = &conversion->frame;
    *frame = page->frame;
    frame->width = (uint16_t)page->layout.width;
    frame->height = (uint16_t)page->layout.height;
    frame->component_count = (uint8_t)page->layout.samples_per_pixel;
    if (page->chroma_h > 0) {
        frame->max_h = page->chroma_h;
        frame->max_v = page->chroma_v;
    }
    for (uint8_t i = 0; i < frame->component_count; i++) {
        tv_jpeg_component *component = &frame->components[i];
        component->id = (uint8_t)(page->model == TV_MODEL_RGB ? "RGB"[i] : i + 1);
        if (page->chroma_h > 0) {
            component->h = i == 0 ? frame->max_h : 1;
            component->v = i == 0 ? frame->max_v : 1;
        }
    }
}

/* Builds the whole output with `write_stream`, and returns whether it is valid. An output that is
 * not valid is refused only on the last attempt. Before that, this returns false without refusing,
 * so that the caller can try another way of writing the stream. */
static bool build(tv_conversion *conversion, const tv_container *container,
                  bool (*write_stream)(tv_conversion *), bool is_last_attempt)
{
    tv_decoder *decoder = conversion->page.decoder;
    tv_output *output = &conversion->output;
    output->size = 0;
    container->write_head(conversion);
    if (tv_decoder_refusal(decoder) || !write_stream(conversion))
        return false;
    if (container->write_tail)
        container->write_tail(conversion);
    if (tv_decoder_refusal(decoder))
        return false;

    tv_context *ctx = tv_metered_context(decoder, (tv_span){output->data, output->size});
    const bool valid = tv_check(ctx) == TV_VALID;
    if (!valid && is_last_attempt)
        tv_record_worst_finding(decoder, TV_REFUSED_LOSSY,
                                "the image cannot be converted to a valid file without loss", ctx);
    tv_context_free(ctx);
    return valid && !tv_decoder_refusal(decoder);
}

/* Copies the stream if it can, which is faster and keeps the coded bits as they are. Otherwise it
 * codes the coefficients again. That is needed for a progressive stream, which TIFF forbids, and
 * for arithmetic coding, which Technical Note 2 discourages. It also mends a nonconforming
 * stream. */
static bool build_best(tv_conversion *conversion, const tv_container *container)
{
    tv_decoder *decoder = conversion->page.decoder;
    const tv_jpeg_frame *frame = &conversion->page.frame;
    const bool recodable =
        frame->mode != TV_JPEG_LOSSLESS && tv_turbo_has_precision(frame->precision);
    const bool copyable = frame->mode != TV_JPEG_PROGRESSIVE && !(frame->arithmetic && recodable);
    if (copyable && build(conversion, container, tv_join_strips, !recodable))
        return true;
    if (tv_decoder_refusal(decoder))
        return false;
    if (frame->mode == TV_JPEG_LOSSLESS)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "lossless JPEG is converted only where its strips can be joined as they "
                         "are, and these cannot");
    return build(conversion, container, tv_recode, true);
}

static bool convert(tv_conversion *conversion, tv_decoder *decoder, tv_writer *write)
{
    const tv_container *container = decoder->is_jpeg ? &tv_tiff_container : &tv_jpeg_container;
    if (!tv_page_open(decoder, &conversion->page) || !accepts_page(&conversion->page))
        return false;
    plan_frame(conversion);
    if (!container->accepts(conversion) || !build_best(conversion, container))
        return false;
    if (!write(conversion->user, (tv_span){conversion->output.data, conversion->output.size}))
        return tv_refuse(decoder, TV_REFUSED_WRITE, "the %s could not be written", container->name);
    if (conversion->omitted) {
        container->name_omissions(conversion);
        tv_name_mended_faults(conversion);
    }
    return true;
}

bool tv_convert_page(tv_decoder *decoder, tv_writer *write, tv_omission *omitted, void *user)
{
    tv_conversion conversion = {.output = tv_new_output(decoder), .omitted = omitted, .user = user};
    const bool converted = convert(&conversion, decoder, write);
    tv_output_free(&conversion.output);
    return converted;
}
