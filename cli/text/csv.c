#include "csv.h"

#include "damage.h"
#include "escape.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

void cli_write_csv_header(FILE *out)
{
    fputs("\xEF\xBB\xBF"
          "file,verdict,message,rule,page,first_row,last_row,format,bytes,width,height,page_count,"
          "errors,warnings,notes,rules\r\n",
          out);
}

/* Whether a spreadsheet could take the name for a number, a date or a truth value, as it would
 * "0012" or "1/2". None of those has a letter after a full stop or a slash. */
static bool could_be_value(const char *name)
{
    for (const char *at = name; *at; at++)
        if ((*at == '.' || *at == '/') && (isalpha((unsigned char)at[1]) || at[1] & 0x80))
            return false;
    return true;
}

static bool is_rooted(const char *name)
{
#ifdef _WIN32
    if (name[0] == '\\' || (name[0] != '\0' && name[1] == ':'))
        return true;
#endif
    return name[0] == '/';
}

/* "./" in front of a relative path keeps a spreadsheet from changing it, and it is still the same
 * path. A spreadsheet also hides an apostrophe at the start of a cell. */
static void write_name(FILE *out, const char *name)
{
    const bool is_relative = !is_rooted(name) && strcmp(name, "-") != 0;
    const bool needs_prefix = could_be_value(name) || strchr("=+-@' ", name[0]);
    fputs(is_relative && needs_prefix && strncmp(name, "./", 2) != 0 ? "\"./" : "\"", out);
    cli_write_cell_text(out, cli_span_of(name), !(is_relative && needs_prefix));
    putc('"', out);
}

static void write_text(FILE *out, const char *text)
{
    fputs(",\"", out);
    cli_write_cell_text(out, cli_span_of(text), true);
    putc('"', out);
}

/* A size or a count of 0 is not known, and its cell is left empty. */
static void write_known(FILE *out, uint64_t number)
{
    putc(',', out);
    if (number > 0)
        fprintf(out, "%" PRIu64, number);
}

static void write_main_finding(FILE *out, const tv_context *ctx)
{
    const tv_finding *finding = cli_main_finding(ctx);
    write_text(out, finding ? finding->message : "");
    write_text(out, finding ? finding->rule->id : "");
    if (!finding || finding->region_count == 0) {
        fputs(",,,", out);
        return;
    }
    const cli_rows rows = cli_damaged_rows(ctx, finding);
    fprintf(out, ",%" PRIu64 ",%" PRIu32 ",%" PRIu32, finding->page, rows.first, rows.last);
}

static void write_counts(FILE *out, const tv_context *ctx)
{
    uint64_t counts[TV_ERROR + 1] = {0};
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        counts[tv_finding_at(ctx, i)->severity] += tv_finding_at(ctx, i)->count;
    fprintf(out, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64, counts[TV_ERROR], counts[TV_WARNING],
            counts[TV_NOTE]);
}

static void write_rules(FILE *out, const tv_context *ctx)
{
    fputs(",\"", out);
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_rule *rule = tv_finding_at(ctx, i)->rule;
        size_t first = 0;
        while (tv_finding_at(ctx, first)->rule != rule)
            first++;
        if (first == i)
            fprintf(out, "%s%s", i > 0 ? " " : "", rule->id);
    }
    putc('"', out);
}

void cli_write_csv_report(FILE *out, const cli_report *report)
{
    const tv_picture *picture = tv_picture_of(report->ctx);
    write_name(out, report->name);
    write_text(out, tv_verdict_name(report->verdict));
    write_main_finding(out, report->ctx);
    write_text(out, tv_format_name(tv_identify(report->input)));
    fprintf(out, ",%zu", report->input.size);
    write_known(out, picture->width);
    write_known(out, picture->height);
    write_known(out, picture->page_count);
    write_counts(out, report->ctx);
    write_rules(out, report->ctx);
    fputs("\r\n", out);
}

void cli_write_csv_unchecked(FILE *out, const char *name, const char *outcome, const char *reason)
{
    write_name(out, name);
    write_text(out, outcome);
    write_text(out, reason);
    fputs(",,,,,,,,,,,,,\r\n", out);
}
