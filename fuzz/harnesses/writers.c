/* Any file: what `check` and `dump` print for it, as text, JSON, CSV and the data of the web page.
 * Its last bytes also serve as its name. */
#define _POSIX_C_SOURCE 200809L
#include "../support/harness.h"
#include "../support/text.h"
#include "cli/text/csv.h"
#include "cli/text/html.h"
#include "cli/text/report.h"
#include "cli/text/tree.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 12 };

typedef enum writer { CHECK_TEXT, CHECK_JSON, UNREADABLE_JSON, DUMP_TEXT, DUMP_JSON } writer;

static void write_check(FILE *out, fuzz_run *run, const char *name, bool json, bool color)
{
    run->options.quick = fuzz_choose(&run->choices, 2);
    run->ctx = tv_context_new(run->input, &run->options);
    const cli_report report = {name, run->input, run->ctx, tv_check(run->ctx), run->options.quick};
    const cli_style style = {.color = color,
                             .excerpts = fuzz_choose(&run->choices, 2),
                             .least = (tv_severity)fuzz_choose(&run->choices, TV_ERROR + 1)};
    if (json) {
        cli_write_json_report(out, &report);
    } else {
        cli_write_findings(out, &report, &style);
        cli_write_verdict(out, &report, &style);
    }
}

static void exercise(tv_span input, const char *name, writer which)
{
    fuzz_run run;
    fuzz_prepare(&run, input);
    if (fuzz_choose(&run.choices, 8) == 0) {
        run.heap.refuse_from = fuzz_choose(&run.choices, 8);
        run.heap.refuse_to = UINT64_MAX;
    }
    const bool json = which != CHECK_TEXT && which != DUMP_TEXT;
    const bool color = !json && fuzz_choose(&run.choices, 8) == 0;
    const cli_tree_style style = {
        .json = json, .all = fuzz_choose(&run.choices, 2), .color = color};

    char *printed = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&printed, &size);
    REQUIRE(out);
    bool silent = false;
    if (which == UNREADABLE_JSON)
        cli_write_json_unreadable(out, name, name);
    else if (which == DUMP_TEXT || which == DUMP_JSON)
        silent = cli_write_tree(out, name, input, &run.options, &style) == CLI_TROUBLE;
    else
        write_check(out, &run, name, json, color);
    REQUIRE(fclose(out) == 0);

    const tv_span text = {(const uint8_t *)printed, size};
    if (silent)
        REQUIRE(size == 0 && run.heap.refused);
    else if (json)
        REQUIRE(fuzz_is_json_line(text));
    else
        REQUIRE(color || fuzz_is_plain_text(text));
    free(printed);
    fuzz_end(&run);
}

typedef enum table_part {
    CSV_ROW,
    CSV_SKIPPED,
    PAGE_FILE,
    PAGE_SKIPPED,
    PAGE_PREVIEW,
    PAGE_ABSENCE
} table_part;

static void write_table_part(FILE *out, const cli_report *report, table_part which)
{
    char bytes[NAME_SIZE + 1];
    snprintf(bytes, sizeof bytes, "%s", report->name);
    cli_preview preview = {.png = which == PAGE_PREVIEW ? bytes : NULL, .png_size = strlen(bytes)};
    memcpy(preview.absence, bytes, preview.png_size);
    if (which == CSV_ROW)
        cli_write_csv_report(out, report);
    else if (which == CSV_SKIPPED)
        cli_write_csv_unchecked(out, report->name, "skipped", report->name);
    else if (which == PAGE_FILE)
        REQUIRE(cli_write_html_report(out, report));
    else if (which == PAGE_SKIPPED)
        REQUIRE(cli_write_html_unchecked(out, report->name, "skipped", report->name));
    else
        REQUIRE(cli_write_html_preview(out, &preview));
}

/* What --csv and --html write. */
static void exercise_tables(tv_span input, const char *name)
{
    enum { CSV_COLUMNS = 16 };
    fuzz_run run;
    fuzz_prepare(&run, input);
    run.options.claimed_format = (tv_format)fuzz_choose(&run.choices, TV_FORMAT_JPEG + 1);
    run.ctx = tv_context_new(run.input, &run.options);
    const cli_report report = {
        .name = name, .input = run.input, .ctx = run.ctx, .verdict = tv_check(run.ctx)};
    for (int which = CSV_ROW; which <= PAGE_ABSENCE; which++) {
        char *printed = NULL;
        size_t size = 0;
        FILE *out = open_memstream(&printed, &size);
        REQUIRE(out);
        write_table_part(out, &report, (table_part)which);
        REQUIRE(fclose(out) == 0);
        const tv_span text = {(const uint8_t *)printed, size};
        if (which <= CSV_SKIPPED)
            REQUIRE(fuzz_is_safe_csv_row(text, CSV_COLUMNS));
        else
            REQUIRE(fuzz_is_json_line(text) && !memchr(printed, '<', size));
        free(printed);
    }
    fuzz_end(&run);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const writer often[] = {CHECK_TEXT, CHECK_JSON, UNREADABLE_JSON, DUMP_TEXT,
                                   DUMP_JSON,  DUMP_TEXT,  DUMP_JSON};
    const tv_span input = {data, size};
    char name[NAME_SIZE + 1] = "";
    const size_t length = size < NAME_SIZE ? size : NAME_SIZE;
    if (length > 0)
        memcpy(name, data + size - length, length);
    if (!fuzz_every_variation)
        exercise(input, name, often[fuzz_hash(input) % FUZZ_COUNT_OF(often)]);
    for (int which = CHECK_TEXT; fuzz_every_variation && which <= DUMP_JSON; which++)
        exercise(input, name, (writer)which);
    if (fuzz_every_variation || fuzz_hash(input) % 3 == 0)
        exercise_tables(input, name);
    return 0;
}
