/* Threads that work on tasks in any order and finish them in the order given. While they have no
 * task of their own, they also take jobs from the tasks of others. */
#ifndef CLI_POOL_H
#define CLI_POOL_H

#include <tiffvet/core.h>

typedef struct cli_pool cli_pool;
typedef void cli_task_step(void *user, void *task);

/* Threads start as they are needed; a pool of one uses the caller's. Calls to `finish` never
 * overlap. NULL if memory runs out. */
cli_pool *cli_pool_new(size_t threads, cli_task_step *work, cli_task_step *finish, void *user);

/* For the thread that made the pool. It waits while many tasks are unfinished. */
void cli_pool_submit(cli_pool *pool, void *task);

/* A tv_job_runner, for use inside `work`. Its first argument is the pool. */
void cli_pool_run_jobs(void *user, tv_job *job, void *argument, size_t count);

/* Waits until every task is finished. */
void cli_pool_free(cli_pool *pool);

#endif
