/* Finds a JPEG stream's features in its marker segments (T.81 Annex B). */
#include "feature.h"

#include <string.h>

enum {
    SOF0 = 0xC0,
    DHT = 0xC4,
    JPG = 0xC8,
    DAC = 0xCC,
    SOF15 = 0xCF,
    RST0 = 0xD0,
    EOI = 0xD9,
    SOS = 0xDA,
    DNL = 0xDC,
    DRI = 0xDD,
    DHP = 0xDE,
    APP0 = 0xE0,
    SOF55 = 0xF7,
    NO_ADOBE_SEGMENT = -1
};

typedef struct segment {
    unsigned marker;
    const uint8_t *payload;
    size_t size;
} segment;

/* Moves `at` past the next segment. Scan data and stray bytes are passed over. False at EOI. */
static bool next_segment(const uint8_t *data, size_t size, size_t *at, segment *out)
{
    for (size_t i = *at; i + 4 <= size; i++) {
        const unsigned marker = data[i + 1];
        if (data[i] != 0xFF || marker < SOF0 || marker == 0xFF || (marker >= RST0 && marker < EOI))
            continue;
        const size_t length = (size_t)data[i + 2] << 8 | data[i + 3];
        if (marker == EOI || length < 2 || length > size - i - 2)
            return false;
        *out = (segment){marker, data + i + 4, length - 2};
        *at = i + 2 + length;
        return true;
    }
    return false;
}

static bool is_app(segment s, unsigned number, const char *identifier)
{
    return s.marker == APP0 + number && s.size >= strlen(identifier) &&
           memcmp(s.payload, identifier, strlen(identifier)) == 0;
}

static bool is_frame_header(segment s)
{
    return s.marker >= SOF0 && s.marker <= SOF15 && s.marker != DHT && s.marker != JPG &&
           s.marker != DAC;
}

/* The low bits of a frame's marker give its process (T.81 Table B.1). */
static void add_process(feature_set *found, unsigned marker)
{
    if (marker == SOF0 + 1)
        add_feature(found, "extended");
    if ((marker & 3) >= 2)
        add_feature(found, (marker & 3) == 2 ? "progressive" : "lossless");
    if (marker & 4)
        add_feature(found, "hierarchical");
    if (marker & 8)
        add_feature(found, "arithmetic");
}

static void add_sampling(feature_set *found, const jpeg_frame *frame)
{
    const unsigned count = frame->components < 4 ? frame->components : 4;
    bool subsampled = false, common = frame->h[0] == 2 && frame->v[0] <= 2;
    for (unsigned i = 1; i < count; i++) {
        subsampled |= frame->h[i] != frame->h[0] || frame->v[i] != frame->v[0];
        common &= i == 3 || (frame->h[i] == 1 && frame->v[i] == 1);
    }
    if (subsampled)
        add_feature(found, "subsampled");
    if (subsampled && !common)
        add_feature(found, "rare-sampling");
}

/* True if the components' ids are the letters R, G and B. */
static bool read_frame(feature_set *found, segment s, jpeg_frame *frame)
{
    if (s.size < 6 || s.size < 6 + 3 * (size_t)s.payload[5])
        return false;
    const uint8_t *p = s.payload;
    const unsigned height = (unsigned)p[1] << 8 | p[2], width = (unsigned)p[3] << 8 | p[4];
    frame->precision = p[0];
    frame->components = p[5];
    frame->lossless = (s.marker & 3) == 3;
    for (unsigned i = 0; i < frame->components && i < 4; i++) {
        frame->h[i] = p[7 + 3 * i] >> 4;
        frame->v[i] = p[7 + 3 * i] & 15;
    }
    add_depth(found, frame->precision);
    add_dimensions(found, width, height);
    add_sampling(found, frame);
    return frame->components == 3 && p[6] == 'R' && p[9] == 'G' && p[12] == 'B';
}

/* T.81 gives components no meaning. This is the order in which libjpeg weighs the hints. */
static const char *color_of(const jpeg_frame *frame, bool jfif, int adobe_transform, bool rgb_ids)
{
    if (frame->components == 1)
        return "gray";
    if (frame->components == 4)
        return adobe_transform > 0 ? "ycck" : "cmyk";
    if (frame->components != 3)
        return "other-color";
    if (jfif)
        return "ycbcr";
    if (adobe_transform != NO_ADOBE_SEGMENT)
        return adobe_transform == 0 ? "rgb" : "ycbcr";
    return rgb_ids || frame->lossless ? "rgb" : "ycbcr";
}

jpeg_frame survey_jpeg_stream(feature_set *found, const uint8_t *data, size_t size)
{
    jpeg_frame frame = {0};
    bool jfif = false, rgb_ids = false, progressive = false;
    int adobe_transform = NO_ADOBE_SEGMENT;
    unsigned scans = 0;
    segment s;
    for (size_t at = 0; next_segment(data, size, &at, &s);) {
        if (is_frame_header(s)) {
            add_process(found, s.marker);
            progressive = (s.marker & 3) == 2;
            if (frame.components == 0)
                rgb_ids = read_frame(found, s, &frame);
        } else if (s.marker == DHP || s.marker == SOF55) {
            add_feature(found, s.marker == DHP ? "hierarchical" : "jpeg-ls");
        } else if (s.marker == SOS && ++scans > 1 && !progressive) {
            add_feature(found, "multi-scan");
        } else if (s.marker == DNL) {
            add_feature(found, "dnl");
        } else if (s.marker == DRI && s.size >= 2 && (s.payload[0] || s.payload[1])) {
            add_feature(found, "restarts");
        } else if (scans == 0 && is_app(s, 0, "JFIF")) {
            jfif = true;
        } else if (scans == 0 && is_app(s, 14, "Adobe") && s.size >= 12) {
            adobe_transform = s.payload[11];
        }
    }
    frame.color = color_of(&frame, jfif, adobe_transform, rgb_ids);
    frame.is_color_guessed = frame.components == 4 && adobe_transform != 0 && adobe_transform != 2;
    return frame;
}

void survey_jpeg_file(feature_set *found, const uint8_t *data, size_t size)
{
    enum { EXIF_IDENTIFIER_SIZE = 6 };
    add_feature(found, "jpeg");
    const jpeg_frame frame = survey_jpeg_stream(found, data, size);
    if (frame.components > 0)
        add_feature(found, frame.color);
    if (strcmp(frame.color, "ycck") == 0)
        add_feature(found, "cmyk");
    segment s;
    for (size_t at = 0; next_segment(data, size, &at, &s);) {
        if (is_app(s, 0, "JFIF"))
            add_feature(found, "jfif");
        if (is_app(s, 2, "MPF"))
            add_feature(found, "mpf");
        if (is_app(s, 13, "Photoshop") || is_app(s, 13, "Adobe_Photoshop"))
            add_feature(found, "photoshop");
        if (is_app(s, 1, "Exif") && s.size >= EXIF_IDENTIFIER_SIZE) {
            add_feature(found, "exif");
            survey_exif(found, s.payload + EXIF_IDENTIFIER_SIZE, s.size - EXIF_IDENTIFIER_SIZE);
        }
    }
}
