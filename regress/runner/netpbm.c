#include "netpbm.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

picture new_picture(uint32_t width, uint32_t height, unsigned depth, unsigned maxval)
{
    picture p = {width, height, depth, maxval, NULL};
    p.samples = allocate_zeroed(sample_count(&p), sizeof *p.samples);
    return p;
}

size_t sample_count(const picture *p)
{
    return (size_t)p->width * p->height * p->depth;
}

unsigned color_count(const picture *p)
{
    return p->depth >= 3 ? 3 : 1;
}

bool has_alpha(const picture *p)
{
    return p->depth > color_count(p);
}

typedef struct reader {
    bytes in;
    size_t at;
    char *problem;
    int kind; /* the digit after P */
    uint32_t width, height, depth, maxval;
    bool cmyk;
} reader;

__attribute__((format(printf, 2, 3))) static bool refuse(reader *r, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(r->problem, MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    return false;
}

static int peek(const reader *r)
{
    return r->at < r->in.size ? r->in.data[r->at] : EOF;
}

static void skip_comment(reader *r)
{
    while (peek(r) != EOF && peek(r) != '\n' && peek(r) != '\r')
        r->at++;
}

static void skip_blanks(reader *r)
{
    while (peek(r) == '#' || isspace(peek(r))) {
        if (peek(r) == '#')
            skip_comment(r);
        else
            r->at++;
    }
}

static bool read_number(reader *r, uint32_t *out)
{
    skip_blanks(r);
    const size_t start = r->at;
    uint64_t value = 0;
    for (; isdigit(peek(r)) && value <= UINT32_MAX; r->at++)
        value = value * 10 + (unsigned)(peek(r) - '0');
    *out = (uint32_t)value;
    return r->at > start && value <= UINT32_MAX;
}

static bool read_field(reader *r, const char *name, uint32_t most, uint32_t *out)
{
    if (read_number(r, out) && *out >= 1 && *out <= most)
        return true;
    return refuse(r, "the header needs a %s from 1 to %" PRIu32 " near byte %zu", name, most,
                  r->at);
}

static bool take_word(reader *r, const char *word)
{
    const size_t length = strlen(word);
    if (r->in.size - r->at < length || memcmp(r->in.data + r->at, word, length) != 0)
        return false;
    r->at += length;
    return true;
}

static bool read_pam_header(reader *r)
{
    bool read = true;
    for (skip_blanks(r); read && !take_word(r, "ENDHDR"); skip_blanks(r)) {
        if (take_word(r, "WIDTH")) {
            read = read_field(r, "width", INT32_MAX, &r->width);
        } else if (take_word(r, "HEIGHT")) {
            read = read_field(r, "height", INT32_MAX, &r->height);
        } else if (take_word(r, "DEPTH")) {
            read = read_field(r, "depth", 5, &r->depth);
        } else if (take_word(r, "MAXVAL")) {
            read = read_field(r, "maxval", UINT16_MAX, &r->maxval);
        } else if (take_word(r, "TUPLTYPE")) {
            while (peek(r) == ' ' || peek(r) == '\t')
                r->at++;
            r->cmyk |= take_word(r, "CMYK");
            skip_comment(r);
        } else {
            return refuse(r, "the PAM header has no keyword at byte %zu", r->at);
        }
    }
    if (!read)
        return false;
    if (!r->width || !r->height || !r->depth || !r->maxval)
        return refuse(r, "the PAM header lacks WIDTH, HEIGHT, DEPTH or MAXVAL");
    if (r->cmyk ? r->depth < 4 : r->depth > 4)
        return refuse(r, "a DEPTH of %" PRIu32 " does not suit the TUPLTYPE", r->depth);
    return true;
}

static bool is_pbm(const reader *r)
{
    return r->kind == 1 || r->kind == 4;
}

static bool is_at_magic_number(const reader *r)
{
    return r->in.size - r->at >= 2 && peek(r) == 'P' && r->in.data[r->at + 1] >= '1' &&
           r->in.data[r->at + 1] <= '7';
}

static bool read_header(reader *r)
{
    if (r->in.size == 0)
        return refuse(r, "it is empty");
    if (!is_at_magic_number(r))
        return refuse(r, "it starts with the byte 0x%02X, and not with P1 to P7", r->in.data[0]);
    r->kind = r->in.data[1] - '0';
    r->at = 2;
    if (r->kind == 7) {
        if (!read_pam_header(r))
            return false;
    } else {
        r->depth = r->kind == 3 || r->kind == 6 ? 3 : 1;
        r->maxval = 1;
        if (!read_field(r, "width", INT32_MAX, &r->width) ||
            !read_field(r, "height", INT32_MAX, &r->height) ||
            (!is_pbm(r) && !read_field(r, "maxval", UINT16_MAX, &r->maxval)))
            return false;
    }
    /* Exactly one blank ends the header, since raw samples may look like blanks. */
    if (peek(r) == '#')
        skip_comment(r);
    if (!isspace(peek(r)))
        return refuse(r, "the header does not end with white space at byte %zu", r->at);
    r->at++;
    return true;
}

/* False at the end of the data, or at text that is not a number. PBM's 1 is black. */
static bool read_sample(reader *r, uint32_t x, uint32_t *out)
{
    if (r->kind == 2 || r->kind == 3)
        return read_number(r, out);
    if (r->kind == 1) {
        skip_blanks(r);
        *out = peek(r) == '0';
        return take_word(r, "0") || take_word(r, "1");
    }
    const size_t size = r->maxval > 255 ? 2 : 1;
    if (r->in.size - r->at < size)
        return false;
    const uint8_t *next = r->in.data + r->at;
    if (r->kind == 4) {
        *out = !(next[0] >> (7 - x % 8) & 1);
        r->at += x % 8 == 7 || x + 1 == r->width;
    } else {
        *out = size == 2 ? (uint32_t)next[0] << 8 | next[1] : next[0];
        r->at += size;
    }
    return true;
}

static bool read_pixel(reader *r, uint32_t x, uint32_t y, uint16_t *out)
{
    uint32_t values[5] = {0};
    for (unsigned i = 0; i < r->depth; i++) {
        if (!read_sample(r, x, &values[i]))
            return refuse(
                r, "the samples stop at x %" PRIu32 ", y %" PRIu32 " of %" PRIu32 "x%" PRIu32, x, y,
                r->width, r->height);
        if (values[i] > r->maxval)
            return refuse(r,
                          "the sample at x %" PRIu32 ", y %" PRIu32 " is %" PRIu32
                          ", above the maxval of %" PRIu32,
                          x, y, values[i], r->maxval);
    }
    if (r->cmyk) {
        const uint32_t most = r->maxval;
        for (unsigned i = 0; i < 3; i++)
            values[i] = ((most - values[i]) * (most - values[3]) + most / 2) / most;
        values[3] = values[4];
    }
    for (unsigned i = 0; i < r->depth - r->cmyk; i++)
        out[i] = (uint16_t)values[i];
    return true;
}

/* The samples are stored as they are read, so a header cannot make it allocate more than the data
 * could fill. */
static bool read_raster(reader *r, bytes *samples)
{
    for (uint32_t y = 0; y < r->height; y++)
        for (uint32_t x = 0; x < r->width; x++) {
            uint16_t pixel[5];
            if (!read_pixel(r, x, y, pixel))
                return false;
            bytes_append(samples, pixel, (r->depth - r->cmyk) * sizeof *pixel);
        }
    const size_t end = r->at;
    while (isspace(peek(r)))
        r->at++;
    if (peek(r) != EOF && !is_at_magic_number(r))
        return refuse(r, "%zu bytes follow the image, and do not start another", r->in.size - end);
    return true;
}

bool read_netpbm(bytes data, picture *out, char problem[MESSAGE_SIZE])
{
    reader r = {.in = data, .problem = problem};
    bytes samples = {0};
    problem[0] = '\0';
    if (!read_header(&r) || !read_raster(&r, &samples)) {
        free(samples.data);
        return false;
    }
    *out = (picture){r.width, r.height, r.depth - r.cmyk, r.maxval, (void *)samples.data};
    return true;
}

void write_pam(const char *path, const picture *p)
{
    FILE *out = create_file(path);
    fprintf(out, "P7\nWIDTH %" PRIu32 "\nHEIGHT %" PRIu32 "\nDEPTH %u\nMAXVAL %u\n", p->width,
            p->height, p->depth, p->maxval);
    fprintf(out, "TUPLTYPE %s%s\nENDHDR\n", color_count(p) == 3 ? "RGB" : "GRAYSCALE",
            has_alpha(p) ? "_ALPHA" : "");
    for (size_t i = 0; i < sample_count(p); i++) {
        if (p->maxval > 255)
            fputc(p->samples[i] >> 8, out);
        fputc(p->samples[i] & 0xFF, out);
    }
    close_file(out, path);
}
