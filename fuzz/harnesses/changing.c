/* Any file, through each command, while a few of its bytes change back and forth as those of a
 * mapped file can. The verdict may then be wrong. But memory must stay safe, the command must end,
 * what it prints must be text or JSON, and what it converts or cleans must be valid. */
#include "../meter/commands.h"
#include "../meter/meter.h"

#include <stdlib.h>

enum {
    MOST_CHANGES = 16,
    OPENING_EDGES = 1 << 15, /* about what it takes to open a page of a small file */
    /* The limits of a run let no command come near this. */
    MOST_EDGES = 500000000
};

/* When the bytes change. */
typedef enum timing {
    ON_EDGES,       /* between any two reads, as another process could do it */
    ON_LATER_EDGES, /* the same from the first pause on, so that a decoder's check has passed */
    ON_ONE_EDGE,    /* once and for good, soon after the first pause */
    IN_CALLBACKS,   /* in the allocator, in a visitor and between calls */
    TIMING_COUNT
} timing;

typedef struct change {
    size_t offset;
    uint8_t difference; /* an exclusive or with it makes the change, and a second undoes it */
} change;

/* The meter's alarm takes no argument, so this is the state of the one run that is under way. */
static struct {
    tv_buffer input;
    change changes[MOST_CHANGES];
    size_t count;
    timing when;
    bool paused;     /* there has been a pause */
    uint64_t period; /* the most edges from one change to the next */
    uint64_t choices;
    tv_allocator *allocator;
} plan;

/* The values that most often matter: in text, in a JPEG stream, and as a size or a count. */
static uint8_t other_value(uint8_t value)
{
    const uint8_t any = (uint8_t)fuzz_choose(&plan.choices, 256);
    const int values[] = {'\033',    '"',       0,         0xFF,      1,
                          value + 1, value - 1, value * 2, value / 2, value ^ 1 << any % 8,
                          any};
    return (uint8_t)values[fuzz_choose(&plan.choices, FUZZ_COUNT_OF(values))];
}

static void flip(void)
{
    for (size_t i = 0; i < plan.count; i++)
        plan.input.data[plan.changes[i].offset] ^= plan.changes[i].difference;
}

static void on_edge(void)
{
    REQUIRE(fuzz_meter.edges < MOST_EDGES);
    flip();
    fuzz_meter.alarm_edge = plan.when == ON_ONE_EDGE
                                ? MOST_EDGES
                                : fuzz_meter.edges + 1 + fuzz_choose(&plan.choices, plan.period);
}

static void on_pause(void)
{
    if ((plan.when == ON_LATER_EDGES || plan.when == ON_ONE_EDGE) && !plan.paused)
        fuzz_meter.alarm_edge = fuzz_meter.edges + fuzz_choose(&plan.choices, plan.period);
    plan.paused = true;
    if (plan.when == IN_CALLBACKS && fuzz_choose(&plan.choices, 4) == 0)
        flip();
}

static void *changing_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    if (plan.when == IN_CALLBACKS)
        on_pause();
    return plan.allocator(user, block, old_size, new_size);
}

static void aim(change *target, size_t offset)
{
    const uint8_t value = plan.input.data[offset];
    *target = (change){offset, (uint8_t)(value ^ other_value(value))};
}

/* What is read twice is mostly a tag's value or a marker's header, and those are few of a file's
 * bytes. So half of the plans change just one of them, each as likely as any other. */
static bool aim_at_field(void *user, const tv_node *node)
{
    uint64_t *seen = user;
    if (node->kind != TV_NODE_ENTRY && node->kind != TV_NODE_JPEG_SEGMENT)
        return true;
    const tv_span field = node->kind == TV_NODE_ENTRY ? node->as.entry->value : node->bytes;
    const uintptr_t start = (uintptr_t)field.data - (uintptr_t)plan.input.data;
    if (field.size > 0 && start < plan.input.size && fuzz_choose(&plan.choices, ++*seen) == 0)
        aim(&plan.changes[0], start + (size_t)fuzz_choose(&plan.choices, field.size));
    return true;
}

static void draw_plan(const fuzz_run *run, fuzz_command command)
{
    plan.choices = ~run->choices + command;
    plan.when = (timing)fuzz_choose(&plan.choices, TIMING_COUNT);
    plan.paused = false;
    plan.period =
        plan.when == ON_ONE_EDGE ? OPENING_EDGES : 2 + fuzz_choose_limit(&plan.choices, 14);
    plan.count = 1 + (size_t)fuzz_choose_limit(&plan.choices, 4);
    for (size_t i = 0; i < plan.count; i++)
        aim(&plan.changes[i], (size_t)fuzz_choose(&plan.choices, plan.input.size));
    if (fuzz_choose(&plan.choices, 2) == 0)
        return;
    plan.count = 1;
    tv_context *ctx = tv_context_new(run->input, &run->options);
    tv_walk_structure(ctx, aim_at_field, &(uint64_t){0});
    tv_context_free(ctx);
}

static void require_valid(tv_buffer file, const tv_unpacker *unpacker)
{
    tv_options options;
    tv_options_init(&options);
    options.unpacker = unpacker;
    tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, &options);
    REQUIRE(tv_check(ctx) == TV_VALID);
    tv_context_free(ctx);
}

static void exercise(tv_span original, fuzz_command command)
{
    plan.input = fuzz_copy(original);
    fuzz_run run;
    fuzz_prepare(&run, (tv_span){plan.input.data, plan.input.size});
    draw_plan(&run, command);
    if (fuzz_choose(&run.choices, 4) == 0)
        run.options.code_path = (tv_code_path)fuzz_choose(&run.choices, TV_PATH_CAREFUL + 1);
    plan.allocator = run.options.allocator;
    run.options.allocator = changing_allocator;

    fuzz_meter = (fuzz_meter_state){.alarm = on_edge,
                                    .alarm_edge = plan.when == ON_EDGES ? plan.period : MOST_EDGES};
    const tv_buffer converted = fuzz_run_command(&run, command, on_pause);
    fuzz_meter.alarm = NULL;
    fuzz_end(&run);
    if (converted.data)
        require_valid(converted, run.options.unpacker);
    free(converted.data);
    free(plan.input.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    const uint64_t picked = fuzz_hash(input) % FUZZ_COMMAND_COUNT;
    for (unsigned command = 0; size > 0 && command < FUZZ_COMMAND_COUNT; command++)
        if (command == picked || fuzz_every_variation)
            exercise(input, (fuzz_command)command);
    return 0;
}
