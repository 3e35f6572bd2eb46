/* tv_clean: checks the input, has the writer of its format make a new file, and checks that. */
#include "clean/jpeg/file.h"
#include "clean/tiff/file.h"
#include "core/options.h"

#include <stdio.h>
#include <tiffvet/tiffvet.h>

/* The writers learn from the findings what they have to mend, so few may be left out. */
enum { LEAST_FINDINGS = 1000 };

void tv_clean_options_init_sized(tv_clean_options *options, size_t size)
{
    memset(options, 0, size);
    options->size = size;
}

/* The finding that decided the verdict, or NULL if there was no memory to keep it. */
static const tv_finding *deciding_finding(const tv_context *ctx)
{
    const tv_verdict verdict = tv_conclude(ctx);
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        if (verdict == TV_UNVERIFIED
                ? finding->unverified
                : finding->severity == (verdict == TV_INVALID ? TV_ERROR : TV_WARNING))
            return finding;
    }
    return NULL;
}

static const tv_finding *limit_finding(const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (tv_rule_matches(tv_finding_at(ctx, i)->rule, "limit"))
            return tv_finding_at(ctx, i);
    return NULL;
}

static bool refuse_for(tv_cleaner *cleaner, tv_clean_status status, const char *preface,
                       const tv_finding *finding)
{
    if (finding)
        snprintf(cleaner->refusal, sizeof cleaner->refusal, "%s: %s [%s]", preface,
                 finding->message, finding->rule->id);
    else
        snprintf(cleaner->refusal, sizeof cleaner->refusal, "%s: there is too little memory",
                 preface);
    cleaner->result.status = status;
    cleaner->result.refusal = cleaner->refusal;
    return false;
}

static bool refuse_at_limit(tv_cleaner *cleaner, const tv_context *ctx)
{
    const char *preface = ctx == cleaner->input_check
                              ? "the check reached a limit"
                              : "what the check left of the limits was not enough";
    return refuse_for(cleaner, TV_CLEAN_LIMIT, preface, limit_finding(ctx));
}

static bool check_input(tv_cleaner *cleaner)
{
    tv_context *ctx = cleaner->input_check;
    cleaner->result.verdict = tv_check(ctx);
    tv_free_scratch(ctx);
    if (cleaner->result.verdict == TV_INVALID)
        return refuse_for(cleaner, TV_CLEAN_INVALID, "the file is invalid", deciding_finding(ctx));
    if (tv_reached_limit(ctx))
        return refuse_at_limit(cleaner, ctx);
    return tv_passes(cleaner->result.verdict) ||
           refuse_for(cleaner, TV_CLEAN_UNVERIFIED, "the file is unverified",
                      deciding_finding(ctx));
}

/* The new context goes on with the memory and the work of the input's, but no rule is denied. */
static bool start_writing(tv_cleaner *cleaner)
{
    const tv_context *checked = cleaner->input_check;
    tv_options options = checked->options;
    options.policy = NULL;
    tv_context *ctx = cleaner->ctx = tv_context_new(checked->input, &options);
    if (!ctx)
        return false;
    ctx->memory = checked->memory;
    ctx->limit[TV_WORK] = checked->limit[TV_WORK] - checked->spent[TV_WORK];
    ctx->options.max_findings = 0;
    ctx->sequential = true;
    ctx->place.searched = true; /* for hidden formats, by the check of the input */
    cleaner->output = tv_clean_new_output(cleaner);
    cleaner->is_dropped = tv_allocate(ctx, tv_finding_count(checked) + 1, sizeof(bool), ctx->input);
    cleaner->directories = tv_allocate(ctx, 1, sizeof(tv_directories), ctx->input);
    /* Most outputs are no larger than the input, and one block spares them from being moved. */
    if (ctx->input.size <= (options.max_memory - ctx->memory) / 2)
        tv_output_reserve(&cleaner->output, ctx->input.size);
    return !ctx->stopped;
}

static void free_working_memory(tv_cleaner *cleaner)
{
    tv_directories *directories = cleaner->directories;
    if (directories) {
        tv_output_free(&directories->image.values);
        tv_output_free(&directories->exif.values);
        tv_output_free(&directories->interop.values);
        tv_output_free(&directories->gps.values);
    }
    tv_release(cleaner->ctx, directories, 1, sizeof *directories);
    tv_release(cleaner->ctx, cleaner->is_dropped, tv_finding_count(cleaner->input_check) + 1,
               sizeof(bool));
    tv_free_scratch(cleaner->ctx);
}

static bool write_output(tv_cleaner *cleaner)
{
    if (start_writing(cleaner)) {
        if (tv_identify(cleaner->ctx->input) == TV_FORMAT_JPEG)
            tv_clean_jpeg_file(cleaner);
        else
            tv_clean_tiff_file(cleaner);
        tv_clean_finish_changes(cleaner);
    }
    if (cleaner->ctx)
        free_working_memory(cleaner);
    if (cleaner->result.refusal)
        return false;
    return !tv_reached_limit(cleaner->ctx) || refuse_at_limit(cleaner, cleaner->ctx);
}

/* Whether the check of the input may have had a warning about the coded data of an image. */
static bool had_faulty_data(const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        const char *path = finding->path;
        if (finding->rule->severity != TV_NOTE && !strstr(path, "thumbnail") &&
            (strstr(path, "strip[") || strstr(path, "tile[") || strstr(path, "SOS[")))
            return true;
    }
    return tv_findings_dropped(ctx) > 0;
}

/* Sound coded data that was copied whole from memory that cannot have changed has been read once
 * already, under the same tables and geometry. Everything around it is checked in any case. */
static bool check_output(tv_cleaner *cleaner)
{
    tv_options options = tv_clean_remaining_budget(cleaner);
    options.max_findings = LEAST_FINDINGS;
    /* What is kept unasked, such as a DNG's tags, must not be a way in for another format. */
    options.overrides = &(const tv_override){"hidden", TV_DENY};
    options.override_count = cleaner->options.keep == 0;
    tv_context *ctx = tv_context_new(tv_output_view(&cleaner->output), &options);
    if (ctx && options.input_is_private && !cleaner->has_new_coded_data &&
        !had_faulty_data(cleaner->input_check))
        ctx->options.quick = ctx->structure_only = true;
    const bool valid = tv_check(ctx) == TV_VALID;
    if (tv_reached_limit(ctx))
        refuse_at_limit(cleaner, ctx);
    else if (!valid)
        refuse_for(cleaner, TV_CLEAN_UNSUPPORTED, "the file cannot be made valid without loss",
                   deciding_finding(ctx));
    tv_context_free(ctx);
    return valid;
}

const tv_cleaned *tv_clean(tv_span file, const tv_options *options,
                           const tv_clean_options *clean_options)
{
    tv_clean_options chosen;
    tv_clean_options_init(&chosen);
    if (!tv_adopt_options(&chosen, sizeof chosen, clean_options, sizeof chosen) ||
        (chosen.keep & ~(uint64_t)TV_KEEP_ALL) != 0)
        return NULL;
    tv_context *ctx = tv_context_new(file, options);
    tv_cleaner *cleaner =
        ctx ? ctx->options.allocator(ctx->options.allocator_user, NULL, 0, sizeof *cleaner) : NULL;
    if (!cleaner) {
        tv_context_free(ctx);
        return NULL;
    }
    ctx->options.quick = false;
    ctx->options.max_findings = tv_max(ctx->options.max_findings, LEAST_FINDINGS);
    *cleaner = (tv_cleaner){.result.findings = ctx, .options = chosen, .input_check = ctx};
    if (check_input(cleaner) && write_output(cleaner) && check_output(cleaner)) {
        cleaner->result.status = TV_CLEAN_DONE;
        cleaner->result.file = tv_output_view(&cleaner->output);
    } else {
        tv_output_free(&cleaner->output);
        cleaner->change_count = 0;
    }
    return &cleaner->result;
}

const tv_change *tv_change_at(const tv_cleaned *cleaned, size_t index)
{
    const tv_cleaner *cleaner = (const tv_cleaner *)cleaned;
    return cleaner && index < cleaner->change_count ? &cleaner->changes[index].change : NULL;
}

void tv_cleaned_free(const tv_cleaned *cleaned)
{
    /* The result is const only to keep the caller from changing it. */
    const union {
        const tv_cleaned *given;
        tv_cleaner *own;
    } result = {cleaned};
    tv_cleaner *cleaner = result.own;
    if (!cleaner)
        return;
    const tv_options options = cleaner->input_check->options;
    tv_output_free(&cleaner->output);
    tv_release(cleaner->ctx, cleaner->changes, cleaner->change_capacity, sizeof *cleaner->changes);
    tv_context_free(cleaner->ctx);
    tv_context_free(cleaner->input_check);
    options.allocator(options.allocator_user, cleaner, sizeof *cleaner, 0);
}
