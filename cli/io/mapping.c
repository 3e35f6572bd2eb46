#define _GNU_SOURCE
#include "mapping.h"

#include "cli/command.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

/* The signal handler reads these, so they are a fixed table of lock-free atomics. `start` is set
 * after `size` and cleared before it. */
struct cli_mapping {
    _Atomic(void *) start;
    atomic_size_t size;
    atomic_bool taken, lost;
};

static cli_mapping mappings[CLI_MAX_THREADS + 1];

static bool replace_with_zeros(cli_mapping *mapping, const void *address)
{
    void *start = mapping->start;
    const size_t size = mapping->size;
    /* The last test is for a slot that another thread reused between the two loads. */
    if (!start || (uintptr_t)address - (uintptr_t)start >= size || start != mapping->start)
        return false;
    mapping->lost = true;
    return mmap(start, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == start;
}

/* Handles a read from a part of a mapped file that is gone. Jumping out of the check would leak its
 * memory and leave its other threads running. So the mapping is replaced with zeros, the read is
 * retried, the check ends normally, and its result is thrown away. */
static void on_bus_error(int number, siginfo_t *info, void *context)
{
    (void)context;
    const int saved = errno;
    bool mended = false;
    for (size_t i = 0; i <= CLI_MAX_THREADS && !mended; i++)
        mended = replace_with_zeros(&mappings[i], info->si_addr);
    if (!mended) {
        signal(number, SIG_DFL);
        raise(number);
    }
    errno = saved;
}

static void install_handler(void)
{
    struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO};
    sigemptyset(&action.sa_mask);
    sigaction(SIGBUS, &action, NULL);
}

static cli_mapping *take_slot(void)
{
    for (size_t i = 0; i <= CLI_MAX_THREADS; i++)
        if (!atomic_exchange(&mappings[i].taken, true))
            return &mappings[i];
    errno = EMFILE;
    return NULL;
}

cli_mapping *cli_map(int descriptor, size_t size, tv_span *bytes)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handler);
    cli_mapping *mapping = take_slot();
    if (!mapping)
        return NULL;
    void *start = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (start == MAP_FAILED) {
        mapping->taken = false;
        return NULL;
    }
    mapping->lost = false;
    mapping->size = size;
    mapping->start = start;
    *bytes = (tv_span){start, size};
    return mapping;
}

bool cli_mapping_lost(cli_mapping *mapping)
{
    return mapping->lost;
}

void cli_unmap(cli_mapping *mapping)
{
    munmap(atomic_exchange(&mapping->start, NULL), mapping->size);
    mapping->taken = false;
}
