#define _POSIX_C_SOURCE 200809L
#include "pool.h"

#include <pthread.h>
#include <stdlib.h>

/* How far the threads may run ahead of one slow task. It bounds the results held in memory. */
enum { SLOTS_PER_THREAD = 64 };

typedef struct slot {
    void *task;
    bool worked;
} slot;

/* The jobs of one cli_pool_run_jobs call. It lives on that call's stack, and is in the list
 * pool->sets for as long as some of its jobs have not started. */
typedef struct job_set {
    tv_job *job;
    void *argument;
    size_t count, started, ended;
    struct job_set *next;
} job_set;

struct cli_pool {
    cli_task_step *work, *finish;
    void *user;

    pthread_mutex_t lock; /* guards the fields below; never held during a step or a job */
    pthread_cond_t has_work, has_room, set_ended;
    slot *slots; /* a ring: task number n is in slot n % slot_count */
    size_t slot_count;
    uint64_t submitted, started, finished;
    job_set *sets;
    pthread_t *threads;
    size_t thread_count, max_threads, idle;
    bool finishing, closing;
};

static slot *slot_of(const cli_pool *pool, uint64_t number)
{
    return &pool->slots[number % pool->slot_count];
}

static void run_next_job(cli_pool *pool, job_set *set)
{
    const size_t index = set->started++;
    if (set->started == set->count) {
        job_set **link = &pool->sets;
        while (*link != set)
            link = &(*link)->next;
        *link = set->next;
    }
    pthread_mutex_unlock(&pool->lock);
    set->job(set->argument, index);
    pthread_mutex_lock(&pool->lock);
    if (++set->ended == set->count)
        pthread_cond_broadcast(&pool->set_ended);
}

static void finish_in_order(cli_pool *pool)
{
    if (pool->finishing)
        return;
    pool->finishing = true;
    while (pool->finished < pool->started && slot_of(pool, pool->finished)->worked) {
        void *task = slot_of(pool, pool->finished)->task;
        pthread_mutex_unlock(&pool->lock);
        pool->finish(pool->user, task);
        pthread_mutex_lock(&pool->lock);
        /* Waking the submitter for every task would cost more than a small file does. */
        const uint64_t unfinished = pool->submitted - ++pool->finished;
        if (unfinished == pool->slot_count / 2 || unfinished == 0)
            pthread_cond_signal(&pool->has_room);
    }
    pool->finishing = false;
}

static void run_next_task(cli_pool *pool)
{
    slot *mine = slot_of(pool, pool->started++);
    pthread_mutex_unlock(&pool->lock);
    pool->work(pool->user, mine->task);
    pthread_mutex_lock(&pool->lock);
    mine->worked = true;
    finish_in_order(pool);
}

static void *serve(void *argument)
{
    cli_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        if (pool->started < pool->submitted) {
            run_next_task(pool);
        } else if (pool->sets) {
            run_next_job(pool, pool->sets);
        } else {
            pool->idle++;
            pthread_cond_wait(&pool->has_work, &pool->lock);
            pool->idle--;
        }
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* Wakes or starts `wanted` threads, as far as max_threads and the system allow. */
static void wake_or_start_threads(cli_pool *pool, uint64_t wanted)
{
    for (size_t i = 0; i < wanted && i < pool->idle; i++)
        pthread_cond_signal(&pool->has_work);
    for (size_t i = pool->idle; i < wanted && pool->thread_count < pool->max_threads; i++) {
        if (pthread_create(&pool->threads[pool->thread_count], NULL, serve, pool) == 0)
            pool->thread_count++;
        else
            pool->max_threads = pool->thread_count;
    }
}

cli_pool *cli_pool_new(size_t threads, cli_task_step *work, cli_task_step *finish, void *user)
{
    cli_pool *pool = malloc(sizeof *pool);
    if (!pool)
        return NULL;
    *pool = (cli_pool){.work = work,
                       .finish = finish,
                       .user = user,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .has_work = PTHREAD_COND_INITIALIZER,
                       .has_room = PTHREAD_COND_INITIALIZER,
                       .set_ended = PTHREAD_COND_INITIALIZER,
                       .slots = calloc(threads * SLOTS_PER_THREAD, sizeof(slot)),
                       .slot_count = threads * SLOTS_PER_THREAD,
                       .threads = calloc(threads, sizeof(pthread_t)),
                       .max_threads = threads > 1 ? threads : 0};
    if (pool->slots && pool->threads)
        return pool;
    cli_pool_free(pool);
    return NULL;
}

void cli_pool_submit(cli_pool *pool, void *task)
{
    pthread_mutex_lock(&pool->lock);
    while (pool->submitted - pool->finished == pool->slot_count)
        pthread_cond_wait(&pool->has_room, &pool->lock);
    *slot_of(pool, pool->submitted++) = (slot){task, false};
    wake_or_start_threads(pool, pool->submitted - pool->started);
    if (pool->thread_count == 0)
        run_next_task(pool);
    pthread_mutex_unlock(&pool->lock);
}

void cli_pool_run_jobs(void *user, tv_job *job, void *argument, size_t count)
{
    cli_pool *pool = user;
    if (count == 0)
        return;
    pthread_mutex_lock(&pool->lock);
    job_set set = {.job = job, .argument = argument, .count = count, .next = pool->sets};
    pool->sets = &set;
    wake_or_start_threads(pool, count - 1);
    /* The caller works too, so the set ends even if every other thread is busy. */
    while (set.started < set.count)
        run_next_job(pool, &set);
    while (set.ended < set.count)
        pthread_cond_wait(&pool->set_ended, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

void cli_pool_free(cli_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    while (pool->finished < pool->submitted)
        pthread_cond_wait(&pool->has_room, &pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->has_work);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    free(pool->threads);
    free(pool->slots);
    free(pool);
}
