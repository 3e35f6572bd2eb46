/* Where a scan's working memory comes from: the caller's cache, or else the context. */
#include "jpeg/scan/walk.h"

#include <stdlib.h>

struct tv_table_cache {
    tv_jpeg_workspace workspace;
};

_Static_assert(sizeof(tv_table_cache) < 100 << 10, "core.h promises a smaller cache");

tv_table_cache *tv_table_cache_new(void)
{
    return calloc(1, sizeof(tv_table_cache));
}

void tv_table_cache_free(tv_table_cache *cache)
{
    free(cache);
}

void tv_context_use_cache(tv_context *ctx, tv_table_cache *cache)
{
    if (ctx && !ctx->cache)
        ctx->cache = cache;
}

/* The cache is counted as the scratch block would be, so that a limit is reached at the same place
 * with it and without. */
tv_jpeg_workspace *tv_jpeg_workspace_for(tv_context *ctx, tv_span at)
{
    const size_t size = sizeof(tv_jpeg_workspace);
    const bool has_workspace = ctx->counts_cache || ctx->scratch[TV_SCRATCH_JPEG].data;
    if (ctx->cache && !has_workspace && tv_has_memory_for(ctx, size)) {
        ctx->memory += size;
        ctx->counts_cache = true;
    }
    return ctx->counts_cache && !ctx->stopped ? &ctx->cache->workspace
                                              : tv_scratch(ctx, TV_SCRATCH_JPEG, size, at);
}
