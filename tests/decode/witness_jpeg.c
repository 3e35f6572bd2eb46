/* libjpeg-turbo with its own defaults, on the file as it is. */
#include "support.h"

#include <jpeglib.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

typedef struct reader {
    struct jpeg_decompress_struct codec;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
    jvirt_barray_ptr *arrays;
    picture picture;
} reader;

static void give_up(j_common_ptr codec)
{
    reader *state = codec->client_data;
    codec->err->format_message(codec, state->picture.outcome.message);
    state->picture.outcome.refused = true;
    longjmp(state->escape, 1);
}

static void on_message(j_common_ptr codec, int level)
{
    if (level < 0)
        give_up(codec);
}

/* The caller destroys the codec, whatever the result. */
static bool run(reader *state, tv_span file, void (*step)(reader *))
{
    *state = (reader){.codec.client_data = state};
    state->codec.err = jpeg_std_error(&state->errors);
    state->errors.error_exit = give_up;
    state->errors.emit_message = on_message;
    if (setjmp(state->escape))
        return false;
    jpeg_create_decompress(&state->codec);
    jpeg_mem_src(&state->codec, file.data, file.size);
    jpeg_read_header(&state->codec, TRUE);
    step(state);
    return true;
}

/* `row` is from alloc_sarray, which goes by the precision. */
static void read_row(j_decompress_ptr codec, JSAMPARRAY row)
{
#ifdef MAXJ12SAMPLE
    if (codec->data_precision == 12) {
        jpeg12_read_scanlines(codec, (J12SAMPARRAY)row, 1);
        return;
    }
#endif
    jpeg_read_scanlines(codec, row, 1);
}

static void read_pixels(reader *state)
{
    j_decompress_ptr codec = &state->codec;
    jpeg_start_decompress(codec);
    const size_t stored = (size_t)codec->output_components, samples = stored == 4 ? 3 : stored;
    const uint16_t bits = codec->data_precision > 8 ? 16 : 8;
    const uint64_t white = (UINT64_C(1) << codec->data_precision) - 1;
    const size_t row_size = codec->output_width * samples * bits / 8;
    state->picture.image = (tv_image){.width = codec->output_width,
                                      .height = codec->output_height,
                                      .samples_per_pixel = (uint16_t)samples,
                                      .bits_per_sample = bits,
                                      .row_size = row_size};
    uint8_t *out = state->picture.data = must_allocate(codec->output_height, row_size);
    JSAMPARRAY row = codec->mem->alloc_sarray((j_common_ptr)codec, JPOOL_IMAGE,
                                              codec->output_width * (JDIMENSION)stored, 1);
    for (; codec->output_scanline < codec->output_height; out += row_size) {
        read_row(codec, row);
        for (size_t x = 0; x < codec->output_width; x++)
            for (size_t i = 0; i < samples; i++) {
                uint64_t value = get_sample(*row, x * stored + i, bits);
                if (stored == 4) {
                    value *= get_sample(*row, x * stored + 3, bits) * ((1u << bits) - 1);
                    value = (value + white * white / 2) / (white * white);
                }
                put_sample(out, x * samples + i, bits, value);
            }
    }
    jpeg_finish_decompress(codec);
}

picture libjpeg_picture(tv_span file)
{
    reader state;
    run(&state, file, read_pixels);
    jpeg_destroy_decompress(&state.codec);
    return state.picture;
}

static void read_arrays(reader *state)
{
    state->arrays = jpeg_read_coefficients(&state->codec);
}

static JBLOCKROW block_row(reader *state, int component, JDIMENSION y)
{
    return *state->codec.mem->access_virt_barray((j_common_ptr)&state->codec,
                                                 state->arrays[component], y, 1, FALSE);
}

static bool same_component(reader *first, reader *second, int index)
{
    const jpeg_component_info *a = &first->codec.comp_info[index];
    const jpeg_component_info *b = &second->codec.comp_info[index];
    bool same = a->downsampled_width == b->downsampled_width &&
                a->downsampled_height == b->downsampled_height &&
                memcmp(a->quant_table->quantval, b->quant_table->quantval,
                       sizeof a->quant_table->quantval) == 0;
    for (JDIMENSION y = 0; same && y < a->height_in_blocks; y++)
        same = memcmp(block_row(first, index, y), block_row(second, index, y),
                      a->width_in_blocks * sizeof(JBLOCK)) == 0;
    return same;
}

bool same_coefficients(tv_span first, tv_span second)
{
    reader a, b;
    bool same = run(&a, first, read_arrays);
    same &= run(&b, second, read_arrays);
    same = same && a.codec.num_components == b.codec.num_components &&
           a.codec.jpeg_color_space == b.codec.jpeg_color_space;
    for (int i = 0; same && i < a.codec.num_components; i++)
        same = same_component(&a, &b, i);
    jpeg_destroy_decompress(&a.codec);
    jpeg_destroy_decompress(&b.codec);
    return same;
}
