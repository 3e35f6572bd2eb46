/* A plan for a TIFF's geometry: its pixels, and its conversion. */
#include "../support/decoder.h"
#include "../support/layouts.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_buffer file = fuzz_build_layout((tv_span){data, size});
    if (file.size > 0) {
        fuzz_exercise_decoder((tv_span){file.data, file.size}, fuzz_decode);
        fuzz_exercise_decoder((tv_span){file.data, file.size}, fuzz_convert);
    }
    free(file.data);
    return 0;
}
