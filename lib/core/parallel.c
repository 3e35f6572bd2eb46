/* The tasks are divided into batches. Each batch runs on a context of its own, with an equal share
 * of the remaining budget, and the results are merged in order.
 *
 * A batch that uses up its share might still have fitted in the whole budget. So its results, and
 * those of all later batches, are discarded, and those tasks run again in order on the real
 * context. A limit is then reached at the same place as it would be without a job runner. */
#include "core/parallel.h"

enum { MAX_BATCHES = 32 };

typedef struct batches {
    tv_task *task;
    const void *state;
    uint64_t first, end; /* the range of the tasks' indexes */
    uint64_t size;       /* tasks in each batch; the last may have fewer */
    tv_context *contexts;
} batches;

static void run_in_order(tv_context *ctx, const batches *all, uint64_t first, uint64_t end)
{
    for (uint64_t index = first; index < end && !ctx->stopped; index++)
        all->task(ctx, all->state, index);
}

static void run_batch(void *argument, size_t batch)
{
    const batches *all = argument;
    tv_context *ctx = &all->contexts[batch];
    const uint64_t first = all->first + batch * all->size;
    run_in_order(ctx, all, first, tv_min(first + all->size, all->end));
    tv_free_scratch(ctx);
}

static void fork_context(const tv_context *parent, size_t shares, tv_context *child)
{
    *child = (tv_context){.input = parent->input,
                          .options = parent->options,
                          .place = parent->place,
                          .findings.verdict = TV_VALID,
                          .sequential = true};
    memcpy(child->actions, parent->actions, sizeof child->actions);
    child->options.max_findings = UINT64_MAX; /* the parent applies its cap as it merges */
    child->options.max_memory = (parent->options.max_memory - parent->memory) / shares;
    for (size_t i = 0; i < TV_COUNTER_COUNT; i++)
        child->limit[i] = (parent->limit[i] - parent->spent[i]) / shares;
}

static void merge_marks(tv_marks *marks, const tv_marks *later)
{
    marks->jpeg_tables |= later->jpeg_tables;
    marks->has_exact_segment |= later->has_exact_segment;
    if (marks->first_one_byte_surplus == 0)
        marks->first_one_byte_surplus = later->first_one_byte_surplus;
}

/* Runs `count` batches and merges their results. Returns the index of the first task that is still
 * to be done, which is `end` or more if none is. */
static uint64_t run_in_parallel(tv_context *ctx, batches *all, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fork_context(ctx, count, &all->contexts[i]);
    ctx->options.runner(ctx->options.runner_user, run_batch, all, count);

    uint64_t done = all->first;
    for (size_t i = 0; i < count; i++) {
        tv_context *child = &all->contexts[i];
        /* Once a batch has run out, the rest of the check does not use the job runner. Discarded
         * work is never charged, so a file could otherwise waste a whole budget on every image. */
        ctx->sequential |= child->stopped;
        if (!ctx->sequential) {
            tv_merge_findings(ctx, child);
            merge_marks(&ctx->marks, &child->marks);
            for (size_t counter = 0; counter < TV_COUNTER_COUNT; counter++)
                ctx->spent[counter] += child->spent[counter];
            done += all->size;
        }
        tv_free_findings(child);
    }
    return done;
}

void tv_run_tasks(tv_context *ctx, tv_task *task, const void *state, uint64_t first, uint64_t end)
{
    batches all = {.task = task, .state = state, .first = first, .end = end};
    if (ctx->options.runner && !ctx->sequential && !ctx->stopped && end - first > 1) {
        all.size = tv_divide_up(end - first, MAX_BATCHES);
        const size_t count = (size_t)tv_divide_up(end - first, all.size);
        all.contexts = tv_reallocate(ctx, NULL, 0, count * sizeof *all.contexts);
        if (all.contexts)
            first = run_in_parallel(ctx, &all, count);
        tv_release(ctx, all.contexts, count, sizeof *all.contexts);
    }
    run_in_order(ctx, &all, first, end);
}

bool tv_try_task(tv_context *ctx, tv_task *task, const void *state)
{
    if (ctx->stopped)
        return false;
    tv_context trial;
    fork_context(ctx, 1, &trial);
    task(&trial, state, 0);
    tv_free_scratch(&trial);
    tv_free_findings(&trial);
    for (size_t counter = 0; counter < TV_COUNTER_COUNT; counter++)
        ctx->spent[counter] += trial.spent[counter];
    return trial.faults == 0 && !trial.stopped;
}
