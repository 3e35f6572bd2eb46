/* A file that is being written in memory. This folder is built into both libraries, so it knows
 * neither a context nor a decoder: the owner of an output pays for it through two functions. */
#ifndef TV_WRITE_OUTPUT_H
#define TV_WRITE_OUTPUT_H

#include "core/checked.h"
#include "core/cursor.h"

typedef struct tv_output_budget {
    /* Pays for storing so many bytes. Once the owner has failed for any reason, it stays false. */
    bool (*charge)(void *owner, size_t bytes);
    /* Works as realloc does, and frees the block if `new_size` is 0. NULL fails the owner. */
    void *(*resize)(void *owner, void *block, size_t old_size, uint64_t new_size);
} tv_output_budget;

/* It starts with a budget and an owner, and the rest zeroed. After its owner has failed it grows no
 * further, so a writer need not test each step. */
typedef struct tv_output {
    const tv_output_budget *budget;
    void *owner;
    tv_byte_order order; /* of the numbers that are written */
    uint8_t *data;
    size_t size, capacity;
} tv_output;

/* Makes room for `more` bytes in one step, for a caller that can tell what is coming. */
bool tv_output_reserve(tv_output *output, uint64_t more);

void tv_output_bytes(tv_output *output, tv_span bytes);
/* A number of 0 to 8 bytes: at the end, or over what is at `offset`. */
void tv_output_number(tv_output *output, uint64_t value, size_t size);
void tv_output_patch(tv_output *output, size_t offset, uint64_t value, size_t size);
/* What has been written so far. The view lasts until more is written. */
tv_span tv_output_view(const tv_output *output);
void tv_output_free(tv_output *output);

#endif
