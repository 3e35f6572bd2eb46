#define _POSIX_C_SOURCE 200809L
#include "report.h"

#include "damage.h"
#include "escape.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROW_SIZE = 16, CONTEXT_SIZE = 4, MAX_ROWS = 3 };

static const char bold[] = "\033[1m", red[] = "\033[1;31m", green[] = "\033[1;32m",
                  yellow[] = "\033[1;33m", magenta[] = "\033[1;35m", cyan[] = "\033[1;36m",
                  plain[] = "\033[0m";

bool cli_wants_color(FILE *out)
{
    const char *no_color = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return isatty(fileno(out)) && !(no_color && *no_color) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

static const char *paint(const cli_style *style, const char *color)
{
    return style->color ? color : "";
}

static const char *severity_color(tv_severity severity)
{
    return severity == TV_ERROR ? red : severity == TV_WARNING ? magenta : cyan;
}

/* A finding with no length marks the byte that it points at. */
static bool is_marked(const tv_finding *finding, uint64_t offset)
{
    return offset == finding->offset ||
           (offset > finding->offset && offset - finding->offset < finding->length);
}

static void write_row(FILE *out, tv_span input, uint64_t start, const tv_finding *finding,
                      const cli_style *style)
{
    const char *color = paint(style, severity_color(finding->severity));
    const int margin = fprintf(out, "    %08" PRIx64 " ", start);
    char letters[ROW_SIZE + 1] = "";
    char marks[3 * ROW_SIZE + 1];
    int marks_end = 0;
    for (size_t i = 0; i < ROW_SIZE; i++) {
        const bool inside = start + i < input.size;
        const bool marked = is_marked(finding, start + i);
        if (inside) {
            const uint8_t byte = input.data[start + i];
            fprintf(out, " %s%02x%s", marked ? color : "", byte, marked ? paint(style, plain) : "");
            letters[i] = (char)(byte >= ' ' && byte <= '~' ? byte : '.');
        } else {
            fputs(marked ? " --" : "   ", out);
        }
        memcpy(marks + 3 * i, marked ? " ^^" : "   ", 4);
        if (marked)
            marks_end = (int)(3 * i + 3);
    }
    fprintf(out, "  |%s|\n", letters);
    if (marks_end > 0)
        fprintf(out, "%*s%s%.*s%s%s\n", margin, "", color, marks_end, marks, paint(style, plain),
                finding->offset == input.size ? " end of file" : "");
}

static void write_excerpt(FILE *out, tv_span input, const tv_finding *finding,
                          const cli_style *style)
{
    const uint64_t first = finding->offset < CONTEXT_SIZE ? 0 : finding->offset - CONTEXT_SIZE;
    const uint64_t end = finding->offset + finding->length;
    uint64_t start = first - first % ROW_SIZE;
    for (int row = 0; row < MAX_ROWS; row++, start += ROW_SIZE) {
        if (start > finding->offset && (start >= end + CONTEXT_SIZE || start >= input.size))
            break;
        write_row(out, input, start, finding, style);
    }
    if (end > start)
        fprintf(out, "    ... to 0x%" PRIx64 ", %" PRIu64 " bytes in all\n", end, finding->length);
}

static void write_name(FILE *out, const cli_report *report, const cli_style *style)
{
    fputs(paint(style, bold), out);
    cli_write_text(out, cli_span_of(report->name));
    fputs(paint(style, plain), out);
}

static bool spans_pages(const tv_finding *finding)
{
    return finding->page_range_count > 1 ||
           (finding->page_range_count == 1 && finding->pages->last > finding->pages->first);
}

static void write_pages(FILE *out, const tv_finding *finding)
{
    for (size_t i = 0; i < finding->page_range_count; i++) {
        const tv_page_range *range = &finding->pages[i];
        fprintf(out, "%s%" PRIu64, i == 0 ? ", on pages " : ", ", range->first);
        if (range->last > range->first)
            fprintf(out, range->last == range->first + 1 ? ", %" PRIu64 : " to %" PRIu64,
                    range->last);
    }
}

/* The length of the path up to its last name, slash included. */
static size_t parent_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

/* Whether two findings are the same fault in different tags of one IFD, and so are printed on one
 * line. A writer that misplaces one value usually misplaces them all. */
static bool share_line(const tv_finding *a, const tv_finding *b)
{
    const size_t length = parent_length(a->path);
    return a->rule == b->rule && a->severity == b->severity && a->rule->severity != TV_ERROR &&
           (tv_rule_matches(a->rule, "tiff.entry") || tv_rule_matches(a->rule, "tiff.ifd")) &&
           length > 0 && length == parent_length(b->path) &&
           strncmp(a->path, b->path, length) == 0 && a->page_range_count == b->page_range_count &&
           (a->page_range_count == 0 ||
            memcmp(a->pages, b->pages, a->page_range_count * sizeof *a->pages) == 0);
}

/* Whether the finding was already printed on an earlier one's line. With excerpts no line is
 * shared, because each finding has its own bytes to show. */
static bool is_on_earlier_line(const tv_context *ctx, size_t index, const cli_style *style)
{
    for (size_t i = 0; !style->excerpts && i < index; i++)
        if (share_line(tv_finding_at(ctx, i), tv_finding_at(ctx, index)))
            return true;
    return false;
}

static void write_place(FILE *out, const tv_context *ctx, size_t index, const cli_style *style)
{
    const tv_finding *finding = tv_finding_at(ctx, index);
    if (finding->count == 1 && !*finding->path)
        return;
    fprintf(out, "    in %s", *finding->path ? finding->path : "the file");
    uint64_t more = finding->count - 1;
    for (size_t i = index + 1; !style->excerpts && i < tv_finding_count(ctx); i++) {
        const tv_finding *other = tv_finding_at(ctx, i);
        if (share_line(finding, other)) {
            fprintf(out, ", %s", other->path + parent_length(other->path));
            more += other->count - 1;
        }
    }
    if (more > 0)
        fprintf(out, ", and %" PRIu64 " more like it", more);
    if (spans_pages(finding))
        write_pages(out, finding);
    putc('\n', out);
}

static void write_finding(FILE *out, const cli_report *report, size_t index, const cli_style *style)
{
    const tv_finding *finding = tv_finding_at(report->ctx, index);
    write_name(out, report, style);
    fprintf(out, ":0x%" PRIx64 ": %s%s:%s %s [%s]\n", finding->offset,
            paint(style, severity_color(finding->severity)), tv_severity_name(finding->severity),
            paint(style, plain), finding->message, finding->rule->id);
    write_place(out, report->ctx, index, style);
    if (style->excerpts && report->input.size > 0)
        write_excerpt(out, report->input, finding, style);
}

static bool is_shown(const tv_finding *finding, const cli_style *style)
{
    if (style->no_inventory && finding->severity == TV_NOTE &&
        tv_rule_matches(finding->rule, "inventory"))
        return false;
    return finding->severity >= style->least || finding->unverified;
}

void cli_write_findings(FILE *out, const cli_report *report, const cli_style *style)
{
    for (size_t i = 0; i < tv_finding_count(report->ctx); i++) {
        const tv_finding *finding = tv_finding_at(report->ctx, i);
        if (is_shown(finding, style) && !is_on_earlier_line(report->ctx, i, style))
            write_finding(out, report, i, style);
    }
    const uint64_t dropped = tv_findings_dropped(report->ctx);
    if (dropped > 0) {
        write_name(out, report, style);
        fprintf(out, ": findings not shown: %" PRIu64 " (see --max-findings)\n", dropped);
    }
}

void cli_write_verdict(FILE *out, const cli_report *report, const cli_style *style)
{
    static const char *const colors[] = {[TV_INVALID] = red,
                                         [TV_UNVERIFIED] = yellow,
                                         [TV_NONCONFORMING] = magenta,
                                         [TV_VALID] = green};
    write_name(out, report, style);
    fprintf(out, ": %s%s%s%s\n", paint(style, colors[report->verdict]),
            tv_verdict_name(report->verdict), paint(style, plain),
            report->quick ? " (quick check)" : "");
}

static void write_json_member(FILE *out, const char *key, const char *value)
{
    fprintf(out, ",\"%s\":", key);
    cli_write_json_string(out, cli_span_of(value));
}

void cli_write_json_file(FILE *out, const char *name, tv_format format)
{
    fputs("{\"file\":", out);
    if (!cli_write_json_string(out, cli_span_of(name))) {
        fputs(",\"file_hex\":\"", out);
        cli_write_hex(out, cli_span_of(name));
        putc('"', out);
    }
    write_json_member(out, "format", tv_format_name(format));
}

static void write_json_pages(FILE *out, const tv_finding *finding)
{
    const char *before = ",\"pages\":[";
    for (size_t i = 0; i < finding->page_range_count; i++)
        for (uint64_t page = finding->pages[i].first; page <= finding->pages[i].last; page++) {
            fprintf(out, "%s%" PRIu64, before, page);
            before = ",";
        }
    putc(']', out);
}

static void write_json_regions(FILE *out, const tv_finding *finding)
{
    const cli_rows rows = cli_rows_of(finding);
    fprintf(out, ",\"page\":%" PRIu64 ",\"rows\":[%" PRIu32 ",%" PRIu32 "],\"regions\":[",
            finding->page, rows.first, rows.last);
    for (size_t i = 0; i < finding->region_count; i++) {
        const tv_region *region = &finding->regions[i];
        fprintf(out,
                "%s{\"left\":%" PRIu32 ",\"top\":%" PRIu32 ",\"width\":%" PRIu32
                ",\"height\":%" PRIu32 "}",
                i ? "," : "", region->left, region->top, region->width, region->height);
    }
    putc(']', out);
}

static void write_json_picture(FILE *out, const tv_picture *picture)
{
    if (picture->width > 0 && picture->height > 0)
        fprintf(out, ",\"width\":%" PRIu32 ",\"height\":%" PRIu32, picture->width, picture->height);
    if (picture->page_count > 0)
        fprintf(out, ",\"page_count\":%" PRIu64, picture->page_count);
}

void cli_write_json_findings_as(FILE *out, const tv_context *ctx, const char *dropped_key)
{
    fputs(",\"findings\":[", out);
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        fprintf(out, "%s{\"rule\":\"%s\",\"severity\":\"%s\",\"offset\":%" PRIu64, i ? "," : "",
                finding->rule->id, tv_severity_name(finding->severity), finding->offset);
        write_json_member(out, "path", finding->path);
        write_json_member(out, "message", finding->message);
        fprintf(out, ",\"count\":%" PRIu64, finding->count);
        if (spans_pages(finding))
            write_json_pages(out, finding);
        if (finding->region_count > 0)
            write_json_regions(out, finding);
        fputs(finding->unverified ? ",\"unverified\":true}" : "}", out);
    }
    putc(']', out);
    if (tv_findings_dropped(ctx) > 0)
        fprintf(out, ",\"%s\":%" PRIu64, dropped_key, tv_findings_dropped(ctx));
}

void cli_write_json_findings(FILE *out, const tv_context *ctx)
{
    cli_write_json_findings_as(out, ctx, "dropped");
}

void cli_write_json_report(FILE *out, const cli_report *report)
{
    cli_write_json_file(out, report->name, tv_identify(report->input));
    write_json_member(out, "verdict", tv_verdict_name(report->verdict));
    cli_write_json_findings(out, report->ctx);
    write_json_picture(out, tv_picture_of(report->ctx));
    fputs(report->quick ? ",\"quick\":true}\n" : "}\n", out);
}

static void write_json_outcome(FILE *out, const char *outcome, const char *reason)
{
    write_json_member(out, "verdict", outcome);
    cli_write_json_findings(out, NULL);
    write_json_member(out, strcmp(outcome, "skipped") == 0 ? "reason" : "error", reason);
}

void cli_write_json_error(FILE *out, const char *error)
{
    write_json_outcome(out, "unreadable", error);
}

void cli_write_json_unchecked(FILE *out, const char *name, const char *outcome, const char *reason)
{
    cli_write_json_file(out, name, TV_FORMAT_UNKNOWN);
    write_json_outcome(out, outcome, reason);
    fputs("}\n", out);
}

void cli_write_json_unreadable(FILE *out, const char *name, const char *error)
{
    cli_write_json_unchecked(out, name, "unreadable", error);
}
