/* A plan for a TIFF's geometry, against libtiff. */
#include "../support/differential.h"
#include "../support/layouts.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_buffer file = fuzz_build_layout((tv_span){data, size});
    fuzz_keep_promise((tv_span){file.data, file.size}, TV_FORMAT_TIFF);
    free(file.data);
    return 0;
}
