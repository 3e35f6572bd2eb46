#include "damage.h"

/* The order is that of the verdicts. Among errors, damage comes before a rule that the user
 * denies. */
static int rank_of(const tv_finding *finding)
{
    if (finding->region_count > 0)
        return 5;
    if (finding->severity == TV_ERROR)
        return finding->rule->severity == TV_ERROR ? 4 : 3;
    return finding->unverified ? 2 : finding->severity == TV_WARNING;
}

const tv_finding *cli_main_finding(const tv_context *ctx)
{
    const tv_finding *chosen = tv_finding_at(ctx, 0);
    for (size_t i = 1; i < tv_finding_count(ctx); i++)
        if (rank_of(tv_finding_at(ctx, i)) > rank_of(chosen))
            chosen = tv_finding_at(ctx, i);
    return chosen;
}

static void widen(cli_rows *rows, const tv_finding *finding)
{
    for (size_t i = 0; i < finding->region_count; i++) {
        const tv_region *region = &finding->regions[i];
        const uint32_t last = region->top + region->height - 1;
        rows->first = region->top < rows->first ? region->top : rows->first;
        rows->last = last > rows->last ? last : rows->last;
    }
}

cli_rows cli_rows_of(const tv_finding *finding)
{
    cli_rows rows = {UINT32_MAX, 0};
    widen(&rows, finding);
    return rows;
}

cli_rows cli_damaged_rows(const tv_context *ctx, const tv_finding *finding)
{
    cli_rows rows = cli_rows_of(finding);
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *other = tv_finding_at(ctx, i);
        if (other->page == finding->page && other->image_width == finding->image_width &&
            other->image_height == finding->image_height)
            widen(&rows, other);
    }
    return rows;
}
