/* A JPEG file made into a TIFF, or a TIFF made into a JPEG. */
#include "../support/decoder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_exercise_decoder((tv_span){data, size}, fuzz_convert);
    return 0;
}
