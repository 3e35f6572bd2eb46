/* tiffvet decode: writes a page's pixels as a Netpbm file, or as raw samples. */
#include "arguments.h"
#include "cli/io/names.h"
#include "cli/io/netpbm.h"
#include "cli/text/complain.h"
#include "decode_job.h"

#include <stdlib.h>

enum { OUTPUT = CLI_JOB_FLAG_COUNT, RAW };
enum { BAND_SIZE = 128 << 10 };

static const cli_flag flags[] = {
    CLI_JOB_FLAGS,
    [OUTPUT] = {"output", 'o', "OUT", "the file to write, or - for standard output"},
    [RAW] = {"raw", 0, NULL, "the stored samples, with no header or colour conversion"},
};

static bool write_image(const cli_job *job, const tv_image *image, tv_buffer band,
                        cli_output *output)
{
    const bool raw = job->request.raw;
    if (!raw && !cli_write_netpbm_header(output, image->width, image->height,
                                         image->samples_per_pixel, image->max_value))
        return false;
    const uint32_t band_rows = (uint32_t)(band.size / image->row_size);
    for (uint32_t left = image->height; left > 0;) {
        const uint32_t rows = left < band_rows ? left : band_rows;
        const size_t size = rows * image->row_size;
        if (!tv_decode_read(job->decoder, rows, band))
            return false;
        if (!raw && image->bits_per_sample == 16)
            cli_order_for_netpbm(band.data, size);
        if (!cli_output_write(output, (tv_span){band.data, size}))
            return false;
        left -= rows;
    }
    return true;
}

static cli_status decode(cli_job *job)
{
    job->request.raw = job->arguments->values[RAW] != NULL;
    const tv_image *image = tv_decode_begin(job->decoder, &job->request);
    if (!image)
        return CLI_OK; /* cli_run_job reports the refusal, and sets the status from it */
    tv_buffer band = {.size = image->row_size > BAND_SIZE ? image->row_size : BAND_SIZE};
    band.data = malloc(band.size);
    cli_output output;
    bool closed = false;
    if (!band.data)
        cli_complain("out of memory");
    else if (cli_open_output(&output, job->arguments->values[OUTPUT], CLI_NAMED, &job->input,
                             job->name))
        closed = cli_close_output(&output, write_image(job, image, band, &output));
    free(band.data);
    return closed ? CLI_OK : CLI_TROUBLE;
}

static cli_status run_decode(const cli_arguments *arguments)
{
    const char *name = arguments->values[OUTPUT];
    if (!name)
        return cli_usage_error(arguments->command, "decode needs -o OUT");
    if (cli_format_by_name(name) && !cli_is_named_as(name, "Netpbm"))
        return cli_usage_error(
            arguments->command,
            "decode writes PGM, PPM, PAM or raw samples, and %s is named as a %s file", name,
            cli_format_by_name(name));
    return cli_run_job(arguments, decode);
}

const cli_command cli_decode_command = {
    .name = "decode",
    .usage = "[OPTION]... FILE -o OUT",
    .summary = "check a file, and write its pixels as PGM, PPM or PAM",
    .details = "Grey is written as PGM, colour as PPM, and either with alpha as PAM.\n"
               "Raw samples are interleaved, at full resolution and in the host's byte order,\n"
               "with each row padded to a byte.\n\n" CLI_JOB_EXIT_STATUS,
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .min_operands = 1,
    .max_operands = 1,
    .reads_images = true,
    .max_memory = TV_DECODE_MAX_MEMORY,
    .run = run_decode,
};
