/* A single run: its allocator, its digest, and the checks on views. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/unpack.h>

enum { MOST_ROOM = 1 << 16 };

void fuzz_fail(const char *file, int line, const char *what)
{
    /* ClusterFuzz tells crashes apart by the text after these words. */
    fprintf(stderr, "%s:%d: ASSERTION FAILED: %s\n", file, line, what);
    abort();
}

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t value)
{
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}

uint64_t fuzz_choose(uint64_t *choices, uint64_t bound)
{
    *choices += UINT64_C(0x9E3779B97F4A7C15);
    return mix(*choices) % bound;
}

uint64_t fuzz_choose_limit(uint64_t *choices, unsigned bits)
{
    return fuzz_choose(choices, UINT64_C(2) << fuzz_choose(choices, bits));
}

void fuzz_number(fuzz_run *run, uint64_t number)
{
    run->digest = mix(run->digest + number + 1);
}

void fuzz_bytes(fuzz_run *run, const void *bytes, size_t size)
{
    const uint8_t *next = bytes;
    for (; size >= sizeof(uint64_t); size -= sizeof(uint64_t), next += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, next, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        word = __builtin_bswap64(word); /* an input draws the same choices on every machine */
#endif
        fuzz_number(run, word);
    }
    for (size_t i = 0; i < size; i++)
        fuzz_number(run, next[i]);
}

uint64_t fuzz_hash(tv_span input)
{
    fuzz_run hasher = {0};
    fuzz_bytes(&hasher, input.data, input.size);
    return hasher.digest;
}

void fuzz_text(fuzz_run *run, const char *text)
{
    if (!text)
        return;
    size_t length = 0;
    for (; text[length]; length++)
        REQUIRE(text[length] >= ' ' && text[length] <= '~');
    fuzz_bytes(run, text, length);
}

void fuzz_view(fuzz_run *run, tv_span outer, tv_span view)
{
    if (!view.data && view.size == 0)
        return;
    const uintptr_t offset = (uintptr_t)view.data - (uintptr_t)outer.data;
    REQUIRE(offset <= outer.size && view.size <= outer.size - offset);
    fuzz_number(run, offset);
    fuzz_number(run, view.size);
}

void fuzz_advanced(tv_span *before, tv_span rest)
{
    REQUIRE(rest.size < before->size);
    REQUIRE(rest.data == before->data + (before->size - rest.size));
    *before = rest;
}

tv_buffer fuzz_buffer(size_t size)
{
    const tv_buffer buffer = {size ? malloc(size) : NULL, size};
    REQUIRE(buffer.data || size == 0);
    return buffer;
}

tv_buffer fuzz_copy(tv_span bytes)
{
    const tv_buffer copy = fuzz_buffer(bytes.size);
    if (copy.data)
        memcpy(copy.data, bytes.data, bytes.size);
    return copy;
}

size_t fuzz_room(fuzz_run *run, uint64_t size)
{
    const uint64_t most = size < MOST_ROOM ? size : MOST_ROOM;
    const uint64_t part = fuzz_choose(&run->choices, most + 1);
    return (size_t)(fuzz_choose(&run->choices, 4) == 0 ? part : most);
}

/* A wrong `old_size` unbalances the accounts, which fuzz_end then sees. */
static void *watched_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    fuzz_heap *heap = user;
    REQUIRE(old_size <= heap->live && (block != NULL) == (old_size > 0));
    if (new_size == 0) {
        free(block);
        heap->live -= old_size;
        return NULL;
    }
    const uint64_t request = heap->requests++;
    if (request >= heap->refuse_from && request < heap->refuse_to) {
        heap->refused = true;
        return NULL;
    }
    void *moved = realloc(block, new_size);
    REQUIRE(moved);
    heap->live = heap->live - old_size + new_size;
    if (heap->live > heap->peak)
        heap->peak = heap->live;
    return moved;
}

void fuzz_prepare(fuzz_run *run, tv_span input)
{
    *run = (fuzz_run){.input = input, .choices = fuzz_hash(input)};
    tv_options_init(&run->options);
    run->options.max_memory = 8 << 20;
    run->options.max_work = 3000000;
    run->options.unpacker = tv_standard_unpacker();
    run->options.allocator = watched_allocator;
    run->options.allocator_user = &run->heap;
}

void fuzz_perform(fuzz_run *run, fuzz_body *body)
{
    run->ctx = tv_context_new(run->input, &run->options);
    REQUIRE(run->ctx || (run->heap.refused && !tv_options_problem(&run->options)));
    const uint64_t context_size = run->heap.live;
    body(run);
    REQUIRE(run->heap.peak - context_size <= run->options.max_memory);
    fuzz_require_sound_findings(run);
}

void fuzz_end(fuzz_run *run)
{
    tv_context_free(run->ctx);
    run->ctx = NULL;
    REQUIRE(run->heap.live == 0);
}
