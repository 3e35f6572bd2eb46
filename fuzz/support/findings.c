/* What must hold of the findings of one run, and between those of two. */
#include "harness.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Past max_findings, one finding may be kept for each of the three verdicts below valid, beside
 * those that say why the check fell short. */
enum { DECISIVE_FINDINGS = 3 };

static bool is_shortfall(const tv_rule *rule)
{
    return tv_rule_matches(rule, "limit") || tv_rule_matches(rule, "file.quick") ||
           tv_rule_matches(rule, "file.stopped");
}

tv_verdict fuzz_verdict(const fuzz_run *run)
{
    bool error = false, unverified = !run->ctx, warning = false;
    for (size_t i = 0; i < tv_finding_count(run->ctx); i++) {
        const tv_finding *finding = tv_finding_at(run->ctx, i);
        error |= finding->severity == TV_ERROR;
        warning |= finding->severity == TV_WARNING;
        unverified |= finding->unverified;
    }
    if (error)
        return TV_INVALID;
    if (unverified)
        return TV_UNVERIFIED;
    return warning ? TV_NONCONFORMING : TV_VALID;
}

void fuzz_concluded(const fuzz_run *run, tv_verdict verdict)
{
    /* An error still counts when no memory was left to record it. */
    const bool unrecorded = tv_findings_dropped(run->ctx) > 0 && fuzz_found(run, "limit.memory");
    REQUIRE(verdict == fuzz_verdict(run) || (unrecorded && verdict == TV_INVALID));
    REQUIRE(tv_verdict_name(verdict) && tv_passes(verdict) == (verdict > TV_UNVERIFIED));
}

bool fuzz_found(const fuzz_run *run, const char *pattern)
{
    for (size_t i = 0; i < tv_finding_count(run->ctx); i++)
        if (tv_rule_matches(tv_finding_at(run->ctx, i)->rule, pattern))
            return true;
    return false;
}

bool fuzz_cut_short(const fuzz_run *run)
{
    return tv_reached_limit(run->ctx) || tv_findings_dropped(run->ctx) > 0;
}

static void require_sound_regions(const tv_finding *finding)
{
    REQUIRE((finding->regions != NULL) == (finding->region_count > 0));
    for (size_t i = 0; i < finding->region_count; i++) {
        const tv_region *region = &finding->regions[i];
        REQUIRE(region->width > 0 &&
                (uint64_t)region->left + region->width <= finding->image_width);
        REQUIRE(region->height > 0 &&
                (uint64_t)region->top + region->height <= finding->image_height);
        REQUIRE(finding->severity == TV_ERROR);
        REQUIRE(finding->orientation >= 1 && finding->orientation <= 8);
    }
}

void fuzz_require_sound_findings(fuzz_run *run)
{
    const size_t count = tv_finding_count(run->ctx);
    size_t capped = 0;
    REQUIRE(!tv_finding_at(run->ctx, count));
    fuzz_run text = {0}; /* findings are compared field by field, and stay out of the digest */
    for (size_t i = 0; i < count; i++) {
        const tv_finding *finding = tv_finding_at(run->ctx, i);
        REQUIRE(finding->offset <= run->input.size);
        REQUIRE(finding->length <= run->input.size - finding->offset);
        REQUIRE(finding->count > 0);
        require_sound_regions(finding);
        capped += !is_shortfall(finding->rule);
        REQUIRE(finding->path && finding->message && finding->message[0]);
        REQUIRE(finding->rule->unverified || !finding->unverified);
        REQUIRE(finding->severity != TV_ERROR || finding->rule->severity == TV_ERROR ||
                run->options.override_count > 0 || run->options.policy);
        fuzz_text(&text, finding->path);
        fuzz_text(&text, finding->message);
        fuzz_text(&text, tv_severity_name(finding->severity));
    }
    REQUIRE(capped <= DECISIVE_FINDINGS || capped - DECISIVE_FINDINGS <= run->options.max_findings);
    REQUIRE(tv_reached_limit(run->ctx) == (!run->ctx || fuzz_found(run, "limit")));
    if (run->heap.refused)
        REQUIRE(fuzz_verdict(run) <= TV_UNVERIFIED);
}

void fuzz_print_findings(const fuzz_run *run)
{
    fprintf(stderr, "%s:\n", tv_verdict_name(fuzz_verdict(run)));
    for (size_t i = 0; i < tv_finding_count(run->ctx); i++) {
        const tv_finding *finding = tv_finding_at(run->ctx, i);
        fprintf(stderr, "  %" PRIu64 "+%" PRIu64 " %s: %s: %s [%s] x%" PRIu64 "\n", finding->offset,
                finding->length, finding->path, tv_severity_name(finding->severity),
                finding->message, finding->rule->id, finding->count);
    }
}

static bool same_finding(const tv_finding *a, const tv_finding *b)
{
    return a->rule == b->rule && a->severity == b->severity && a->unverified == b->unverified &&
           a->offset == b->offset && a->length == b->length && a->count == b->count &&
           strcmp(a->path, b->path) == 0 && strcmp(a->message, b->message) == 0 &&
           a->page == b->page && a->region_count == b->region_count &&
           (a->region_count == 0 ||
            memcmp(a->regions, b->regions, a->region_count * sizeof *a->regions) == 0);
}

static bool same_findings(const tv_context *a, const tv_context *b)
{
    if (tv_finding_count(a) != tv_finding_count(b) ||
        tv_findings_dropped(a) != tv_findings_dropped(b))
        return false;
    for (size_t i = 0; i < tv_finding_count(a); i++)
        if (!same_finding(tv_finding_at(a, i), tv_finding_at(b, i)))
            return false;
    return true;
}

static void show_unless(bool holds, const fuzz_run *a, const fuzz_run *b)
{
    if (holds)
        return;
    fuzz_print_findings(a);
    fuzz_print_findings(b);
}

void fuzz_require_same(const fuzz_run *a, const fuzz_run *b)
{
    const bool findings_agree = same_findings(a->ctx, b->ctx);
    const bool outputs_agree = a->digest == b->digest;
    show_unless(findings_agree && outputs_agree, a, b);
    REQUIRE(findings_agree);
    REQUIRE(outputs_agree);
}

void fuzz_require_subset(const fuzz_run *part, const fuzz_run *whole)
{
    if (fuzz_cut_short(whole))
        return;
    for (size_t i = 0; i < tv_finding_count(part->ctx); i++) {
        const tv_rule *rule = tv_finding_at(part->ctx, i)->rule;
        const bool in_whole = is_shortfall(rule) || fuzz_found(whole, rule->id);
        show_unless(in_whole, part, whole);
        REQUIRE(in_whole);
    }
}
