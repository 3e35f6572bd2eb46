/* A TIFF or JPEG file: its pixels, raw or converted, in bands of any height. */
#include "../support/decoder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_exercise_decoder((tv_span){data, size}, fuzz_decode);
    return 0;
}
