/* What the formats' mutators share. No function here goes outside its buffer, whatever it is asked,
 * so the mutators may follow a hostile file's offsets without checks of their own. */
#ifndef TVM_EDIT_H
#define TVM_EDIT_H

#include "mutate.h"

#include <stdbool.h>

#define TVM_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define TVM_PICK(state, array) ((array)[tvm_below((state), TVM_COUNT_OF(array))])
/* A string literal as two arguments: its bytes, and their number without C's NUL. */
#define TVM_LITERAL(text) (text), sizeof(text) - 1

/* MemorySanitizer does not see what an uninstrumented zlib or engine writes. */
#if defined(__has_feature)
#if __has_feature(memory_sanitizer)
#include <sanitizer/msan_interface.h>
#define TVM_WRITTEN(bytes, size) __msan_unpoison((bytes), (size))
#endif
#endif
#ifndef TVM_WRITTEN
#define TVM_WRITTEN(bytes, size) ((void)0)
#endif

typedef struct tvm_state {
    uint64_t random;
    unsigned depth;
    tvm_byte_mutator *engine;
} tvm_state;

typedef struct tvm_bytes {
    uint8_t *data;
    size_t size, capacity;
    bool little_endian; /* for tvm_get and tvm_put */
} tvm_bytes;

typedef void tvm_edit(tvm_state *state, tvm_bytes *bytes);

/* 0 if `bound` is 0. */
uint64_t tvm_below(tvm_state *state, uint64_t bound);
bool tvm_one_in(tvm_state *state, uint64_t chances);
/* A neighbour of `old`, a small number or a boundary value. */
uint64_t tvm_near(tvm_state *state, uint64_t old);

bool tvm_holds(const tvm_bytes *bytes, uint64_t at, uint64_t size);
bool tvm_matches(const tvm_bytes *bytes, uint64_t at, const char *text, size_t size);
/* A number of 1 to 8 bytes. Outside the buffer, get gives 0 and put does nothing. */
uint64_t tvm_get(const tvm_bytes *bytes, uint64_t at, unsigned size);
void tvm_put(tvm_bytes *bytes, uint64_t at, unsigned size, uint64_t value);
void tvm_nudge(tvm_state *state, tvm_bytes *bytes, uint64_t at, unsigned size);

/* Replaces `removed` bytes with `size` others, which may come from the buffer, or are zeros if
 * `inserted` is NULL. False, with no change, if that does not fit. */
bool tvm_splice(tvm_bytes *bytes, uint64_t at, uint64_t removed, const void *inserted,
                uint64_t size);

/* Applies `edit` to a range as if it were the whole, and returns the range's new size. */
uint64_t tvm_edit_range(tvm_state *state, tvm_bytes *bytes, uint64_t at, uint64_t size,
                        tvm_edit *edit);

/* Deletes the range, or copies or moves it to `to`, which is a boundary between such ranges. */
void tvm_rearrange(tvm_state *state, tvm_bytes *bytes, uint64_t at, uint64_t size, uint64_t to);

tvm_edit tvm_edit_bytes;
tvm_edit tvm_edit_any; /* by the first bytes */
tvm_edit tvm_edit_tiff;
tvm_edit tvm_edit_jpeg;
tvm_edit tvm_edit_zlib;
tvm_edit tvm_edit_lzw;
tvm_edit tvm_edit_zstandard;
tvm_edit tvm_edit_xz;
tvm_edit tvm_edit_resources;
tvm_edit tvm_edit_source_data;

#endif
