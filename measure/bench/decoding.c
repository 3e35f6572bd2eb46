#include "decoding.h"

#include "measure.h"

#include <stdlib.h>
#include <tiffvet/decode.h>
#include <tiffvet/unpack.h>

/* The command reads its rows in bands of this size too. */
enum { BAND_SIZE = 128 << 10 };

static bool decode_page(tv_decoder *decoder, const tv_decode_options *request)
{
    const tv_image *image = tv_decode_begin(decoder, request);
    if (!image)
        return false;
    const size_t size = image->row_size < BAND_SIZE ? BAND_SIZE : image->row_size;
    const uint32_t band_rows = (uint32_t)(size / image->row_size);
    const tv_buffer band = {reallocate(NULL, size), size};
    bool read = true;
    for (uint32_t left = image->height; read && left > 0;) {
        const uint32_t count = left < band_rows ? left : band_rows;
        read = tv_decode_read(decoder, count, band);
        left -= count;
    }
    free(band.data);
    return read;
}

bool time_decoding(tv_span file, bool raw, double *seconds)
{
    tv_options options;
    tv_options_init(&options);
    options.max_memory = TV_DECODE_MAX_MEMORY;
    options.unpacker = tv_standard_unpacker();
    options.input_is_private = true;
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.raw = raw;

    const double start = thread_time();
    tv_decoder *decoder = tv_decoder_new(file, &options);
    bool decoded = tv_decoder_page_count(decoder) > 0;
    for (; decoded && request.page < tv_decoder_page_count(decoder); request.page++)
        decoded = decode_page(decoder, &request);
    tv_decoder_free(decoder);
    *seconds += thread_time() - start;
    return decoded;
}
