/* tiffvet dump: prints a file's structure. cli/text/tree.c does the printing. */
#include "cli/io/input.h"
#include "cli/text/complain.h"
#include "cli/text/report.h"
#include "cli/text/tree.h"

enum { JSON, ALL };

static const cli_flag flags[] = {
    [JSON] = {"json", 0, NULL, "print one JSON object, in full as with --all"},
    [ALL] = {"all", 'a', NULL, "do not abbreviate long values and runs of segments"},
};

static const char *input_error(void *user)
{
    cli_input *input = user;
    return cli_input_intact(input) ? NULL : input->error;
}

static cli_status run_dump(const cli_arguments *arguments)
{
    const char *path = arguments->operands[0];
    cli_input input;
    const cli_tree_style style = {.json = arguments->values[JSON] != NULL,
                                  .all = arguments->values[ALL] != NULL,
                                  .color = cli_wants_color(stdout),
                                  .input_error = input_error,
                                  .user = &input};
    if (cli_open_input(&input, path, CLI_OPERAND, arguments->max_stream)) {
        const cli_status status =
            cli_write_tree(stdout, path, input.bytes, &arguments->options, &style);
        if (status == CLI_TROUBLE)
            cli_complain("out of memory");
        if (cli_close_input(&input))
            return status;
    } else if (style.json) {
        cli_write_json_unreadable(stdout, path, input.error);
    }
    cli_complain("%s: %s", path, input.error);
    return CLI_TROUBLE;
}

const cli_command cli_dump_command = {
    .name = "dump",
    .usage = "[OPTION]... FILE",
    .summary = "print a file's structure as a tree, even if it is damaged",
    .details = "FILE may be - for standard input. Compressed data is not read, so this gives no\n"
               "verdict: use check for that. The exit status is 1 if the structure has an error,\n"
               "3 if a limit cut the tree short, 2 for a usage or I/O error, and otherwise 0.",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .min_operands = 1,
    .max_operands = 1,
    .reads_images = true,
    .run = run_dump,
};
