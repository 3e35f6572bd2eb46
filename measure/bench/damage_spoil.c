#include "damage_spoil.h"

#include <string.h>

const char *damage_name(damage how)
{
    static const char *const names[DAMAGE_COUNT] = {
        [FLIPPED_BIT] = "bit",        [CHANGED_BYTE] = "byte",      [ZEROED_SECTOR] = "zeros",
        [FOREIGN_SECTOR] = "foreign", [DROPPED_SECTOR] = "dropped",
    };
    return names[how];
}

/* This is SplitMix64, which gives unrelated streams even for neighbouring seeds. */
static uint64_t next_number(dice *random)
{
    random->state += UINT64_C(0x9E3779B97F4A7C15);
    uint64_t mixed = random->state;
    mixed = (mixed ^ (mixed >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ (mixed >> 27)) * UINT64_C(0x94D049BB133111EB);
    return mixed ^ (mixed >> 31);
}

dice dice_for(uint64_t seed, const char *name)
{
    dice random = {seed};
    for (const char *c = name; *c; c++)
        random.state = next_number(&random) ^ (unsigned char)*c;
    return random;
}

size_t roll(dice *random, size_t limit)
{
    return (size_t)(next_number(random) % limit);
}

size_t spoil(tv_span original, damage how, tv_span donor, dice *random, bytes *copy)
{
    copy->size = 0;
    bytes_append(copy, original.data, original.size);

    size_t offset = roll(random, original.size);
    if (how != FLIPPED_BIT && how != CHANGED_BYTE)
        offset -= offset % SECTOR_SIZE;
    uint8_t *const place = copy->data + offset;
    const size_t rest = original.size - offset;
    const size_t length = rest < SECTOR_SIZE ? rest : SECTOR_SIZE;

    if (how == FLIPPED_BIT) {
        *place ^= (uint8_t)(1U << roll(random, 8));
    } else if (how == CHANGED_BYTE) {
        *place ^= (uint8_t)(1 + roll(random, 255));
    } else if (how == ZEROED_SECTOR) {
        memset(place, 0, length);
    } else if (how == FOREIGN_SECTOR) {
        const size_t start = roll(random, donor.size) / SECTOR_SIZE * SECTOR_SIZE;
        for (size_t i = 0; i < length; i++)
            place[i] = donor.data[(start + i) % donor.size];
    } else {
        memmove(place, place + length, rest - length);
        copy->size -= length;
    }
    return offset;
}
