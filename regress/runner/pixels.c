#include "pixels.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The channels of the comparison. A grey picture has the same value in the first three. */
enum { RED, GREEN, BLUE, ALPHA, CHANNELS };

/* The values of TIFF's Orientation tag that have a name here. */
enum { AS_STORED = 1, MIRRORED = 2, FLIPPED = 4, FIRST_TRANSPOSED = 5 };

/* A way to look at the expected picture. */
typedef struct view {
    unsigned orientation;
    bool inverted, red_for_blue;
} view;

void free_expected_pixels(expected_pixels *expected)
{
    free(expected->picture.samples);
    free(expected->margins.samples);
    *expected = (expected_pixels){0};
}

static unsigned channel_of(const picture *p, size_t pixel, unsigned channel, unsigned missing_alpha)
{
    if (channel == ALPHA)
        return has_alpha(p) ? p->samples[pixel * p->depth + p->depth - 1] : missing_alpha;
    return p->samples[pixel * p->depth + (color_count(p) == 3 ? channel : 0)];
}

/* The stored pixel that is shown at x and y (TIFF 6.0, Orientation). */
static size_t stored_pixel(const picture *p, unsigned orientation, uint32_t x, uint32_t y)
{
    uint32_t column = orientation >= FIRST_TRANSPOSED ? y : x;
    uint32_t row = orientation >= FIRST_TRANSPOSED ? x : y;
    if (orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8)
        column = p->width - 1 - column;
    if (orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7)
        row = p->height - 1 - row;
    return (size_t)row * p->width + column;
}

/* Both values are fractions of their maxvals, and are compared over a common denominator. Changing
 * the maxval may cost less than one step of the coarser scale. That step is taken to be 1/255 at
 * most, so that a decoder cannot pass by giving fewer than 8 bits of an 8-bit picture. */
static bool is_close(unsigned want, unsigned want_max, unsigned got, unsigned got_max,
                     unsigned tolerance)
{
    const int64_t gap = llabs((int64_t)want * got_max - (int64_t)got * want_max);
    const int64_t excess = gap - (int64_t)tolerance * got_max;
    if (excess <= 0 || want_max == got_max)
        return excess <= 0;
    const unsigned coarser = want_max < got_max ? want_max : got_max;
    return excess * (coarser > 255 ? coarser : 255) < (int64_t)want_max * got_max;
}

typedef struct comparison {
    const expected_pixels *expected;
    const picture *got;
    view view;
    char *difference; /* NULL if it is not wanted; otherwise empty until a pixel differs */
} comparison;

static bool pixel_matches(const comparison *c, uint32_t x, uint32_t y)
{
    static const char *const names[CHANNELS] = {"red", "green", "blue", "alpha"};
    const picture *want = &c->expected->picture, *margins = &c->expected->margins, *got = c->got;
    const size_t pixel = stored_pixel(want, c->view.orientation, x, y);
    /* A decoder need not give alpha. If it does, a picture without alpha is opaque. */
    for (unsigned channel = RED; channel < (has_alpha(got) ? CHANNELS : ALPHA); channel++) {
        const unsigned source = c->view.red_for_blue && channel != ALPHA ? BLUE - channel : channel;
        unsigned wanted = channel_of(want, pixel, source, want->maxval);
        if (c->view.inverted && channel != ALPHA)
            wanted = want->maxval - wanted;
        const unsigned found = channel_of(got, (size_t)y * got->width + x, channel, 0);
        const unsigned tolerance =
            c->expected->tolerance + (margins->samples ? channel_of(margins, pixel, source, 0) : 0);
        if (is_close(wanted, want->maxval, found, got->maxval, tolerance))
            continue;
        const bool gray = channel != ALPHA && color_count(want) == 1 && color_count(got) == 1;
        if (c->difference && !*c->difference)
            snprintf(c->difference, MESSAGE_SIZE,
                     "the first difference is at x %" PRIu32 ", y %" PRIu32
                     ": %s is %u of %u, expected %u of %u with a tolerance of %u",
                     x, y, gray ? "grey" : names[channel], found, got->maxval, wanted, want->maxval,
                     tolerance);
        return false;
    }
    return true;
}

static bool has_size_of_view(const comparison *c)
{
    const picture *want = &c->expected->picture;
    if (c->view.orientation >= FIRST_TRANSPOSED)
        return c->got->width == want->height && c->got->height == want->width;
    return c->got->width == want->width && c->got->height == want->height;
}

static size_t count_wrong_pixels(const comparison *c)
{
    size_t count = 0;
    for (uint32_t y = 0; y < c->got->height; y++)
        for (uint32_t x = 0; x < c->got->width; x++)
            count += !pixel_matches(c, x, y);
    return count;
}

static bool matches_view(const expected_pixels *expected, const picture *got, view how)
{
    const comparison c = {expected, got, how, NULL};
    return has_size_of_view(&c) && count_wrong_pixels(&c) == 0;
}

const char *mistake_name(mistake kind)
{
    static const char *const names[MISTAKE_KINDS] = {"right", "inverted", "upside down", "mirrored",
                                                     "right but for red and blue being swapped"};
    return names[kind];
}

bool is_explained_by(mistake kind, const expected_pixels *expected, const picture *got)
{
    static const view views[MISTAKE_KINDS] = {
        [MISTAKE_NONE] = {.orientation = AS_STORED},
        [MISTAKE_INVERTED] = {.orientation = AS_STORED, .inverted = true},
        [MISTAKE_FLIPPED] = {.orientation = FLIPPED},
        [MISTAKE_MIRRORED] = {.orientation = MIRRORED},
        [MISTAKE_RED_FOR_BLUE] = {.orientation = AS_STORED, .red_for_blue = true}};
    return matches_view(expected, got, views[kind]);
}

bool pixels_match(const expected_pixels *expected, const picture *got,
                  char difference[MESSAGE_SIZE])
{
    difference[0] = '\0';
    comparison c = {expected, got, {.orientation = expected->orientation}, difference};
    if (c.view.orientation != AS_STORED && matches_view(expected, got, c.view))
        return true;
    /* The difference is told in stored order, unless the size shows that the picture was turned. */
    const comparison stored = {expected, got, {.orientation = AS_STORED}, difference};
    if (has_size_of_view(&stored))
        c = stored;
    if (!has_size_of_view(&c)) {
        snprintf(difference, MESSAGE_SIZE,
                 "the picture is %" PRIu32 "x%" PRIu32 ", expected %" PRIu32 "x%" PRIu32,
                 got->width, got->height, expected->picture.width, expected->picture.height);
        return false;
    }
    const size_t wrong = count_wrong_pixels(&c);
    if (wrong == 0)
        return true;
    mistake kind = MISTAKE_INVERTED;
    while (kind < MISTAKE_KINDS && !is_explained_by(kind, expected, got))
        kind++;
    const size_t length = strlen(difference);
    snprintf(difference + length, MESSAGE_SIZE - length, "\n%zu of %zu pixels differ%s%s", wrong,
             (size_t)got->width * got->height, kind < MISTAKE_KINDS ? "; the picture is " : "",
             kind < MISTAKE_KINDS ? mistake_name(kind) : "");
    return false;
}
