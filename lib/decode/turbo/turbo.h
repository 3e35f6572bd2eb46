/* Wraps libjpeg-turbo in functions that always return. On failure each refuses the request, and
 * returns false or NULL. */
#ifndef TV_DECODE_TURBO_H
#define TV_DECODE_TURBO_H

#include "decode/page/page.h"
#include "write/output.h"

typedef struct tv_turbo tv_turbo;

/* Whether DCT samples of that depth can be read and recoded. Those of 8 bits always can, and those
 * of 12 need libjpeg-turbo 3. */
bool tv_turbo_has_precision(unsigned bits);

/* Refuses a DCT frame that libjpeg-turbo cannot take, with a message that names the obstacle. */
bool tv_turbo_supports(tv_decoder *decoder, const tv_jpeg_frame *frame);

/* Reads the header of a DCT stream, whose bytes must last until the caller calls tv_turbo_close.
 * Follow it with either tv_turbo_start_rows or tv_turbo_read_coefficients. */
tv_turbo *tv_turbo_open(tv_decoder *decoder, const tv_checked_jpeg *jpeg);
/* Frees the session and all its memory. Does nothing for NULL. */
void tv_turbo_close(tv_turbo *turbo);

typedef enum tv_turbo_output {
    TV_TURBO_REPEATED,     /* the stored components, with subsampled ones repeated */
    TV_TURBO_INTERPOLATED, /* the stored components, with subsampled ones interpolated as centred */
    TV_TURBO_CONVERTED     /* interpolated, then converted: JFIF's YCbCr to RGB, YCCK to CMYK */
} tv_turbo_output;

/* Prepares for tv_turbo_read_row, which will give rows in the form `output`. */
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

/* Decodes the whole stream into `components`, which needs one element for each component of the
 * frame. The blocks last until tv_turbo_close. */
bool tv_turbo_read_coefficients(tv_turbo *turbo, tv_coefficients *components);

enum { TV_MAX_RECODED_COMPONENTS = 4 };

/* Codes the coefficients as a sequential Huffman stream with the geometry, precision and ids of
 * `frame`, and appends it to `output` without its SOI. */
bool tv_turbo_write_coefficients(const tv_jpeg_frame *frame, const tv_coefficients *components,
                                 tv_output *output);

#endif
