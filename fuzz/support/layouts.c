#include "layouts.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_SAMPLES = 8, MAX_SEGMENTS = 64, MAX_FILE = 1 << 16, MAX_ENTRIES = 24 };

/* Where each field is in the input. */
enum { WIDTH, HEIGHT, ROWS, TILE, SAMPLES, DEPTHS, COLOR, FACTORS, CODING, FLAGS, FATES };
enum { FATE_BYTES = 4, PLAN_SIZE = FATES + FATE_BYTES };
enum { BIG = 1, PLANAR = 2, REVERSED = 4, MIXED = 8, COSITED = 16, DNG = 32 };

typedef enum codec { STORED, DEFLATE, DCT, LOSSLESS } codec;
typedef enum fate { EXACT, ABSENT, UNPADDED, TOO_TALL } fate;

typedef struct writer {
    uint8_t *data;
    size_t size; /* it counts on past MAX_FILE, where nothing is stored */
    bool big_endian;
    size_t next_entry;
    const uint8_t *plan;
    tv_span noise;
    size_t noise_used;
} writer;

static void put_at(writer *out, size_t at, size_t size, uint64_t value, bool big_endian)
{
    for (size_t i = 0; i < size && at + size <= MAX_FILE; i++)
        out->data[at + (big_endian ? size - 1 - i : i)] = (uint8_t)(value >> 8 * i);
}

static void put(writer *out, size_t size, uint64_t value, bool big_endian)
{
    put_at(out, out->size, size, value, big_endian);
    out->size += size;
}

static uint8_t next_noise(writer *out)
{
    return out->noise.size ? out->noise.data[out->noise_used++ % out->noise.size] : 0;
}

/* ---- The directory ---- */

/* Returns where the values are. `values` may be NULL for noise, and has two for each rational. */
static size_t put_entry(writer *out, uint16_t tag, uint16_t type, size_t count,
                        const uint32_t *values)
{
    const size_t unit = type == TV_TYPE_BYTE ? 1 : type == TV_TYPE_SHORT ? 2 : 4;
    const size_t numbers = type == TV_TYPE_RATIONAL ? 2 * count : count;
    const size_t entry = out->next_entry;
    const size_t at = numbers * unit <= 4 ? entry + 8 : out->size;
    out->next_entry += 12;
    put_at(out, entry, 2, tag, out->big_endian);
    put_at(out, entry + 2, 2, type, out->big_endian);
    put_at(out, entry + 4, 4, count, out->big_endian);
    if (at == out->size) {
        put_at(out, entry + 8, 4, at, out->big_endian);
        out->size += numbers * unit;
    }
    for (size_t i = 0; i < numbers; i++)
        put_at(out, at + i * unit, unit, values ? values[i] : next_noise(out) * 257u,
               out->big_endian);
    return at;
}

static void put_short(writer *out, uint16_t tag, uint32_t value)
{
    put_entry(out, tag, TV_TYPE_SHORT, 1, &value);
}

static void put_for_samples(writer *out, uint16_t tag, size_t count, uint32_t first, uint32_t rest)
{
    uint32_t values[MAX_SAMPLES];
    for (size_t i = 0; i < count; i++)
        values[i] = i == 0 ? first : rest;
    put_entry(out, tag, TV_TYPE_SHORT, count, values);
}

static codec codec_of(const uint8_t *plan)
{
    return (codec)(plan[CODING] & 3);
}

static uint32_t side(uint8_t code)
{
    return (code & 63) + 1u;
}

static uint32_t factor(unsigned code)
{
    return 1u << code % 3;
}

static void put_directory(writer *out)
{
    static const uint32_t zeros[MAX_SEGMENTS], compressions[] = {1, 8, 7, 7};
    static const uint32_t depths[16] = {8, 16, 1, 2, 4, 12, 24, 32, 64, 3, 7, 9, 17, 65, 72, 128};
    static const uint32_t photometrics[8] = {6, 2, 1, 0, 3, 5, 8, 9};
    static const uint32_t reference[] = {0, 1, 255, 1, 128, 1, 255, 1, 128, 1, 255, 1};
    const uint8_t *plan = out->plan;
    const uint32_t width = side(plan[WIDTH]), height = side(plan[HEIGHT]), rows = side(plan[ROWS]);
    const uint32_t tile = plan[TILE] & 63, samples = (plan[SAMPLES] & 7) + 1u;
    const uint32_t extras = (plan[SAMPLES] >> 3 & 7u) % samples, bits = depths[plan[DEPTHS] & 15];
    const uint32_t photometric = photometrics[plan[COLOR] & 7],
                   format = (plan[COLOR] >> 3 & 7) + 1u;
    const uint32_t count = (tile ? (width + tile - 1) / tile : 1) * ((height + rows - 1) / rows) *
                           (plan[FLAGS] & PLANAR ? samples : 1);
    if (count > MAX_SEGMENTS)
        return;
    put_short(out, TV_TAG_IMAGE_WIDTH, width);
    put_short(out, TV_TAG_IMAGE_LENGTH, height);
    put_for_samples(out, TV_TAG_BITS_PER_SAMPLE, samples, bits,
                    plan[FLAGS] & MIXED ? depths[plan[DEPTHS] >> 4] : bits);
    put_short(out, TV_TAG_COMPRESSION, compressions[codec_of(plan)]);
    put_short(out, TV_TAG_PHOTOMETRIC, photometric);
    /* Compressed data would have to be reversed too. */
    put_short(out, TV_TAG_FILL_ORDER, plan[FLAGS] & REVERSED && codec_of(plan) == STORED ? 2 : 1);
    if (!tile)
        put_entry(out, TV_TAG_STRIP_OFFSETS, TV_TYPE_LONG, count, zeros);
    put_short(out, TV_TAG_SAMPLES_PER_PIXEL, samples);
    if (!tile) {
        put_short(out, TV_TAG_ROWS_PER_STRIP, rows);
        put_entry(out, TV_TAG_STRIP_BYTE_COUNTS, TV_TYPE_LONG, count, zeros);
    }
    put_short(out, TV_TAG_PLANAR_CONFIGURATION, plan[FLAGS] & PLANAR ? 2 : 1);
    if (codec_of(plan) == DEFLATE)
        put_short(out, TV_TAG_PREDICTOR, (plan[CODING] >> 2) % 3 + 1u);
    if (photometric == TV_PHOTOMETRIC_PALETTE && bits <= 9)
        put_entry(out, TV_TAG_COLOR_MAP, TV_TYPE_SHORT, (size_t)3 << bits, NULL);
    if (tile) {
        put_short(out, TV_TAG_TILE_WIDTH, tile);
        put_short(out, TV_TAG_TILE_LENGTH, rows);
        put_entry(out, TV_TAG_TILE_OFFSETS, TV_TYPE_LONG, count, zeros);
        put_entry(out, TV_TAG_TILE_BYTE_COUNTS, TV_TYPE_LONG, count, zeros);
    }
    if (extras > 0)
        put_for_samples(out, TV_TAG_EXTRA_SAMPLES, extras, (plan[SAMPLES] >> 6) % 3u, 0);
    put_for_samples(out, TV_TAG_SAMPLE_FORMAT, samples, format, format);
    if (photometric == TV_PHOTOMETRIC_YCBCR) {
        put_for_samples(out, TV_TAG_YCBCR_SUBSAMPLING, 2, factor(plan[FACTORS] & 3u),
                        factor(plan[FACTORS] >> 2 & 3u));
        put_short(out, TV_TAG_YCBCR_POSITIONING, plan[FLAGS] & COSITED ? 2 : 1);
        put_entry(out, TV_TAG_REFERENCE_BLACK_WHITE, TV_TYPE_RATIONAL, 6, reference);
    }
    if (plan[FLAGS] & DNG)
        put_entry(out, TV_TAG_DNG_VERSION, TV_TYPE_BYTE, 4, (uint32_t[]){1, 4, 0, 0});
}

/* ---- The segments ---- */

/* Returns their Adler-32. */
static uint32_t put_noise(writer *out, uint64_t size)
{
    uint32_t low = 1, high = 0;
    for (uint64_t i = 0; i < size && out->size <= MAX_FILE; i++) {
        const uint8_t byte = next_noise(out);
        put(out, 1, byte, true);
        low = (low + byte) % 65521;
        high = (high + low) % 65521;
    }
    return high << 16 | low;
}

/* One stored block. A size that does not fit its length passes MAX_FILE too. */
static void put_zlib(writer *out, uint64_t size)
{
    put(out, 3, 0x780101, true);
    put(out, 2, size, false);
    put(out, 2, ~size, false);
    const uint32_t adler = put_noise(out, size);
    put(out, 4, adler, true);
}

static void put_marker(writer *out, uint8_t marker, size_t payload_size)
{
    put(out, 2, 0xFF00u | marker, true);
    put(out, 2, payload_size + 2, true);
}

/* Each Huffman table has the one code 0, for no difference or for EOB, so the scan is all zeros. */
static void put_jpeg_tables(writer *out)
{
    put_marker(out, TV_JPEG_DQT, 65);
    for (unsigned i = 0; i < 65; i++)
        put(out, 1, i, true);
    for (unsigned kind = 0; kind <= 0x10; kind += 0x10) {
        put_marker(out, TV_JPEG_DHT, 18);
        put(out, 2, kind << 8 | 1, true);
        out->size += 16;
    }
}

/* A scan for each component, so that any number of them and any sampling is legal. */
static void put_jpeg(writer *out, const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                     uint32_t height, bool own_factors)
{
    const bool dct = codec_of(out->plan) == DCT;
    const unsigned count = layout->planar ? 1 : layout->samples_per_pixel;
    const unsigned own = out->plan[FACTORS] >> 4;
    const unsigned h = own_factors ? (own & 3) + 1 : layout->planar ? 1 : layout->subsampling_h;
    const unsigned v = own_factors ? (own >> 2) + 1 : layout->planar ? 1 : layout->subsampling_v;
    put(out, 2, 0xFF00 | TV_JPEG_SOI, true);
    put_jpeg_tables(out);
    put_marker(out, dct ? TV_JPEG_SOF1 : TV_JPEG_SOF3, 6 + 3 * count);
    put(out, 5, (uint64_t)segment->bits_per_sample << 32 | height << 16 | segment->width, true);
    put(out, 1, count, true);
    for (unsigned i = 0; i < count; i++)
        put(out, 3, (i + 1) << 16 | (i == 1 || i == 2 ? 0x11 : h << 4 | v) << 8, true);
    for (unsigned i = 0; i < count; i++) {
        const unsigned unit = dct ? 8 : 1, across = unit * (i == 1 || i == 2 ? h : 1);
        const unsigned down = unit * (i == 1 || i == 2 ? v : 1);
        const unsigned bits =
            (segment->width + across - 1) / across * ((height + down - 1) / down) * (dct ? 2 : 1);
        put_marker(out, TV_JPEG_SOS, 6);
        put(out, 3, 1u << 16 | (i + 1) << 8, true);
        put(out, 3, dct ? 63u << 8 : 1u << 16, true);
        out->size += bits / 8;
        put(out, bits % 8 != 0, 0xFFu >> bits % 8, true);
    }
    put(out, 2, 0xFF00 | TV_JPEG_EOI, true);
}

static void put_segment(writer *out, const tv_tiff_layout *layout, const tv_tiff_segment *segment,
                        fate chosen)
{
    uint64_t size = segment->size + (chosen == TOO_TALL ? segment->row_size : 0);
    if (chosen == UNPADDED && layout->planar && segment->plane != 1 && segment->plane != 2) {
        const uint32_t left = layout->height - segment->y;
        size = (layout->segment_width * segment->bits_per_sample + 7) / 8 *
               (uint64_t)(layout->tiled || left > layout->segment_height ? layout->segment_height
                                                                         : left);
    }
    if (codec_of(out->plan) == STORED)
        put_noise(out, size);
    else if (codec_of(out->plan) == DEFLATE)
        put_zlib(out, size);
    else
        put_jpeg(out, layout, segment, chosen == TOO_TALL ? side(out->plan[ROWS]) : segment->height,
                 chosen == UNPADDED);
}

/* The library says what size each segment has, while all are still absent. */
static bool put_segments(writer *out)
{
    const tv_span file = {out->data, MAX_FILE};
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    tv_tiff_layout layout;
    if (!tv_tiff_parse_header(NULL, file, &tiff) ||
        !tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_IMAGE, &ifd) ||
        !tv_tiff_parse_layout(NULL, &ifd, &layout))
        return false;
    const size_t offsets = (size_t)(layout.offsets.value.data - out->data);
    const size_t byte_counts = (size_t)(layout.byte_counts.value.data - out->data);
    for (size_t i = 0; i < layout.segment_count && out->size <= MAX_FILE; i++) {
        const fate chosen = (fate)(out->plan[FATES + i / 4 % FATE_BYTES] >> i % 4 * 2 & 3);
        tv_tiff_segment segment;
        REQUIRE(tv_tiff_segment_at(NULL, &layout, i, &segment) && segment.absent);
        if (chosen == ABSENT)
            continue;
        const size_t start = out->size;
        put_segment(out, &layout, &segment, chosen);
        put_at(out, offsets + 4 * i, 4, start, out->big_endian);
        put_at(out, byte_counts + 4 * i, 4, out->size - start, out->big_endian);
    }
    return out->size <= MAX_FILE;
}

tv_buffer fuzz_build_layout(tv_span input)
{
    enum { IFD = 8, FIRST_ENTRY = IFD + 2 };
    if (input.size < PLAN_SIZE)
        return (tv_buffer){0};
    writer out = {.data = calloc(MAX_FILE, 1),
                  .big_endian = input.data[FLAGS] & BIG,
                  .next_entry = FIRST_ENTRY,
                  .plan = input.data,
                  .noise = {input.data + PLAN_SIZE, input.size - PLAN_SIZE}};
    REQUIRE(out.data);
    put(&out, 2, out.big_endian ? 0x4D4D : 0x4949, true);
    put(&out, 2, 42, out.big_endian);
    put(&out, 4, IFD, out.big_endian);
    out.size = FIRST_ENTRY + 12 * MAX_ENTRIES + 4;
    put_directory(&out);
    put_at(&out, IFD, 2, (out.next_entry - FIRST_ENTRY) / 12, out.big_endian);
    const tv_buffer file =
        put_segments(&out) ? fuzz_copy((tv_span){out.data, out.size}) : (tv_buffer){0};
    free(out.data);
    return file;
}
