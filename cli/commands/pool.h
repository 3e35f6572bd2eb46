/* A pool of threads that work on tasks in any order, and finish them in the order in which they
 * were submitted. A task may split its work into jobs, which idle threads help to run. */
#ifndef CLI_POOL_H
#define CLI_POOL_H

#include <tiffvet/core.h>

typedef struct cli_pool cli_pool;
typedef void cli_task_step(void *user, void *task);

/* Makes a pool that calls `work` and then `finish` on each task, passing `user` to both. Calls to
 * `finish` never overlap. Threads are started as they are needed, and a pool of one thread runs
 * everything on the caller's. Returns NULL if memory runs out. */
cli_pool *cli_pool_new(size_t threads, cli_task_step *work, cli_task_step *finish, void *user);

/* Adds a task. Only the thread that made the pool may call it. It blocks while too many tasks are
 * unfinished. */
void cli_pool_submit(cli_pool *pool, void *task);

/* Runs `count` jobs, and returns when all have ended. It is a tv_job_runner whose `user` is the
 * pool, and is called from inside `work`. */
void cli_pool_run_jobs(void *user, tv_job *job, void *argument, size_t count);

/* Waits until every task is finished, and then frees the pool. */
void cli_pool_free(cli_pool *pool);

#endif
