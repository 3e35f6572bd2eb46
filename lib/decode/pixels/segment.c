/* Decompresses a strip or tile with the page's codec. */
#include "decode/pixels/segment.h"

#include "decode/pixels/samples.h"

static bool supports_predictor(const tv_page *page, const tv_plane *plane, uint16_t widest)
{
    const uint16_t predictor = page->layout.predictor;
    if (predictor == TV_PREDICTOR_NONE)
        return true;
    if (plane->data_units)
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "Predictor %u has no defined meaning for chunky subsampled YCbCr",
                         predictor);
    if ((predictor == TV_PREDICTOR_HORIZONTAL && widest <= 64) ||
        (predictor == TV_PREDICTOR_FLOAT && !plane->packed && !plane->mixed_depth))
        return true;
    return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                     "Predictor %u is not supported for samples of %u bits", predictor, widest);
}

bool tv_describe_plane(const tv_page *page, uint16_t index, tv_plane *plane)
{
    const tv_tiff_layout *layout = &page->layout;
    tv_tiff_segment first;
    if (!tv_page_segment(page, (uint64_t)index * layout->segments_across * layout->segments_down,
                         &first))
        return false;
    const bool data_units =
        !page->jpeg && !layout->planar && layout->subsampling_h * layout->subsampling_v > 1;
    const bool reduced = data_units || tv_is_chroma(index);
    *plane = (tv_plane){.samples = tv_samples_in_segment(page),
                        .bits = tv_page_bits(page, index),
                        .mixed_depth = layout->mixed_depth && !layout->planar,
                        .data_units = data_units,
                        .h = reduced ? layout->subsampling_h : 1,
                        .v = reduced ? layout->subsampling_v : 1,
                        .width = first.width,
                        .row_size = first.row_size,
                        .segment_size = first.size};
    if (page->jpeg) {
        plane->row_size = tv_divide_up((uint64_t)first.width * plane->samples * plane->bits, 8);
        plane->segment_size = tv_saturating_multiply(plane->row_size, first.height);
    }
    uint16_t widest = 0;
    for (uint16_t i = 0; i < plane->samples; i++) {
        const uint16_t bits = tv_page_bits(page, (uint16_t)(index + i));
        plane->packed |= bits % 8 != 0;
        widest = (uint16_t)tv_max(widest, bits);
    }
    if (plane->mixed_depth && (page->jpeg || data_units))
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "samples of different depths are not supported in %s",
                         page->jpeg ? "one JPEG frame" : "chunky subsampled YCbCr");
    if (data_units && plane->samples < 3)
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "subsampled YCbCr needs 3 samples, and this has %u", plane->samples);
    return supports_predictor(page, plane, widest);
}

bool tv_gives_single_rows(const tv_page *page)
{
    return page->jpeg ||
           (page->layout.compression == TV_COMPRESSION_NONE && !page->layout.reversed_bits);
}

static bool open_lossless(tv_segment_reader *reader, const tv_checked_jpeg *jpeg)
{
    tv_decoder *decoder = reader->page->decoder;
    const tv_jpeg_frame *frame = &jpeg->frame;
    const uint64_t row_samples = (uint64_t)reader->segment.width * reader->plane->samples;
    const uint64_t count = (uint64_t)frame->width * frame->height * frame->component_count;
    /* DNG lets a frame have any shape that holds the same samples in the same order. */
    const bool reshaped = count == tv_saturating_multiply(row_samples, reader->segment.height) &&
                          frame->precision <= reader->plane->bits;
    if (!reshaped && !tv_frame_covers(reader->page, &reader->segment, frame))
        return false;
    uint16_t *samples = tv_pool_take(&reader->pool, count, sizeof *samples);
    if (!samples || !tv_charge_output(decoder, jpeg->tables.size))
        return false;
    if (!tv_jpeg_read_lossless(decoder->codec, jpeg->tables, jpeg->stream, samples, (size_t)count))
        return tv_refuse_for_finding(decoder, TV_REFUSED_UNSUPPORTED,
                                     "the lossless JPEG cannot be read", decoder->codec);
    reader->lossless = samples;
    reader->lossless_stride =
        reshaped ? (size_t)row_samples : (size_t)frame->width * frame->component_count;
    return true;
}

static bool open_jpeg(tv_segment_reader *reader)
{
    const tv_page *page = reader->page;
    tv_checked_jpeg jpeg;
    if (!tv_page_jpeg(page, &reader->segment, &jpeg))
        return false;
    if ((jpeg.frame.mode == TV_JPEG_LOSSLESS) != (page->frame.mode == TV_JPEG_LOSSLESS))
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "the page mixes lossless and DCT segments");
    /* libjpeg-turbo interpolates centred chroma by each frame's own factors. Our own interpolation
     * uses the first frame's factors for the whole page, so it needs every frame to agree. */
    if (!page->decoder->request.raw && !tv_has_same_sampling(&jpeg.frame, &page->frame) &&
        (reader->jpeg_output == TV_TURBO_REPEATED || page->says_cosited))
        return tv_refuse(page->decoder, TV_REFUSED_UNSUPPORTED,
                         "only the raw samples can be decoded: segment %" PRIu64
                         " is subsampled differently from the first",
                         reader->segment.index);
    if (jpeg.frame.mode == TV_JPEG_LOSSLESS)
        return open_lossless(reader, &jpeg);
    if (!tv_frame_covers(page, &reader->segment, &jpeg.frame))
        return false;
    reader->turbo = tv_turbo_open(page->decoder, &jpeg);
    return reader->turbo && tv_turbo_start_rows(reader->turbo, reader->jpeg_output);
}

/* Makes a damaged segment look like a whole one that has only the rows which are left. */
static void keep_to_remains(tv_segment_reader *reader)
{
    tv_tiff_segment *segment = &reader->segment;
    const tv_remains *remains = tv_remains_of(reader->page, segment->index);
    reader->rows_left = UINT32_MAX;
    if (!remains)
        return;
    segment->absent |= remains->rows == 0;
    segment->height = (uint32_t)tv_min(segment->height, remains->rows);
    reader->rows_left = segment->height / (reader->plane->data_units ? reader->plane->v : 1);
    if (reader->page->jpeg)
        segment->data = remains->stream;
}

bool tv_segment_open(tv_segment_reader *reader, const tv_plane *plane, uint64_t index)
{
    tv_segment_close(reader);
    reader->plane = plane;
    reader->pool.decoder = reader->page->decoder;
    if (!tv_page_segment(reader->page, index, &reader->segment))
        return false;
    keep_to_remains(reader);
    reader->stored = reader->segment.data;
    return reader->segment.absent || !reader->page->jpeg || open_jpeg(reader);
}

void tv_segment_close(tv_segment_reader *reader)
{
    tv_turbo_close(reader->turbo);
    tv_pool_empty(&reader->pool);
    reader->turbo = NULL;
    reader->lossless = NULL;
}

/* Fills a row of a segment that has no data with zeros. YCbCr that we are going to convert gets
 * neutral chroma instead, since zeros would come out green and not black. */
static void fill_absent_row(const tv_segment_reader *reader, uint8_t *row)
{
    const tv_page *page = reader->page;
    const tv_plane *plane = reader->plane;
    memset(row, 0, (size_t)plane->row_size);
    if (page->decoder->request.raw || page->model != TV_MODEL_YCBCR || plane->mixed_depth ||
        page->layout.color_samples < 3 || page->layout.sample_format != TV_SAMPLE_UNSIGNED ||
        reader->jpeg_output == TV_TURBO_CONVERTED)
        return;
    const uint64_t luma = plane->data_units ? (uint64_t)plane->h * plane->v : 1;
    const uint64_t unit = page->layout.planar ? 1 : luma * (plane->samples - 2u) + 2;
    for (uint64_t i = 0; i < plane->row_size * 8 / plane->bits; i++) {
        const bool chroma = page->layout.planar ? tv_is_chroma(reader->segment.plane)
                                                : i % unit == luma || i % unit == luma + 1;
        if (chroma && plane->bits <= 64)
            tv_put_sample(row, i * plane->bits, plane->bits, plane->packed,
                          UINT64_C(1) << (plane->bits - 1));
    }
}

static void read_lossless_row(tv_segment_reader *reader, uint8_t *row)
{
    const tv_plane *plane = reader->plane;
    const uint64_t count = tv_min(reader->lossless_stride, (uint64_t)plane->width * plane->samples);
    for (size_t i = 0; i < count; i++)
        tv_put_sample(row, (uint64_t)i * plane->bits, plane->bits, plane->packed,
                      reader->lossless[i]);
    reader->lossless += reader->lossless_stride;
}

static bool read_stored_row(tv_segment_reader *reader, uint8_t *row)
{
    tv_span stored;
    if (!tv_take(&reader->stored, reader->plane->row_size, &stored))
        return tv_refuse(reader->page->decoder, TV_REFUSED_INVALID,
                         "segment %" PRIu64 " ends before its last row", reader->segment.index);
    memcpy(row, stored.data, stored.size);
    tv_restore_row(reader->page, reader->plane, row, NULL); /* there is no predictor */
    return true;
}

bool tv_segment_read_row(tv_segment_reader *reader, uint8_t *row)
{
    const size_t row_size = (size_t)reader->plane->row_size;
    if (reader->rows_left == 0)
        return true; /* the row is lost, and will be painted over */
    reader->rows_left--;
    if (reader->turbo)
        return tv_turbo_read_row(reader->turbo, (tv_buffer){row, row_size});
    if (reader->segment.absent)
        fill_absent_row(reader, row);
    else if (reader->lossless)
        read_lossless_row(reader, row);
    else
        return read_stored_row(reader, row);
    return true;
}

static bool read_bytes(const tv_segment_reader *reader, tv_buffer out)
{
    const tv_page *page = reader->page;
    tv_context *ctx = page->decoder->codec;
    if (!tv_remains_of(page, reader->segment.index))
        return tv_tiff_read_segment(ctx, &page->layout, &reader->segment, out);
    /* The segment is found again, because the reader's copy has been given a smaller height. */
    tv_tiff_segment whole;
    tv_loss loss;
    return tv_page_segment(page, reader->segment.index, &whole) &&
           tv_tiff_salvage_segment(ctx, &page->layout, &whole, false, out, &loss) >=
               reader->rows_left;
}

static bool decompress(tv_segment_reader *reader, uint8_t *rows, uint32_t count)
{
    const tv_page *page = reader->page;
    const tv_plane *plane = reader->plane;
    tv_decoder *decoder = page->decoder;
    if (reader->segment.row_size != plane->row_size)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "segment %" PRIu64 " is padded differently from the first of its plane",
                         reader->segment.index);
    if (!tv_charge_segment(page, &reader->segment))
        return false;
    if (!read_bytes(reader, (tv_buffer){rows, (size_t)plane->segment_size}))
        return tv_refuse_for_finding(decoder, TV_REFUSED_INVALID, "a segment cannot be read",
                                     decoder->codec);
    const bool needs_spare = page->layout.predictor == TV_PREDICTOR_FLOAT;
    uint8_t *spare = needs_spare ? tv_pool_take(&reader->pool, plane->row_size, 1) : NULL;
    if (needs_spare && !spare)
        return false;
    for (size_t y = 0; y < count; y++)
        tv_restore_row(page, plane, rows + y * plane->row_size, spare);
    return true;
}

bool tv_segment_read_all(tv_segment_reader *reader, const tv_plane *plane, uint64_t index,
                         uint8_t *rows)
{
    if (!tv_segment_open(reader, plane, index))
        return false;
    const uint32_t count = (uint32_t)tv_divide_up(tv_visible_height(reader->page, &reader->segment),
                                                  plane->data_units ? plane->v : 1);
    /* This check keeps the loops over rows, here and in decompress, inside the buffer. */
    if (tv_saturating_multiply(count, plane->row_size) > plane->segment_size)
        return tv_refuse(reader->page->decoder, TV_REFUSED_INTERNAL,
                         "segment %" PRIu64 " has more rows than the first of its plane", index);
    if (!reader->page->jpeg && !reader->segment.absent)
        return decompress(reader, rows, count);
    for (size_t y = 0; y < count; y++)
        if (!tv_segment_read_row(reader, rows + y * plane->row_size))
            return false;
    return true;
}
