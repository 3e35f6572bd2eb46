#define _POSIX_C_SOURCE 200809L
#include "html.h"

#include "damage.h"
#include "escape.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAX_PATHS_SHOWN = 5 };

/* Text that is collected in memory, so that it can be escaped once more. */
typedef struct draft {
    FILE *stream;
    char *text;
    size_t size;
} draft;

static bool begin_draft(draft *collected)
{
    *collected = (draft){0};
    collected->stream = open_memstream(&collected->text, &collected->size);
    return collected->stream != NULL;
}

/* Returns the text, which the caller frees, or NULL if memory ran out. */
static char *end_draft(draft *collected)
{
    const bool written = !ferror(collected->stream);
    if (fclose(collected->stream) == 0 && written)
        return collected->text;
    free(collected->text);
    return NULL;
}

/* Ends a draft of JSON, and writes it as a line. In JSON a '<' can only be inside a string, where
 * its escape means the same. */
static bool write_line(FILE *out, draft *line)
{
    char *json = end_draft(line);
    if (!json)
        return false;
    for (const char *at = json; *at; at++) {
        if (*at == '<')
            fputs("\\u003c", out);
        else if (*at != '\n')
            putc(*at, out);
    }
    putc('\n', out);
    free(json);
    return true;
}

/* Returns the name as a terminal would be shown it, which the caller frees, or NULL. */
static char *shown_name(const char *name)
{
    draft shown;
    if (!begin_draft(&shown))
        return NULL;
    cli_write_text(shown.stream, cli_span_of(name));
    return end_draft(&shown);
}

static void write_outline(FILE *out, const tv_finding *finding)
{
    if (finding && finding->region_count > 0)
        fprintf(out,
                ",\"outline\":{\"width\":%" PRIu32 ",\"height\":%" PRIu32 ",\"orientation\":%u}",
                finding->image_width, finding->image_height, finding->orientation);
}

bool cli_write_html_report(FILE *out, const cli_report *report)
{
    cli_report shown = *report;
    char *name = shown_name(report->name);
    draft line;
    const bool begun = name && begin_draft(&line);
    if (begun) {
        shown.name = name;
        fputs("{\"report\":", line.stream);
        cli_write_json_report(line.stream, &shown);
        fprintf(line.stream, ",\"bytes\":%zu", report->input.size);
        const tv_finding *finding = cli_main_finding(report->ctx);
        for (size_t i = 0; i < tv_finding_count(report->ctx); i++)
            if (tv_finding_at(report->ctx, i) == finding)
                fprintf(line.stream, ",\"main\":%zu,\"page\":%" PRIu64, i, finding->page);
        write_outline(line.stream, finding);
        putc('}', line.stream);
    }
    free(name);
    return begun && write_line(out, &line);
}

bool cli_write_html_unchecked(FILE *out, const char *name, const char *outcome, const char *reason)
{
    char *shown = shown_name(name);
    draft line;
    const bool begun = shown && begin_draft(&line);
    if (begun) {
        fputs("{\"report\":", line.stream);
        cli_write_json_unchecked(line.stream, shown, outcome, reason);
        putc('}', line.stream);
    }
    free(shown);
    return begun && write_line(out, &line);
}

/* RFC 4648 section 4. */
static void write_base64(FILE *out, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t start = 0; start < size; start += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (start + i < size ? bytes[start + i] : 0U);
        for (size_t i = 0; i < 4; i++)
            putc(start + i <= size ? digits[group >> (18 - 6 * i) & 63] : '=', out);
    }
}

bool cli_write_html_preview(FILE *out, const cli_preview *preview)
{
    draft line;
    if (!begin_draft(&line))
        return false;
    if (preview->png) {
        fprintf(line.stream,
                "{\"preview\":{\"width\":%" PRIu32 ",\"height\":%" PRIu32
                ",\"orientation\":%u,\"png\":\"",
                preview->width, preview->height, preview->orientation);
        write_base64(line.stream, (const uint8_t *)preview->png, preview->png_size);
        fputs("\"}}", line.stream);
    } else {
        fprintf(line.stream, "{\"beyond_salvage\":%s,\"absence\":",
                preview->is_beyond_salvage ? "true" : "false");
        cli_write_json_string(line.stream, cli_span_of(preview->absence));
        putc('}', line.stream);
    }
    return write_line(out, &line);
}

static bool write_paths(FILE *out, const char *const *paths, size_t count)
{
    fprintf(out, "\"path_count\":%zu,\"paths\":[", count);
    for (size_t i = 0; i < count && i < MAX_PATHS_SHOWN; i++) {
        char *shown = shown_name(paths[i]);
        if (!shown)
            return false;
        fputs(i > 0 ? "," : "", out);
        cli_write_json_string(out, cli_span_of(shown));
        free(shown);
    }
    putc(']', out);
    return true;
}

bool cli_write_html_run(FILE *out, const char *const *paths, size_t path_count, uint64_t left_out,
                        bool can_decode)
{
    draft line;
    if (!begin_draft(&line))
        return false;
    fprintf(line.stream,
            "{\"run\":{\"version\":\"%s\",\"left_out\":%" PRIu64 ",\"can_decode\":%s,\"rules\":{",
            tv_version(), left_out, can_decode ? "true" : "false");
    for (size_t i = 0; i < tv_rule_count(); i++) {
        const tv_rule *rule = tv_rule_at(i);
        fprintf(line.stream, "%s\"%s\":{\"severity\":\"%s\",\"explanation\":", i > 0 ? "," : "",
                rule->id, tv_severity_name(rule->severity));
        cli_write_json_string(line.stream, cli_span_of(rule->explanation));
        putc('}', line.stream);
    }
    fputs("},", line.stream);
    const bool has_paths = write_paths(line.stream, paths, path_count);
    fputs("}}", line.stream);
    return write_line(out, &line) && has_paths;
}
