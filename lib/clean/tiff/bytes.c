/* The strips or tiles of every codec but JPEG. On a page that has no fault in its data they are
 * copied. On any other, each is read again to learn what it needs. */
#include "clean/tiff/image.h"
#include "clean/tiff/repack.h"
#include "core/bulk.h"
#include "tiff/layout/layout.h"

static bool has_any(const tv_rule_set *faults, const tv_rule_code *codes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (faults->has[codes[i]])
            return true;
    return false;
}

/* Faults that are mended one segment at a time. */
static bool has_faulty_segments(const tv_rule_set *faults)
{
    static const tv_rule_code codes[] = {TV_TIFF_CODEC_TRAILING,
                                         TV_TIFF_CODEC_TRAILING_ZEROS,
                                         TV_TIFF_CODEC_SURPLUS_ROWS,
                                         TV_TIFF_SEGMENT_SURPLUS,
                                         TV_TIFF_SEGMENT_BLOATED,
                                         TV_PACKBITS_CROSSES_ROW,
                                         TV_LZW_OLD_STYLE,
                                         TV_LZW_TABLE_FULL,
                                         TV_LZW_NO_EOI,
                                         TV_CCITT_NO_EOFB,
                                         TV_ZLIB_UNFINISHED,
                                         TV_ZLIB_SURPLUS,
                                         TV_ZLIB_NO_TRAILER,
                                         TV_ZLIB_TRAILING};
    return has_any(faults, codes, TV_COUNT_OF(codes));
}

/* Whether the image cannot stay in its codec, because mending it would take a compressor. */
static bool needs_other_codec(const tv_tiff_layout *layout, const tv_rule_set *faults)
{
    static const tv_rule_code fax_codes[] = {
        TV_CCITT_EMPTY_RUN, TV_CCITT_NO_TERMINATOR,     TV_CCITT_PASS_AT_END,   TV_CCITT_STRAY_BITS,
        TV_CCITT_FIRST_ROW, TV_TIFF_CODEC_CCITT_PLANES, TV_TIFF_SEGMENT_BLOATED};
    const tv_tiff_codec *codec = tv_codec_of(layout);
    if (codec->bilevel_only)
        return has_any(faults, fax_codes, TV_COUNT_OF(fax_codes));
    return codec->library &&
           (faults->has[TV_TIFF_SEGMENT_SURPLUS] || faults->has[TV_TIFF_SEGMENT_BLOATED]);
}

/* What reading a segment again has shown. */
typedef struct reading {
    size_t unused; /* bytes after the end of its data */
    bool is_faulty;
} reading;

static void note_finding(void *user, tv_rule_code rule, tv_span at)
{
    reading *found = user;
    if (rule == TV_TIFF_CODEC_TRAILING || rule == TV_TIFF_CODEC_TRAILING_ZEROS ||
        rule == TV_ZLIB_TRAILING)
        found->unused = at.size;
    else if (tv_rule_at(rule)->severity != TV_NOTE)
        found->is_faulty = true;
}

/* The segment's bytes, which last until the next call. Empty after a refusal or at a limit. */
static tv_span read_samples(tv_cleaner *cleaner, const tv_tiff_layout *layout,
                            const tv_tiff_segment *segment)
{
    tv_context *ctx = cleaner->ctx;
    uint8_t *bytes = tv_scratch(ctx, TV_SCRATCH_SAMPLES, segment->size, segment->data);
    if (bytes &&
        tv_tiff_read_segment(ctx, layout, segment, (tv_buffer){bytes, (size_t)segment->size}))
        return (tv_span){bytes, (size_t)segment->size};
    tv_clean_refuse(cleaner, "the file changed while it was being read");
    return (tv_span){0};
}

/* The layout and the segment's data are in FillOrder 1. */
static void mend_segment(tv_cleaner *cleaner, const tv_tiff_layout *layout,
                         const tv_tiff_segment *segment, bool is_bloated)
{
    tv_context *ctx = cleaner->ctx;
    tv_output *output = &cleaner->output;
    const uint16_t compression = layout->compression;
    /* Without a byte count, the LZW verifier does not say where the data ends. */
    reading found = {.is_faulty = is_bloated || (compression == TV_COMPRESSION_LZW &&
                                                 !tv_tiff_is_present(&layout->byte_counts))};
    ctx->listener = note_finding;
    ctx->listener_state = &found;
    tv_tiff_verify_segment(ctx, layout, segment, (tv_buffer){0});
    ctx->listener = NULL;
    ctx->listener_state = NULL;

    const tv_span data = segment->data;
    if (!found.is_faulty)
        tv_output_bytes(output, tv_clip(data, 0, data.size - found.unused));
    else if (tv_codec_of(layout)->bilevel_only)
        tv_cut_fax_data(data, ctx->end_of_fax_rows, compression == TV_COMPRESSION_CCITT_T6, output);
    else if (compression == TV_COMPRESSION_LZW)
        tv_repack_lzw(ctx, data, read_samples(cleaner, layout, segment), output);
    else if (compression == TV_COMPRESSION_PACKBITS)
        tv_repack_packbits(ctx, is_bloated ? tv_end_of(data) : data,
                           read_samples(cleaner, layout, segment), segment->row_size, output);
    else
        tv_store_deflated(ctx, read_samples(cleaner, layout, segment), output);
}

static void reverse_from(tv_context *ctx, tv_output *output, size_t start)
{
    const tv_span bytes = tv_from(tv_output_view(output), start);
    if (bytes.size > 0)
        tv_store_reversed(ctx, (tv_buffer){output->data + start, bytes.size}, bytes);
}

/* The segment is mended from a copy, which cannot change between the two readings of it. */
static void mend_from_copy(tv_cleaner *cleaner, const tv_tiff_layout *layout,
                           tv_tiff_segment segment, bool is_bloated)
{
    const size_t start = cleaner->output.size;
    tv_output copy = tv_clean_new_output(cleaner);
    tv_tiff_layout in_order = *layout;
    in_order.reversed_bits = false;
    tv_output_bytes(&copy, segment.data);
    if (layout->reversed_bits)
        reverse_from(cleaner->ctx, &copy, 0);
    segment.data = tv_output_view(&copy);
    if (!cleaner->ctx->stopped)
        mend_segment(cleaner, &in_order, &segment, is_bloated);
    if (layout->reversed_bits)
        reverse_from(cleaner->ctx, &cleaner->output, start);
    tv_output_free(&copy);
}

/* A predictor needs a codec that takes one, and Deflate can hold samples as they are. */
static void store_segment(tv_cleaner *cleaner, const tv_tiff_layout *layout,
                          const tv_tiff_segment *segment)
{
    const tv_span samples = read_samples(cleaner, layout, segment);
    if (layout->predictor == TV_PREDICTOR_NONE)
        tv_output_bytes(&cleaner->output, samples);
    else
        tv_store_deflated(cleaner->ctx, samples, &cleaner->output);
}

static void set_stored(tv_cleaner *cleaner, tv_tiff_layout *layout)
{
    layout->compression =
        layout->predictor == TV_PREDICTOR_NONE ? TV_COMPRESSION_NONE : TV_COMPRESSION_DEFLATE;
    layout->reversed_bits = false;
    cleaner->has_new_coded_data = true;
    tv_clean_note(cleaner, TV_CHANGE_MENDED, "faulty compressed data was stored uncompressed", 0);
}

/* Tiles of a size that TIFF forbids become strips, if their rows can be joined byte to byte. */
static bool can_become_strips(const tv_tiff_layout *layout)
{
    const uint64_t bits = layout->planar ? layout->bits_per_sample : layout->bits_per_pixel;
    return layout->tiled && tv_tiff_uneven_tag(layout, 16, 16) != 0 && !layout->mixed_depth &&
           layout->subsampling_h * layout->subsampling_v == 1 &&
           (layout->segments_across == 1 ||
            (layout->predictor == TV_PREDICTOR_NONE && layout->segment_width * bits % 8 == 0)) &&
           (layout->predictor != TV_PREDICTOR_FLOAT || layout->segment_width == layout->width);
}

/* Writes the row of tiles that begins with number `first` as one strip. */
static void join_tiles(tv_tiff_cleaning *file, const tv_tiff_layout *layout, uint64_t first)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_context *ctx = cleaner->ctx;
    const uint64_t bits = layout->planar ? layout->bits_per_sample : layout->bits_per_pixel;
    const uint64_t row_size = tv_divide_up(layout->width * bits, 8);
    tv_tiff_segment tile;
    if (!tv_take_segment(file, layout, first, &tile))
        return;
    const uint64_t rows = tv_min(tile.height, layout->height - tile.y);
    uint8_t *strip = tv_allocate(ctx, rows * row_size, 1, tile.data);
    for (uint32_t i = 0;
         strip && i < layout->segments_across && tv_take_segment(file, layout, first + i, &tile);
         i++) {
        const tv_span samples = read_samples(cleaner, layout, &tile);
        const uint64_t left = tile.x * bits / 8;
        if (!tv_work(ctx, rows * 20, tile.data))
            break;
        for (uint64_t y = 0; y < rows; y++)
            tv_store_copy(ctx, (tv_buffer){strip + y * row_size + left, (size_t)(row_size - left)},
                          tv_clip(samples, y * tile.row_size, tile.row_size));
    }
    const tv_span joined = {strip, strip ? (size_t)(rows * row_size) : 0};
    if (layout->predictor == TV_PREDICTOR_NONE)
        tv_output_bytes(&cleaner->output, joined);
    else
        tv_store_deflated(ctx, joined, &cleaner->output);
    tv_release(ctx, strip, rows * row_size, 1);
}

static void write_as_strips(tv_tiff_cleaning *file, tv_tiff_layout *layout)
{
    for (uint64_t i = 0; i < layout->segment_count && !file->cleaner->ctx->stopped;
         i += layout->segments_across) {
        tv_mark_bound(file);
        join_tiles(file, layout, i);
    }
    layout->tiled = false;
    layout->segment_count /= layout->segments_across;
    layout->segment_height = (uint32_t)tv_min(layout->segment_height, layout->height);
    set_stored(file->cleaner, layout);
}

void tv_write_byte_segments(tv_tiff_cleaning *file, tv_clean_image *image,
                            const tv_rule_set *faults)
{
    enum { FILL_BITS = 4 }; /* in T4Options */
    tv_cleaner *cleaner = file->cleaner;
    tv_tiff_layout *layout = &image->layout;
    if (can_become_strips(layout)) {
        write_as_strips(file, layout);
        return;
    }
    const bool is_plain = layout->compression == TV_COMPRESSION_NONE;
    const bool is_stored = needs_other_codec(layout, faults);
    const bool is_mended =
        !is_plain && (has_faulty_segments(faults) || !tv_tiff_is_present(&layout->byte_counts));
    if (faults->has[TV_TIFF_CODEC_TRAILING_ZEROS])
        tv_clean_note(cleaner, TV_CHANGE_DROPPED, "zeros after compressed data", 0);
    tv_tiff_segment segment;
    for (uint64_t i = 0; tv_take_segment(file, layout, i, &segment); i++) {
        tv_mark_bound(file);
        if (segment.absent)
            continue;
        if (is_stored)
            store_segment(cleaner, layout, &segment);
        else if (is_mended)
            mend_from_copy(cleaner, layout, segment, faults->has[TV_TIFF_SEGMENT_BLOATED]);
        else
            tv_output_bytes(&cleaner->output,
                            is_plain ? tv_clip(segment.data, 0, segment.size) : segment.data);
    }
    /* Whether ICCLab's samples are in range depends on SampleFormat, which may have been mended. */
    cleaner->has_new_coded_data |= is_mended || layout->photometric == TV_PHOTOMETRIC_ICCLAB;
    if (is_stored)
        set_stored(cleaner, layout);
    if (faults->has[TV_CCITT_EOL_ALIGNMENT])
        layout->fax_options &= ~(uint32_t)FILL_BITS;
}
