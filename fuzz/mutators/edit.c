/* Random numbers, edits of plain bytes, and the choice of a format. */
#include "edit.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 12, MAX_PREFIX = 8 };

uint64_t tvm_below(tvm_state *state, uint64_t bound)
{
    /* Knuth's MMIX generator, whose low bits are poor until the high ones are folded in. */
    state->random = state->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return bound ? (state->random ^ state->random >> 33) % bound : 0;
}

bool tvm_one_in(tvm_state *state, uint64_t chances)
{
    return tvm_below(state, chances) == 0;
}

uint64_t tvm_near(tvm_state *state, uint64_t old)
{
    static const unsigned edges[] = {7, 8, 15, 16, 31, 32, 61, 62, 63};
    switch (tvm_below(state, 8)) {
    case 0:
    case 1:
        return old + tvm_below(state, 5) - 2;
    case 2:
        return tvm_one_in(state, 2) ? old * 2 : old / 2;
    case 3:
        return (UINT64_C(1) << TVM_PICK(state, edges)) + tvm_below(state, 3) - 1;
    case 4:
        return tvm_one_in(state, 2) ? ~tvm_below(state, 16) : UINT64_C(1) << tvm_below(state, 32);
    case 5:
        return old ^ UINT64_C(1) << tvm_below(state, 8);
    default:
        return tvm_below(state, tvm_one_in(state, 2) ? 5 : 20);
    }
}

bool tvm_holds(const tvm_bytes *bytes, uint64_t at, uint64_t size)
{
    return at <= bytes->size && size <= bytes->size - at;
}

bool tvm_matches(const tvm_bytes *bytes, uint64_t at, const char *text, size_t size)
{
    return tvm_holds(bytes, at, size) && memcmp(bytes->data + at, text, size) == 0;
}

uint64_t tvm_get(const tvm_bytes *bytes, uint64_t at, unsigned size)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < size && tvm_holds(bytes, at, size); i++)
        value = value << 8 | bytes->data[at + (bytes->little_endian ? size - 1 - i : i)];
    return value;
}

void tvm_put(tvm_bytes *bytes, uint64_t at, unsigned size, uint64_t value)
{
    for (unsigned i = 0; i < size && tvm_holds(bytes, at, size); i++)
        bytes->data[at + (bytes->little_endian ? i : size - 1 - i)] = (uint8_t)(value >> 8 * i);
}

void tvm_nudge(tvm_state *state, tvm_bytes *bytes, uint64_t at, unsigned size)
{
    tvm_put(bytes, at, size, tvm_near(state, tvm_get(bytes, at, size)));
}

bool tvm_splice(tvm_bytes *bytes, uint64_t at, uint64_t removed, const void *inserted,
                uint64_t size)
{
    if (!bytes->data || !tvm_holds(bytes, at, removed) ||
        size > bytes->capacity - (bytes->size - removed))
        return false;
    uint8_t *copy = calloc((size_t)size + 1, 1);
    if (!copy)
        return false;
    if (inserted)
        memcpy(copy, inserted, (size_t)size);
    memmove(bytes->data + at + size, bytes->data + at + removed,
            (size_t)(bytes->size - at - removed));
    memcpy(bytes->data + at, copy, (size_t)size);
    bytes->size = (size_t)(bytes->size - removed + size);
    free(copy);
    return true;
}

uint64_t tvm_edit_range(tvm_state *state, tvm_bytes *bytes, uint64_t at, uint64_t size,
                        tvm_edit *edit)
{
    if (!tvm_holds(bytes, at, size) || state->depth >= MAX_DEPTH)
        return size;
    /* It may about double, so that inputs grow by steps. */
    const size_t spare = bytes->capacity - bytes->size;
    const size_t growth = (size_t)size + 256;
    tvm_bytes part = {.size = (size_t)size,
                      .capacity = (size_t)size + (spare < growth ? spare : growth)};
    part.data = malloc(part.capacity + 1);
    if (!part.data)
        return size;
    memcpy(part.data, bytes->data + at, part.size);
    state->depth++;
    edit(state, &part);
    state->depth--;
    const bool done = tvm_splice(bytes, at, size, part.data, part.size);
    free(part.data);
    return done ? part.size : size;
}

void tvm_rearrange(tvm_state *state, tvm_bytes *bytes, uint64_t at, uint64_t size, uint64_t to)
{
    const uint64_t way = tvm_below(state, 3);
    if (!tvm_holds(bytes, at, size))
        return;
    if (way == 0)
        tvm_splice(bytes, at, size, NULL, 0);
    else if (tvm_splice(bytes, to, 0, bytes->data + at, size) && way == 1)
        tvm_splice(bytes, to <= at ? at + size : at, size, NULL, 0);
}

void tvm_edit_bytes(tvm_state *state, tvm_bytes *bytes)
{
    if (state->engine && bytes->capacity > 0 && !tvm_one_in(state, 3)) {
        bytes->size = state->engine(bytes->data, bytes->size, bytes->capacity);
        TVM_WRITTEN(bytes->data, bytes->size);
        return;
    }
    const uint64_t at = tvm_below(state, bytes->size);
    const uint64_t some = 1 + tvm_below(state, tvm_one_in(state, 2) ? 4 : bytes->size - at);
    switch (tvm_below(state, 8)) {
    case 0:
        tvm_splice(bytes, tvm_one_in(state, 2) ? at : bytes->size, 0, NULL, some);
        break;
    case 1:
        tvm_splice(bytes, bytes->size - some, some, NULL, 0);
        break;
    case 2:
        tvm_rearrange(state, bytes, at, some, tvm_below(state, bytes->size + 1));
        break;
    case 3:
        tvm_put(bytes, at, 1, tvm_below(state, 256));
        break;
    default:
        tvm_nudge(state, bytes, at, 1u << tvm_below(state, 3));
    }
}

/* The mutator for what begins at `at`, or NULL. */
static tvm_edit *recognise(const tvm_bytes *bytes, uint64_t at)
{
    const uint64_t start = tvm_get(bytes, at, 2);
    if (start == 0x4949 || start == 0x4D4D)
        return tvm_edit_tiff;
    if (start == 0xFFD8)
        return tvm_edit_jpeg;
    if (tvm_matches(bytes, at, TVM_LITERAL("8BIM")))
        return tvm_edit_resources;
    if (tvm_matches(bytes, at, TVM_LITERAL("Adobe Photoshop Document Data")))
        return tvm_edit_source_data;
    if (tvm_matches(bytes, at, TVM_LITERAL("\x28\xB5\x2F\xFD")))
        return tvm_edit_zstandard;
    if (tvm_matches(bytes, at, TVM_LITERAL("\3757zXZ\0")))
        return tvm_edit_xz;
    if ((start & 0x8F00) == 0x0800 && start % 31 == 0)
        return tvm_edit_zlib;
    return start >> 7 == 0x100 ? tvm_edit_lzw : NULL; /* nine bits: Clear */
}

void tvm_edit_any(tvm_state *state, tvm_bytes *bytes)
{
    tvm_edit *edit = recognise(bytes, 0);
    (edit ? edit : tvm_edit_bytes)(state, bytes);
}

static void edit_input(tvm_state *state, tvm_bytes *bytes)
{
    for (uint64_t at = 0; at <= MAX_PREFIX; at++) {
        tvm_edit *edit = recognise(bytes, at);
        /* After a prefix, the match may be chance. */
        if (edit && (at == 0 || !tvm_one_in(state, 3))) {
            tvm_edit_range(state, bytes, at, bytes->size - at, edit);
            return;
        }
    }
    tvm_edit_bytes(state, bytes);
}

size_t tvm_mutate(uint8_t *data, size_t size, size_t max_size, uint64_t seed,
                  tvm_byte_mutator *engine)
{
    tvm_state state = {.random = seed, .engine = engine};
    tvm_bytes bytes = {.size = size < max_size ? size : max_size, .capacity = max_size};
    bytes.data = data;
    tvm_below(&state, 0); /* neighbouring seeds part here */
    edit_input(&state, &bytes);
    return bytes.size;
}
