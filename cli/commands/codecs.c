/* tiffvet codecs. docs/codecs.md is made from its JSON. */
#include "cli/command.h"
#include "cli/text/escape.h"

enum { JSON };

static const cli_flag flags[] = {
    [JSON] = {"json", 0, NULL, "print a line of JSON for each codec"},
};

static const char *json_boolean(bool value)
{
    return value ? "true" : "false";
}

static void print_json(const tv_tiff_codec *codec, bool is_available)
{
    printf("{\"compression\":%u,\"name\":", codec->compression);
    cli_write_json_string(stdout, cli_span_of(codec->name));
    printf(",\"verified\":%s,\"library\":", json_boolean(is_available));
    if (codec->library)
        cli_write_json_string(stdout, cli_span_of(codec->library));
    else
        fputs("null", stdout);
    printf(",\"bilevel_only\":%s,\"predictor\":%s}\n", json_boolean(codec->bilevel_only),
           json_boolean(codec->takes_predictor));
}

static void print_text(const tv_tiff_codec *codec, bool is_available)
{
    printf("%5u  %-26s %s", codec->compression, codec->name,
           is_available ? "verified" : "unverified");
    if (codec->library)
        printf(is_available ? " with %s" : ": this build lacks %s", codec->library);
    if (codec->bilevel_only)
        fputs("; 1-bit samples only", stdout);
    if (codec->takes_predictor)
        fputs("; takes a predictor", stdout);
    putchar('\n');
}

static cli_status run_codecs(const cli_arguments *arguments)
{
    const tv_tiff_codec *codec;
    for (size_t i = 0; (codec = tv_tiff_codec_at(i)); i++) {
        const bool is_available = tv_tiff_codec_is_available(codec, arguments->options.unpacker);
        (arguments->values[JSON] ? print_json : print_text)(codec, is_available);
    }
    return CLI_OK;
}

const cli_command cli_codecs_command = {
    .name = "codecs",
    .usage = "[OPTION]...",
    .summary = "list TIFF's compression schemes, and which this build verifies",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .run = run_codecs,
};
