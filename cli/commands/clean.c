/* tiffvet clean */
#include "arguments.h"
#include "cli/io/memory.h"
#include "cli/io/output.h"
#include "cli/options/cleaning.h"
#include "cli/text/changes.h"
#include "cli/text/complain.h"
#include "cli/text/report.h"

#include <string.h>

enum { OUTPUT, KEEP, JSON, QUIET };

static const cli_flag flags[] = {
    [OUTPUT] = {"output", 'o', "OUT", "the file to write, or - for standard output"},
    [KEEP] = {"keep", 0, "KIND,...", "keep these kinds of metadata too"},
    [JSON] = {"json", 0, NULL, "report as one line of JSON"},
    [QUIET] = {"quiet", 'q', NULL, "report only a refusal"},
};

static bool parse_kinds(const cli_arguments *arguments, uint64_t *keep)
{
    const char *unknown = cli_parse_kinds(arguments->values[KEEP], keep);
    if (unknown)
        cli_usage_error(arguments->command, "--keep takes any of " CLI_KIND_NAMES "; not '%.*s'",
                        (int)strcspn(unknown, ","), unknown);
    return !unknown;
}

static const tv_cleaned *clean(cli_input *input, tv_options options,
                               const tv_clean_options *request)
{
    const tv_span bytes = cli_prefer_private_copy(input, &options);
    options.allocator = cli_bulk_allocator;
    return tv_clean(bytes, &options, request);
}

static cli_status explain_refusal(const cli_arguments *arguments, const cli_input *input,
                                  const tv_cleaned *cleaned)
{
    const char *name = arguments->operands[0];
    const cli_report report = {
        .name = name, .input = input->bytes, .ctx = cleaned->findings, .verdict = cleaned->verdict};
    if (!arguments->values[JSON]) {
        if (!tv_passes(cleaned->verdict) && !arguments->values[QUIET])
            cli_write_findings(stderr, &report,
                               &(cli_style){.color = cli_wants_color(stderr), .least = TV_WARNING});
        cli_complain("%s: not cleaned: %s%s", name, cleaned->refusal,
                     cleaned->status == TV_CLEAN_LIMIT ? " (see the limits in --help)" : "");
    }
    return cleaned->status == TV_CLEAN_INVALID ? CLI_REJECTED : CLI_UNVERIFIED;
}

static cli_status store(const cli_arguments *arguments, cli_input *input, tv_span file)
{
    cli_output output;
    if (!cli_open_output(&output, arguments->values[OUTPUT], CLI_NAMED, input,
                         arguments->operands[0]))
        return CLI_TROUBLE;
    cli_output_write(&output, file);
    return cli_close_output(&output, true) ? CLI_OK : CLI_TROUBLE;
}

static cli_status finish(const cli_arguments *arguments, cli_input *input,
                         const tv_cleaned *cleaned)
{
    const char *name = arguments->operands[0];
    if (!cleaned || !cli_input_intact(input)) {
        cli_complain("%s: %s", name, cleaned ? input->error : "out of memory");
        return CLI_TROUBLE;
    }
    const cli_status status = cleaned->status == TV_CLEAN_DONE
                                  ? store(arguments, input, cleaned->file)
                                  : explain_refusal(arguments, input, cleaned);
    FILE *report = strcmp(arguments->values[OUTPUT], "-") == 0 ? stderr : stdout;
    if (arguments->values[JSON] && status != CLI_TROUBLE)
        cli_write_json_changes(report, name, tv_identify(input->bytes), cleaned);
    else if (status == CLI_OK && !arguments->values[QUIET])
        cli_write_changes(report, name, cleaned);
    return status;
}

static cli_status run_clean(const cli_arguments *arguments)
{
    const char *name = arguments->operands[0];
    tv_clean_options request;
    tv_clean_options_init(&request);
    request.recoder = cli_recoder;
    if (!arguments->values[OUTPUT])
        return cli_usage_error(arguments->command, "name the output with -o OUT, or -o -");
    if (!parse_kinds(arguments, &request.keep))
        return CLI_TROUBLE;
    cli_input input;
    if (!cli_open_input(&input, name, CLI_OPERAND, arguments->max_stream)) {
        cli_complain("%s: %s", name, input.error);
        return CLI_TROUBLE;
    }
    const tv_cleaned *cleaned = clean(&input, arguments->options, &request);
    const cli_status status = finish(arguments, &input, cleaned);
    tv_cleaned_free(cleaned);
    cli_close_input(&input);
    return status;
}

const cli_command cli_clean_command = {
    .name = "clean",
    .usage = "[OPTION]... IN -o OUT",
    .summary = "rewrite a file as a valid one that holds the same picture and nothing else",
    .details =
        "OUT has the format and the samples of IN, with its orientation, resolution and\n"
        "colours. All else is dropped, unless --keep names its kind. What was dropped or\n"
        "mended is listed on standard output, or on standard error if OUT is -.\n\n"
        "Kinds: " CLI_KIND_NAMES ".\n\n"
        "Exit status: 0 if OUT was written; 1 if IN is invalid; 2 for a usage or I/O error;\n"
        "3 if IN is unverified, reaches a limit, or cannot be made valid without loss.",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .min_operands = 1,
    .max_operands = 1,
    .reads_images = true,
    .max_memory = CLI_CLEAN_MAX_MEMORY,
    .run = run_clean,
};
