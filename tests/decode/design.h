/* Test images whose every sample is known, written by libtiff, libjpeg-turbo and zlib. */
#ifndef REGRESS_DECODE_DESIGN_H
#define REGRESS_DECODE_DESIGN_H

#include "support.h"

#include <setjmp.h> /* cmocka.h needs it first */

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

/* A field that is 0 takes the value in brackets. */
typedef struct design {
    uint32_t width, height; /* [37 by 45] */
    uint16_t samples, bits; /* [1 of 8] */
    uint16_t format, photometric, compression, predictor;
    uint16_t extra_count, extra_kind;
    uint16_t h, v; /* [1]; a chroma sample is that of the first pixel that it covers */
    uint32_t rows; /* in a strip [16] */
    uint32_t tile; /* its side [strips] */
    bool planar, big_endian;
    /* Segments are predicted here and coded by zlib or libjpeg-turbo, where libtiff cannot. */
    bool by_hand;
    uint64_t (*sample)(const struct design *design, uint32_t x, uint32_t y,
                       unsigned sample); /* [noise] */
    void (*add_tags)(TIFF *tiff);
    /* Changes how libjpeg-turbo codes a segment; and writes markers once it has started. */
    void (*tune)(j_compress_ptr codec, uint32_t segment);
    void (*add_markers)(j_compress_ptr codec);
} design;

/* These fill in the design's defaults. The caller frees `data`. Without HAS_12_BIT_JPEG, a design
 * of 12-bit JPEG makes a valid file, but not one of the designed samples. */
tv_buffer make_tiff(design *plan);
tv_buffer make_jpeg(design *plan); /* JFIF, or with Adobe's marker for RGB and CMYK */

/* A `sample` that JPEG keeps exactly, because it is the same all over each MCU. */
uint64_t flat_blocks(const design *plan, uint32_t x, uint32_t y, unsigned sample);

/* An `add_tags`. */
void add_cositing(TIFF *tiff);
/* A `tune`. */
void code_arithmetically(j_compress_ptr codec, uint32_t segment);

/* The stored sample that covers a pixel. */
uint64_t designed_sample(const design *plan, uint32_t x, uint32_t y, unsigned sample);

/* Overwrites value number `index` of an integer tag in the first IFD. */
void patch_tag(tv_buffer file, uint16_t tag, size_t index, uint32_t value);
void rename_tag(tv_buffer file, uint16_t tag, uint16_t new_tag);

#define assert_accepted(result) assert_string_equal((result).outcome.message, "")
void assert_refused(const outcome *result, tv_refusal_kind kind, const char *words);

/* It frees both. */
void assert_same_picture(picture ours, picture expected);

/* It must be accepted, and its output valid. */
converted must_convert(tv_buffer file);
bool find_segment(tv_buffer jpeg, uint8_t marker, tv_jpeg_segment *segment);

/* libtiff_picture of the first page. */
picture read_with_libtiff(tv_buffer file, bool rgb);

#endif
