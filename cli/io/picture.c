#include "picture.h"

#include <string.h>

static uint32_t stretch(uint32_t sample, uint32_t max_value, uint32_t full)
{
    return sample >= max_value ? full : (sample * full + max_value / 2) / max_value;
}

void cli_stretch_samples(tv_buffer samples, unsigned bits, unsigned max_value)
{
    if (bits == 8 && max_value < UINT8_MAX) {
        uint8_t stretched[UINT8_MAX + 1];
        for (unsigned sample = 0; sample <= UINT8_MAX; sample++)
            stretched[sample] = (uint8_t)stretch(sample, max_value, UINT8_MAX);
        for (size_t i = 0; i < samples.size; i++)
            samples.data[i] = stretched[samples.data[i]];
    }
    for (size_t i = 0; bits == 16 && max_value < UINT16_MAX && i < samples.size; i += 2) {
        uint16_t sample;
        memcpy(&sample, samples.data + i, sizeof sample);
        sample = (uint16_t)stretch(sample, max_value, UINT16_MAX);
        memcpy(samples.data + i, &sample, sizeof sample);
    }
}
