#include "decode_job.h"

#include "arguments.h"
#include "cli/io/memory.h"
#include "cli/text/complain.h"
#include "cli/text/report.h"

tv_recoder *const cli_recoder = tv_recode_jpeg;

void cli_write_job_findings(const cli_job *job)
{
    const cli_report report = {.name = job->name,
                               .input = job->input.bytes,
                               .ctx = tv_decoder_findings(job->decoder),
                               .verdict = tv_decoder_verdict(job->decoder)};
    cli_write_findings(stderr, &report,
                       &(cli_style){.color = cli_wants_color(stderr), .least = TV_WARNING});
}

static cli_status report_refusal(const cli_job *job, const tv_refusal *refusal)
{
    const bool is_invalid = tv_decoder_verdict(job->decoder) == TV_INVALID;
    if (is_invalid || tv_decoder_page_count(job->decoder) == 0)
        cli_write_job_findings(job);
    cli_complain("%s: %s%s", job->name, refusal->message,
                 refusal->kind == TV_REFUSED_LIMIT
                     ? " (see --max-memory, --max-output and the other limits in --help)"
                     : "");
    if (refusal->kind == TV_REFUSED_ARGUMENT)
        return CLI_TROUBLE;
    return is_invalid || refusal->kind == TV_REFUSED_INVALID ? CLI_REJECTED : CLI_UNVERIFIED;
}

cli_status cli_run_job(const cli_arguments *arguments, cli_decoder_maker *make,
                       cli_status (*work)(cli_job *job))
{
    cli_job job = {.arguments = arguments, .name = arguments->operands[0]};
    tv_decode_options_init(&job.request);
    if (!cli_flag_number(arguments, CLI_PAGE, 0, UINT64_MAX, &job.request.page) ||
        !cli_flag_number(arguments, CLI_MAX_OUTPUT, 1, UINT64_MAX, &job.request.max_output))
        return CLI_TROUBLE;
    if (!cli_open_input(&job.input, job.name, CLI_OPERAND, arguments->max_stream)) {
        cli_complain("%s: %s", job.name, job.input.error);
        return CLI_TROUBLE;
    }
    tv_options options = arguments->options;
    options.input_is_private = !job.input.mapping;
    options.allocator = cli_bulk_allocator;
    /* The decoder would copy all of a mapped JPEG anyway, but of a TIFF at most one strip or tile.
     */
    const bool is_jpeg = tv_identify(job.input.bytes) == TV_FORMAT_JPEG;
    const tv_span bytes = is_jpeg ? cli_prefer_private_copy(&job.input, &options) : job.input.bytes;
    job.decoder = make(bytes, &options);
    cli_status status = tv_decoder_refusal(job.decoder) ? CLI_OK : work(&job);
    const tv_refusal *refusal = tv_decoder_refusal(job.decoder);
    if (refusal && status == CLI_OK && !cli_input_intact(&job.input)) {
        cli_complain("%s: %s", job.name, job.input.error);
        status = CLI_TROUBLE;
    }
    if (refusal && status == CLI_OK)
        status = report_refusal(&job, refusal);
    tv_decoder_free(job.decoder);
    cli_close_input(&job.input);
    return status;
}
