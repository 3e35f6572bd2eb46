/* libjpeg-turbo as plain functions that return. Each failure is a refusal. */
#ifndef TV_DECODE_TURBO_H
#define TV_DECODE_TURBO_H

#include "decode/page/page.h"
#include "decode/write/output.h"

typedef struct tv_turbo tv_turbo;

/* Whether DCT samples of that depth can be read and recoded. Those of 8 bits always can, and those
 * of 12 need libjpeg-turbo 3. */
bool tv_turbo_has_precision(unsigned bits);

/* Refuses, by name, a DCT frame that libjpeg-turbo cannot take. */
bool tv_turbo_supports(tv_decoder *decoder, const tv_jpeg_frame *frame);

/* Reads the header of a DCT stream. One of the two kinds of reading follows. */
tv_turbo *tv_turbo_open(tv_decoder *decoder, const tv_checked_jpeg *jpeg);
/* Accepts NULL. */
void tv_turbo_close(tv_turbo *turbo);

typedef enum tv_turbo_output {
    TV_TURBO_REPEATED,     /* the stored components, subsampled ones repeated */
    TV_TURBO_INTERPOLATED, /* the same, interpolated as centred samples */
    TV_TURBO_CONVERTED     /* and then JFIF's YCbCr to RGB, or YCCK to CMYK */
} tv_turbo_output;

bool tv_turbo_start_rows(tv_turbo *turbo, tv_turbo_output output);
/* Stores as much of the next row as fits. 12-bit samples are packed from the high bit. */
bool tv_turbo_read_row(tv_turbo *turbo, tv_buffer row);

typedef int16_t tv_dct_block[64];

/* The quantised coefficients of a component, padded to whole MCUs. */
typedef struct tv_coefficients {
    tv_dct_block *blocks; /* row after row, from a pool */
    uint32_t across, down;
    uint16_t quantizers[64];
} tv_coefficients;

/* One for each component of the frame. The blocks last until tv_turbo_close. */
bool tv_turbo_read_coefficients(tv_turbo *turbo, tv_coefficients *components);

enum { TV_MAX_RECODED_COMPONENTS = 3 };

/* Appends a sequential Huffman stream, all but its SOI, with the geometry, precision and ids of
 * `frame`. */
bool tv_turbo_write_coefficients(const tv_jpeg_frame *frame, const tv_coefficients *components,
                                 tv_output *output);

#endif
