#include "compare.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <tiffvet/tiffvet.h>

bool reference_same(char *difference, const char *what, uint64_t ours, uint64_t theirs)
{
    if (ours != theirs && !*difference)
        snprintf(difference, REFERENCE_MESSAGE_SIZE,
                 "%s: tiffvet reads %" PRIu64 ", the reference %" PRIu64, what, ours, theirs);
    return ours == theirs;
}

static void read_frame(const tv_jpeg_frame *frame, reference_jpeg_header *h)
{
    h->width = frame->width;
    h->height = frame->height;
    h->precision = frame->precision;
    h->component_count = frame->component_count;
    h->progressive = frame->mode == TV_JPEG_PROGRESSIVE;
    h->arithmetic = frame->arithmetic;
    for (unsigned i = 0; i < frame->component_count && i < REFERENCE_MAX_COMPONENTS; i++) {
        h->components[i].id = frame->components[i].id;
        h->components[i].h = frame->components[i].h;
        h->components[i].v = frame->components[i].v;
        h->components[i].quant_table = frame->components[i].quant_table;
    }
}

static void read_tables(tv_jpeg_segment segment, reference_jpeg_header *h)
{
    tv_jpeg_quant_table quant;
    while (segment.marker == TV_JPEG_DQT &&
           tv_jpeg_next_quant_table(NULL, &segment.payload, &quant)) {
        h->quant_defined[quant.slot] = true;
        memcpy(h->quant[quant.slot], quant.values, sizeof quant.values);
    }
    tv_jpeg_huffman_table huffman;
    while (segment.marker == TV_JPEG_DHT &&
           tv_jpeg_next_huffman_table(NULL, &segment.payload, &huffman)) {
        reference_huffman_table *table = &h->huffman[huffman.ac][huffman.slot];
        *table = (reference_huffman_table){.defined = true};
        memcpy(table->counts, huffman.counts, sizeof huffman.counts);
        for (size_t i = 0; i < huffman.symbols.size; i++)
            table->symbols[i] = huffman.symbols.data[i];
    }
}

static void read_header(tv_span rest, reference_jpeg_header *h)
{
    tv_jpeg_segment segment;
    while (tv_jpeg_next_segment(NULL, &rest, &segment) && segment.marker != TV_JPEG_SOS) {
        tv_jpeg_frame frame;
        tv_jfif jfif;
        uint16_t interval;
        if (tv_jpeg_is_frame(segment.marker) && tv_jpeg_parse_frame(NULL, &segment, &frame))
            read_frame(&frame, h);
        if (segment.marker == TV_JPEG_DRI && tv_jpeg_parse_number(NULL, &segment, &interval))
            h->restart_interval = interval;
        if (tv_jfif_parse_header(NULL, &segment, &jfif)) {
            h->jfif = true;
            h->density_unit = jfif.units;
            h->x_density = jfif.x_density;
            h->y_density = jfif.y_density;
        }
        read_tables(segment, h);
    }
}

#define SAME(field) reference_same(difference, #field, ours->field, theirs->field)

static void compare_huffman(const reference_huffman_table *ours,
                            const reference_huffman_table *theirs, char *difference)
{
    size_t total = 0;
    SAME(defined);
    for (size_t i = 0; i < sizeof ours->counts; i++) {
        SAME(counts[i]);
        total += ours->counts[i];
    }
    for (size_t i = 0; i < total; i++)
        SAME(symbols[i]);
}

static void compare_headers(const reference_jpeg_header *ours, const reference_jpeg_header *theirs,
                            char *difference)
{
    SAME(width), SAME(height), SAME(precision), SAME(component_count);
    SAME(progressive), SAME(arithmetic), SAME(restart_interval);
    for (size_t i = 0; i < REFERENCE_MAX_COMPONENTS; i++) {
        SAME(components[i].id), SAME(components[i].quant_table);
        SAME(components[i].h), SAME(components[i].v);
    }
    for (size_t slot = 0; slot < REFERENCE_SLOTS; slot++) {
        SAME(quant_defined[slot]);
        for (size_t i = 0; i < 64; i++)
            SAME(quant[slot][i]);
        compare_huffman(&ours->huffman[0][slot], &theirs->huffman[0][slot], difference);
        compare_huffman(&ours->huffman[1][slot], &theirs->huffman[1][slot], difference);
    }
    if (SAME(jfif) && ours->jfif)
        SAME(density_unit), SAME(x_density), SAME(y_density);
}

bool reference_compare(const uint8_t *data, size_t size, uint64_t limit,
                       char difference[REFERENCE_MESSAGE_SIZE])
{
    const tv_span file = {data, size};
    *difference = '\0';
    if (tv_identify(file) == TV_FORMAT_TIFF) {
        reference_compare_tiff(data, size, limit, difference);
    } else {
        reference_jpeg_header ours = {0}, theirs;
        /* With a limit of 0 it stops after the header. */
        reference_jpeg(data, size, 0, &theirs);
        read_header(file, &ours);
        if (theirs.width > 0)
            compare_headers(&ours, &theirs, difference);
    }
    return !*difference;
}
