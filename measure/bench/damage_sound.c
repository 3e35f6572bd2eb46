#define _GNU_SOURCE
#include "damage_sound.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void try_sound_file(results *all, const char *path, tv_span file)
{
    if (!tv_passes(measure_check(file, PLAIN).verdict))
        return;
    const measurement deep = measure_check(file, DEEP);
    all->sound++;
    if (tv_passes(deep.verdict))
        return;
    all->sound_refused++;
    printf("--deep refuses the undamaged %s\n", path);
}

void try_sound_folder(results *all, const char *folder)
{
    char *roots[] = {strdup(folder), NULL};
    FTS *tree = roots[0] ? fts_open(roots, FTS_LOGICAL, NULL) : NULL;
    if (!tree)
        die("%s: %s", folder, strerror(errno));
    for (const FTSENT *entry; (entry = fts_read(tree)) != NULL;) {
        if (entry->fts_info == FTS_NS || entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR)
            die("%s: %s", entry->fts_path, strerror(entry->fts_errno));
        if (entry->fts_info != FTS_F || entry->fts_statp->st_size == 0)
            continue;
        const tv_span file = map_file(entry->fts_path);
        try_sound_file(all, entry->fts_path, file);
        unmap_file(file);
    }
    fts_close(tree);
    free(roots[0]);
}
