#include "clean/base/cleaner.h"

#include "core/page_set.h"

#include <stdarg.h>
#include <stdio.h>

/* Strips that share their bytes can make the output far larger than the input. A written byte goes
 * into fresh memory, and may be moved as the output grows, so its charge bounds the memory too. */
enum { WRITE_WORK = 10, WRITTEN_BYTE_WORK = 10, PAGE_WORK = 500, FINDING_WORK = 100 };

bool tv_clean_refuse(tv_cleaner *cleaner, const char *format, ...)
{
    if (cleaner->ctx->stopped)
        return false;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cleaner->refusal, sizeof cleaner->refusal, format, arguments);
    va_end(arguments);
    cleaner->result.status = TV_CLEAN_UNSUPPORTED;
    cleaner->result.refusal = cleaner->refusal;
    cleaner->ctx->stopped = true;
    return false;
}

static bool charge_output(void *owner, size_t bytes)
{
    tv_context *ctx = owner;
    return tv_work(ctx, WRITE_WORK + (uint64_t)bytes * WRITTEN_BYTE_WORK, tv_end_of(ctx->input));
}

static void *resize_output(void *owner, void *block, size_t old_size, uint64_t new_size)
{
    tv_context *ctx = owner;
    if (new_size == 0)
        return tv_reallocate(ctx, block, old_size, 0);
    return tv_resize(ctx, block, old_size, new_size, tv_end_of(ctx->input));
}

tv_output tv_clean_new_output(tv_cleaner *cleaner)
{
    static const tv_output_budget budget = {charge_output, resize_output};
    return (tv_output){.budget = &budget, .owner = cleaner->ctx};
}

tv_options tv_clean_remaining_budget(const tv_cleaner *cleaner)
{
    const tv_context *ctx = cleaner->ctx;
    tv_options options = ctx->options;
    options.max_memory -= ctx->memory;
    /* A limit of 0 would mean TV_WORK_BY_SIZE. */
    options.max_work = tv_max(ctx->limit[TV_WORK] - ctx->spent[TV_WORK], 1);
    return options;
}

static tv_rule_code code_of(const tv_rule *rule)
{
    return (tv_rule_code)(rule - tv_rule_at(0));
}

void tv_clean_find_faults(tv_cleaner *cleaner, uint64_t page, tv_rule_set *faults)
{
    const tv_findings *findings = &cleaner->input_check->findings;
    *faults = (tv_rule_set){0};
    if (!tv_work(cleaner->ctx, PAGE_WORK + findings->count * FINDING_WORK, cleaner->ctx->input))
        return;
    for (size_t i = 0; i < findings->count; i++) {
        const tv_record *record = findings->records[i];
        if ((page == TV_NO_INDEX || tv_page_set_has(&record->pages, page)) &&
            !strstr(record->path, "thumbnail") && !strstr(record->path, "image["))
            faults->has[code_of(record->finding.rule)] = true;
    }
}

static void note_fault(void *user, tv_rule_code code, tv_span at)
{
    tv_clean_trial *trial = user;
    const tv_rule *rule = tv_rule_at(code);
    (void)at;
    trial->faults.has[code] = true;
    trial->has_warning |= rule->severity == TV_WARNING;
    trial->has_error |= rule->severity == TV_ERROR || rule->unverified;
}

void tv_clean_begin_trial(tv_cleaner *cleaner, tv_clean_trial *trial)
{
    *trial = (tv_clean_trial){0};
    cleaner->ctx->listener = note_fault;
    cleaner->ctx->listener_state = trial;
}

void tv_clean_end_trial(tv_cleaner *cleaner)
{
    cleaner->ctx->listener = NULL;
    cleaner->ctx->listener_state = NULL;
}
