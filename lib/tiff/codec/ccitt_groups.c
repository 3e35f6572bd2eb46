/* Builds the tables of the fast loops. Each entry is found by decoding its own index, for as long
 * as the codes lie wholly inside it. */
#include "tiff/codec/ccitt.h"

static tv_fax_run_group group_runs(const tv_fax_codes *codes, uint64_t word, unsigned color)
{
    _Static_assert(TV_FAX_RUN_GROUP_BITS < (int)TV_FAX_ONE_RUN &&
                       (TV_FAX_GROUP_RUNS + 1) * TV_FAX_ONE_RUN <= UINT8_MAX + 1,
                   "one byte holds both counts");
    tv_fax_run_group group = {0};
    unsigned bits = 0;
    unsigned runs = 0;
    unsigned pixels = 0;
    while (runs < TV_FAX_GROUP_RUNS) {
        const unsigned code =
            codes->runs[(color + runs) % 2][word << bits >> (64 - TV_FAX_RUN_BITS)];
        const unsigned run = code / 16;
        /* An undefined code has a run of 0 too. */
        if (run == 0 || bits + code % 16 > TV_FAX_RUN_GROUP_BITS || pixels + run > UINT8_MAX)
            break;
        bits += code % 16;
        pixels += run;
        group.ends[runs] = (uint8_t)pixels;
        runs += run < TV_FAX_FIRST_MAKE_UP;
    }
    group.ends[TV_FAX_GROUP_RUNS - 1] = (uint8_t)pixels;
    group.bits_and_runs = (uint8_t)(bits + runs * TV_FAX_ONE_RUN);
    return group;
}

void tv_fax_build_run_groups(const tv_fax_codes *codes, tv_fax_groups *groups)
{
    for (uint64_t index = 0; index < TV_COUNT_OF(groups->runs); index++)
        for (unsigned color = 0; color < 2; color++)
            groups->runs[index][color] =
                group_runs(codes, index << (64 - TV_FAX_RUN_GROUP_BITS), color);
}

static void group_modes(uint64_t word, tv_fax_mode_group *group)
{
    _Static_assert(TV_FAX_MODE_GROUP_BITS < 16 && TV_FAX_LANES * 4 <= 32,
                   "`ends` has four bits for each lane");
    *group = (tv_fax_mode_group){0};
    unsigned bits = 0;
    unsigned lanes = 0;
    tv_fax_mode next = tv_fax_mode_at(word);
    while (next.kind == TV_FAX_VERTICAL && lanes < TV_FAX_LANES &&
           bits + next.length <= TV_FAX_MODE_GROUP_BITS) {
        bits += next.length;
        group->ends |= (uint32_t)bits << (4 * lanes);
        group->shifts[++lanes] = (int8_t)next.shift;
        next = tv_fax_mode_at(word << bits);
    }
    group->verticals = (uint8_t)lanes;
    if (next.kind == TV_FAX_PASS && lanes + 2 <= TV_FAX_LANES &&
        bits + next.length <= TV_FAX_MODE_GROUP_BITS) {
        bits += next.length;
        lanes += 2;
    }
    group->bits = (uint8_t)bits;
    group->lanes = (uint8_t)lanes;
}

void tv_fax_build_mode_groups(tv_fax_groups *groups)
{
    for (uint64_t index = 0; index < TV_COUNT_OF(groups->modes); index++)
        group_modes(index << (64 - TV_FAX_MODE_GROUP_BITS), &groups->modes[index]);
}
