#define _DEFAULT_SOURCE /* madvise */
#include "memory.h"

#include <stdlib.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/mman.h>
#endif

enum { LARGE_BLOCK = 4 << 20 };

static void ask_for_huge_pages(uint8_t *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t skipped = -(uintptr_t)block % (uintptr_t)sysconf(_SC_PAGESIZE);
    (void)madvise(block + skipped, size - skipped, MADV_HUGEPAGE);
#else
    (void)block;
    (void)size;
#endif
}

void *cli_bulk_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    (void)user;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    uint8_t *moved = realloc(block, new_size);
    if (moved && new_size >= LARGE_BLOCK)
        ask_for_huge_pages(moved, new_size);
    return moved;
}
