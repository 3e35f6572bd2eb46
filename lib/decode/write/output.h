/* A file that is being written in memory. */
#ifndef TV_DECODE_OUTPUT_H
#define TV_DECODE_OUTPUT_H

#include "decode/base/state.h"

/* Bytes being written. It starts as {decoder}. After a refusal it grows no further. */
typedef struct tv_output {
    tv_decoder *decoder;
    uint8_t *data;
    size_t size, capacity;
} tv_output;

void tv_output_bytes(tv_output *output, tv_span bytes);
/* A big-endian number of 1 to 4 bytes: at the end, or over what is at `offset`. */
void tv_output_number(tv_output *output, uint32_t value, size_t size);
void tv_output_patch(tv_output *output, size_t offset, uint32_t value, size_t size);
void tv_output_free(tv_output *output);

#endif
