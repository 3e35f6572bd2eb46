/* The linker's --wrap option sends each call of NAME to __wrap_NAME, and calls of __real_NAME to
 * the original. So the meter needs no hook in the library, and leaves an engine's own
 * __sanitizer_cov_trace_pc alone. */
#include "meter.h"

#include "core/context.h"
#include "decode/base/budget.h"

enum { EDGES_PER_STEP = 2, BYTES_PER_STEP = 16 };

fuzz_meter_state fuzz_meter;

void fuzz_count_edge(void) __asm__("__wrap___sanitizer_cov_trace_pc");
void fuzz_count_work(tv_context *ctx) __asm__("__wrap_tv_context_free");
void fuzz_free_context(tv_context *ctx) __asm__("__real_tv_context_free");
bool fuzz_count_output(tv_decoder *decoder, uint64_t bytes) __asm__("__wrap_tv_charge_output");
bool fuzz_charge_output(tv_decoder *decoder, uint64_t bytes) __asm__("__real_tv_charge_output");
bool fuzz_count_request_work(tv_decoder *decoder, uint64_t work) __asm__("__wrap_tv_charge_work");
bool fuzz_charge_work(tv_decoder *decoder, uint64_t work) __asm__("__real_tv_charge_work");

/* This runs more often than anything else, and touches nothing that a sanitizer need watch. */
__attribute__((no_sanitize("address", "undefined"))) void fuzz_count_edge(void)
{
    if (++fuzz_meter.edges >= fuzz_meter.alarm_edge && fuzz_meter.alarm)
        fuzz_meter.alarm();
}

void fuzz_count_work(tv_context *ctx)
{
    if (ctx)
        fuzz_meter.work += ctx->spent[TV_WORK];
    fuzz_free_context(ctx);
}

/* A charge that is refused pays for nothing. */
bool fuzz_count_output(tv_decoder *decoder, uint64_t bytes)
{
    const bool granted = fuzz_charge_output(decoder, bytes);
    if (granted)
        fuzz_meter.output += bytes;
    return granted;
}

bool fuzz_count_request_work(tv_decoder *decoder, uint64_t work)
{
    const bool granted = fuzz_charge_work(decoder, work);
    if (granted)
        fuzz_meter.work += work;
    return granted;
}

uint64_t fuzz_steps_done(fuzz_kind kind)
{
    if (kind == FUZZ_EDGES)
        return fuzz_meter.edges / EDGES_PER_STEP;
    return kind == FUZZ_BYTES ? fuzz_meter.bytes / BYTES_PER_STEP : fuzz_meter.text;
}
