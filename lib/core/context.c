/* Reading the options, and making and freeing a context. */
#include "core/context.h"

#include "core/options.h"

#include <stdlib.h>
#include <tiffvet/policy.h>

/* The default limit on work is base_work, plus work_per_byte for each byte of input. That comes to
 * about 10^9 steps for 1 MiB. Real data takes under 50 steps per byte. */
static const uint64_t base_work = 600000000;
static const uint64_t work_per_byte = 400;

static const tv_options defaults = {
    .size = sizeof(tv_options),
    .max_memory = UINT64_C(200) << 20,
    .max_work = TV_WORK_BY_SIZE,
    .max_depth = 16,
    .max_ifds = UINT64_C(1) << 20,
    .max_entries = UINT64_C(1) << 28,
    .max_scans = 1000,
    .max_tables = UINT64_C(1) << 28,
    .max_inflated = UINT64_C(1) << 40,
    .max_blocks = UINT64_C(1) << 36,
    .max_pixels = UINT64_MAX,
    .max_findings = 200,
};

const char *tv_version(void)
{
    return TV_VERSION;
}

void tv_options_init_sized(tv_options *options, size_t size)
{
    memset(options, 0, size);
    memcpy(options, &defaults, (size_t)tv_min(size, sizeof defaults));
    options->size = size;
}

static void *system_allocator(void *user, void *block, size_t old_size, size_t new_size)
{
    (void)user;
    (void)old_size;
    if (new_size > 0)
        return realloc(block, new_size);
    free(block);
    return NULL;
}

static const struct {
    tv_rule_code rule, earlier;
} successors[] = {
#define SUCCEEDS(rule, earlier) {TV_##rule, TV_##earlier},
#include "core/rules/successors.def"
#undef SUCCEEDS
};

/* Sets the action of every rule that the override matches, and of every rule that was split off one
 * of those (successors.def). Returns false if the pattern matches no rule. */
static bool apply_override(const tv_override *override, uint8_t actions[TV_RULE_COUNT])
{
    for (size_t i = 0; override->pattern && i < TV_COUNT_OF(successors); i++)
        if (tv_rule_matches(tv_rule_at(successors[i].earlier), override->pattern))
            actions[successors[i].rule] = (uint8_t)(1 + override->action);
    bool matched = false;
    for (size_t rule = 0; override->pattern && rule < TV_RULE_COUNT; rule++)
        if (tv_rule_matches(tv_rule_at(rule), override->pattern)) {
            actions[rule] = (uint8_t)(1 + override->action);
            matched = true;
        }
    return matched;
}

typedef struct settings {
    tv_options options;
    uint8_t actions[TV_RULE_COUNT]; /* the overrides, resolved for each rule */
} settings;

/* It comes before the caller's overrides, so that they have the last word. */
static void apply_policy(settings *result, const tv_policy *policy)
{
    result->options.policy = policy->name;
    if (result->options.max_pixels == defaults.max_pixels)
        result->options.max_pixels = policy->max_pixels;
    for (size_t rule = 0; policy->denies_metadata_errors && rule < TV_RULE_COUNT; rule++)
        if (tv_rule_at(rule)->severity == TV_ERROR)
            result->actions[rule] = 1 + TV_DENY;
    for (size_t i = 0; i < policy->denied_count; i++)
        apply_override(&(tv_override){policy->denied[i], TV_DENY}, result->actions);
}

/* Fills `result` from the caller's options and the defaults. Returns what is wrong with the
 * options, or NULL if nothing is. An override that matches no rule is refused, because a mistyped
 * TV_DENY would otherwise let through the files that it was meant to stop. */
static const char *read_options(settings *result, const tv_options *options)
{
    *result = (settings){.options = defaults};
    tv_options *chosen = &result->options;
    if (!tv_adopt_options(chosen, sizeof *chosen, options, TV_FIRST_OPTIONS_SIZE))
        return "the options were not initialised, or set a field of a later release";
    if ((unsigned)chosen->code_path > TV_PATH_CAREFUL)
        return "code_path has a value that this release does not know";
    const tv_policy *policy = tv_policy_find(chosen->policy);
    if (chosen->policy && !policy)
        return "no policy has that name";
    if (policy)
        apply_policy(result, policy);
    if ((unsigned)chosen->claimed_format > TV_FORMAT_JPEG)
        return "claimed_format has a value that this release does not know";
    for (size_t i = 0; i < chosen->override_count; i++) {
        if ((unsigned)chosen->overrides[i].action > TV_DENY)
            return "an override's action has a value that this release does not know";
        if (!apply_override(&chosen->overrides[i], result->actions))
            return "an override names no rule";
    }
    chosen->overrides = NULL;
    chosen->override_count = 0;
    if (!chosen->allocator)
        chosen->allocator = system_allocator;
    return NULL;
}

const char *tv_options_problem(const tv_options *options)
{
    return read_options(&(settings){0}, options);
}

static void set_limits(tv_context *ctx)
{
    const tv_options *options = &ctx->options;
    ctx->limit[TV_WORK] = options->max_work;
    if (options->max_work == TV_WORK_BY_SIZE)
        ctx->limit[TV_WORK] =
            tv_saturating_add(base_work, tv_saturating_multiply(work_per_byte, ctx->input.size));
    if (options->max_work == TV_WORK_BY_SIZE && options->policy)
        ctx->limit[TV_WORK] =
            tv_min(ctx->limit[TV_WORK], tv_policy_find(options->policy)->max_work);
    ctx->limit[TV_IFDS] = options->max_ifds;
    ctx->limit[TV_ENTRIES] = options->max_entries;
    ctx->limit[TV_TABLES] = options->max_tables;
    ctx->limit[TV_INFLATED] = options->max_inflated;
    ctx->limit[TV_BLOCKS] = options->max_blocks;
}

tv_context *tv_context_new(tv_span input, const tv_options *options)
{
    settings chosen;
    if (read_options(&chosen, options))
        return NULL;
    tv_context *ctx = chosen.options.allocator(chosen.options.allocator_user, NULL, 0, sizeof *ctx);
    if (!ctx)
        return NULL;
    *ctx = (tv_context){.input = input, .options = chosen.options, .findings.verdict = TV_VALID};
    memcpy(ctx->actions, chosen.actions, sizeof ctx->actions);
    set_limits(ctx);
    return ctx;
}

void tv_context_free(tv_context *ctx)
{
    if (!ctx)
        return;
    tv_free_scratch(ctx);
    tv_free_findings(ctx);
    ctx->options.allocator(ctx->options.allocator_user, ctx, sizeof *ctx, 0);
}
