/* Any file: what `check` and `dump` print for it, as text and as JSON. Its last bytes also serve as
 * its name. */
#define _POSIX_C_SOURCE 200809L
#include "../support/harness.h"
#include "../support/text.h"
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
    return 0;
}
