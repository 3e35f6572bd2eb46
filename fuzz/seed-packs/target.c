/* The fuzz target of `test`, which shows whether the mutators are at work. It is seeded with one
 * zlib stream, and creates the file `mended` once it meets a whole stream of more bytes than that
 * one has. Blind edits do not achieve this, because the Adler-32 must change with the data. */
#include <stdint.h>
#include <stdio.h>
#include <zlib.h>

enum { SEED_INFLATES_TO = 4 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Bytef inflated[4096];
    uLongf inflated_size = sizeof inflated;
    if (uncompress(inflated, &inflated_size, data, size) != Z_OK ||
        inflated_size <= SEED_INFLATES_TO)
        return 0;
    FILE *sign = fopen("mended", "w");
    if (sign)
        fclose(sign);
    return 0;
}
