#include "netpbm.h"

#include "cli/text/escape.h"

#include <inttypes.h>
#include <string.h>

bool cli_write_netpbm_header(cli_output *output, uint32_t width, uint32_t height, unsigned samples,
                             unsigned max_value)
{
    char header[128];
    if (samples % 2 == 1)
        snprintf(header, sizeof header, "P%d\n%" PRIu32 " %" PRIu32 "\n%u\n", samples == 1 ? 5 : 6,
                 width, height, max_value);
    else
        snprintf(header, sizeof header,
                 "P7\nWIDTH %" PRIu32 "\nHEIGHT %" PRIu32
                 "\nDEPTH %u\nMAXVAL %u\nTUPLTYPE %s_ALPHA\nENDHDR\n",
                 width, height, samples, max_value, samples == 2 ? "GRAYSCALE" : "RGB");
    return cli_output_write(output, cli_span_of(header));
}

void cli_order_for_netpbm(uint8_t *samples, size_t size)
{
    for (size_t i = 0; i < size; i += 2) {
        uint16_t sample;
        memcpy(&sample, samples + i, sizeof sample);
        samples[i] = (uint8_t)(sample >> 8);
        samples[i + 1] = (uint8_t)sample;
    }
}
