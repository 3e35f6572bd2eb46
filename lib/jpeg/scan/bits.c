#include "jpeg/scan/bits.h"

#include "core/vector.h"

static const tv_span stuffed = {(const uint8_t *)"\xFF\x00", 2};

void tv_jpeg_bits_start(const tv_context *ctx, tv_jpeg_bits *bits, uint8_t *buffer, tv_span source)
{
    *bits = (tv_jpeg_bits){.source = source, .unread = source};
    bits->buffer = buffer;
    bits->capacity = ctx->options.code_path == TV_PATH_FASTEST ? TV_JPEG_BITS_CAPACITY
                                                               : TV_JPEG_BITS_SMALL_CAPACITY;
    tv_jpeg_bits_refill(bits);
}

void tv_jpeg_bits_extend(tv_jpeg_bits *bits, size_t size)
{
    bits->source.size += size;
    bits->unread.size += size;
    tv_jpeg_bits_refill(bits);
}

enum { CHUNK_BYTES = 64 };

/* The fast half of `unstuff`. It copies whole chunks, and keeps of each what comes before its first
 * stuffed zero. It stops at a marker, and where either side has no room for another chunk. */
static size_t unstuff_chunks(tv_span *unread, tv_buffer room)
{
    const uint8_t *in = unread->data;
    size_t read = 0;
    size_t size = 0;
    /* The byte after the chunk is looked at too. */
    while (unread->size - read > CHUNK_BYTES && room.size - size >= CHUNK_BYTES) {
        uint64_t all_ones = 0; /* bit n is set if byte n is 0xFF */
#pragma GCC unroll 4
        for (size_t i = 0; i < CHUNK_BYTES; i += TV_VECTOR_BYTES) {
            const tv_vector bytes = tv_load_vector(in + read + i);
            memcpy(room.data + size + i, &bytes, sizeof bytes);
            all_ones |= tv_mask_bits(bytes == -1) << i;
        }
        if (all_ones == 0) {
            read += CHUNK_BYTES;
            size += CHUNK_BYTES;
            continue;
        }
        const size_t plain = (size_t)__builtin_ctzll(all_ones);
        read += plain;
        size += plain;
        if (in[read + 1] != 0)
            break;
        read += 2;
        size += 1;
    }
    tv_skip(unread, read);
    return size;
}

/* Copies coded data into `room`, turning each 0xFF 0x00 into 0xFF (B.1.1.5). It stops when the
 * room is full, at a marker, or at the end of the data. Returns the number of bytes written. */
static size_t unstuff(tv_span *unread, tv_buffer room)
{
    size_t size = unstuff_chunks(unread, room);
    while (size < room.size && unread->size > 0) {
        tv_span plain = tv_clip(*unread, 0, room.size - size);
        const uint8_t *found = memchr(plain.data, 0xFF, plain.size);
        if (found)
            plain.size = (size_t)(found - plain.data);
        memcpy(room.data + size, plain.data, plain.size);
        size += plain.size;
        tv_skip(unread, plain.size);
        if (!found || !tv_take_prefix(unread, stuffed))
            break;
        room.data[size++] = 0xFF;
    }
    return size;
}

void tv_jpeg_bits_refill(tv_jpeg_bits *bits)
{
    const size_t used = bits->position / 8;
    size_t size = bits->end / 8 - used;
    memmove(bits->buffer, bits->buffer + used, size);
    bits->discarded += used;
    bits->position %= 8;

    size += unstuff(&bits->unread, (tv_buffer){bits->buffer + size, bits->capacity - size});
    bits->end = size * 8;
    /* A buffer that could not be filled holds all the rest of the interval. */
    bits->refill_at = size == bits->capacity ? (size - TV_JPEG_BITS_MARGIN) * 8 : SIZE_MAX;
}

tv_span tv_jpeg_bits_source_at(const tv_jpeg_bits *bits, size_t position)
{
    if (position >= bits->end)
        return bits->unread;
    tv_span rest = bits->source;
    for (size_t left = bits->discarded + position / 8; left > 0; left--)
        if (!tv_take_prefix(&rest, stuffed))
            tv_skip(&rest, 1);
    return rest;
}
