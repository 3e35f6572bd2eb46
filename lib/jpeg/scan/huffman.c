#include "jpeg/scan/huffman.h"

/* `count` is a power of 2. Storing eight entries at once matters for small files. */
static void repeat(tv_huffman_code *out, size_t count, tv_huffman_code code)
{
    const tv_huffman_code eight[8] = {code, code, code, code, code, code, code, code};
    for (; count >= 8; count -= 8, out += 8)
        memcpy(out, eight, sizeof eight);
    for (; count > 0; count--)
        *out++ = code;
}

/* Codes are assigned in ascending order, shortest first (Annex C). A short code fills every
 * entry of `lookup` whose index begins with it, so the entries are filled from the front with no
 * gaps.
 *
 * Bounds: the parser has checked that the counts fit the code space, so `code` never exceeds
 * 2^length and `entry` stays within `lookup`. It has also checked that they add up to at most
 * 256, so `index` stays within `symbols`. */
void tv_huffman_build(tv_huffman *huffman, const tv_jpeg_huffman_table *table)
{
    if (huffman->version != 0 &&
        memcmp(huffman->counts, table->counts, sizeof table->counts) == 0 &&
        tv_equal((tv_span){huffman->symbols, table->symbols.size}, table->symbols))
        return;
    huffman->version++;
    memcpy(huffman->counts, table->counts, sizeof table->counts);
    memcpy(huffman->symbols, table->symbols.data, table->symbols.size);
    memset(huffman->lookup, 0, sizeof huffman->lookup);

    uint32_t code = 0;
    uint32_t index = 0;
    tv_huffman_code *entry = huffman->lookup;
    for (unsigned length = 1; length <= TV_HUFFMAN_MAX_BITS; length++, code *= 2) {
        const unsigned count = huffman->counts[length - 1];
        for (unsigned i = 0; i < count && length <= TV_HUFFMAN_LOOKUP_BITS; i++) {
            const size_t copies = (size_t)1 << (TV_HUFFMAN_LOOKUP_BITS - length);
            repeat(entry, copies, (tv_huffman_code){(uint8_t)length, huffman->symbols[index + i]});
            entry += copies;
        }
        huffman->offset[length] = (int32_t)index - (int32_t)code;
        index += count;
        code += count;
        huffman->limit[length] = code << (TV_HUFFMAN_MAX_BITS - length);
    }
}

tv_huffman_code tv_huffman_decode_long(const tv_huffman *huffman, uint64_t window)
{
    const uint32_t bits = (uint32_t)(window >> (64 - TV_HUFFMAN_MAX_BITS));
    for (unsigned length = TV_HUFFMAN_LOOKUP_BITS + 1; length <= TV_HUFFMAN_MAX_BITS; length++)
        if (bits < huffman->limit[length]) {
            const int32_t code = (int32_t)(bits >> (TV_HUFFMAN_MAX_BITS - length));
            return (tv_huffman_code){(uint8_t)length,
                                     huffman->symbols[code + huffman->offset[length]]};
        }
    return (tv_huffman_code){0, 0};
}
