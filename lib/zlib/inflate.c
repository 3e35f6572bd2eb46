/* Deflate blocks, the sliding window, and the careful loop, which checks every step and reports the
 * faults. Section numbers refer to RFC 1951. */
#include "zlib/inflate.h"

/* Charges to the work budget. One byte of input can hold four matches, which give 1032 bytes of
 * output. The charge for that byte and its output must stay below the default allowance for a byte
 * of input (context.c in core), so that a blank image of any size passes. */
enum { STREAM_WORK = 60, INPUT_BYTE_WORK = 60, OUTPUT_BYTES_PER_WORK = 4, DYNAMIC_WORK = 3000 };

enum { STORED = 0, FIXED = 1, DYNAMIC = 2 };

static tv_span current_place(const tv_inflater *inflater)
{
    return tv_clip(inflater->bits.bytes, inflater->bits.position / 8, 0);
}

/* Adds the window's new bytes to the checksum, copies what fits of them to the caller's buffer, and
 * charges for them. Returns false at a limit. Every code path calls this at the same places in the
 * data, so they all reach a limit at the same offset. */
static bool deliver(tv_inflater *inflater)
{
    const tv_span fresh = {inflater->space->window + inflater->delivered,
                           inflater->filled - inflater->delivered};
    inflater->adler = tv_adler32(inflater->ctx, inflater->adler, fresh);
    if (inflater->inflated < inflater->out.size)
        memcpy(inflater->out.data + inflater->inflated, fresh.data,
               (size_t)tv_min(fresh.size, inflater->out.size - inflater->inflated));
    inflater->inflated += fresh.size;
    inflater->delivered = inflater->filled;

    const size_t read = inflater->bits.bytes.size - tv_bits_rest(&inflater->bits).size;
    const uint64_t work =
        (uint64_t)(read - inflater->charged) * INPUT_BYTE_WORK + fresh.size / OUTPUT_BYTES_PER_WORK;
    inflater->charged = read;
    return tv_spend(inflater->ctx, TV_INFLATED, fresh.size, work, current_place(inflater));
}

/* Slides the window if it is full. Returns false at a limit. */
static bool make_room(tv_inflater *inflater)
{
    if (inflater->filled < TV_WINDOW_FULL)
        return true;
    if (!deliver(inflater))
        return false;
    _Static_assert(TV_WINDOW_FULL >= 2 * TV_HISTORY, "the history does not overlap its new place");
    uint8_t *window = inflater->space->window;
    memcpy(window, window + inflater->filled - TV_HISTORY, TV_HISTORY);
    inflater->filled = inflater->delivered = TV_HISTORY;
    return true;
}

/* Copies a stored block, whose data is not compressed (section 3.2.4). */
static bool inflate_stored(tv_inflater *inflater)
{
    tv_bits *bits = &inflater->bits;
    tv_bits_align(bits);
    const uint64_t start = bits->position;
    uint32_t length = tv_take_low_first(bits, 16);
    const uint32_t complement = tv_take_low_first(bits, 16);
    if (tv_bits_overrun(bits))
        return false;
    if ((length ^ complement) != 0xFFFF)
        return tv_fail(inflater->ctx, TV_ZLIB_STORED_LENGTH, tv_bits_since(bits, start),
                       TV_ZLIB_DAMAGED "a stored block's length (LEN) is 0x%04" PRIX32
                                       ", so its check value (NLEN) should be 0x%04" PRIX32
                                       ", not 0x%04" PRIX32,
                       length, length ^ 0xFFFF, complement);
    while (length > 0 && !tv_bits_overrun(bits)) {
        if (!make_room(inflater))
            return false;
        const uint32_t wanted = (uint32_t)tv_min(length, TV_WINDOW_FULL - inflater->filled);
        const tv_span part = tv_clip(tv_bits_rest(bits), 0, wanted);
        memcpy(inflater->space->window + inflater->filled, part.data, part.size);
        inflater->filled += part.size;
        bits->position += (uint64_t)wanted * 8;
        length -= wanted;
    }
    return !tv_bits_overrun(bits);
}

/* Moves past a code and its extra bits. Returns false if the input runs out or the code is
 * undefined. `alphabet` names the kind of code for the message. */
static bool take_code(tv_inflater *inflater, tv_code code, const char *alphabet)
{
    const uint64_t start = inflater->bits.position;
    inflater->bits.position += tv_code_size(code);
    if (tv_bits_overrun(&inflater->bits))
        return false;
    if (code & TV_CODE_UNDEFINED)
        return tv_fail(inflater->ctx, TV_ZLIB_UNDEFINED_CODE, tv_bits_since(&inflater->bits, start),
                       TV_ZLIB_DAMAGED "the %s code at bit %u of this byte is undefined", alphabet,
                       (unsigned)(start % 8));
    return true;
}

/* Reads the distance that follows a length, and copies the match. */
static bool inflate_match(tv_inflater *inflater, size_t length)
{
    const uint64_t start = inflater->bits.position;
    const uint64_t word = tv_peek_low_first(&inflater->bits);
    const tv_code code = tv_look_up(inflater->codes->distances, TV_DISTANCE_BITS, word);
    if (!take_code(inflater, code, "distance"))
        return false;
    const size_t distance = tv_match_distance(code, word);
    if (distance > inflater->filled)
        return tv_fail(
            inflater->ctx, TV_ZLIB_BEFORE_START, tv_bits_since(&inflater->bits, start),
            TV_ZLIB_DAMAGED
            "it asks for a copy from %zu bytes back, when only %zu have been decompressed",
            distance, inflater->filled);
    if (distance > inflater->max_distance)
        return tv_fail(inflater->ctx, TV_ZLIB_BEYOND_WINDOW, tv_bits_since(&inflater->bits, start),
                       "the compressed data asks for a copy from %zu bytes back, but its header "
                       "allows only %zu",
                       distance, inflater->max_distance);
    /* A match may overlap its own output, which memcpy does not allow. So each turn copies only the
     * bytes that are already there, and that doubles what the next turn can copy. */
    uint8_t *window = inflater->space->window;
    const size_t source = inflater->filled - distance;
    while (length > 0) {
        const size_t part = (size_t)tv_min(length, inflater->filled - source);
        memcpy(window + inflater->filled, window + source, part);
        inflater->filled += part;
        length -= part;
    }
    return true;
}

/* Inflates one symbol of a block of Huffman codes (section 3.2.5). */
static bool inflate_symbol(tv_inflater *inflater)
{
    if (!make_room(inflater))
        return false;
    const uint64_t word = tv_peek_low_first(&inflater->bits);
    const tv_code code = tv_look_up(inflater->codes->literals, TV_LITERAL_BITS, word);
    if (!take_code(inflater, code, "literal/length"))
        return false;
    if (code & TV_CODE_END)
        inflater->codes = NULL;
    else if (code & TV_CODE_NO_LENGTH)
        inflater->space->window[inflater->filled++] = (uint8_t)(code >> 16);
    else
        return inflate_match(inflater, tv_match_length(code, word));
    return true;
}

/* Reads the header of a block of any type (section 3.2.3), and all of a stored block. */
static bool begin_block(tv_inflater *inflater)
{
    tv_inflate_space *space = inflater->space;
    tv_bits *bits = &inflater->bits;
    const uint64_t start = bits->position;
    const uint32_t header = tv_take_low_first(bits, 3);
    if (tv_bits_overrun(bits))
        return false;
    inflater->is_final = header & 1;
    switch (header >> 1) {
    case STORED:
        return inflate_stored(inflater);
    case FIXED:
        if (!space->has_fixed)
            tv_build_fixed_codes(&space->fixed);
        space->has_fixed = true;
        inflater->codes = &space->fixed;
        return true;
    case DYNAMIC:
        inflater->codes = &space->dynamic;
        return tv_spend(inflater->ctx, TV_TABLES, 3, DYNAMIC_WORK, tv_bits_since(bits, start)) &&
               tv_read_dynamic_codes(inflater->ctx, bits, inflater->reader, &space->dynamic);
    default:
        return tv_fail(inflater->ctx, TV_ZLIB_BLOCK_TYPE, tv_bits_since(bits, start),
                       TV_ZLIB_DAMAGED "a block has the reserved type 3");
    }
}

bool tv_inflate_begin(tv_inflater *inflater)
{
    if (tv_work(inflater->ctx, STREAM_WORK, current_place(inflater)))
        inflater->space = tv_scratch(inflater->ctx, TV_SCRATCH_ZLIB, sizeof *inflater->space,
                                     current_place(inflater));
    return inflater->space != NULL;
}

bool tv_inflate_step(tv_inflater *inflater)
{
    return inflater->codes ? inflate_symbol(inflater) : begin_block(inflater);
}

/* Whenever the fast loop stops, one step is taken with every check, and then it is tried again. */
bool tv_inflate_rest(tv_inflater *inflater)
{
    bool ok = true;
    while (ok && !tv_inflate_has_ended(inflater)) {
        if (inflater->codes)
            tv_inflate_fast(inflater);
        ok = tv_inflate_step(inflater);
    }
    return deliver(inflater) && ok;
}
