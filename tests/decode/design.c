#define _GNU_SOURCE
#include "design.h"

#include "tests/common/first_page.h"

#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

/* SplitMix64's finaliser. */
static uint64_t noise(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    uint64_t value = ((uint64_t)x << 32 | y << 8 | sample) + plan->bits;
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}

uint64_t flat_blocks(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    return (uint64_t)((x / (8u * plan->h) * 5 + y / (8u * plan->v) * 11 + sample * 3) % 16) * 16;
}

static void fill_defaults(design *plan)
{
#define DEFAULT(field, value) plan->field = plan->field ? plan->field : (value)
    DEFAULT(width, 37);
    DEFAULT(height, 45);
    DEFAULT(samples, 1);
    DEFAULT(bits, 8);
    DEFAULT(format, SAMPLEFORMAT_UINT);
    DEFAULT(compression, COMPRESSION_NONE);
    DEFAULT(h, 1);
    DEFAULT(v, 1);
    DEFAULT(rows, 16);
    DEFAULT(sample, noise);
#undef DEFAULT
}

static bool is_chroma(unsigned sample)
{
    return sample == 1 || sample == 2;
}

uint64_t designed_sample(const design *plan, uint32_t x, uint32_t y, unsigned sample)
{
    if (is_chroma(sample)) {
        x -= x % plan->h;
        y -= y % plan->v;
    }
    return plan->sample(plan, x, y, sample) & UINT64_MAX >> (64 - plan->bits);
}

/* A strip or tile, not yet coded. */
typedef struct piece {
    uint32_t index, left, top;
    unsigned plane;
    uint32_t columns, rows; /* of pixels, or of data units */
    unsigned unit;          /* the samples in one */
    size_t row_size;
    uint8_t *data;
} piece;

static void fill_unit(const design *plan, const piece *part, uint8_t *row, size_t at, uint32_t x,
                      uint32_t y)
{
    const bool data_units = !plan->planar && part->unit != plan->samples;
    for (unsigned sample = 0; sample < (plan->planar ? 1 : plan->samples); sample++) {
        const unsigned count = data_units && !is_chroma(sample) ? plan->h * plan->v : 1;
        for (unsigned i = 0; i < count; i++)
            put_sample(
                row, at++, plan->bits,
                designed_sample(plan, x + i % plan->h, y + i / plan->h, part->plane + sample));
    }
}

static void fill_piece(const design *plan, piece *part, uint32_t width, uint32_t height)
{
    const bool jpeg = plan->compression == COMPRESSION_JPEG;
    const bool data_units = !plan->planar && !jpeg && plan->h * plan->v > 1;
    const bool reduced = data_units || is_chroma(part->plane);
    const uint32_t h = reduced ? plan->h : 1, v = reduced ? plan->v : 1;
    /* Technical Note 2 pads the other planes to the factors, unless JPEG does that itself. */
    const bool padded = plan->planar && !jpeg && !reduced;
    part->columns = padded ? divide_up(width, plan->h) * plan->h : divide_up(width, h);
    part->rows = padded ? divide_up(height, plan->v) * plan->v : divide_up(height, v);
    part->unit = plan->planar ? 1 : data_units ? (plan->samples - 2u) * h * v + 2 : plan->samples;
    part->row_size = ((size_t)part->columns * part->unit * plan->bits + 7) / 8;
    part->data = must_allocate(part->rows, part->row_size);
    for (uint32_t y = 0; y < part->rows; y++)
        for (uint32_t x = 0; x < part->columns; x++)
            fill_unit(plan, part, part->data + y * part->row_size, (size_t)x * part->unit,
                      part->left + x * h, part->top + y * v);
}

static void write_row(j_compress_ptr codec, const piece *part, uint8_t *row)
{
#ifdef MAXJ12SAMPLE
    if (codec->data_precision == 12) {
        const size_t count = (size_t)part->columns * part->unit;
        J12SAMPROW samples = must_allocate(count, sizeof *samples);
        for (size_t i = 0; i < count; i++)
            samples[i] = (J12SAMPLE)get_sample(row, i, 12);
        jpeg12_write_scanlines(codec, &samples, 1);
        free(samples);
        return;
    }
#endif
    (void)part;
    jpeg_write_scanlines(codec, &row, 1);
}

/* Scans that were coded for 8 bits are as legal in a frame of 12, though of another picture. */
static void relabel_as_12_bit(tv_buffer jpeg)
{
    tv_jpeg_segment frame;
    if (find_segment(jpeg, 0xC0, &frame))
        jpeg.data[frame.bytes.data - jpeg.data + 1] = 0xC1; /* baseline has only 8 */
    else
        assert_true(find_segment(jpeg, 0xC2, &frame));
    jpeg.data[frame.payload.data - jpeg.data] = 12;
}

static tv_buffer code_jpeg(const design *plan, const piece *part, J_COLOR_SPACE space)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct codec = {.err = jpeg_std_error(&errors)};
    unsigned char *data = NULL;
    unsigned long size = 0;
    jpeg_create_compress(&codec);
    jpeg_mem_dest(&codec, &data, &size);
    codec.image_width = part->columns;
    codec.image_height = part->rows;
    codec.input_components = (int)part->unit;
    codec.in_color_space = space;
#ifdef JPEG_C_PARAM_SUPPORTED
    jpeg_c_set_int_param(&codec, JINT_COMPRESS_PROFILE, JCP_FASTEST); /* mozjpeg */
#endif
    jpeg_set_defaults(&codec);
    codec.data_precision = plan->bits == 12 ? 12 : 8;
    jpeg_set_colorspace(&codec, space);
    for (unsigned i = 0; i < part->unit; i++) {
        codec.comp_info[i].h_samp_factor = plan->planar || is_chroma(i) ? 1 : plan->h;
        codec.comp_info[i].v_samp_factor = plan->planar || is_chroma(i) ? 1 : plan->v;
    }
    if (plan->tune)
        plan->tune(&codec, part->index);
    const bool relabelled = codec.data_precision == 12 && !HAS_12_BIT_JPEG;
    if (relabelled)
        codec.data_precision = 8;
    jpeg_start_compress(&codec, TRUE);
    if (plan->add_markers)
        plan->add_markers(&codec);
    for (size_t y = 0; y < part->rows; y++)
        write_row(&codec, part, part->data + y * part->row_size);
    jpeg_finish_compress(&codec);
    jpeg_destroy_compress(&codec);
    if (relabelled)
        relabel_as_12_bit((tv_buffer){data, size});
    return (tv_buffer){data, size};
}

tv_buffer make_jpeg(design *plan)
{
    plan->compression = COMPRESSION_JPEG;
    fill_defaults(plan);
    piece part = {0};
    fill_piece(plan, &part, plan->width, plan->height);
    const tv_buffer file = code_jpeg(plan, &part,
                                     plan->samples == 1                     ? JCS_GRAYSCALE
                                     : plan->samples == 2                   ? JCS_UNKNOWN
                                     : plan->samples == 4                   ? JCS_CMYK
                                     : plan->photometric == PHOTOMETRIC_RGB ? JCS_RGB
                                                                            : JCS_YCbCr);
    free(part.data);
    return file;
}

/* TIFF 6.0 section 14 and Technical Note 3, from the writer's side. */
static void predict_row(const design *plan, const piece *part, const uint8_t *row, uint8_t *out)
{
    const size_t count = (size_t)part->columns * part->unit, width = plan->bits / 8;
    const bool floats = plan->predictor == PREDICTOR_FLOATINGPOINT;
    for (size_t i = 0; i < count; i++) {
        uint64_t value = get_sample(row, i, plan->bits);
        if (plan->predictor == PREDICTOR_HORIZONTAL && i >= part->unit)
            value -= get_sample(row, i - part->unit, plan->bits);
        if (plan->bits % 8 != 0)
            put_sample(out, i, plan->bits, value);
        for (size_t rank = 0; plan->bits % 8 == 0 && rank < width; rank++) {
            const size_t from_high = width - 1 - rank;
            out[floats ? from_high * count + i
                       : i * width + (plan->big_endian ? from_high : rank)] =
                (uint8_t)(value >> 8 * rank);
        }
    }
    for (size_t i = part->row_size; floats && i-- > part->unit;)
        out[i] = (uint8_t)(out[i] - out[i - part->unit]);
}

static tv_buffer code_deflate(const design *plan, const piece *part)
{
    uint8_t *stored = must_allocate(part->rows, part->row_size);
    for (size_t y = 0; y < part->rows; y++)
        predict_row(plan, part, part->data + y * part->row_size, stored + y * part->row_size);
    uLongf size = compressBound(part->rows * part->row_size);
    uint8_t *data = must_allocate(size, 1);
    assert_int_equal(compress(data, &size, stored, part->rows * part->row_size), Z_OK);
    free(stored);
    return (tv_buffer){data, size};
}

static void write_piece(TIFF *tiff, const design *plan, const piece *part)
{
    if (!plan->by_hand) {
        assert_true((plan->tile ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(
                        tiff, part->index, part->data, (tmsize_t)(part->rows * part->row_size)) >
                    0);
        return;
    }
    const tv_buffer coded = plan->compression == COMPRESSION_JPEG
                                ? code_jpeg(plan, part, JCS_UNKNOWN)
                                : code_deflate(plan, part);
    assert_true((plan->tile ? TIFFWriteRawTile : TIFFWriteRawStrip)(tiff, part->index, coded.data,
                                                                    (tmsize_t)coded.size) > 0);
    free(coded.data);
}

static void set_tags(TIFF *tiff, const design *plan)
{
    const uint16_t extra[] = {plan->extra_kind, EXTRASAMPLE_UNSPECIFIED, EXTRASAMPLE_UNSPECIFIED};
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, plan->width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, plan->height);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, plan->samples);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, plan->bits);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, plan->format);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, plan->photometric);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, plan->compression);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, plan->planar ? 2 : 1);
    TIFFSetField(tiff, plan->tile ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                 plan->tile ? plan->tile : plan->rows);
    if (plan->tile)
        TIFFSetField(tiff, TIFFTAG_TILEWIDTH, plan->tile);
    if (plan->predictor)
        TIFFSetField(tiff, TIFFTAG_PREDICTOR, plan->predictor);
    if (plan->extra_count)
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, plan->extra_count, extra);
    if (plan->photometric == PHOTOMETRIC_YCBCR)
        TIFFSetField(tiff, TIFFTAG_YCBCRSUBSAMPLING, plan->h, plan->v);
    if (plan->photometric == PHOTOMETRIC_YCBCR && plan->compression == COMPRESSION_JPEG &&
        !plan->by_hand)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    if (plan->add_tags)
        plan->add_tags(tiff);
}

static void write_pieces(TIFF *tiff, const design *plan)
{
    const uint32_t width = plan->tile ? plan->tile : plan->width;
    const uint32_t height = plan->tile ? plan->tile : plan->rows;
    piece part = {0};
    for (part.plane = 0; part.plane < (plan->planar ? plan->samples : 1); part.plane++)
        for (part.top = 0; part.top < plan->height; part.top += height)
            for (part.left = 0; part.left < plan->width; part.left += width, part.index++) {
                const uint32_t left = plan->height - part.top;
                fill_piece(plan, &part, width, plan->tile || left > height ? height : left);
                write_piece(tiff, plan, &part);
                free(part.data);
            }
}

tv_buffer make_tiff(design *plan)
{
    fill_defaults(plan);
    const int descriptor = memfd_create("design", 0);
    TIFF *tiff = TIFFFdOpen(dup(descriptor), "design", plan->big_endian ? "wb" : "wl");
    assert_non_null(tiff);
    set_tags(tiff, plan);
    write_pieces(tiff, plan);
    TIFFClose(tiff);
    const size_t size = (size_t)lseek(descriptor, 0, SEEK_END);
    const tv_buffer file = {must_allocate(size, 1), size};
    assert_int_equal(pread(descriptor, file.data, size, 0), size);
    close(descriptor);
    return file;
}

static tv_tiff_entry must_find(tv_buffer file, uint16_t tag)
{
    tv_tiff_ifd ifd;
    tv_tiff_entry entry;
    if (!first_ifd(span_of(file), &ifd) || !tv_tiff_find(&ifd, tag, &entry) || entry.count == 0)
        abort();
    return entry;
}

static void overwrite(tv_buffer file, const uint8_t *place, size_t size, tv_byte_order order,
                      uint32_t value)
{
    uint8_t *at = file.data + (place - file.data);
    for (size_t rank = 0; rank < size; rank++, value >>= 8)
        at[order == TV_LITTLE_ENDIAN ? rank : size - 1 - rank] = (uint8_t)value;
}

void rename_tag(tv_buffer file, uint16_t tag, uint16_t new_tag)
{
    const tv_tiff_entry entry = must_find(file, tag);
    overwrite(file, entry.bytes.data, 2, entry.order, new_tag);
}

void patch_tag(tv_buffer file, uint16_t tag, size_t index, uint32_t value)
{
    const tv_tiff_entry entry = must_find(file, tag);
    assert_true(index < entry.count);
    const size_t size = entry.value.size / (size_t)entry.count;
    overwrite(file, entry.value.data + index * size, size, entry.order, value);
}

void assert_refused(const outcome *result, tv_refusal_kind kind, const char *words)
{
    if (!result->refused || result->kind != kind || !strstr(result->message, words))
        fail_msg("expected refusal %d with '%s', and got %d with '%s'", kind, words, result->kind,
                 result->message);
}

void assert_same_picture(picture ours, picture expected)
{
    assert_accepted(ours);
    assert_false(expected.outcome.refused);
    assert_int_equal(ours.image.width, expected.image.width);
    assert_int_equal(ours.image.height, expected.image.height);
    assert_int_equal(ours.image.row_size, expected.image.row_size);
    assert_memory_equal(ours.data, expected.data, ours.image.row_size * ours.image.height);
    free(ours.data);
    free(expected.data);
}

picture read_with_libtiff(tv_buffer file, bool rgb)
{
    tiff_witness witness;
    open_witness(&witness, span_of(file));
    assert_non_null(witness.tiff);
    const picture result = libtiff_picture(&witness, rgb);
    close_witness(&witness);
    return result;
}

converted must_convert(tv_buffer file)
{
    const converted result = convert_file(span_of(file));
    assert_accepted(result);
    assert_int_equal(check_file(span_of(result.file)), TV_VALID);
    return result;
}

bool find_segment(tv_buffer jpeg, uint8_t marker, tv_jpeg_segment *segment)
{
    for (tv_span rest = span_of(jpeg); tv_jpeg_next_segment(NULL, &rest, segment);)
        if (segment->marker == marker)
            return true;
    return false;
}

void add_cositing(TIFF *tiff)
{
    TIFFSetField(tiff, TIFFTAG_YCBCRPOSITIONING, YCBCRPOSITION_COSITED);
}

void code_arithmetically(j_compress_ptr codec, uint32_t segment)
{
    (void)segment;
    codec->arith_code = TRUE;
}
