/* test-pictures RECIPE...: checks that each case which passes has expected pixels, or a reason for
 * having none; that tiffvet's decoder gives those pixels; and that the pictures can show mistakes.
 */
#include "pictures.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/decode.h>
#include <tiffvet/unpack.h>

typedef struct progress {
    unsigned passed, failed;
    unsigned drawn, decoded;
    bool is_drawn[MAX_FEATURES], shows_mistakes[MAX_FEATURES]; /* in some case with the feature */
} progress;

/* `c` may be NULL. */
__attribute__((format(printf, 4, 5))) static void
expect(progress *p, bool holds, const test_case *c, const char *format, ...)
{
    p->passed += holds;
    p->failed += !holds;
    if (holds)
        return;
    fputs("FAIL ", stdout);
    if (c)
        printf("%s:%u: %s: ", c->source, c->line, c->name);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
}

static bool read_rows(tv_decoder *decoder, const tv_image *image, picture *out)
{
    *out = new_picture(image->width, image->height, image->samples_per_pixel, image->max_value);
    const size_t size = image->row_size * image->height;
    uint8_t *rows = allocate_zeroed(size, 1);
    const bool read = tv_decode_read(decoder, image->height, (tv_buffer){rows, size});
    if (image->bits_per_sample == 16)
        memcpy(out->samples, rows, size);
    for (size_t i = 0; image->bits_per_sample == 8 && i < size; i++)
        out->samples[i] = rows[i];
    free(rows);
    return read;
}

/* The decoder may refuse a feature by name. The tests of lib/decode say which ones. */
static void check_tiffvet(progress *p, const test_case *c, const drawing *d)
{
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    tv_decoder *decoder = tv_decoder_new((tv_span){c->data, c->size}, &options);
    const tv_image *image = tv_decode_begin(decoder, NULL);
    picture got = {0};
    if (image && read_rows(decoder, image, &got)) {
        char difference[MESSAGE_SIZE];
        p->decoded++;
        expect(p, pixels_match(&d->pixels, &got, difference), c,
               "tiffvet decodes other pixels than %s gives: %s\n"
               "If tiffvet is right, give the case a `picture` (docs/cases.md).",
               d->source, difference);
    } else {
        const tv_refusal *refusal = tv_decoder_refusal(decoder);
        /* Such a case may pass only under its own options, which are not set here. */
        expect(p, refusal->kind == TV_REFUSED_UNSUPPORTED || c->option_count > 0, c,
               "tiffvet does not decode it: %s", refusal->message);
    }
    free(got.samples);
    tv_decoder_free(decoder);
}

/* The first mistake that leaves the picture within its tolerance, or MISTAKE_KINDS. */
static mistake hidden_mistake(const expected_pixels *e)
{
    mistake kind = MISTAKE_INVERTED;
    for (; kind < MISTAKE_KINDS; kind++) {
        const bool applies = kind != MISTAKE_RED_FOR_BLUE || color_count(&e->picture) == 3;
        if (applies && is_explained_by(kind, e, &e->picture))
            break;
    }
    return kind;
}

static void check_case(progress *p, const test_case *c)
{
    drawing d = draw_case(c);
    if (d.outcome == PICTURE_MISSING)
        expect(p, false, c,
               "it has no expected pixels: %s\nAdd `picture FILE`, with a plainer file that shows "
               "the same picture, or `no-picture \"why\"` (docs/cases.md).",
               d.why);
    if (d.outcome != PICTURE_DRAWN)
        return;
    p->drawn++;
    check_tiffvet(p, c, &d);
    const mistake hidden = hidden_mistake(&d.pixels);
    if (strstr(c->source, "pictures.recipe"))
        expect(p, hidden == MISTAKE_KINDS, c, "a picture that is %s would pass",
               hidden < MISTAKE_KINDS ? mistake_name(hidden) : "");
    for (size_t i = 0; i < c->feature_count; i++) {
        p->is_drawn[find_feature(c->features[i])] = true;
        p->shows_mistakes[find_feature(c->features[i])] |= hidden == MISTAKE_KINDS;
    }
    free_expected_pixels(&d.pixels);
}

int main(int argc, char **argv)
{
    suite s = suite_load(argv + 1, (size_t)argc - 1);
    progress p = {0};
    for (size_t i = 0; i < s.count; i++)
        check_case(&p, &s.cases[i]);
    for (size_t i = 0; i < known_feature_count; i++)
        if (p.is_drawn[i])
            expect(&p, p.shows_mistakes[i], NULL,
                   "every picture with the feature `%s` would still pass if it were inverted, "
                   "flipped or mirrored, or had red for blue. Add one to pictures.recipe.",
                   known_features[i].name);
    /* A decoder that refused nearly everything would otherwise seem to agree. */
    expect(&p, p.decoded * 10 > p.drawn * 9, NULL, "tiffvet decodes too few of the pictures");
    printf("%u cases have expected pixels, and tiffvet decodes %u of them\n", p.drawn, p.decoded);
    printf("%u passed, %u failed\n", p.passed, p.failed);
    suite_free(&s);
    return p.failed > 0;
}
