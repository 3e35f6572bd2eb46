#include "jpeg/scan/lane.h"

static bool repeats_after(const tv_skip_tables *const *tables, size_t count, size_t period)
{
    for (size_t i = period; i < count; i++)
        if (tables[i] != tables[i - period])
            return false;
    return count % period == 0;
}

/* Two lanes that are a whole period apart read the data in the same way, and must compare as equal.
 * So the period has to be the shortest. */
void tv_schedule_fill(tv_schedule *schedule, const tv_skip_tables *const *tables, size_t count)
{
    size_t period = 1;
    while (!repeats_after(tables, count, period))
        period++;
    size_t in_periods = 0;
    for (size_t block = 0; block < TV_SCHEDULE_BLOCKS; block++) {
        if (block - in_periods == period)
            in_periods = block;
        const tv_skip_tables *own = tables[block - in_periods];
        schedule->tables[block] = own;
        schedule->in_periods[block] = (uint8_t)in_periods;
        schedule->table[2 * block] = own->start;
        schedule->mask[2 * block] = ~(uint32_t)TV_STATE_COEFFICIENT;
        schedule->table[2 * block + 1] = own->inside;
        schedule->mask[2 * block + 1] = UINT32_MAX;
    }
    static const uint16_t empty_entries[TV_SKIP_ENTRIES];
    schedule->table[TV_IDLE_STAGE] = empty_entries;
    schedule->mask[TV_IDLE_STAGE] = UINT32_MAX;
}

tv_lane tv_lane_at(const tv_schedule *schedule, size_t position, uint32_t block, uint32_t unit)
{
    tv_lane lane = {(uint32_t)position, unit << TV_STATE_BLOCK_SHIFT, block - unit};
    tv_lane_end_round(schedule, &lane);
    return lane;
}

unsigned tv_lane_single_entry(const tv_schedule *schedule, uint32_t state, uint64_t window)
{
    const tv_skip_tables *tables = schedule->tables[state >> TV_STATE_BLOCK_SHIFT];
    const unsigned k = state & TV_STATE_COEFFICIENT;
    const tv_huffman_code code = tv_huffman_decode(k == 0 ? tables->dc : tables->ac, window);
    const unsigned entry = tv_skip_entry(code.symbol, k == 0, tables->max_ac_size);
    if (code.length == 0 || entry == TV_SKIP_STOP)
        return TV_SKIP_STOP;
    const unsigned extra_bits = entry & TV_SKIP_LENGTH_MASK;
    const unsigned reached = k + (entry >> TV_SKIP_ADVANCE_SHIFT & TV_STATE_COEFFICIENT);
    if (reached < TV_JPEG_COEFFICIENTS)
        return entry + code.length;
    /* The last coefficient ends its block as EOB does. A ZRL in its place gets a warning. */
    const bool fills_block = reached == TV_JPEG_COEFFICIENTS && extra_bits > 0;
    return fills_block ? TV_SKIP_STAGE + code.length + extra_bits : TV_SKIP_STOP;
}
