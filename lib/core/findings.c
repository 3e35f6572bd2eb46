/* Recording findings, folding repeats, and the verdict that follows from them. */
#include "core/context.h"

#include <stdarg.h>
#include <stdio.h>

enum { REPORT_WORK = 1000, NAME_WORK = 50 };

static bool is_shortfall(const tv_rule *rule)
{
    return rule == tv_rule_at(TV_FILE_QUICK) || rule == tv_rule_at(TV_FILE_STOPPED) ||
           tv_rule_matches(rule, "limit");
}

static tv_finding classify(const tv_context *ctx, tv_rule_code code)
{
    const tv_rule *rule = tv_rule_at(code);
    tv_finding finding = {
        .rule = rule, .severity = rule->severity, .unverified = rule->unverified, .count = 1};
    /* In metadata, damage and unknown codecs say nothing of the image. A skipped check does. */
    if (ctx->place.metadata > 0 && (rule->severity == TV_ERROR || rule->unverified) &&
        !is_shortfall(rule)) {
        finding.severity = TV_WARNING;
        finding.unverified = false;
    }
    if (ctx->actions[code] == 1 + TV_DENY)
        finding.severity = TV_ERROR;
    if (ctx->actions[code] == 1 + TV_ALLOW && finding.severity == TV_WARNING)
        finding.severity = TV_NOTE;
    return finding;
}

static tv_verdict verdict_of(const tv_finding *finding)
{
    if (finding->severity == TV_ERROR)
        return TV_INVALID;
    if (finding->unverified)
        return TV_UNVERIFIED;
    return finding->severity == TV_WARNING ? TV_NONCONFORMING : TV_VALID;
}

/* FNV-1a over the names. They are the library's own, so an input cannot choose a collision. */
static uint64_t path_shape(const tv_place *place)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < tv_min(place->name_count, TV_PATH_NAMES); i++)
        for (const char *letter = place->names[i].name; *letter; letter++)
            hash = (hash ^ (uint8_t)*letter) * UINT64_C(0x100000001B3);
    return hash;
}

static bool fold(tv_findings *findings, const tv_finding *finding, uint64_t shape)
{
    for (size_t i = 0; i < findings->count; i++) {
        tv_finding *kept = &findings->records[i]->finding;
        if (kept->rule == finding->rule && findings->records[i]->shape == shape &&
            kept->severity == finding->severity && kept->unverified == finding->unverified) {
            kept->count += finding->count;
            return true;
        }
    }
    return false;
}

static tv_record *append_record(tv_context *ctx)
{
    tv_findings *findings = &ctx->findings;
    if (findings->count == findings->capacity) {
        const size_t larger = findings->capacity * 2 + 16;
        tv_record **records =
            tv_reallocate(ctx, findings->records, findings->capacity * sizeof(tv_record *),
                          (uint64_t)larger * sizeof(tv_record *));
        if (!records)
            return NULL;
        findings->records = records;
        findings->capacity = larger;
    }
    tv_record *record = tv_reallocate(ctx, NULL, 0, sizeof *record);
    if (record)
        findings->records[findings->count++] = record;
    return record;
}

static void fill_record(tv_record *record, const tv_finding *finding, uint64_t shape)
{
    *record = (tv_record){.finding = *finding, .shape = shape};
    record->finding.path = record->path;
    record->finding.message = record->message;
}

static bool worsen_verdict(tv_findings *findings, const tv_finding *finding)
{
    if (verdict_of(finding) >= findings->verdict)
        return false;
    findings->verdict = verdict_of(finding);
    return true;
}

/* Counts the finding. Returns a record for its path and message, unless it is folded or dropped. */
static tv_record *admit(tv_context *ctx, const tv_finding *finding, uint64_t shape)
{
    tv_findings *findings = &ctx->findings;
    const bool decisive = worsen_verdict(findings, finding);
    if (finding->rule == tv_rule_at(TV_LIMIT_MEMORY)) {
        fill_record(&findings->out_of_memory, finding, shape);
        return &findings->out_of_memory;
    }
    /* That the check fell short is never hidden. Such a rule has one finding, wherever it fires. */
    const bool shortfall = is_shortfall(finding->rule);
    if (shortfall)
        shape = 0;
    if (fold(findings, finding, shape))
        return NULL;
    if (findings->count >= ctx->options.max_findings && !decisive && !shortfall) {
        findings->dropped += finding->count;
        return NULL;
    }
    tv_record *record = append_record(ctx);
    if (record) {
        fill_record(record, finding, shape);
        return record;
    }
    findings->dropped += finding->count;
    const tv_finding shortage = classify(ctx, TV_LIMIT_MEMORY);
    worsen_verdict(findings, &shortage);
    fill_record(&findings->out_of_memory, &shortage, shape);
    findings->out_of_memory.finding.message = "no memory was left to record a finding";
    ctx->faults++;
    ctx->stopped = true;
    return NULL;
}

static void describe(const tv_context *ctx, tv_record *record, tv_span at)
{
    record->finding.offset = tv_offset_of(ctx, at);
    record->finding.length = tv_min(at.size, ctx->input.size - record->finding.offset);
    tv_format_path(ctx, record->path);
    for (char *letter = record->message; *letter; letter++)
        if (*letter < ' ' || *letter > '~')
            *letter = '?';
}

void tv_report(tv_context *ctx, tv_rule_code rule, tv_span at, const char *format, ...)
{
    if (!ctx || ctx->stopped)
        return;
    const tv_finding finding = classify(ctx, rule);
    if (finding.rule->severity == TV_ERROR || finding.rule->unverified)
        ctx->faults++;
    tv_record *record = admit(ctx, &finding, path_shape(&ctx->place));
    if (record) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(record->message, sizeof record->message, format, arguments);
        va_end(arguments);
        describe(ctx, record, at);
    }
    /* A file can be made of nothing but faults. A limit's own report is free, or it would recur. */
    if (!tv_rule_matches(finding.rule, "limit"))
        tv_work(ctx, REPORT_WORK + (uint64_t)NAME_WORK * ctx->place.name_count, at);
}

void tv_merge_findings(tv_context *ctx, const tv_context *from)
{
    for (size_t i = 0; i < from->findings.count && !ctx->stopped; i++) {
        const tv_record *source = from->findings.records[i];
        tv_record *record = admit(ctx, &source->finding, source->shape);
        if (record) {
            memcpy(record->path, source->path, sizeof record->path);
            memcpy(record->message, source->message, sizeof record->message);
        }
    }
    ctx->faults += from->faults;
}

void tv_free_findings(tv_context *ctx)
{
    tv_findings *findings = &ctx->findings;
    for (size_t i = 0; i < findings->count; i++)
        tv_release(ctx, findings->records[i], 1, sizeof(tv_record));
    tv_release(ctx, findings->records, findings->capacity, sizeof(tv_record *));
}

bool tv_skip_if_quick(tv_context *ctx, tv_span data)
{
    if (ctx->structure_only)
        ctx->faults++;
    else if (ctx->options.quick)
        tv_report(ctx, TV_FILE_QUICK, data, "quick check: compressed data was skipped");
    return ctx->options.quick;
}

tv_verdict tv_conclude(const tv_context *ctx)
{
    return ctx ? ctx->findings.verdict : TV_UNVERIFIED;
}

size_t tv_finding_count(const tv_context *ctx)
{
    return ctx ? ctx->findings.count + (ctx->findings.out_of_memory.finding.count > 0) : 0;
}

const tv_finding *tv_finding_at(const tv_context *ctx, size_t index)
{
    if (index >= tv_finding_count(ctx))
        return NULL;
    const tv_findings *findings = &ctx->findings;
    /* Running out of memory stops the check, so that finding is the last. */
    return index < findings->count ? &findings->records[index]->finding
                                   : &findings->out_of_memory.finding;
}

uint64_t tv_findings_dropped(const tv_context *ctx)
{
    return ctx ? ctx->findings.dropped : 0;
}

bool tv_reached_limit(const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (tv_rule_matches(tv_finding_at(ctx, i)->rule, "limit"))
            return true;
    return !ctx;
}
