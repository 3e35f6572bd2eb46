#include "core/packbits.h"

#include "core/checked.h"

enum { NO_OPERATION = 128 };

tv_packbits_result tv_packbits_walk(tv_span *data, uint64_t wanted, tv_buffer out)
{
    const uint64_t room = tv_min(out.size, wanted);
    tv_span rest = *data;
    tv_packbits_result result = {TV_PACKBITS_SHORT, 0, tv_clip(rest, 0, 0)};
    uint8_t header;
    for (tv_span start = rest; result.produced < wanted && tv_take_u8(&rest, &header);
         start = rest) {
        if (header == NO_OPERATION)
            continue;
        const bool literal = header < NO_OPERATION;
        const size_t length = literal ? header + 1U : 257U - header;
        tv_span bytes;
        if (!tv_take(&rest, literal ? length : 1, &bytes)) {
            *data = tv_end_of(rest);
            return (tv_packbits_result){TV_PACKBITS_CUT, result.produced, start};
        }
        if (result.produced < room) {
            const size_t stored = (size_t)tv_min(length, room - result.produced);
            if (literal)
                memcpy(out.data + result.produced, bytes.data, stored);
            else
                memset(out.data + result.produced, bytes.data[0], stored);
        }
        result.produced += length;
        result.last_run = tv_taken(start, rest);
    }
    if (result.produced >= wanted)
        result.end = result.produced == wanted ? TV_PACKBITS_EXACT : TV_PACKBITS_OVERRUN;
    *data = rest;
    return result;
}

void tv_packbits_skip_no_ops(tv_span *data)
{
    while (tv_take_prefix(data, TV_LITERAL("\x80")))
        continue;
}
