#define _POSIX_C_SOURCE 200809L
#include "measure.h"

#include "tests/common/heap.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <tiffvet/decode.h>
#include <time.h>
#include <unistd.h>

double thread_time(void)
{
    struct timespec now;
    if (clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now) != 0)
        die("cannot read the thread's clock: %s", strerror(errno));
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

tv_span map_file(const char *path)
{
    struct stat status;
    const int descriptor = open(path, O_RDONLY);
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        die("%s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode) || status.st_size == 0)
        die("%s: %s", path, "not a regular file with something in it");
    const size_t size = (size_t)status.st_size;
    const uint8_t *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (data == MAP_FAILED) /* NOLINT(performance-no-int-to-ptr): POSIX defines it so */
        die("%s: %s", path, strerror(errno));
    close(descriptor);
    return (tv_span){data, size};
}

void unmap_file(tv_span file)
{
    const union {
        const uint8_t *read_only;
        void *address;
    } mapping = {file.data};
    munmap(mapping.address, file.size);
}

void *reallocate(void *block, size_t size)
{
    void *moved = realloc(block, size);
    if (!moved)
        die("out of memory");
    return moved;
}

static void add_path(file_list *files, const char *path)
{
    const size_t size = strlen(path) + 1;
    files->paths = reallocate(files->paths, (files->count + 1) * sizeof *files->paths);
    files->paths[files->count++] = memcpy(reallocate(NULL, size), path, size);
}

file_list list_files(const char *path)
{
    DIR *folder = opendir(path);
    file_list files = {.is_folder = folder != NULL};
    if (!folder) {
        add_path(&files, path);
        return files;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        char joined[PATH_SIZE];
        join_path(joined, path, entry->d_name);
        if (entry->d_name[0] != '.')
            add_path(&files, joined);
    }
    closedir(folder);
    if (files.count == 0)
        die("%s: the folder is empty", path);
    return files;
}

void free_file_list(const file_list *files)
{
    for (size_t i = 0; i < files->count; i++)
        free(files->paths[i]);
    free(files->paths);
}

static void run_in_turn(void *user, tv_job *job, void *argument, size_t count)
{
    (void)user;
    for (size_t i = 0; i < count; i++)
        job(argument, i);
}

measurement measure_check(tv_span file, check_mode mode)
{
    return measure_cached_check(file, mode, NULL);
}

measurement measure_cached_check(tv_span file, check_mode mode, tv_table_cache *cache)
{
    heap used = {0};
    tv_options options = options_on(&used);
    options.quick = mode == QUICK;
    options.runner = mode == BATCHED ? run_in_turn : NULL;

    const double start = thread_time();
    tv_context *ctx = tv_context_new(file, &options);
    tv_context_use_cache(ctx, cache);
    measurement result = {.verdict = mode == DEEP ? tv_check_deep(ctx) : tv_check(ctx), .rule = ""};
    for (size_t i = tv_finding_count(ctx); i-- > 0;) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        if (finding->severity != TV_NOTE || finding->unverified)
            result.rule = finding->rule->id;
        if (finding->unverified)
            break; /* a limit says more about the time than a fault before it */
    }
    tv_context_free(ctx);
    result.seconds = thread_time() - start;
    result.peak_heap = used.peak;
    return result;
}
