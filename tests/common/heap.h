/* An allocator that keeps accounts, and fails when it is told to. */
#ifndef REGRESS_HEAP_H
#define REGRESS_HEAP_H

#include <stdlib.h>
#include <tiffvet/unpack.h>

typedef struct heap {
    size_t live, peak; /* bytes */
    size_t first;      /* the size of the first request */
    size_t requests;
    size_t doomed; /* the request that fails, counted from 1; or 0 */
} heap;

static inline void *heap_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    heap *used = user;
    if (new_size > 0 && ++used->requests == used->doomed)
        return NULL;
    used->first = used->first ? used->first : new_size;
    used->live += new_size - old_size;
    used->peak = used->live > used->peak ? used->live : used->peak;
    if (new_size > 0)
        return realloc(block, new_size);
    free(block);
    return NULL;
}

/* The defaults, with that allocator, and with libzstd and liblzma as the command has them. */
static inline tv_options options_on(heap *used)
{
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    options.allocator = heap_allocator;
    options.allocator_user = used;
    return options;
}

#endif
