#define ZLIB_CONST
#include "reference.h"

#include <limits.h>
#include <zlib.h>

static uInt clamp(size_t size)
{
    return size < UINT_MAX ? (uInt)size : UINT_MAX;
}

reference_result reference_zlib(const uint8_t *data, size_t size, uint8_t *out, size_t capacity,
                                reference_inflated *sizes)
{
    reference_result result = {0};
    uint8_t spare = 0;
    z_stream stream = {.next_in = data, .avail_in = clamp(size)};
    *sizes = (reference_inflated){0};
    if (inflateInit2(&stream, 0) != Z_OK) {
        reference_record(&result, REFERENCE_TOO_LARGE, "out of memory");
        return result;
    }
    stream.next_out = out ? out : &spare;
    stream.avail_out = clamp(capacity);
    int status = inflate(&stream, Z_NO_FLUSH);
    sizes->produced = stream.total_out;

    /* A full buffer and a stream cut short look alike, until there is room for one more byte. */
    if ((status == Z_OK || status == Z_BUF_ERROR) && stream.avail_out == 0) {
        stream.next_out = &spare;
        stream.avail_out = 1;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    sizes->consumed = stream.total_in;
    if (stream.total_out > sizes->produced || status == Z_MEM_ERROR)
        reference_record(&result, REFERENCE_TOO_LARGE, "more output than the limit");
    else if (status == Z_NEED_DICT)
        reference_record(&result, REFERENCE_FAILS, "needs a dictionary");
    else if (status != Z_STREAM_END)
        reference_record(&result, REFERENCE_FAILS, stream.msg ? stream.msg : "unexpected end");
    inflateEnd(&stream);
    return result;
}
