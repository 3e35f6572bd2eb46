/* tiffvet decode: writes a page's pixels as a Netpbm, TIFF or PNG file, or as raw samples. */
#include "arguments.h"
#include "cli/io/names.h"
#include "cli/io/png_writer.h"
#include "cli/text/complain.h"
#include "decode_job.h"
#include "decode_losses.h"
#include "decode_rows.h"

enum { OUTPUT = CLI_JOB_FLAG_COUNT, RAW, SALVAGE };

static const cli_flag flags[] = {
    CLI_JOB_FLAGS,
    [OUTPUT] = {"output", 'o', "OUT", "the file to write, or - for standard output"},
    [RAW] = {"raw", 0, NULL, "the stored samples, with no header or colour conversion"},
    [SALVAGE] = {"salvage", 0, NULL, "write what is sound in an invalid file, and list the rest"},
};

static cli_row_format choose_format(const cli_arguments *arguments)
{
    const char *name = arguments->values[OUTPUT];
    if (arguments->values[RAW])
        return CLI_RAW;
    if (cli_is_named_as(name, "TIFF"))
        return CLI_TIFF;
    return cli_is_named_as(name, "PNG") ? CLI_PNG : CLI_NETPBM;
}

static cli_status decode(cli_job *job)
{
    const cli_row_format format = choose_format(job->arguments);
    job->request.raw = format == CLI_RAW;
    const tv_image *image = tv_decode_begin(job->decoder, &job->request);
    if (!image)
        return CLI_OK; /* cli_run_job reports the refusal, and sets the status from it */
    cli_output output;
    if (!cli_open_output(&output, job->arguments->values[OUTPUT], CLI_NAMED, &job->input,
                         job->name))
        return CLI_TROUBLE;
    const bool written = cli_write_rows(job->decoder, image, format, &output);
    if (!cli_close_output(&output, written))
        return CLI_TROUBLE;
    if (!written)
        return tv_decoder_refusal(job->decoder) ? CLI_OK : CLI_TROUBLE;
    if (tv_decoder_verdict(job->decoder) != TV_INVALID)
        return CLI_OK;
    cli_write_job_findings(job);
    cli_list_losses(job, image);
    return CLI_REJECTED;
}

static cli_status run_decode(const cli_arguments *arguments)
{
    const char *name = arguments->values[OUTPUT];
    if (!name)
        return cli_usage_error(arguments->command, "decode needs -o OUT");
    const cli_row_format format = choose_format(arguments);
    if ((format == CLI_RAW || format == CLI_NETPBM) && cli_format_by_name(name) &&
        !cli_is_named_as(name, "Netpbm"))
        return cli_usage_error(arguments->command, "%s, and %s is named as a %s file",
                               format == CLI_RAW ? "--raw writes samples with no header"
                                                 : "decode writes PNG, TIFF, PGM, PPM or PAM",
                               name, cli_format_by_name(name));
    if (format == CLI_PNG && !cli_has_png) {
        cli_complain("writing PNG needs libpng: install its headers (on Debian, libpng-dev) and "
                     "build again, or name the output .tif");
        return CLI_TROUBLE;
    }
    return cli_run_job(
        arguments, arguments->values[SALVAGE] ? tv_decoder_new_salvaging : tv_decoder_new, decode);
}

const cli_command cli_decode_command = {
    .name = "decode",
    .usage = "[OPTION]... FILE -o OUT",
    .summary = "check a file, and write its pixels as PNG, TIFF or Netpbm",
    .details = "OUT is PNG if its name ends in .png, and TIFF if it ends in .tif or .tiff.\n"
               "Otherwise grey is written as PGM, colour as PPM, and either with alpha as PAM.\n"
               "Raw samples are interleaved, at full resolution and in the host's byte order,\n"
               "with each row padded to a byte.\n\n"
               "With --salvage, what is lost is filled with grey and listed on standard error.\n"
               "If nothing is sound, nothing is written.\n\n" CLI_JOB_EXIT_STATUS,
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .min_operands = 1,
    .max_operands = 1,
    .reads_images = true,
    .max_memory = TV_DECODE_MAX_MEMORY,
    .run = run_decode,
};
