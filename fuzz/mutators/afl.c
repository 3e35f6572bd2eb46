/* Build this, with the files beside it, as a shared object, and name it in
 * AFL_CUSTOM_MUTATOR_LIBRARY. AFL++ runs its own blind stages as well. */
#include "mutate.h"

#include <stdlib.h>
#include <string.h>

typedef struct afl_mutator {
    uint64_t seed;
    uint8_t *buffer;
    size_t capacity;
} afl_mutator;

afl_mutator *afl_custom_init(const void *afl, unsigned seed);
size_t afl_custom_fuzz(afl_mutator *mutator, const uint8_t *data, size_t size, uint8_t **out,
                       const uint8_t *other, size_t other_size, size_t max_size);
void afl_custom_deinit(afl_mutator *mutator);

afl_mutator *afl_custom_init(const void *afl, unsigned seed)
{
    (void)afl;
    afl_mutator *mutator = calloc(1, sizeof *mutator);
    if (mutator)
        mutator->seed = (uint64_t)seed << 32;
    return mutator;
}

size_t afl_custom_fuzz(afl_mutator *mutator, const uint8_t *data, size_t size, uint8_t **out,
                       const uint8_t *other, size_t other_size, size_t max_size)
{
    (void)other;
    (void)other_size;
    if (mutator->capacity < max_size) {
        free(mutator->buffer);
        mutator->buffer = malloc(max_size);
        mutator->capacity = mutator->buffer ? max_size : 0;
    }
    *out = mutator->buffer; /* NULL tells AFL++ of a failure */
    if (!mutator->buffer)
        return 0;
    size = size < max_size ? size : max_size;
    memcpy(mutator->buffer, data, size);
    for (uint64_t edits = 1 + mutator->seed % 4; edits > 0; edits--)
        size = tvm_mutate(mutator->buffer, size, max_size, mutator->seed * 4 + edits, NULL);
    mutator->seed++;
    return size;
}

void afl_custom_deinit(afl_mutator *mutator)
{
    free(mutator->buffer);
    free(mutator);
}
