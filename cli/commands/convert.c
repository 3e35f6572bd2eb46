/* tiffvet convert: turns a JPEG into a TIFF, or a JPEG-compressed TIFF into a JPEG. */
#include "arguments.h"
#include "cli/io/names.h"
#include "cli/text/complain.h"
#include "decode_job.h"

#include <inttypes.h>

static const cli_flag flags[] = {CLI_JOB_FLAGS};

static bool write_bytes(void *user, tv_span bytes)
{
    return cli_output_write(user, bytes);
}

static void name_omission(void *user, const char *name)
{
    const cli_output *output = user;
    cli_complain("%s: left behind: %s", output->input_name, name);
}

static cli_status convert(cli_job *job)
{
    const cli_arguments *arguments = job->arguments;
    const char *name = arguments->operands[1];
    const tv_format format = tv_identify(job->input.bytes);
    const uint64_t pages = tv_decoder_page_count(job->decoder);
    const char *target = format == TV_FORMAT_TIFF ? "JPEG" : "TIFF";
    if (cli_format_by_name(name) && !cli_is_named_as(name, target))
        return cli_usage_error(arguments->command, "%s becomes a %s, and %s is named as a %s file",
                               job->name, target, name, cli_format_by_name(name));
    /* Only a TIFF needs --page. A JPEG has a main image, and its further images are reported as
     * left behind. */
    if (format == TV_FORMAT_TIFF && pages > 1 && !arguments->values[CLI_PAGE])
        return cli_usage_error(arguments->command,
                               "%s: there are %" PRIu64
                               " pages, and a JPEG holds one: choose it with --page",
                               job->name, pages);
    cli_output output;
    if (!cli_open_output(&output, name, CLI_NAMED, &job->input, job->name))
        return CLI_TROUBLE;
    const bool converted =
        tv_convert(job->decoder, &job->request, write_bytes, name_omission, &output);
    return cli_close_output(&output, converted) ? CLI_OK : CLI_TROUBLE;
}

static cli_status run_convert(const cli_arguments *arguments)
{
    return cli_run_job(arguments, tv_decoder_new, convert);
}

const cli_command cli_convert_command = {
    .name = "convert",
    .usage = "[OPTION]... IN OUT",
    .summary = "turn a JPEG into a TIFF, or a JPEG-compressed TIFF into a JPEG, without loss",
    .details = "What IN holds decides the direction. Resolution, orientation and the ICC profile\n"
               "are carried over, and any other metadata is named on standard error. What cannot\n"
               "be converted without loss is refused.\n\n" CLI_JOB_EXIT_STATUS,
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .min_operands = 2,
    .max_operands = 2,
    .reads_images = true,
    .max_memory = TV_DECODE_MAX_MEMORY,
    .run = run_convert,
};
