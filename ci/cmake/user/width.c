/* Decodes the first row of a file and prints its width, which takes all three libraries. */
#include "../../../examples/load.h"

#include <inttypes.h>
#include <tiffvet/decode.h>
#include <tiffvet/unpack.h>

int main(int argc, char **argv)
{
    static uint8_t row[1 << 16];
    const tv_buffer file = load_argument(argc, argv);
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    tv_decoder *decoder = tv_decoder_new((tv_span){file.data, file.size}, &options);
    const tv_image *image = tv_decode_begin(decoder, NULL);
    const bool decoded = image && tv_decode_read(decoder, 1, (tv_buffer){row, sizeof row});
    if (decoded)
        printf("%" PRIu32 "\n", image->width);
    tv_decoder_free(decoder);
    free(file.data);
    return !decoded;
}
