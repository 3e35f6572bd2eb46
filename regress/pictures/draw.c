/* Chooses where a case's picture comes from. */
#include "samples.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

bool give_up(drawing *d, picture_outcome outcome, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(d->why, sizeof d->why, format, arguments);
    va_end(arguments);
    d->outcome = outcome;
    return false;
}

bool new_samples(samples *s, uint32_t width, uint32_t height, unsigned count, unsigned bits,
                 drawing *d)
{
    if (count == 0 || (uint64_t)width * height > MAX_SAMPLES / count)
        return give_up(d, PICTURE_NONE, "It has more than %d samples.", MAX_SAMPLES);
    const size_t total = (size_t)width * height * count;
    *s = (samples){.width = width,
                   .height = height,
                   .count = count,
                   .bits = bits,
                   .values = allocate_zeroed(total, sizeof *s->values),
                   .h = {1, 1, 1, 1},
                   .v = {1, 1, 1, 1},
                   .colors = 1,
                   .luma = {0.299, 0.587, 0.114}};
    for (size_t i = 0; i < total; i++)
        s->values[i] = NAN;
    for (size_t i = 0; i < 3; i++) {
        s->black_white[2 * i] = i == 0 ? 0 : (largest_code(bits) + 1) / 2;
        s->black_white[2 * i + 1] = largest_code(bits);
    }
    return true;
}

double *pixel_at(const samples *s, uint32_t x, uint32_t y)
{
    return s->values + ((size_t)y * s->width + x) * s->count;
}

double largest_code(unsigned bits)
{
    return ldexp(1, (int)bits) - 1;
}

drawing draw_case(const test_case *c)
{
    drawing d = {.outcome = PICTURE_DRAWN};
    if (strcmp(c->verdict, "valid") != 0 && strcmp(c->verdict, "nonconforming") != 0) {
        give_up(&d, PICTURE_NONE, "It is %s.", c->verdict);
        return d;
    }
    if (c->no_picture) {
        give_up(&d, PICTURE_NONE, "%s", c->no_picture);
        return d;
    }
    const bytes file = c->stand_in.data ? c->stand_in : (bytes){c->data, c->size, c->size};
    const bool is_tiff = file.size > 0 && (file.data[0] == 'I' || file.data[0] == 'M');
    samples stored = {0};
    if (is_tiff ? read_tiff_file(file, &stored, &d) : read_jpeg_file(file, &stored, &d)) {
        d.pixels = convert_samples(&stored);
        d.pixels.orientation = c->orientation;
        if (c->stand_in.data)
            d.source = "recipe";
    }
    free(stored.values);
    free(stored.palette);
    return d;
}
