#include "caches.h"

#include <stdatomic.h>

tv_table_cache *cli_take_cache(cli_caches *caches)
{
    tv_table_cache *cache = NULL;
    for (size_t i = 0; i < CLI_KEPT_CACHES && !cache; i++)
        cache = atomic_exchange(&caches->kept[i], NULL);
    return cache ? cache : tv_table_cache_new();
}

void cli_return_cache(cli_caches *caches, tv_table_cache *cache)
{
    for (size_t i = 0; i < CLI_KEPT_CACHES && cache; i++)
        cache = atomic_exchange(&caches->kept[i], cache);
    tv_table_cache_free(cache);
}

void cli_free_caches(cli_caches *caches)
{
    for (size_t i = 0; i < CLI_KEPT_CACHES; i++)
        tv_table_cache_free(atomic_exchange(&caches->kept[i], NULL));
}
