#define ZLIB_CONST
#include "writers.h"

#include <stdlib.h>
#include <zlib.h>

/* Knuth's 64-bit congruential generator, whose high bits are the good ones. */
unsigned pick(generator *g, unsigned low, unsigned high)
{
    g->state = g->state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return low + (unsigned)(g->state >> 33) % (high - low + 1);
}

uint8_t *draw_samples(generator *g, size_t size)
{
    enum { FLAT, RAMP, COPY, EXTREMES, NOISE };
    uint8_t *samples = calloc(size + 1, 1);
    if (!samples)
        die("out of memory");
    for (size_t i = 0; i < size;) {
        const unsigned kind = pick(g, FLAT, NOISE), level = pick(g, 0, 255);
        const size_t back = pick(g, 1, 1u << pick(g, 0, 15));
        for (size_t left = pick(g, 1, 1u << pick(g, 0, 11)); left > 0 && i < size; left--, i++) {
            if (kind == COPY && back <= i)
                samples[i] = samples[i - back];
            else if (kind == EXTREMES)
                samples[i] = (uint8_t)(255 * pick(g, 0, 1));
            else
                samples[i] =
                    (uint8_t)(kind == NOISE ? pick(g, 0, 255) : level + i * (kind == RAMP));
        }
    }
    return samples;
}

bytes write_zlib(generator *g, const uint8_t *data, size_t size)
{
    static const int flushes[] = {Z_NO_FLUSH, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, Z_FULL_FLUSH, Z_BLOCK};
    const int level = (int)pick(g, 0, 9), window = (int)pick(g, 8, 15), memory = (int)pick(g, 1, 9);
    z_stream stream = {.next_in = data};
    if (deflateInit2(&stream, level, Z_DEFLATED, window, memory, (int)pick(g, 0, Z_FIXED)) != Z_OK)
        die("zlib refuses its options");
    bytes out = {0};
    for (int flush = Z_NO_FLUSH; flush != Z_FINISH;) {
        stream.avail_in = pick(g, 0, 1) ? (uInt)size : pick(g, 0, (unsigned)size);
        size -= stream.avail_in;
        flush = size == 0 ? Z_FINISH : flushes[pick(g, 0, COUNT_OF(flushes) - 1)];
        do {
            uint8_t piece[4096];
            stream.next_out = piece;
            stream.avail_out = sizeof piece;
            deflate(&stream, flush);
            bytes_append(&out, piece, sizeof piece - stream.avail_out);
        } while (stream.avail_out == 0);
    }
    deflateEnd(&stream);
    return out;
}
