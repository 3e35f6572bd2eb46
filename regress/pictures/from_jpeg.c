/* A JPEG stream's samples, from libjpeg-turbo, or from libjpeg-tools for what that lacks. */
#include "../runner/child.h"
#include "samples.h"

#include <jpeglib.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

typedef struct reader {
    struct jpeg_decompress_struct codec;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
    char message[JMSG_LENGTH_MAX];
} reader;

static void on_error(j_common_ptr codec)
{
    reader *state = codec->client_data;
    codec->err->format_message(codec, state->message);
    longjmp(state->escape, 1);
}

/* A nonconforming case earns warnings, and still has one reading. */
static void ignore_warning(j_common_ptr codec, int level)
{
    (void)codec, (void)level;
}

static bool read_rows(j_decompress_ptr codec, samples *out, drawing *d)
{
    jpeg_read_header(codec, TRUE);
    const unsigned count = (unsigned)codec->num_components;
    if (!new_samples(out, codec->image_width, codec->image_height, count, 8, d))
        return false;
    codec->out_color_space = codec->jpeg_color_space;
    codec->do_fancy_upsampling = FALSE;
    codec->do_block_smoothing = FALSE;
    jpeg_start_decompress(codec);
    JSAMPARRAY row =
        codec->mem->alloc_sarray((j_common_ptr)codec, JPOOL_IMAGE, out->width * count, 1);
    for (uint32_t y = 0; y < out->height; y++) {
        jpeg_read_scanlines(codec, row, 1);
        for (size_t i = 0; i < (size_t)out->width * count; i++)
            pixel_at(out, 0, y)[i] = row[0][i] / 255.0;
    }
    d->source = "libjpeg-turbo";
    return true;
}

/* The caller destroys the codec, whatever the result. */
static bool ask_libjpeg(reader *state, bytes stream, samples *out, drawing *d)
{
    state->codec.client_data = state;
    state->codec.err = jpeg_std_error(&state->errors);
    state->errors.error_exit = on_error;
    state->errors.emit_message = ignore_warning;
    if (setjmp(state->escape))
        return false;
    jpeg_create_decompress(&state->codec);
    jpeg_mem_src(&state->codec, stream.data, stream.size);
    return read_rows(&state->codec, out, d);
}

static bool copy_picture(const picture *p, unsigned bits, samples *out, drawing *d)
{
    if (!new_samples(out, p->width, p->height, p->depth, bits, d))
        return false;
    for (size_t i = 0; i < sample_count(p); i++)
        out->values[i] = (double)p->samples[i] / p->maxval;
    d->source = "libjpeg-tools";
    return true;
}

/* `jpeg` always exits with 0, and writes Netpbm only for one or three components. Its -c keeps the
 * samples from being converted. */
static bool ask_jpeg_tool(bytes stream, unsigned bits, const char *refusal, samples *out,
                          drawing *d)
{
    static const char command[] =
        "command -v jpeg >/dev/null || exit 127; mkdir {}.out;"
        "jpeg -c {} {}.out/image >/dev/null; cat {}.out/image 2>/dev/null;"
        "rm -r {}.out";
    const char *path = temporary_file("reference.jpg", stream.data, stream.size);
    capture output = {.limit = (size_t)4 * MAX_SAMPLES};
    const child_result child = capture_command(command, path, (caps){60, 1 << 30}, &output);
    if (child.code == 127)
        die("expected pixels need `jpeg`, of the package libjpeg-tools; ci/setup installs it");
    picture p = {0};
    char problem[MESSAGE_SIZE];
    const bool read =
        !strstr(child.output, "failed") && read_netpbm(output.data, &p, problem)
            ? copy_picture(&p, bits, out, d)
            : give_up(d, PICTURE_MISSING, "libjpeg-turbo says \"%s\", and jpeg \"%s\"", refusal,
                      child.output);
    free(p.samples);
    free(output.data.data);
    return read;
}

static void note_sampling(const jpeg_frame *frame, samples *out)
{
    const unsigned count = frame->components < MAX_COLORS ? frame->components : MAX_COLORS;
    for (unsigned i = 0; i < count; i++)
        for (unsigned k = 0; k < count; k++) {
            while (frame->h[i] > 0 && out->h[i] * frame->h[i] < frame->h[k])
                out->h[i]++;
            while (frame->v[i] > 0 && out->v[i] * frame->v[i] < frame->v[k])
                out->v[i]++;
        }
}

bool read_jpeg_stream(bytes stream, samples *out, drawing *d)
{
    const jpeg_frame frame = survey_jpeg_stream(&(feature_set){0}, stream.data, stream.size);
    reader state = {0};
    bool read = ask_libjpeg(&state, stream, out, d);
    jpeg_destroy_decompress(&state.codec);
    if (!read && d->outcome == PICTURE_DRAWN) {
        free(out->values);
        out->values = NULL;
        read = ask_jpeg_tool(stream, frame.precision, state.message, out, d);
    }
    if (read) {
        out->lossy = !frame.lossless;
        note_sampling(&frame, out);
    }
    return read;
}

bool read_jpeg_file(bytes file, samples *out, drawing *d)
{
    static const struct {
        const char *name;
        color_space space;
    } spaces[] = {{"gray", COLOR_GRAY},
                  {"rgb", COLOR_RGB},
                  {"ycbcr", COLOR_YCBCR},
                  {"cmyk", COLOR_INVERTED_CMYK},
                  {"ycck", COLOR_YCCK}};
    const jpeg_frame frame = survey_jpeg_stream(&(feature_set){0}, file.data, file.size);
    if (frame.components == 0)
        return give_up(d, PICTURE_NONE, "It has no frame.");
    if (frame.is_color_guessed)
        return give_up(d, PICTURE_NONE, "No Adobe segment says what its four components are.");
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        if (strcmp(frame.color, spaces[i].name) != 0)
            continue;
        if (!read_jpeg_stream(file, out, d))
            return false;
        out->space = spaces[i].space;
        out->colors = out->count;
        return true;
    }
    return give_up(d, PICTURE_NONE, "No colour space has %u components.", frame.components);
}
