/* Independent tasks, spread over the user's job runner if there is one. */
#ifndef TV_CORE_PARALLEL_H
#define TV_CORE_PARALLEL_H

#include "core/context.h"

/* It changes nothing but the context that it is given. */
typedef void tv_task(tv_context *ctx, const void *state, uint64_t index);

/* The findings, marks and charges are those of calling `task` on `ctx` for each index in order. */
void tv_run_tasks(tv_context *ctx, tv_task *task, const void *state, uint64_t first, uint64_t end);

/* Runs the task once, with the index 0, and returns whether it found no fault. Its findings are
 * dropped, and what it spent is charged. */
bool tv_try_task(tv_context *ctx, tv_task *task, const void *state);

#endif
