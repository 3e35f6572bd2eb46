/* The ways of reading that libjpeg.txt describes, each tried on the same file. */
#include "jpeg_source.h"

#include <setjmp.h>
#include <stdlib.h>

enum { MAX_SCANS = 200, MAX_ROWS = 4, FULL_SIZE = 8, LARGEST_SCALE = 16 };

typedef enum origin { FROM_MEMORY, FROM_STDIO, FROM_NETWORK } origin;
typedef enum palette { NO_PALETTE, ONE_PASS, TWO_PASSES, GIVEN_PALETTE } palette;

typedef struct session session;

/* A field that is left at 0 keeps the library's default. */
typedef struct way {
    void (*read)(session *s);
    origin origin;
    J_COLOR_SPACE color_space;
    unsigned eighths; /* the scale */
    J_DCT_METHOD dct;
    bool plain_upsampling;
    palette palette;
    int colors;
    bool sets_dither;
    J_DITHER_MODE dither;
    bool keeps_markers;
    bool odd_column; /* The picture is drawn one pixel from the left of a larger one. */
    unsigned rows;   /* asked for at a time, or the rows that read_region skips at a time */
} way;

struct session {
    struct jpeg_decompress_struct decoder; /* first, since the callbacks get a pointer to it */
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    trickle network;
    jmp_buf exit;
    way way;
    uint64_t pixels; /* 0 until the header has been read */
};

static void give_up(j_common_ptr decoder)
{
    longjmp(((session *)decoder)->exit, 1);
}

static void say_nothing(j_common_ptr decoder)
{
    (void)decoder;
}

static void limit_scans(j_common_ptr decoder)
{
    if (((session *)decoder)->decoder.input_scan_number > MAX_SCANS)
        give_up(decoder);
}

/* Called when the library has suspended. */
static void wait_for_data(session *s)
{
    if (s->way.origin != FROM_NETWORK || !trickle_more(&s->network))
        give_up((j_common_ptr)&s->decoder);
}

/* The library frees these along with the image. */
static JSAMPARRAY new_rows(session *s, JDIMENSION width, JDIMENSION count)
{
    return s->decoder.mem->alloc_sarray((j_common_ptr)&s->decoder, JPOOL_IMAGE, width, count);
}

static void give_palette(session *s)
{
    enum { COLORS = 27 };
    JSAMPARRAY map = new_rows(s, COLORS, 3);
    for (int i = 0; i < COLORS; i++) {
        map[0][i] = (JSAMPLE)(i % 3 * 127);
        map[1][i] = (JSAMPLE)(i / 3 % 3 * 127);
        map[2][i] = (JSAMPLE)(i / 9 * 127);
    }
    s->decoder.colormap = map;
    s->decoder.actual_number_of_colors = COLORS;
}

static void choose_output(session *s)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    const way *w = &s->way;
    if (w->color_space != JCS_UNKNOWN)
        d->out_color_space = w->color_space;
    d->scale_num = w->eighths ? w->eighths : FULL_SIZE;
    d->scale_denom = FULL_SIZE;
    d->dct_method = w->dct;
    d->do_fancy_upsampling = !w->plain_upsampling;
    d->quantize_colors = w->palette != NO_PALETTE;
    d->two_pass_quantize = w->palette == TWO_PASSES;
    if (w->colors)
        d->desired_number_of_colors = w->colors;
    if (w->sets_dither)
        d->dither_mode = w->dither;
    if (w->palette == GIVEN_PALETTE)
        give_palette(s);
}

static void start(session *s)
{
    while (!jpeg_start_decompress(&s->decoder))
        wait_for_data(s);
}

static void finish(session *s)
{
    while (!jpeg_finish_decompress(&s->decoder))
        wait_for_data(s);
}

static JSAMPARRAY new_output_rows(session *s)
{
    enum { RGB565_PIXEL = 2 };
    JSAMPARRAY rows = new_rows(s, (s->decoder.output_width + 1) * MAX_COMPONENTS, MAX_ROWS);
    for (int i = 0; s->way.odd_column && i < MAX_ROWS; i++)
        rows[i] += RGB565_PIXEL;
    return rows;
}

static void read_all_rows(session *s, JSAMPARRAY rows)
{
    while (s->decoder.output_scanline < s->decoder.output_height)
        if (jpeg_read_scanlines(&s->decoder, rows, s->way.rows ? s->way.rows : MAX_ROWS) == 0)
            wait_for_data(s);
}

static void read_pixels(session *s)
{
    jpeg_calc_output_dimensions(&s->decoder);
    start(s);
    read_all_rows(s, new_output_rows(s));
    finish(s);
}

/* The right half of the picture, and of that only some rows, as `djpeg -crop -skip` reads. */
static void read_region(session *s)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    start(s);
    JSAMPARRAY rows = new_output_rows(s);
    JDIMENSION left = d->output_width / 2, width = d->output_width - left;
    jpeg_crop_scanline(d, &left, &width);
    for (JDIMENSION turn = 0; d->output_scanline < d->output_height; turn++) {
        jpeg_skip_scanlines(d, s->way.rows);
        for (JDIMENSION i = 0; i <= turn && d->output_scanline < d->output_height; i++)
            jpeg_read_scanlines(d, rows, 1);
    }
    finish(s);
}

/* Each component at its own resolution, as a video player wants it. */
static void read_planes(session *s)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    JSAMPARRAY planes[MAX_COMPONENTS];
    d->raw_data_out = TRUE;
    start(s);
    const JDIMENSION height = (JDIMENSION)d->max_v_samp_factor * DCTSIZE;
    for (int i = 0; i < d->num_components; i++)
        planes[i] = new_rows(s, d->image_width + MAX_SAMP_FACTOR * DCTSIZE, height);
    while (d->output_scanline < d->output_height)
        if (jpeg_read_raw_data(d, planes, height) == 0)
            wait_for_data(s);
    finish(s);
}

/* As jpegtran reads. */
static void read_coefficients(session *s)
{
    while (!jpeg_read_coefficients(&s->decoder))
        wait_for_data(s);
    finish(s);
}

static void show_scan(session *s, JSAMPARRAY rows)
{
    while (!jpeg_start_output(&s->decoder, s->decoder.input_scan_number))
        wait_for_data(s);
    read_all_rows(s, rows);
    while (!jpeg_finish_output(&s->decoder))
        wait_for_data(s);
}

/* Shows the picture after each scan. With a palette, it then shows it in two better palettes. */
static void read_scan_by_scan(session *s)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    const bool changes_palette = s->way.palette != NO_PALETTE;
    d->buffered_image = TRUE;
    d->enable_2pass_quant = d->enable_external_quant = changes_palette;
    start(s);
    JSAMPARRAY rows = new_output_rows(s);
    do
        show_scan(s, rows);
    while (!jpeg_input_complete(d));
    if (changes_palette && d->enable_2pass_quant) {
        d->two_pass_quantize = TRUE;
        d->colormap = NULL;
        show_scan(s, rows);
        give_palette(s);
        jpeg_new_colormap(d);
        show_scan(s, rows);
    }
    finish(s);
}

/* Takes in all scans first, and shows the picture once. */
static void read_ahead(session *s)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    d->buffered_image = jpeg_has_multiple_scans(d);
    if (!d->buffered_image)
        return;
    start(s);
    while (!jpeg_input_complete(d))
        if (jpeg_consume_input(d) == JPEG_SUSPENDED)
            wait_for_data(s);
    show_scan(s, new_output_rows(s));
    finish(s);
}

static void read_profile(session *s)
{
    JOCTET *profile = NULL;
    unsigned size = 0;
    if (jpeg_read_icc_profile(&s->decoder, &profile, &size))
        free(profile);
    jpeg_abort_decompress(&s->decoder);
}

static void keep_markers(session *s)
{
    s->errors.trace_level = 3;
    jpeg_save_markers(&s->decoder, JPEG_COM, 4); /* Only the start of a comment is wanted. */
    for (int i = 0; i < 16; i++)
        jpeg_save_markers(&s->decoder, JPEG_APP0 + i, 0xFFFF);
}

static void read_image(session *s, const input *file, FILE *stream)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    jpeg_create_decompress(d);
    d->mem->max_memory_to_use = MEMORY_LIMIT;
    d->progress = &s->progress;
    if (stream) {
        jpeg_stdio_src(d, stream);
    } else if (s->way.origin == FROM_MEMORY) {
        jpeg_mem_src(d, file->data, file->size);
    } else {
        trickle_start(&s->network, file);
        d->src = &s->network.base;
    }
    if (s->way.keeps_markers)
        keep_markers(s);
    /* A stream of tables alone may come before the image. */
    for (int found; (found = jpeg_read_header(d, FALSE)) != JPEG_HEADER_OK;)
        if (found == JPEG_SUSPENDED)
            wait_for_data(s);
    s->pixels = (uint64_t)d->image_width * d->image_height;
    if (s->pixels > MEMORY_LIMIT)
        return;
    choose_output(s);
    s->way.read(s);
}

static void read_until_error(session *s, const input *file, FILE *stream)
{
    if (setjmp(s->exit) == 0)
        read_image(s, file, stream);
}

/* Returns the picture's count of pixels, or 0 if its header was refused. */
static uint64_t try_way(const input *file, way w)
{
    session s = {.way = w, .progress.progress_monitor = limit_scans};
    s.decoder.err = jpeg_std_error(&s.errors);
    s.errors.error_exit = give_up;
    s.errors.output_message = say_nothing;
    FILE *stream = w.origin == FROM_STDIO ? fopen(file->path, "rb") : NULL;
    read_until_error(&s, file, stream);
    jpeg_destroy_decompress(&s.decoder);
    if (stream)
        fclose(stream);
    return s.pixels;
}

static void try_output_formats(const input *file, bool plain_upsampling)
{
    const way base = {.read = read_pixels, .plain_upsampling = plain_upsampling};
    way w = base;
    for (w.color_space = JCS_GRAYSCALE; w.color_space <= JCS_RGB565; w.color_space++)
        try_way(file, w);
    for (unsigned variant = 0; variant < 8; variant++) {
        w = base;
        w.color_space = JCS_RGB565;
        w.sets_dither = variant & 1; /* to JDITHER_NONE */
        w.odd_column = variant & 2;
        w.rows = variant & 4 ? 1 : MAX_ROWS;
        try_way(file, w);
    }
    w = base;
    for (w.eighths = 1; w.eighths <= LARGEST_SCALE; w.eighths++)
        try_way(file, w);
    w = base;
    w.rows = 1;
    for (w.dct = JDCT_ISLOW; w.dct <= JDCT_FLOAT; w.dct++)
        try_way(file, w);
    w = base;
    w.read = read_region;
    for (w.rows = 1; w.rows < 64; w.rows = 2 * w.rows + 1)
        try_way(file, w);
}

static void try_palettes(const input *file)
{
    way w = {.read = read_pixels, .sets_dither = true};
    for (w.palette = ONE_PASS; w.palette <= GIVEN_PALETTE; w.palette++)
        for (w.dither = JDITHER_NONE; w.dither <= JDITHER_FS; w.dither++) {
            w.colors = w.dither == JDITHER_NONE ? 16 : 256;
            try_way(file, w);
        }
    try_way(file, (way){.read = read_scan_by_scan, .palette = ONE_PASS});
    try_way(file, (way){.read = read_region, .palette = ONE_PASS, .rows = 1});
}

void drive_libjpeg(const input *file)
{
    static void (*const readers[])(session *) = {read_pixels, read_planes, read_coefficients,
                                                 read_scan_by_scan, read_ahead};
    const uint64_t pixels = try_way(file, (way){.read = read_pixels});
    for (origin from = FROM_MEMORY; from <= FROM_NETWORK; from++) {
        try_way(file, (way){.read = read_profile, .origin = from, .keeps_markers = true});
        for (size_t i = 0; i < COUNT_OF(readers) && pixels <= MANY_PIXELS; i++)
            try_way(file, (way){.read = readers[i], .origin = from});
    }
    if (pixels == 0 || pixels > MANY_PIXELS)
        return;
    try_output_formats(file, false);
    try_output_formats(file, true);
    try_palettes(file);
}
