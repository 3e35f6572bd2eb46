/* Counts the undamaged files that the deep check refuses. */
#ifndef BENCH_DAMAGE_SOUND_H
#define BENCH_DAMAGE_SOUND_H

#include "damage_table.h"

/* Adds a file to the count, and names it if it is refused. One that the ordinary check refuses is
 * left out, since it is not known to be sound. */
void try_sound_file(results *all, const char *path, tv_span file);

/* Does so for every file under `folder`. */
void try_sound_folder(results *all, const char *folder);

#endif
