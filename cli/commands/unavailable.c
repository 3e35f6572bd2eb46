/* The subcommands that need libjpeg-turbo, in a build without it. */
#include "cli/command.h"

#define UNAVAILABLE(command_name)                                                                  \
    {                                                                                              \
        .name = (command_name), .summary = "(not in this build, which lacks libjpeg-turbo)"        \
    }

const cli_command cli_decode_command = UNAVAILABLE("decode");
const cli_command cli_convert_command = UNAVAILABLE("convert");
