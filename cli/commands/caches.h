/* Table caches that pass from one file to the next, on whichever thread checks it. */
#ifndef CLI_CACHES_H
#define CLI_CACHES_H

#include <tiffvet/tiffvet.h>

enum { CLI_KEPT_CACHES = 16 };

/* A zeroed struct is empty. Taking and returning are safe on any thread. */
typedef struct cli_caches {
    tv_table_cache *_Atomic kept[CLI_KEPT_CACHES];
} cli_caches;

/* Returns a cache that nobody else has, or NULL if memory runs out. */
tv_table_cache *cli_take_cache(cli_caches *caches);

/* Keeps the cache for later, or frees it if there is no room. `cache` may be NULL. */
void cli_return_cache(cli_caches *caches, tv_table_cache *cache);

void cli_free_caches(cli_caches *caches);

#endif
