/* What the tests of libtiffvet-decode share: whole pictures, from it and from the references. */
#ifndef REGRESS_DECODE_SUPPORT_H
#define REGRESS_DECODE_SUPPORT_H

#include "regress/builder/support.h"

#include <tiffio.h>
#include <tiffvet/decode.h>
#include <tiffvet/tiffvet.h>

#include <jpeglib.h> /* it needs stdio.h, which tiffio.h has included */

/* Whether the build is with libjpeg-turbo 3 or later. */
#ifdef MAXJ12SAMPLE
#define HAS_12_BIT_JPEG true
#else
#define HAS_12_BIT_JPEG false
#endif

/* Zeroed memory from malloc. It aborts if there is none. */
void *must_allocate(size_t count, size_t size);

static inline tv_span span_of(tv_buffer buffer)
{
    return (tv_span){buffer.data, buffer.size};
}

static inline uint32_t divide_up(uint32_t value, uint32_t divisor)
{
    return (value + divisor - 1) / divisor;
}

/* Sample number `index` of a row: in the host's order if it is whole bytes, and otherwise packed.
 * These go a bit at a time, and share nothing with the library. */
uint64_t get_sample(const uint8_t *row, size_t index, unsigned bits);
void put_sample(uint8_t *row, size_t index, unsigned bits, uint64_t value);

typedef struct outcome {
    bool refused;
    tv_refusal_kind kind;
    char message[512];
} outcome;

/* The caller frees `data`. */
typedef struct picture {
    outcome outcome;
    tv_image image;
    uint8_t *data;
} picture;

/* Decodes a page in bands of an awkward height. `request` may be NULL. */
picture decode_page(tv_decoder *decoder, const tv_decode_options *request);
picture decode_file(tv_span file, bool raw);
uint64_t sample_at(const picture *whole, uint32_t x, uint32_t y, unsigned sample);

/* The caller frees `file.data`. */
typedef struct converted {
    outcome outcome;
    tv_buffer file;
    char omitted[512]; /* each name, and a semicolon after it */
} converted;

converted convert_page(tv_decoder *decoder, const tv_decode_options *request);
converted convert_file(tv_span file);

tv_verdict check_file(tv_span file);

/* ---- The references (witness_jpeg.c and witness_tiff.c) ---- */

/* What djpeg writes, but that 12-bit CMYK is scaled to 16 bits. It is refused if libjpeg-turbo
 * gives an error or a warning. */
picture libjpeg_picture(tv_span file);

/* Whether two streams have the same size, sampling ratios, quantisers and coefficients, by
 * libjpeg-turbo. False if it complains of either. */
bool same_coefficients(tv_span first, tv_span second);

/* libtiff on a copy of the file. It counts what libtiff says, and prints nothing. */
typedef struct tiff_witness {
    TIFF *tiff; /* NULL if it could not be opened */
    unsigned warnings, errors;
    bool misread_old_jpeg; /* libjpeg objected to the stream that libtiff put together */
} tiff_witness;

void open_witness(tiff_witness *witness, tv_span file);
void close_witness(tiff_witness *witness);

/* The samples of the current directory as decode.h defines raw ones; or with `rgb`, those that
 * libtiff's JPEG codec converts from YCbCr. It is refused if libtiff cannot give them. */
picture libtiff_picture(tiff_witness *witness, bool rgb);

#endif
