#include "damage_view.h"

#include <stdlib.h>
#include <string.h>

enum { UNSEEN_LEVELS = 16 };

bool start_picture(view *seen, uint32_t width, uint32_t height)
{
    const uint64_t count = (uint64_t)width * height;
    if (count == 0 || count > MAX_PIXELS)
        return false;
    const size_t size = (size_t)count * sizeof *seen->pixels;
    seen->width = width;
    seen->height = height;
    seen->pixels = reallocate(seen->pixels, size);
    memset(seen->pixels, GREY, size);
    return true;
}

static bool pixels_differ(uint32_t first, uint32_t second)
{
    if (first == second)
        return false;
    for (unsigned shift = 0; shift < 8 * CHANNELS; shift += 8)
        if (abs((uint8_t)(first >> shift) - (uint8_t)(second >> shift)) > UNSEEN_LEVELS)
            return true;
    return false;
}

bool damage_shows(const view *original, const view *copy, double percent)
{
    if (original->width != copy->width || original->height != copy->height)
        return true;
    const size_t count = (size_t)original->width * original->height;
    size_t different = 0;
    for (size_t i = 0; i < count; i++)
        different += pixels_differ(original->pixels[i], copy->pixels[i]);
    return 100 * (double)different >= percent * (double)count;
}
