#define _POSIX_C_SOURCE 200809L
#include "commands.h"

#include "../support/text.h"
#include "cli/commands/extract_sound.h"
#include "cli/text/changes.h"
#include "cli/text/report.h"
#include "cli/text/tree.h"
#include "meter.h"

#include <stdlib.h>
#include <tiffvet/decode.h>

/* The command counts each file that it extracts as FILE_COST bytes more than its size. */
enum { MAX_OUTPUT = 1 << 18, FILE_COST = 4096 };

typedef struct job {
    fuzz_run *run;
    void (*between)(void);
    tv_context *judge; /* set while an invalid file is being salvaged */
    cli_finder finder;
    uint64_t parts, parts_size;
    bool writing;
    tv_buffer converted;
} job;

const char *fuzz_command_name(fuzz_command command)
{
    static const char *const names[FUZZ_COMMAND_COUNT] = {[FUZZ_CHECK] = "check",
                                                          [FUZZ_CHECK_JSON] = "check --json",
                                                          [FUZZ_CHECK_DEEP] = "check --deep",
                                                          [FUZZ_DUMP] = "dump",
                                                          [FUZZ_DUMP_ALL] = "dump --all",
                                                          [FUZZ_DUMP_JSON] = "dump --json",
                                                          [FUZZ_EXTRACT] = "extract",
                                                          [FUZZ_DECODE] = "decode",
                                                          [FUZZ_DECODE_RAW] = "decode --raw",
                                                          [FUZZ_CONVERT] = "convert",
                                                          [FUZZ_CLEAN] = "clean"};
    return names[command];
}

static void pause_job(const job *current)
{
    if (current->between)
        current->between();
}

static void check(const job *current, FILE *out, fuzz_command command)
{
    const fuzz_run *run = current->run;
    tv_context *ctx = tv_context_new(run->input, &run->options);
    const cli_report report = {.name = "input",
                               .input = run->input,
                               .ctx = ctx,
                               .verdict =
                                   command == FUZZ_CHECK_DEEP ? tv_check_deep(ctx) : tv_check(ctx)};
    pause_job(current);
    if (command == FUZZ_CHECK_JSON)
        cli_write_json_report(out, &report);
    else
        cli_write_findings(out, &report, &(cli_style){.excerpts = true});
    tv_context_free(ctx);
}

static void clean(job *current, FILE *out, bool json)
{
    fuzz_run *run = current->run;
    tv_clean_options request;
    tv_clean_options_init(&request);
    request.keep = fuzz_choose(&run->choices, 2) ? TV_KEEP_ALL : 0;
    request.recoder = tv_recode_jpeg;
    const tv_cleaned *cleaned = tv_clean(run->input, &run->options, &request);
    REQUIRE(cleaned);
    pause_job(current);
    if (json)
        cli_write_json_changes(out, "input", tv_identify(run->input), cleaned);
    else
        cli_write_changes(out, "input", cleaned);
    if (cleaned->status == TV_CLEAN_DONE)
        current->converted = fuzz_copy(cleaned->file);
    tv_cleaned_free(cleaned);
}

static void print(job *current, fuzz_command command)
{
    const cli_tree_style style = {
        .json = command == FUZZ_CHECK_JSON || command == FUZZ_DUMP_JSON ||
                (command == FUZZ_CLEAN && fuzz_choose(&current->run->choices, 2)),
        .all = command == FUZZ_DUMP_ALL};
    char *printed = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&printed, &size);
    REQUIRE(out);
    if (command < FUZZ_DUMP)
        check(current, out, command);
    else if (command == FUZZ_CLEAN)
        clean(current, out, style.json);
    else
        cli_write_tree(out, "input", current->run->input, &current->run->options, &style);
    REQUIRE(fclose(out) == 0);
    const tv_span text = {(const uint8_t *)printed, size};
    REQUIRE(style.json ? fuzz_is_json_line(text) : fuzz_is_plain_text(text));
    /* The writers have limits of their own on how much they print. */
    fuzz_meter.output += size;
    free(printed);
}

/* This stands in for cli/io/output.c. It reads every byte, so that a sanitizer sees each one. */
bool cli_output_write(cli_output *output, tv_span bytes)
{
    (void)output;
    (void)fuzz_hash(bytes);
    fuzz_meter.bytes += bytes.size;
    return true;
}

static bool visit(void *user, const tv_node *node)
{
    job *current = user;
    cli_part part;
    pause_job(current);
    for (unsigned i = 0; i < CLI_PARTS_IN_NODE; i++) {
        if (!cli_find_part(&current->finder, node, i, &part))
            continue;
        if (current->judge &&
            !(cli_is_picture(&part) && cli_is_sound_picture(current->judge, node, &part)))
            continue;
        fuzz_text(current->run, part.name);
        if (!current->writing) {
            current->parts++;
            current->parts_size += part.size + FILE_COST;
        } else if (current->parts > 0) {
            current->parts--;
            cli_write_part(NULL, &part);
        }
    }
    return true;
}

/* As with --salvage, each walk of an invalid file judges its pictures in a new context. */
static void walk_again(job *current, bool is_invalid)
{
    const fuzz_run *run = current->run;
    tv_context *ctx = tv_context_new(run->input, &run->options);
    current->finder = (cli_finder){0};
    current->judge = is_invalid ? tv_context_new(run->input, &run->options) : NULL;
    tv_walk_structure(ctx, visit, current);
    tv_context_free(current->judge);
    tv_context_free(ctx);
}

/* One walk checks the file and measures its parts, and the last writes them. */
static void extract(job *current)
{
    const fuzz_run *run = current->run;
    tv_context *ctx = tv_context_new(run->input, &run->options);
    const bool is_invalid = tv_walk(ctx, visit, current) == TV_INVALID;
    const bool accepted = is_invalid || !tv_reached_limit(ctx);
    tv_context_free(ctx);
    if (is_invalid) {
        current->parts = current->parts_size = 0;
        walk_again(current, true);
    }
    if (!accepted || current->parts_size > MAX_OUTPUT)
        return;
    fuzz_meter.output += current->parts_size;
    current->writing = true;
    walk_again(current, is_invalid);
}

static void read_rows(const job *current, tv_decoder *decoder, const tv_decode_options *request)
{
    const tv_image *image = tv_decode_begin(decoder, request);
    if (!image)
        return;
    const tv_buffer row = fuzz_buffer(image->row_size);
    for (uint32_t y = 0; y < image->height && tv_decode_read(decoder, 1, row); y++)
        pause_job(current);
    free(row.data);
}

static bool keep_converted(void *user, tv_span bytes)
{
    job *current = user;
    REQUIRE(!current->converted.data);
    current->converted = fuzz_copy(bytes);
    return true;
}

static void note_omission(void *user, const char *name)
{
    const job *current = user;
    fuzz_text(current->run, name);
    pause_job(current);
}

static void decode(job *current, fuzz_command command)
{
    fuzz_run *run = current->run;
    /* On a file that is not invalid, this does all that tv_decoder_new does. */
    tv_decoder *decoder = tv_decoder_new_salvaging(run->input, &run->options);
    const uint64_t pages = tv_decoder_page_count(decoder);
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.max_output = MAX_OUTPUT;
    request.raw = command == FUZZ_DECODE_RAW;
    request.page = fuzz_choose(&run->choices, pages ? pages : 1);
    pause_job(current);
    if (command == FUZZ_CONVERT)
        tv_convert(decoder, &request, keep_converted, note_omission, current);
    else
        read_rows(current, decoder, &request);
    if (tv_decoder_refusal(decoder))
        fuzz_text(run, tv_decoder_refusal(decoder)->message);
    tv_decoder_free(decoder);
}

tv_buffer fuzz_run_command(fuzz_run *run, fuzz_command command, void (*between)(void))
{
    job current = {.run = run, .between = between};
    if (command < FUZZ_EXTRACT || command == FUZZ_CLEAN)
        print(&current, command);
    else if (command == FUZZ_EXTRACT)
        extract(&current);
    else
        decode(&current, command);
    return current.converted;
}
