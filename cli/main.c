/* The program's entry point. It picks the subcommand, and reports a failure to write its output. */
#define _POSIX_C_SOURCE 200809L
#include "cli/commands/arguments.h"
#include "cli/text/complain.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <tiffvet/unpack.h>
#include <unistd.h>

static const cli_command *const commands[] = {
    &cli_check_command,   &cli_dump_command,    &cli_rules_command,
    &cli_codecs_command,  &cli_policy_command,  &cli_decode_command,
    &cli_extract_command, &cli_convert_command, &cli_clean_command};

static void print_help(FILE *out)
{
    fputs("Usage: tiffvet COMMAND [OPTION]... [ARGUMENT]...\n"
          "Says whether an untrusted TIFF or JPEG is what it claims to be.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < CLI_COUNT_OF(commands); i++)
        fprintf(out, "  %-8s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nOptions:\n"
          "  -h, --help     show this help; after a command, show its own\n"
          "      --version  show the version, and which libraries are built in\n\n"
          "Example: tiffvet check photo.jpg scans/\n",
          out);
}

static char sign_of(uint16_t compression)
{
    const tv_tiff_codec *codec = tv_tiff_find_codec(compression);
    return tv_tiff_codec_is_available(codec, tv_standard_unpacker()) ? '+' : '-';
}

/* It keeps to one line, of which the version is the second word. */
static void print_version(void)
{
    printf("tiffvet %s (%clibjpeg-turbo %clibzstd %cliblzma)\n", tv_version(),
           cli_decode_command.run ? '+' : '-', sign_of(TV_COMPRESSION_ZSTANDARD),
           sign_of(TV_COMPRESSION_LZMA));
}

static cli_status run_command(int argc, char **argv)
{
    for (size_t i = 0; i < CLI_COUNT_OF(commands); i++) {
        if (strcmp(argv[0], commands[i]->name) != 0)
            continue;
        if (commands[i]->run)
            return cli_run(commands[i], argc, argv);
        cli_complain("%s needs libjpeg-turbo: install its headers (on Debian, "
                     "libjpeg62-turbo-dev) and build tiffvet again",
                     argv[0]);
        return CLI_TROUBLE;
    }
    if (argv[0][0] == '-')
        return cli_usage_error(NULL, "unknown option '%s'; a command comes first", argv[0]);
    return cli_usage_error(NULL, "unknown command '%s'; to check a file, use 'tiffvet check FILE'",
                           argv[0]);
}

static cli_status dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return CLI_TROUBLE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)
        print_help(stdout);
    else if (strcmp(argv[1], "--version") == 0)
        print_version();
    else
        return run_command(argc - 1, argv + 1);
    return CLI_OK;
}

/* Opens /dev/null in place of any standard stream that is closed. Otherwise a file that we open
 * could take that descriptor, and our messages would be written into it. /dev/null is opened for
 * the opposite direction, so that using the stream still fails. Windows's C library keeps the three
 * descriptors taken by itself. */
static void reserve_standard_streams(void)
{
#ifndef _WIN32
    for (int number = STDIN_FILENO; number <= STDERR_FILENO; number++)
        if (fcntl(number, F_GETFD) < 0)
            open("/dev/null", number == STDIN_FILENO ? O_WRONLY : O_RDONLY);
#endif
}

int main(int argc, char **argv)
{
    reserve_standard_streams();
    /* Write whole lines, so that the messages of parallel processes do not mix. */
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    const cli_status status = dispatch(argc, argv);
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return (int)status;
    cli_complain("standard output: %s", errno ? strerror(errno) : "write error");
    return CLI_TROUBLE;
}
