/* Any file, through each command: the work that is really done must not be far above what was
 * charged for it. A small input cannot take long, but one that does ten times what it pays for
 * would, at a larger size, take ten times what the limits allow. */
#include "../meter/commands.h"
#include "../meter/meter.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* Compilers and sanitizers differ in how many edges they make of the same code. */
    TOLERANCE = 2,
    /* What a byte of output may take to make, such as a digit or a converted sample. */
    OUTPUT_BYTE_STEPS = 40,
    /* A few passes over the input, and setting up, need no charge: nothing can multiply them. */
    INPUT_BYTE_STEPS = 50,
    SETUP_STEPS = 20000,
    /* A real number takes microseconds to print, and four bytes or more to store. */
    REAL_SIZE = 4,
    SPARE_REALS = 4096,
    LEVELS = 32
};

/* libFuzzer keeps an input that is the first to set one of these, and so climbs towards the bound.
 * It could not tell a costly input from a cheap one by their edges. Other engines ignore them. */
static uint8_t closeness[FUZZ_COMMAND_COUNT][FUZZ_KIND_COUNT][LEVELS]
    __attribute__((used, section("__libfuzzer_extra_counters")));

static void exercise(tv_span input, fuzz_command command)
{
    fuzz_run run;
    fuzz_prepare(&run, input);
    run.options.input_is_private = fuzz_choose(&run.choices, 2);
    fuzz_meter = (fuzz_meter_state){0};
    free(fuzz_run_command(&run, command, NULL).data);
    fuzz_end(&run);

    uint64_t done = 0;
    for (unsigned kind = 0; kind < FUZZ_KIND_COUNT; kind++)
        done += fuzz_steps_done((fuzz_kind)kind);
    const uint64_t allowed = TOLERANCE * (fuzz_meter.work + OUTPUT_BYTE_STEPS * fuzz_meter.output +
                                          INPUT_BYTE_STEPS * (uint64_t)input.size + SETUP_STEPS);
    if (done > allowed)
        fprintf(stderr,
                "%s did %" PRIu64 " steps, of %" PRIu64 " allowed: it charged %" PRIu64
                " for work and %" PRIu64 " for output\n",
                fuzz_command_name(command), done, allowed, fuzz_meter.work, fuzz_meter.output);
    REQUIRE(done <= allowed);
    REQUIRE(fuzz_meter.reals <= input.size / REAL_SIZE + SPARE_REALS);
    for (unsigned kind = 0; kind < FUZZ_KIND_COUNT; kind++)
        closeness[command][kind][fuzz_steps_done((fuzz_kind)kind) * (LEVELS - 1) / allowed] = 1;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    const uint64_t picked = fuzz_hash(input) % FUZZ_COMMAND_COUNT;
    for (unsigned command = 0; command < FUZZ_COMMAND_COUNT; command++)
        if (command == picked || fuzz_every_variation)
            exercise(input, (fuzz_command)command);
    return 0;
}
