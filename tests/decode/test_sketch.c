/* The sketches of tv_inspect hold the coefficients that libjpeg-turbo reads. */
#include "design.h"

enum { WIDTH = 83, HEIGHT = 53, COMPONENTS = 3 };

typedef struct coding {
    bool progressive, arithmetic;
    int h, v; /* of the first component */
    unsigned restart_interval;
} coding;

/* Noise on the left, so that every coefficient occurs, and a ramp on the right for EOB runs. */
static tv_buffer make_noisy_jpeg(coding plan)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
    unsigned char *data = NULL;
    unsigned long size = 0;
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &data, &size);
    jpeg.image_width = WIDTH;
    jpeg.image_height = HEIGHT;
    jpeg.input_components = COMPONENTS;
    jpeg.in_color_space = JCS_RGB;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, 90, TRUE);
    jpeg.comp_info[0].h_samp_factor = plan.h;
    jpeg.comp_info[0].v_samp_factor = plan.v;
    jpeg.arith_code = plan.arithmetic;
    jpeg.restart_interval = plan.restart_interval;
    if (plan.progressive)
        jpeg_simple_progression(&jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    uint32_t random = 1;
    for (size_t y = 0; y < HEIGHT; y++) {
        JSAMPLE row[WIDTH * COMPONENTS];
        for (size_t i = 0; i < sizeof row; i++) {
            random = random * 1664525 + 1013904223;
            row[i] = (JSAMPLE)(i < sizeof row / 2 ? random >> 24 : 4 * y);
        }
        jpeg_write_scanlines(&jpeg, (JSAMPROW[]){row}, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    return (tv_buffer){data, size};
}

typedef struct witness {
    struct jpeg_decompress_struct jpeg;
    jvirt_barray_ptr *arrays;
    tv_span file;
    unsigned sketches;
} witness;

static void compare_plane(witness *reference, int index, const tv_jpeg_plane *plane)
{
    const jpeg_component_info *component = &reference->jpeg.comp_info[index];
    int largest = 0; /* of coefficient 1, which has the same number in both orders */
    for (JDIMENSION y = 0; y < component->height_in_blocks; y++) {
        JBLOCKROW row = reference->jpeg.mem->access_virt_barray(
            (j_common_ptr)&reference->jpeg, reference->arrays[index], y, 1, FALSE)[0];
        for (JDIMENSION x = 0; x < component->width_in_blocks; x++) {
            for (size_t v = 0; v < DCTSIZE; v++)
                assert_int_equal(plane->blocks[y * plane->blocks_across + x].at[v],
                                 row[x][v * DCTSIZE]);
            largest = abs(row[x][1]) > largest ? abs(row[x][1]) : largest;
        }
    }
    /* The first scan of a progressive band lacks up to two low bits. */
    assert_in_range(largest - (int)plane->peaks[1].magnitude, 0,
                    reference->jpeg.progressive_mode ? 3 : 0);
    assert_int_equal(plane->quantizers[2], component->quant_table->quantval[DCTSIZE]);
}

/* Each interval but the first begins directly after a restart marker. */
static void compare_offsets(const witness *reference, const tv_jpeg_plane *plane)
{
    const size_t interval = reference->jpeg.arith_code ? 0 : plane->restart_interval;
    for (size_t i = interval; interval > 0 && i < (size_t)plane->mcus_across * plane->mcus_down;
         i += interval) {
        const uint8_t *start = reference->file.data + plane->mcu_offsets[i];
        assert_int_equal(start[-2], 0xFF);
        assert_int_equal(start[-1], JPEG_RST0 + (i / interval - 1) % 8);
    }
}

static bool compare(void *user, const tv_node *node)
{
    witness *reference = user;
    if (node->kind != TV_NODE_JPEG_SKETCH)
        return true;
    reference->sketches++;
    assert_int_equal(node->as.jpeg_sketch->plane_count, COMPONENTS);
    for (int i = 0; i < COMPONENTS; i++) {
        compare_plane(reference, i, &node->as.jpeg_sketch->planes[i]);
        compare_offsets(reference, &node->as.jpeg_sketch->planes[i]);
    }
    return true;
}

static void compare_file(tv_span file, tv_code_path code_path)
{
    struct jpeg_error_mgr errors;
    witness reference = {.jpeg.err = jpeg_std_error(&errors), .file = file};
    jpeg_create_decompress(&reference.jpeg);
    jpeg_mem_src(&reference.jpeg, file.data, (unsigned long)file.size);
    jpeg_read_header(&reference.jpeg, TRUE);
    reference.arrays = jpeg_read_coefficients(&reference.jpeg);

    tv_options options;
    tv_options_init(&options);
    options.code_path = code_path;
    tv_context *ctx = tv_context_new(file, &options);
    assert_true(tv_passes(tv_inspect(ctx, compare, &reference)));
    assert_int_equal(reference.sketches, 1);
    tv_context_free(ctx);
    jpeg_destroy_decompress(&reference.jpeg);
}

static void every_process_gives_the_coefficients_of_libjpeg_turbo(void **state)
{
    (void)state;
    for (unsigned choice = 0; choice < 32; choice++) {
        const tv_buffer file = make_noisy_jpeg((coding){.progressive = choice & 1,
                                                        .arithmetic = choice & 2,
                                                        .h = choice & 4 ? 2 : 1,
                                                        .v = choice & 8 ? 2 : 1,
                                                        .restart_interval = choice & 16 ? 5 : 0});
        compare_file(span_of(file), TV_PATH_FASTEST);
        compare_file(span_of(file), TV_PATH_PORTABLE);
        free(file.data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_process_gives_the_coefficients_of_libjpeg_turbo),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
