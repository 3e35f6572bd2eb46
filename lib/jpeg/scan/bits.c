#include "jpeg/scan/bits.h"

static const tv_span stuffed = {(const uint8_t *)"\xFF\x00", 2};

void tv_jpeg_bits_start(tv_jpeg_bits *bits, uint8_t *buffer, tv_span source)
{
    *bits = (tv_jpeg_bits){.source = source, .unread = source};
    bits->buffer = buffer;
    tv_jpeg_bits_refill(bits);
}

/* Copies coded data into `room`, turning each 0xFF 0x00 into 0xFF (B.1.1.5). It stops when the
 * room is full, at a marker, or at the end of the data. Returns the number of bytes written. */
static size_t unstuff(tv_span *unread, tv_buffer room)
{
    size_t size = 0;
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

    size += unstuff(&bits->unread, (tv_buffer){bits->buffer + size, TV_JPEG_BITS_CAPACITY - size});
    bits->end = size * 8;
    /* A buffer that could not be filled holds all the rest of the interval. */
    bits->refill_at = size == TV_JPEG_BITS_CAPACITY ? (size - TV_JPEG_BITS_MARGIN) * 8 : SIZE_MAX;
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
