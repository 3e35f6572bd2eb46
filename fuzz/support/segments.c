#include "segments.h"

#include <stdlib.h>
#include <string.h>

static void require_sound_layout(fuzz_run *run, const tv_tiff_layout *layout)
{
    REQUIRE(layout->width > 0 && layout->height > 0 && layout->samples_per_pixel > 0);
    REQUIRE(layout->color_samples <= layout->samples_per_pixel);
    REQUIRE(layout->bits_per_sample >= 1 && layout->bits_per_sample <= 128);
    REQUIRE(layout->subsampling_h > 0 && layout->subsampling_v > 0);
    REQUIRE((uint64_t)layout->segments_across * layout->segment_width >= layout->width);
    REQUIRE((uint64_t)layout->segments_down * layout->segment_height >= layout->height);
    const uint64_t planes = layout->planar ? layout->samples_per_pixel : 1;
    REQUIRE(layout->segment_count % planes == 0);
    REQUIRE(layout->segment_count / planes ==
            (uint64_t)layout->segments_across * layout->segments_down);
    fuzz_view(run, run->input, layout->offsets.value);
    fuzz_view(run, run->input, layout->byte_counts.value);
    fuzz_view(run, run->input, layout->color_map.value);
    fuzz_view(run, run->input, layout->jpeg_tables.value);
    fuzz_text(run, tv_tiff_compression_name(layout->compression));
    const tv_tiff_codec *codec = tv_tiff_find_codec(layout->compression);
    REQUIRE(!codec || codec->compression == layout->compression);
    const tv_tiff_codec *listed = tv_tiff_codec_at(layout->compression);
    REQUIRE(!listed || tv_tiff_find_codec(listed->compression) == listed);
    fuzz_text(run, tv_tiff_photometric_name(layout->photometric));
}

static void require_sound_segment(fuzz_run *run, const tv_tiff_layout *layout,
                                  const tv_tiff_segment *segment)
{
    fuzz_view(run, run->input, segment->data);
    REQUIRE(segment->x < layout->width && segment->y < layout->height);
    REQUIRE(segment->plane < (layout->planar ? layout->samples_per_pixel : 1));
    /* A plane may be padded to whole data units. */
    REQUIRE(segment->width > 0 &&
            segment->width < (uint64_t)layout->segment_width + layout->subsampling_h);
    REQUIRE(segment->height > 0 &&
            segment->height < (uint64_t)layout->segment_height + layout->subsampling_v);
    /* By division, which a size that has wrapped does not survive. */
    REQUIRE(segment->row_size >= (uint64_t)segment->width * segment->bits_per_sample / 8);
    REQUIRE(segment->row_size > 0 && segment->size % segment->row_size == 0);
    REQUIRE(segment->size / segment->row_size <= segment->height);
    REQUIRE(segment->size / segment->row_size * layout->subsampling_v >= segment->height);
    REQUIRE(!segment->absent || segment->data.size == 0);
}

/* A stream of old-style JPEG fits the room that is promised, and begins and ends as JPEG does. */
static void assemble_segment(fuzz_run *run, const tv_tiff_layout *layout,
                             const tv_tiff_segment *segment)
{
    const tv_buffer out = fuzz_buffer(segment->data.size + TV_TIFF_JPEG_HEADER_ROOM);
    REQUIRE(tv_tiff_assemble_jpeg(run->ctx, layout, segment, (tv_buffer){out.data, out.size - 1}) ==
            0);
    const size_t size = tv_tiff_assemble_jpeg(run->ctx, layout, segment, out);
    if (size > 0) {
        REQUIRE(size >= 4 && size <= out.size);
        REQUIRE(out.data[1] == TV_JPEG_SOI && out.data[size - 1] == TV_JPEG_EOI);
        fuzz_bytes(run, out.data, size);
    }
    free(out.data);
}

/* The ways in which an image may be more than its strips or tiles say. */
static void find_stream_and_stack(fuzz_run *run, const tv_tiff_ifd *ifd)
{
    tv_span bytes;
    if (tv_tiff_find_whole_jpeg(run->ctx, ifd, &bytes))
        fuzz_view(run, run->input, bytes);
    const uint64_t planes = tv_tiff_find_stack(run->ctx, &ifd->tiff, 1, &bytes);
    if (planes == 0)
        return;
    fuzz_view(run, run->input, bytes);
    const size_t left = run->input.size - (size_t)(bytes.data - run->input.data);
    REQUIRE(planes > 1 && bytes.size > 0 && planes <= left / bytes.size);
}

static void read_segment(fuzz_run *run, const tv_tiff_layout *layout, uint64_t index)
{
    tv_tiff_segment segment;
    if (!tv_tiff_segment_at(run->ctx, layout, index, &segment))
        return;
    REQUIRE(segment.index == index && index < layout->segment_count);
    require_sound_segment(run, layout, &segment);
    if (layout->compression == TV_COMPRESSION_OLD_JPEG)
        assemble_segment(run, layout, &segment);
    const tv_buffer out = fuzz_buffer(fuzz_room(run, segment.size));
    if (tv_tiff_read_segment(run->ctx, layout, &segment, out)) {
        const tv_tiff_codec *codec = tv_tiff_find_codec(layout->compression);
        REQUIRE(codec && tv_tiff_codec_is_available(codec, run->options.unpacker));
        fuzz_bytes(run, out.data, out.size);
        if (!segment.absent && layout->compression != TV_COMPRESSION_NONE)
            REQUIRE(segment.size <= run->options.max_inflated);
    }
    free(out.data);
}

void fuzz_read_first_image(fuzz_run *run)
{
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    tv_tiff_layout layout;
    if (!tv_tiff_parse_header(run->ctx, run->input, &tiff) ||
        !tv_tiff_parse_ifd(run->ctx, &tiff, tiff.first_ifd, TV_IFD_IMAGE, &ifd))
        return;
    find_stream_and_stack(run, &ifd);
    if (!tv_tiff_parse_layout(run->ctx, &ifd, &layout))
        return;
    require_sound_layout(run, &layout);
    read_segment(run, &layout, layout.segment_count);
    read_segment(run, &layout, layout.segment_count - 1);
    if (layout.segment_count > 1)
        read_segment(run, &layout, fuzz_choose(&run->choices, layout.segment_count - 1));
}

bool fuzz_parse_strip(tv_span input, fuzz_strip *strip)
{
    if (input.size < 4)
        return false;
    *strip = (fuzz_strip){.width = (uint16_t)(input.data[0] << 8 | input.data[1]),
                          .rows = input.data[2],
                          .flags = input.data[3],
                          .data = {input.data + 4, input.size - 4}};
    return true;
}

static uint8_t *put(uint8_t *at, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++)
        at[i] = (uint8_t)(value >> 8 * i);
    return at + size;
}

/* The check asks for no output and the read asks for some, so they may take different loops. */
static void check_and_read(fuzz_run *run)
{
    const tv_verdict checked = tv_tiff_check(run->ctx, run->input);
    fuzz_concluded(run, checked);
    fuzz_read_first_image(run);
    if (checked >= TV_NONCONFORMING)
        REQUIRE(fuzz_verdict(run) != TV_INVALID);
}

/* A strip is there to exercise one codec, so every input compares that codec's code paths. */
static void compare_code_paths(tv_span file)
{
    fuzz_run careful;
    fuzz_prepare(&careful, file);
    careful.options.code_path = TV_PATH_CAREFUL;
    fuzz_perform(&careful, check_and_read);
    for (int path = TV_PATH_FASTEST; path < TV_PATH_CAREFUL; path++) {
        fuzz_run fast;
        fuzz_prepare(&fast, file);
        fast.options.code_path = (tv_code_path)path;
        fuzz_perform(&fast, check_and_read);
        fuzz_require_same(&careful, &fast);
        fuzz_end(&fast);
    }
    fuzz_end(&careful);
}

void fuzz_exercise_strip(const fuzz_strip *strip, uint16_t compression, uint16_t bits,
                         uint16_t fax_options)
{
    enum { ENTRIES = 10, STRIP_OFFSET = 8 + 2 + 12 * ENTRIES + 4 };
    const uint16_t options_tag =
        compression == TV_COMPRESSION_CCITT_T6 ? TV_TAG_T6_OPTIONS : TV_TAG_T4_OPTIONS;
    const struct {
        uint16_t tag, type;
        uint64_t value;
    } entries[ENTRIES] = {{TV_TAG_IMAGE_WIDTH, TV_TYPE_SHORT, strip->width},
                          {TV_TAG_IMAGE_LENGTH, TV_TYPE_SHORT, strip->rows},
                          {TV_TAG_BITS_PER_SAMPLE, TV_TYPE_SHORT, bits},
                          {TV_TAG_COMPRESSION, TV_TYPE_SHORT, compression},
                          {TV_TAG_PHOTOMETRIC, TV_TYPE_SHORT, TV_PHOTOMETRIC_WHITE_IS_ZERO},
                          {TV_TAG_FILL_ORDER, TV_TYPE_SHORT, strip->flags & 0x80 ? 2 : 1},
                          {TV_TAG_STRIP_OFFSETS, TV_TYPE_LONG, STRIP_OFFSET},
                          {TV_TAG_ROWS_PER_STRIP, TV_TYPE_SHORT, strip->rows},
                          {TV_TAG_STRIP_BYTE_COUNTS, TV_TYPE_LONG, strip->data.size},
                          {options_tag, TV_TYPE_LONG, fax_options}};
    const tv_buffer file = fuzz_buffer(STRIP_OFFSET + strip->data.size);
    uint8_t *at = put(put(put(put(file.data, 2, 0x4949), 2, 42), 4, 8), 2, ENTRIES);
    for (size_t i = 0; i < ENTRIES; i++)
        at = put(put(put(put(at, 2, entries[i].tag), 2, entries[i].type), 4, 1), 4,
                 entries[i].value);
    memcpy(put(at, 4, 0), strip->data.data, strip->data.size);
    fuzz_exercise((tv_span){file.data, file.size}, check_and_read);
    compare_code_paths((tv_span){file.data, file.size});
    free(file.data);
}
