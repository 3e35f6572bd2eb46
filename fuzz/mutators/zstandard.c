/* Zstandard frames (RFC 8878): edit the header, or one block, and mend that block's size. */
#include "edit.h"

enum { DESCRIPTOR = 4, BLOCK_HEADER_SIZE = 3, RUN_BLOCK = 1, SIZE_SHIFT = 3 };

/* Section 3.1.1.1. */
static uint64_t header_size(const tvm_bytes *frame)
{
    const uint64_t descriptor = tvm_get(frame, DESCRIPTOR, 1);
    const uint64_t single_segment = descriptor >> 5 & 1;
    const uint64_t id_sizes[] = {0, 1, 2, 4};
    const uint64_t content_sizes[] = {single_segment, 2, 4, 8};
    return DESCRIPTOR + 2 - single_segment + id_sizes[descriptor & 3] +
           content_sizes[descriptor >> 6 & 3];
}

static uint64_t content_size(uint64_t header)
{
    return (header >> 1 & 3) == RUN_BLOCK ? 1 : header >> SIZE_SHIFT;
}

static uint64_t choose_block(tvm_state *state, const tvm_bytes *frame)
{
    uint64_t at = header_size(frame), chosen = at;
    for (uint64_t seen = 1; tvm_holds(frame, at, BLOCK_HEADER_SIZE); seen++) {
        const uint64_t header = tvm_get(frame, at, BLOCK_HEADER_SIZE);
        if (tvm_one_in(state, seen))
            chosen = at;
        if (header & 1)
            break;
        at += BLOCK_HEADER_SIZE + content_size(header);
    }
    return chosen;
}

void tvm_edit_zstandard(tvm_state *state, tvm_bytes *bytes)
{
    bytes->little_endian = true;
    const uint64_t at = choose_block(state, bytes);
    const uint64_t header = tvm_get(bytes, at, BLOCK_HEADER_SIZE);
    const uint64_t size = content_size(header);
    if (tvm_one_in(state, 8)) {
        tvm_nudge(state, bytes, DESCRIPTOR + tvm_below(state, header_size(bytes) - DESCRIPTOR), 1);
    } else if (tvm_one_in(state, 8)) {
        tvm_rearrange(state, bytes, at, BLOCK_HEADER_SIZE + size, choose_block(state, bytes));
    } else if (size <= 1 || tvm_one_in(state, 8)) {
        tvm_nudge(state, bytes, at, BLOCK_HEADER_SIZE);
    } else {
        const uint64_t edited =
            tvm_edit_range(state, bytes, at + BLOCK_HEADER_SIZE, size, tvm_edit_bytes);
        tvm_put(bytes, at, BLOCK_HEADER_SIZE, edited << SIZE_SHIFT | (header & 7));
    }
}
