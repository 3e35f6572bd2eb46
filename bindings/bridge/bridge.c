#define _POSIX_C_SOURCE 200809L
#include "bridge.h"

#include "cli/io/names.h"
#include "cli/text/changes.h"
#include "cli/text/escape.h"
#include "cli/text/report.h"
#include "cli/text/tree.h"
#include "request.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <tiffvet/decode.h>

/* One call. Each function that takes it writes the rest of the JSON object but for the closing
 * brace, and returns false if memory ran out. */
typedef struct job {
    bridge_request request;
    tv_span input;
    tv_recoder *recoder;
    bridge_answer *answer;
    FILE *out;
} job;

static void write_member(FILE *out, const char *key, const char *value)
{
    fprintf(out, "\"%s\":", key);
    cli_write_json_string(out, cli_span_of(value));
}

/* A stream in memory that cannot grow loses text, and neither glibc nor musl then sets its error
 * flag. So errno is cleared here, once the library has finished, and is tested at the end. */
static void begin_report(FILE *out, bool passes)
{
    errno = 0;
    fprintf(out, "\"passes\":%s,\"report\":", passes ? "true" : "false");
}

static void write_details(FILE *out, const tv_context *ctx)
{
    fputs(",\"details\":[", out);
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        fprintf(out, "%s{\"length\":%" PRIu64 ",", i > 0 ? "," : "", finding->length);
        write_member(out, "clause", finding->rule->clause);
        putc(',', out);
        write_member(out, "explanation", finding->rule->explanation);
        putc('}', out);
    }
    putc(']', out);
}

static bool check(const job *call)
{
    const bridge_request *request = &call->request;
    tv_options options = request->arguments.options;
    options.claimed_format = cli_claimed_format(request->name);
    tv_context *ctx = tv_context_new(call->input, &options);
    if (!ctx)
        return false;
    const tv_verdict verdict = request->deep ? tv_check_deep(ctx) : tv_check(ctx);
    begin_report(call->out, cli_status_of(verdict, request->strict) == CLI_OK);
    cli_write_json_report(call->out,
                          &(cli_report){request->name, call->input, ctx, verdict, options.quick});
    if (request->operation == BRIDGE_EXPLAIN)
        write_details(call->out, ctx);
    tv_context_free(ctx);
    return true;
}

static bool clean(const job *call)
{
    tv_clean_options wanted;
    tv_clean_options_init(&wanted);
    wanted.keep = call->request.keep;
    wanted.recoder = call->recoder;
    const tv_cleaned *cleaned = tv_clean(call->input, &call->request.arguments.options, &wanted);
    if (!cleaned)
        return false;
    call->answer->cleaned = cleaned;
    call->answer->file = cleaned->file;
    begin_report(call->out, cleaned->status == TV_CLEAN_DONE);
    cli_write_json_changes(call->out, call->request.name, tv_identify(call->input), cleaned);
    return true;
}

static bool dump(const job *call)
{
    begin_report(call->out, false); /* a dump gives no verdict */
    return cli_write_tree(call->out, call->request.name, call->input,
                          &call->request.arguments.options,
                          &(cli_tree_style){.json = true}) != CLI_TROUBLE;
}

static bool describe_build(const job *call)
{
    static const uint16_t optional_codecs[] = {TV_COMPRESSION_ZSTANDARD, TV_COMPRESSION_LZMA};
    FILE *out = call->out;
    begin_report(out, true);
    fprintf(out, "{\"version\":\"%s\",\"libraries\":{\"libjpeg-turbo\":%s", tv_version(),
            call->recoder ? "true" : "false");
    for (size_t i = 0; i < CLI_COUNT_OF(optional_codecs); i++) {
        const tv_tiff_codec *codec = tv_tiff_find_codec(optional_codecs[i]);
        const bool is_available =
            tv_tiff_codec_is_available(codec, call->request.arguments.options.unpacker);
        fprintf(out, ",\"%s\":%s", codec->library, is_available ? "true" : "false");
    }
    fputs("},\"policies\":{", out);
    for (size_t i = 0; tv_policy_at(i); i++) {
        fputs(i > 0 ? "," : "", out);
        write_member(out, tv_policy_at(i)->name, tv_policy_at(i)->summary);
    }
    fputs("}}", out);
    return true;
}

static bool describe_misuse(const job *call)
{
    errno = 0;
    write_member(call->out, "misuse", call->request.misuse);
    putc(',', call->out);
    write_member(call->out, "message", call->request.message);
    return true;
}

static bool write_answer(job *call)
{
    static bool (*const operations[])(const job *) = {[BRIDGE_CHECK] = check,
                                                      [BRIDGE_EXPLAIN] = check,
                                                      [BRIDGE_CLEAN] = clean,
                                                      [BRIDGE_DUMP] = dump,
                                                      [BRIDGE_ABOUT] = describe_build};
    call->out = open_memstream(&call->answer->json, &call->answer->json_size);
    if (!call->out)
        return false;
    putc('{', call->out);
    const bool is_done =
        call->request.misuse ? describe_misuse(call) : operations[call->request.operation](call);
    putc('}', call->out);
    const bool is_written = !ferror(call->out);
    return fclose(call->out) == 0 && errno != ENOMEM && is_done && is_written && call->answer->json;
}

bridge_answer *bridge_call(const char *request, size_t request_size, const uint8_t *data,
                           size_t size, bool is_private, const tv_unpacker *unpacker,
                           tv_recoder *recoder)
{
    job call = {.input = {data, size}, .recoder = recoder};
    const bool is_read = bridge_read_request(&call.request, request, request_size);
    call.request.arguments.options.input_is_private = is_private;
    call.request.arguments.options.unpacker = unpacker;
    call.answer = calloc(1, sizeof *call.answer);
    const bool is_answered = is_read && call.answer && write_answer(&call);
    bridge_free_request(&call.request);
    if (is_answered)
        return call.answer;
    bridge_free(call.answer);
    return NULL;
}

void bridge_free(bridge_answer *answer)
{
    if (!answer)
        return;
    tv_cleaned_free(answer->cleaned);
    free(answer->json);
    free(answer);
}
