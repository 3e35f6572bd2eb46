/* Independent tasks, spread over the user's job runner if there is one. */
#ifndef TV_CORE_PARALLEL_H
#define TV_CORE_PARALLEL_H

#include "core/context.h"

/* A task may run on any thread, so it must change nothing but the context that it is given. */
typedef void tv_task(tv_context *ctx, const void *state, uint64_t index);

/* Runs `task` for each index from `first` up to, but not including, `end`. Whether or not they run
 * in parallel, `ctx` ends up with the findings, marks and charges that it would have had from
 * running them on it in order. */
void tv_run_tasks(tv_context *ctx, tv_task *task, const void *state, uint64_t first, uint64_t end);

/* Runs the task as a trial, with the index 0, and returns true if it finished and found no fault.
 * Its findings are discarded, but its work is charged to `ctx`. */
bool tv_try_task(tv_context *ctx, tv_task *task, const void *state);

#endif
