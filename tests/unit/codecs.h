/* What the tests that write coded data share. */
#ifndef UNIT_CODECS_H
#define UNIT_CODECS_H

#include "oracles/reference/reference.h"
#include "tests/properties/writers.h"
#include "unit.h"

#include <inttypes.h>

enum { FINDINGS_SIZE = 2048 };

typedef struct outcome {
    tv_verdict verdict;
    char findings[FINDINGS_SIZE]; /* every field of each, as text */
} outcome;

/* Frees the context. */
static inline outcome conclude(tv_context *ctx)
{
    outcome result = {TV_VALID, ""};
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *found = tv_finding_at(ctx, i);
        const tv_verdict verdict = found->severity == TV_ERROR     ? TV_INVALID
                                   : found->unverified             ? TV_UNVERIFIED
                                   : found->severity == TV_WARNING ? TV_NONCONFORMING
                                                                   : TV_VALID;
        if (verdict < result.verdict)
            result.verdict = verdict;
        const size_t used = strlen(result.findings);
        snprintf(result.findings + used, FINDINGS_SIZE - used,
                 "%s at %" PRIu64 "+%" PRIu64 " x%" PRIu64 ": %s\n", found->rule->id, found->offset,
                 found->length, found->count, found->message);
    }
    tv_context_free(ctx);
    return result;
}

static inline tv_options options_for(tv_code_path path)
{
    tv_options options;
    tv_options_init(&options);
    options.code_path = path;
    return options;
}

/* A zeroed block of exactly this size, so that a sanitizer guards its end. */
static inline uint8_t *exact_block(size_t size)
{
    uint8_t *block = calloc(size ? size : 1, 1);
    if (!block)
        die("out of memory");
    return block;
}

typedef struct bit_writer {
    bytes out;
    unsigned used; /* bits of the last byte, or 0 if it is full */
    bool high_first;
} bit_writer;

static inline void put_bit(bit_writer *writer, unsigned bit)
{
    if (writer->used == 0)
        bytes_append(&writer->out, "", 1);
    const unsigned shift = writer->high_first ? 7 - writer->used : writer->used;
    writer->out.data[writer->out.size - 1] |= (uint8_t)((bit & 1) << shift);
    writer->used = (writer->used + 1) % 8;
}

/* Lowest bit first. */
static inline void put_field(bit_writer *writer, unsigned value, unsigned width)
{
    for (unsigned i = 0; i < width; i++)
        put_bit(writer, value >> i);
}

/* Highest bit first. */
static inline void put_code(bit_writer *writer, unsigned value, unsigned width)
{
    while (width-- > 0)
        put_bit(writer, value >> width);
}

#endif
