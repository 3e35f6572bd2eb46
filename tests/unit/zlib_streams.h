/* zlib streams for the tests: from zlib itself, and with codes of shapes that no encoder makes. */
#ifndef UNIT_ZLIB_STREAMS_H
#define UNIT_ZLIB_STREAMS_H

#include "codecs.h"

#include <zlib.h>

enum { LITERAL_SYMBOLS = 286, DISTANCE_SYMBOLS = 30, END_OF_BLOCK = 256 };

static inline bytes deflated(const uint8_t *data, size_t size, int level)
{
    uLongf length = compressBound((uLong)size);
    bytes stream = {.data = exact_block(length)};
    assert_int_equal(compress2(stream.data, &length, data, (uLong)size, level), Z_OK);
    stream.size = length;
    return stream;
}

typedef struct huffman_code {
    unsigned count;
    uint8_t lengths[LITERAL_SYMBOLS];
    unsigned codes[LITERAL_SYMBOLS];
} huffman_code;

/* Splits leaves of the tree at random, so the code is complete unless it has one symbol. */
static inline huffman_code draw_code(generator *g, unsigned count, unsigned first_symbol)
{
    huffman_code code = {.count = count};
    unsigned used[LITERAL_SYMBOLS] = {first_symbol};
    unsigned leaves = 1;
    for (unsigned tries = pick(g, 0, 1U << pick(g, 0, 11)); tries > 0; tries--) {
        const unsigned parent = used[pick(g, pick(g, 0, leaves - 1), leaves - 1)];
        const unsigned symbol = pick(g, pick(g, 0, 3) ? 0 : count * 9 / 10, count - 1);
        if (code.lengths[symbol] > 0 || symbol == parent || code.lengths[parent] == 15)
            continue;
        code.lengths[symbol] = ++code.lengths[parent];
        used[leaves++] = symbol;
    }
    if (leaves == 1)
        code.lengths[first_symbol] = 1;
    unsigned next = 0; /* RFC 1951 section 3.2.2 */
    for (unsigned length = 1; length <= 15; length++, next *= 2)
        for (unsigned symbol = 0; symbol < count; symbol++)
            if (code.lengths[symbol] == length)
                code.codes[symbol] = next++;
    return code;
}

/* Each length is written plainly, in four bits. */
static inline void put_dynamic_header(bit_writer *writer, const huffman_code *literals,
                                      const huffman_code *distances)
{
    put_field(writer, 2 << 1, 3);
    put_field(writer, literals->count - 257, 5);
    put_field(writer, distances->count - 1, 5);
    put_field(writer, 19 - 4, 4);
    for (unsigned i = 0; i < 19; i++)
        put_field(writer, i < 3 ? 0 : 4, 3);
    for (unsigned i = 0; i < literals->count; i++)
        put_code(writer, literals->lengths[i], 4);
    for (unsigned i = 0; i < distances->count; i++)
        put_code(writer, distances->lengths[i], 4);
}

/* Any symbol that has a code, so long codes are as common as short ones. */
static inline unsigned draw_symbol(generator *g, const huffman_code *code)
{
    unsigned symbol = pick(g, 0, code->count - 1);
    while (code->lengths[symbol] == 0)
        symbol = (symbol + 1) % code->count;
    return symbol;
}

static inline void put_symbols(generator *g, bit_writer *writer, const huffman_code *literals,
                               const huffman_code *distances)
{
    for (unsigned left = 2000; left > 0; left--) {
        const unsigned symbol = draw_symbol(g, literals);
        if (symbol == END_OF_BLOCK)
            continue;
        put_code(writer, literals->codes[symbol], literals->lengths[symbol]);
        if (symbol < END_OF_BLOCK)
            continue;
        put_field(writer, pick(g, 0, 31), symbol < 265 || symbol == 285 ? 0 : (symbol - 261) / 4);
        const unsigned far = draw_symbol(g, distances);
        put_code(writer, distances->codes[far], distances->lengths[far]);
        put_field(writer, pick(g, 0, 8191), far < 4 ? 0 : far / 2 - 1);
    }
    put_code(writer, literals->codes[END_OF_BLOCK], literals->lengths[END_OF_BLOCK]);
}

static inline void put_stored_block(generator *g, bit_writer *writer, bool final, unsigned size)
{
    put_field(writer, final, 3);
    writer->used = 0;
    put_field(writer, size | ~size << 16, 32);
    uint8_t *data = draw_samples(g, size);
    bytes_append(&writer->out, data, size);
    free(data);
}

/* A block with codes of any shape, in a stream with no checksum. `round` picks the variant, and one
 * in five is damaged. The stored block before gives matches something to reach, or too little; the
 * one after decides whether enough input is left for the fast loop to pair codes. */
static inline bytes draw_odd_stream(generator *g, unsigned round)
{
    bit_writer writer = {0};
    put_field(&writer, 0x9C78, 16);
    put_stored_block(g, &writer, false, round % 3 ? 32768 : pick(g, 0, 20000));
    const huffman_code literals =
        draw_code(g, pick(g, 0, 1) ? LITERAL_SYMBOLS : pick(g, 257, 285), END_OF_BLOCK);
    const huffman_code distances = draw_code(g, pick(g, 1, DISTANCE_SYMBOLS), 0);
    put_dynamic_header(&writer, &literals, &distances);
    const unsigned body = (unsigned)writer.out.size - 1;
    put_symbols(g, &writer, &literals, &distances);
    if (round % 5 == 0)
        writer.out.data[pick(g, body, (unsigned)writer.out.size - 1)] ^= 0x10;
    put_stored_block(g, &writer, true, round % 2 ? 20000 : 0);
    return writer.out;
}

#endif
