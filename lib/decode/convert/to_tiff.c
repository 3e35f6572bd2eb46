/* Writes a JPEG file as the one strip of a TIFF, with the tags that Technical Note 2 asks for. */
#include "decode/convert/convert.h"

static bool accepts(const tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    const tv_jpeg_component *components = page->frame.components;
    const unsigned h = page->chroma_h, v = page->chroma_v;
    const bool ycbcr = page->model == TV_MODEL_YCBCR;
    if (h * v == 1 || (ycbcr && h > 0 && h != 3 && v != 3 && v <= h))
        return true;
    return tv_refuse(
        page->decoder, TV_REFUSED_LOSSY,
        "TIFF cannot describe %s sampled %ux%u, %ux%u, %ux%u: it subsamples only Cb and "
        "Cr, by 1, 2 or 4, and no more down than across",
        ycbcr ? "YCbCr" : "RGB", components[0].h, components[0].v, components[1].h, components[1].v,
        components[2].h, components[2].v);
}

static void write_head(tv_conversion *conversion)
{
    conversion->tiff = tv_write_tiff_header(&conversion->output, false);
    tv_output_number(&conversion->output, 0xFF00u | TV_JPEG_SOI, 2);
}

static void add_color(tv_fields *fields, const tv_page *page)
{
    const uint32_t bits = page->frame.precision, samples = page->frame.component_count;
    tv_add_numbers(fields, TV_TAG_BITS_PER_SAMPLE, TV_TYPE_SHORT, samples,
                   (const uint32_t[]){bits, bits, bits});
    tv_add_number(fields, TV_TAG_SAMPLES_PER_PIXEL, TV_TYPE_SHORT, samples);
    tv_add_number(fields, TV_TAG_PHOTOMETRIC, TV_TYPE_SHORT, tv_page_photometric(page));
    if (page->model != TV_MODEL_YCBCR)
        return;
    /* The defaults of YCbCrCoefficients and YCbCrPositioning are JFIF's. */
    tv_add_numbers(fields, TV_TAG_YCBCR_SUBSAMPLING, TV_TYPE_SHORT, 2,
                   (const uint32_t[]){page->chroma_h, page->chroma_v});
    for (size_t i = 0; i < TV_COUNT_OF(page->reference); i++) {
        tv_output_number(&fields->values, (uint32_t)page->reference[i], 4);
        tv_output_number(&fields->values, 1, 4);
    }
    tv_add_field(fields, TV_TAG_REFERENCE_BLACK_WHITE, TV_TYPE_RATIONAL,
                 TV_COUNT_OF(page->reference));
}

static void write_tail(tv_conversion *conversion)
{
    const tv_page *page = &conversion->page;
    tv_output *output = &conversion->output;
    tv_fields fields = {0};
    tv_start_fields(&fields, output);
    tv_add_number(&fields, TV_TAG_IMAGE_WIDTH, TV_TYPE_LONG, page->layout.width);
    tv_add_number(&fields, TV_TAG_IMAGE_LENGTH, TV_TYPE_LONG, page->layout.height);
    tv_add_number(&fields, TV_TAG_COMPRESSION, TV_TYPE_SHORT, TV_COMPRESSION_JPEG);
    tv_add_number(&fields, TV_TAG_PLANAR_CONFIGURATION, TV_TYPE_SHORT, 1);
    tv_add_number(&fields, TV_TAG_ROWS_PER_STRIP, TV_TYPE_LONG, page->layout.height);
    tv_add_number(&fields, TV_TAG_STRIP_OFFSETS, TV_TYPE_LONG, TV_TIFF_HEADER_SIZE);
    tv_add_number(&fields, TV_TAG_STRIP_BYTE_COUNTS, TV_TYPE_LONG,
                  (uint32_t)(output->size - TV_TIFF_HEADER_SIZE));
    tv_add_number(&fields, TV_TAG_ORIENTATION, TV_TYPE_SHORT, page->orientation);
    add_color(&fields, page);

    tv_resolution resolution;
    tv_choose_resolution(page, &resolution);
    tv_add_resolution(&fields, &resolution);
    tv_jpeg_icc profile;
    if (tv_jpeg_find_icc(page->whole_stream, &profile) && profile.size > 0) {
        for (size_t i = 0; i < profile.chunk_count; i++)
            tv_output_bytes(&fields.values, profile.chunks[i]);
        tv_add_field(&fields, TV_TAG_ICC_PROFILE, TV_TYPE_UNDEFINED, profile.size);
    }
    tv_write_page(&conversion->tiff, &fields);
    tv_output_free(&fields.values);
    if ((uint64_t)output->size >> 32 != 0)
        tv_record_refusal(page->decoder, TV_REFUSED_UNSUPPORTED,
                          "the TIFF would pass 4 GiB, and BigTIFF is not written");
}

static void name_omissions(const tv_conversion *conversion)
{
    tv_jpeg_icc profile;
    tv_name_omitted_segments(conversion, tv_jpeg_find_icc(conversion->page.whole_stream, &profile));
}

const tv_container tv_tiff_container = {"TIFF", accepts, write_head, write_tail, name_omissions};
