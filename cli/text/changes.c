#include "changes.h"

#include "escape.h"
#include "report.h"

#include <inttypes.h>

static const char *const kind_names[] = {
    [TV_CHANGE_DROPPED] = "dropped", [TV_CHANGE_MENDED] = "mended", [TV_CHANGE_KEPT] = "kept"};

static const char *const status_names[] = {[TV_CLEAN_INVALID] = "invalid",
                                           [TV_CLEAN_UNVERIFIED] = "unverified",
                                           [TV_CLEAN_LIMIT] = "limit",
                                           [TV_CLEAN_UNSUPPORTED] = "unsupported",
                                           [TV_CLEAN_DONE] = "cleaned"};

static void write_change(FILE *out, const tv_change *change)
{
    fprintf(out, ": %s: ", kind_names[change->kind]);
    cli_write_text(out, cli_span_of(change->what));
    if (change->bytes > 0)
        fprintf(out, " (%" PRIu64 " byte%s)", change->bytes, change->bytes == 1 ? "" : "s");
    else if (change->count > 1)
        fprintf(out, " (%" PRIu64 " times)", change->count);
    if (change->rule)
        fprintf(out, " [%s]", change->rule->id);
    fputc('\n', out);
}

void cli_write_changes(FILE *out, const char *name, const tv_cleaned *cleaned)
{
    const tv_change *change;
    for (size_t i = 0; (change = tv_change_at(cleaned, i)); i++) {
        cli_write_text(out, cli_span_of(name));
        write_change(out, change);
    }
    cli_write_text(out, cli_span_of(name));
    fprintf(out, ": cleaned (%zu bytes)\n", cleaned->file.size);
}

static void write_json_list(FILE *out, const tv_cleaned *cleaned, tv_change_kind kind)
{
    const char *separator = "";
    const tv_change *change;
    fprintf(out, ",\"%s\":[", kind_names[kind]);
    for (size_t i = 0; (change = tv_change_at(cleaned, i)); i++) {
        if (change->kind != kind)
            continue;
        fprintf(out, "%s{\"what\":", separator);
        cli_write_json_string(out, cli_span_of(change->what));
        fprintf(out, ",\"count\":%" PRIu64 ",\"bytes\":%" PRIu64, change->count, change->bytes);
        if (change->rule)
            fprintf(out, ",\"rule\":\"%s\"", change->rule->id);
        fputc('}', out);
        separator = ",";
    }
    fputc(']', out);
}

void cli_write_json_changes(FILE *out, const char *name, tv_format format,
                            const tv_cleaned *cleaned)
{
    cli_write_json_file(out, name, format);
    fprintf(out, ",\"verdict\":\"%s\",\"status\":\"%s\"", tv_verdict_name(cleaned->verdict),
            status_names[cleaned->status]);
    if (cleaned->status == TV_CLEAN_DONE) {
        fprintf(out, ",\"size\":%zu", cleaned->file.size);
        write_json_list(out, cleaned, TV_CHANGE_DROPPED);
        write_json_list(out, cleaned, TV_CHANGE_MENDED);
        write_json_list(out, cleaned, TV_CHANGE_KEPT);
    } else {
        fputs(",\"refusal\":", out);
        cli_write_json_string(out, cli_span_of(cleaned->refusal));
    }
    /* In the report of a cleaned file, "dropped" is already the key of a list. */
    cli_write_json_findings_as(out, cleaned->findings,
                               cleaned->status == TV_CLEAN_DONE ? "findings_dropped" : "dropped");
    fputs("}\n", out);
}
