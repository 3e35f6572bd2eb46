#define _DEFAULT_SOURCE /* madvise */
#include "memory.h"

#include "cli/command.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/mman.h>
#endif

enum { LARGE_BLOCK = 4 << 20, HUGE_PAGE = 2 << 20 };

/* Only the thread that has set `taken` touches `block`. It is kept until the command ends. */
struct cli_file_buffer {
    atomic_bool taken;
    uint8_t *block;
};

static cli_file_buffer file_buffers[CLI_MAX_THREADS + 1];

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

cli_file_buffer *cli_borrow_file_buffer(uint8_t **bytes)
{
    for (size_t i = 0; i < CLI_COUNT_OF(file_buffers); i++) {
        cli_file_buffer *buffer = &file_buffers[i];
        if (atomic_exchange(&buffer->taken, true))
            continue;
        /* A huge page begins at a multiple of its size, so the block has room to move up to one. */
        if (!buffer->block)
            buffer->block = cli_bulk_allocator(NULL, NULL, 0, CLI_FILE_BUFFER_SIZE + HUGE_PAGE);
        if (buffer->block) {
            *bytes = buffer->block + -(uintptr_t)buffer->block % HUGE_PAGE;
            return buffer;
        }
        cli_return_file_buffer(buffer);
        break;
    }
    return NULL;
}

void cli_return_file_buffer(cli_file_buffer *buffer)
{
    buffer->taken = false;
}
