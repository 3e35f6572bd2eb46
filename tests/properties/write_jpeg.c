#include "writers.h"

#include <stdlib.h>

#include <jpeglib.h>

enum { MAX_SCANS = 4 * (4 + 3 * 4) };

static void choose_sampling(generator *g, struct jpeg_compress_struct *c)
{
    /* libjpeg-turbo needs factors that divide the largest, and at most 10 blocks in an MCU. */
    const int max_h = (int)pick(g, 1, 4),
              max_v = (int)pick(g, 1, max_h > 2 ? 1 : 4u / (unsigned)max_h);
    const int largest = (int)pick(g, 0, (unsigned)c->num_components - 1);
    int spare = 10 - max_h * max_v - (c->num_components - 1);
    for (int i = 0; i < c->num_components; i++) {
        const int h = pick(g, 0, 2) ? 1 : max_h, v = pick(g, 0, 2) ? 1 : max_v;
        const bool fits = i != largest && h * v - 1 <= spare;
        spare -= fits ? h * v - 1 : 0;
        c->comp_info[i].h_samp_factor = i == largest ? max_h : fits ? h : 1;
        c->comp_info[i].v_samp_factor = i == largest ? max_v : fits ? v : 1;
    }
}

/* One band of one component, at every precision from the coarsest down. */
static void add_band(generator *g, jpeg_scan_info **next, int component, int first, int last)
{
    const int coarsest = (int)pick(g, 0, 3);
    for (int low = coarsest; low >= 0; low--)
        *(*next)++ =
            (jpeg_scan_info){1, {component}, first, last, low == coarsest ? 0 : low + 1, low};
}

static void choose_scans(generator *g, struct jpeg_compress_struct *c, jpeg_scan_info *script)
{
    enum { INTERLEAVED, SEPARATE, USUAL_PROGRESSION, DRAWN_PROGRESSION };
    const unsigned kind = pick(g, INTERLEAVED, DRAWN_PROGRESSION);
    jpeg_scan_info *next = script;
    if (kind == USUAL_PROGRESSION)
        jpeg_simple_progression(c);
    for (int i = 0; kind == SEPARATE && i < c->num_components; i++)
        *next++ = (jpeg_scan_info){1, {i}, 0, 63, 0, 0};
    for (int i = 0; kind == DRAWN_PROGRESSION && i < c->num_components; i++) {
        const int low_end = (int)pick(g, 1, 61),
                  middle_end = (int)pick(g, (unsigned)low_end + 1, 62);
        add_band(g, &next, i, 0, 0);
        add_band(g, &next, i, low_end + 1, middle_end);
        add_band(g, &next, i, 1, low_end);
        add_band(g, &next, i, middle_end + 1, 63);
    }
    if (next > script) {
        c->scan_info = script;
        c->num_scans = (int)(next - script);
    }
}

static void choose_options(generator *g, struct jpeg_compress_struct *c, unsigned side)
{
    static const struct {
        J_COLOR_SPACE given, stored;
        int components;
    } spaces[] = {
        {JCS_GRAYSCALE, JCS_GRAYSCALE, 1}, {JCS_RGB, JCS_YCbCr, 3}, {JCS_RGB, JCS_RGB, 3},
        {JCS_CMYK, JCS_CMYK, 4},           {JCS_CMYK, JCS_YCCK, 4}, {JCS_UNKNOWN, JCS_UNKNOWN, 2}};
    const unsigned space = pick(g, 0, COUNT_OF(spaces) - 1);
    c->image_width = pick(g, 1, side);
    c->image_height = pick(g, 1, side);
    c->in_color_space = spaces[space].given;
    c->input_components = spaces[space].components;
    jpeg_set_defaults(c);
    jpeg_set_colorspace(c, spaces[space].stored);
    const int quality = pick(g, 0, 3) ? (int)pick(g, 1, 100) : 100;
    jpeg_set_quality(c, quality, (boolean)pick(g, 0, 1));
    c->arith_code = pick(g, 0, 2) == 0;
    c->optimize_coding = !c->arith_code && pick(g, 0, 1);
    c->restart_interval = pick(g, 0, 2) ? 0 : pick(g, 1, 9);
    c->density_unit = (UINT8)pick(g, 0, 2);
    c->X_density = (UINT16)pick(g, 1, 65535);
    c->Y_density = (UINT16)pick(g, 1, 65535);
    for (int i = 0; i < 2 && pick(g, 0, 1); i++) {
        c->arith_dc_U[i] = (UINT8)pick(g, 0, 15);
        c->arith_dc_L[i] = (UINT8)pick(g, 0, c->arith_dc_U[i]);
        c->arith_ac_K[i] = (UINT8)pick(g, 1, 63);
    }
    choose_sampling(g, c);
}

static void stay_silent(j_common_ptr encoder, int level)
{
    (void)encoder, (void)level;
}

bytes write_jpeg(generator *g, unsigned side)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct c = {.err = jpeg_std_error(&errors)};
    jpeg_scan_info script[MAX_SCANS];
    unsigned char *data = NULL;
    unsigned long size = 0;
    errors.emit_message = stay_silent; /* it cautions against coarse tables */
    jpeg_create_compress(&c);
    jpeg_mem_dest(&c, &data, &size);
    choose_options(g, &c, side);
    choose_scans(g, &c, script);

    const size_t row_size = (size_t)c.image_width * (size_t)c.input_components;
    uint8_t *samples = draw_samples(g, row_size * c.image_height);
    jpeg_start_compress(&c, TRUE);
    for (JSAMPROW row = samples; c.next_scanline < c.image_height; row += row_size)
        jpeg_write_scanlines(&c, &row, 1);
    jpeg_finish_compress(&c);
    jpeg_destroy_compress(&c);
    free(samples);
    return (bytes){data, size, size};
}
