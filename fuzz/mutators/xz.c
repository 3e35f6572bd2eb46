/* .xz streams: edit one of the parts that a CRC32 guards and mend it, or edit the first block. */
#include "edit.h"

#include <zlib.h>

enum { FLAGS = 6, FLAGS_SIZE = 2, CRC_SIZE = 4, HEADER_SIZE = 12, FOOTER_SIZE = 12 };

/* Changes one of the `size` bytes from `at`, and stores their CRC32 at `crc_at`. */
static void edit_guarded(tvm_state *state, tvm_bytes *stream, uint64_t at, uint64_t size,
                         uint64_t crc_at)
{
    if (!tvm_holds(stream, at, size))
        return;
    tvm_nudge(state, stream, at + tvm_below(state, size), 1);
    tvm_put(stream, crc_at, CRC_SIZE, crc32(0, stream->data + at, (uInt)size));
}

void tvm_edit_xz(tvm_state *state, tvm_bytes *bytes)
{
    bytes->little_endian = true;
    /* Both sizes are stored as one less than the number of four-byte words. */
    const uint64_t block_fields_size = 4 * tvm_get(bytes, HEADER_SIZE, 1);
    const uint64_t chunks = HEADER_SIZE + block_fields_size + CRC_SIZE;
    const uint64_t footer = bytes->size - FOOTER_SIZE;
    const uint64_t records_size = 4 * tvm_get(bytes, footer + CRC_SIZE, 4);
    const uint64_t index = footer - CRC_SIZE - records_size;
    switch (tvm_below(state, 10)) {
    case 0:
        edit_guarded(state, bytes, FLAGS, FLAGS_SIZE, FLAGS + FLAGS_SIZE);
        break;
    case 1:
    case 2:
        edit_guarded(state, bytes, HEADER_SIZE, block_fields_size, chunks - CRC_SIZE);
        break;
    case 3:
        edit_guarded(state, bytes, index, records_size, footer - CRC_SIZE);
        break;
    case 4:
        edit_guarded(state, bytes, footer + CRC_SIZE, 4 + FLAGS_SIZE, footer);
        break;
    case 5:
        tvm_rearrange(state, bytes, HEADER_SIZE, index - HEADER_SIZE, index);
        break;
    default:
        tvm_edit_range(state, bytes, chunks, index - chunks, tvm_edit_bytes);
    }
}
