/* Recording findings, folding repeats, and the verdict that follows from them. */
#include "core/context.h"
#include "core/page_set.h"
#include "core/region.h"

#include <stdarg.h>
#include <stdio.h>

enum { REPORT_WORK = 1000, NAME_WORK = 50 };

/* An error gets a finding of its own, with its offset and message, on this many pages. Later pages
 * are folded into the last of those findings. */
enum { PAGES_KEPT_APART = 8 };

/* A finding that has been reported but not yet stored. */
typedef struct new_finding {
    tv_finding finding;
    uint64_t path_hash; /* see hash_path */
    uint64_t page;      /* TV_NO_INDEX if it is not on a page */
    uint64_t work;      /* extra work that storing it took, which is still to be charged */
} new_finding;

/* Whether the rule says that the check itself was cut short, by a limit or at the caller's wish. */
static bool is_incomplete_check(const tv_rule *rule)
{
    return rule == tv_rule_at(TV_FILE_QUICK) || rule == tv_rule_at(TV_FILE_STOPPED) ||
           tv_rule_matches(rule, "limit");
}

/* Starts a finding, with the severity that the rule has at this place and under the overrides. */
static tv_finding classify(const tv_context *ctx, tv_rule_code code)
{
    const tv_rule *rule = tv_rule_at(code);
    tv_finding finding = {
        .rule = rule, .severity = rule->severity, .unverified = rule->unverified, .count = 1};
    /* Damage or an unknown codec in metadata does not affect the image, so it is only a warning.
     * But an incomplete check leaves the file unverified, wherever it was cut short. */
    if (ctx->place.metadata > 0 && (rule->severity == TV_ERROR || rule->unverified) &&
        !is_incomplete_check(rule)) {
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

/* Hashes the names in the path with FNV-1a, leaving out the indexes, so that repeats can be folded.
 * The names are the library's own strings, so an input cannot arrange a collision. */
static uint64_t hash_path(const tv_place *place)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < tv_min(place->name_count, TV_PATH_NAMES); i++)
        for (const char *letter = place->names[i].name; *letter; letter++)
            hash = (hash ^ (uint8_t)*letter) * UINT64_C(0x100000001B3);
    return hash;
}

static uint64_t page_of(const tv_place *place)
{
    const bool in_tiff = place->name_count > 0 && strcmp(place->names[0].name, "ifd") == 0;
    return in_tiff ? place->names[0].index : TV_NO_INDEX;
}

static bool is_alike(const tv_record *kept, const new_finding *added)
{
    return kept->finding.rule == added->finding.rule && kept->path_hash == added->path_hash &&
           kept->finding.severity == added->finding.severity &&
           kept->finding.unverified == added->finding.unverified;
}

/* The record that the finding is to be folded into, or NULL if it is to have its own. */
static tv_record *find_record_to_fold_into(const tv_context *ctx, const new_finding *added)
{
    const tv_findings *findings = &ctx->findings;
    const bool by_page = added->finding.rule->severity == TV_ERROR && added->page != TV_NO_INDEX;
    tv_record *last_alike = NULL;
    size_t alike = 0;
    for (size_t i = 0; i < findings->count && alike < PAGES_KEPT_APART; i++) {
        tv_record *kept = findings->records[i];
        if (!is_alike(kept, added))
            continue;
        if (!by_page || tv_page_set_has(&kept->pages, added->page))
            return kept;
        last_alike = kept;
        alike++;
    }
    const bool has_room = alike < PAGES_KEPT_APART && findings->count < ctx->options.max_findings;
    return has_room ? NULL : last_alike;
}

static bool add_page(tv_context *ctx, tv_record *record, new_finding *added)
{
    if (added->page == TV_NO_INDEX)
        return true;
    const bool stored = tv_page_set_add(ctx, &record->pages, added->page, &added->work);
    record->finding.pages = tv_page_ranges(&record->pages);
    record->finding.page_range_count = record->pages.count;
    return stored;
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

static void fill_record(tv_record *record, const tv_finding *finding, uint64_t path_hash)
{
    *record = (tv_record){.finding = *finding, .path_hash = path_hash};
    record->finding.path = record->path;
    record->finding.message = record->message;
    record->finding.pages = NULL;
    record->finding.page_range_count = 0;
    record->finding.regions = NULL;
    record->finding.region_count = 0;
    tv_add_regions(record, finding);
}

/* Lowers the verdict to what the finding allows, and returns true if that changed it. */
static bool worsen_verdict(tv_findings *findings, const tv_finding *finding)
{
    if (verdict_of(finding) >= findings->verdict)
        return false;
    findings->verdict = verdict_of(finding);
    return true;
}

static void run_out_of_memory(tv_context *ctx, const new_finding *lost)
{
    tv_findings *findings = &ctx->findings;
    const tv_finding no_memory = classify(ctx, TV_LIMIT_MEMORY);
    findings->dropped += lost->finding.count;
    worsen_verdict(findings, &no_memory);
    fill_record(&findings->out_of_memory, &no_memory, lost->path_hash);
    findings->out_of_memory.finding.message = "no memory was left to record a finding";
    ctx->faults++;
    ctx->stopped = true;
}

/* Updates the verdict, and then folds, drops or stores the finding. If it is stored, returns the
 * new record, whose path and message the caller must fill in. Otherwise returns NULL. */
static tv_record *store_finding(tv_context *ctx, new_finding *added)
{
    tv_findings *findings = &ctx->findings;
    const tv_finding *finding = &added->finding;
    const bool worsens_verdict = worsen_verdict(findings, finding);
    if (finding->rule == tv_rule_at(TV_LIMIT_MEMORY)) {
        fill_record(&findings->out_of_memory, finding, added->path_hash);
        return &findings->out_of_memory;
    }
    /* A finding that the check is incomplete is kept even beyond max_findings. To bound their
     * number, all those of one rule are folded together, whatever their paths. */
    const bool incomplete = is_incomplete_check(finding->rule);
    if (incomplete)
        added->path_hash = 0;
    tv_record *record = find_record_to_fold_into(ctx, added);
    if (record) {
        tv_add_regions(record, finding);
        if (add_page(ctx, record, added))
            record->finding.count += finding->count;
        else
            run_out_of_memory(ctx, added);
        return NULL;
    }
    if (findings->count >= ctx->options.max_findings && !worsens_verdict && !incomplete) {
        findings->dropped += finding->count;
        return NULL;
    }
    record = append_record(ctx);
    if (!record) {
        run_out_of_memory(ctx, added);
        return NULL;
    }
    fill_record(record, finding, added->path_hash);
    add_page(ctx, record, added); /* cannot fail: a first page needs no allocation */
    return record;
}

static void finish_record(const tv_context *ctx, tv_record *record, tv_span at)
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
    if (ctx->listener)
        ctx->listener(ctx->listener_state, rule, at);
    new_finding added = {classify(ctx, rule), hash_path(&ctx->place), page_of(&ctx->place), 0};
    added.finding.page = added.page == TV_NO_INDEX ? 0 : added.page;
    tv_locate_finding(&ctx->place, &added.finding);
    if (added.finding.rule->severity == TV_ERROR || added.finding.rule->unverified)
        ctx->faults++;
    tv_record *record = store_finding(ctx, &added);
    if (record) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(record->message, sizeof record->message, format, arguments);
        va_end(arguments);
        finish_record(ctx, record, at);
    }
    /* Reporting is charged, because a file can consist of nothing but faults. A limit's own report
     * is not, because that charge could fail and report a limit again. */
    if (!tv_rule_matches(added.finding.rule, "limit"))
        tv_work(ctx, REPORT_WORK + (uint64_t)NAME_WORK * ctx->place.name_count + added.work, at);
}

void tv_add_finding(tv_context *ctx, const tv_rule *rule, uint64_t offset, uint64_t length,
                    const char *message)
{
    /* The rules are one array, and a rule's code is its index. */
    tv_report(ctx, (tv_rule_code)(rule - tv_rule_at(0)), tv_clip(ctx->input, offset, length), "%s",
              message);
}

void tv_add_damage(tv_context *ctx, const tv_rule *rule, uint64_t offset, uint64_t length,
                   const char *message, uint64_t first_row, uint64_t last_row)
{
    const tv_image_place image = ctx->place.image;
    tv_leave_piece(ctx);
    if (ctx->observer) {
        tv_enter_piece(ctx, (tv_image_piece){.area = {0, 0, image.width, image.height},
                                             .stored_rows = image.height});
        tv_risk_rows(ctx, first_row, tv_saturating_add(last_row, 1));
    }
    tv_add_finding(ctx, rule, offset, length, message);
    ctx->place.image = image;
}

tv_verdict tv_verdict_so_far(const tv_context *ctx)
{
    return tv_conclude(ctx);
}

void tv_merge_findings(tv_context *ctx, const tv_context *from)
{
    for (size_t i = 0; i < from->findings.count && !ctx->stopped; i++) {
        const tv_record *source = from->findings.records[i];
        /* A task never leaves the page that `ctx` is on, so its findings belong to that page. */
        new_finding added = {source->finding, source->path_hash, page_of(&ctx->place), 0};
        tv_record *record = store_finding(ctx, &added);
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
    for (size_t i = 0; i < findings->count; i++) {
        tv_page_set_free(ctx, &findings->records[i]->pages);
        tv_release(ctx, findings->records[i], 1, sizeof(tv_record));
    }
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
