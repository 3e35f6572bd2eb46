/* The subcommands that need libjpeg-turbo, in a build without it. */
#include "cli/command.h"
#include "preview.h"

void cli_make_preview(tv_span file, const tv_options *options, uint64_t page, cli_preview *preview)
{
    (void)file;
    (void)options;
    (void)page;
    *preview = (cli_preview){.absence = "this build of tiffvet lacks libjpeg-turbo"};
}

/* clang-format off */
#define UNAVAILABLE(command_name)                                                                  \
    {.name = (command_name), .summary = "(not in this build, which lacks libjpeg-turbo)"}
/* clang-format on */

const cli_command cli_decode_command = UNAVAILABLE("decode");
const cli_command cli_convert_command = UNAVAILABLE("convert");
tv_recoder *const cli_recoder = NULL;
