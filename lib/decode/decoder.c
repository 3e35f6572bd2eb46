/* The life of a decoder: the check that opens it, its pages, its requests and its refusals. */
#include "core/options.h"
#include "decode/pixels.h"

#include <stdarg.h>
#include <stdio.h>

static const uint64_t base_output = UINT64_C(256) << 20;
static const uint64_t output_per_byte = 1024; /* about the most that Deflate can give */

/* A request follows a check, and the two together are to end in the time that SECURITY.md gives. So
 * it gets half the base allowance of a check. What each byte of the input adds is enough to read
 * every segment a few times, and so it is added to the caller's own max_work too. */
static const uint64_t base_work = 300000000;
static const uint64_t work_per_byte = 300;

/* No release has had a smaller tv_decode_options. */
static const size_t first_request_size = offsetof(tv_decode_options, max_output) + sizeof(uint64_t);

void tv_record_refusal(tv_decoder *decoder, tv_refusal_kind kind, const char *format, ...)
{
    if (decoder->refusal.message)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(decoder->message, sizeof decoder->message, format, arguments);
    va_end(arguments);
    decoder->refusal = (tv_refusal){kind, decoder->message};
}

static bool is_limit(const tv_finding *finding)
{
    return finding->severity != TV_ERROR && tv_rule_matches(finding->rule, "limit");
}

/* Such data is never decoded on the strength of tv_check, so it need not hold up other pages. */
static bool is_unchecked_codec(const tv_finding *finding)
{
    return tv_rule_matches(finding->rule, "tiff.codec.unsupported") ||
           tv_rule_matches(finding->rule, "tiff.old-jpeg.pieces");
}

static int gravity(const tv_finding *finding)
{
    if (finding->severity == TV_ERROR)
        return 5;
    if (finding->unverified)
        return is_limit(finding) ? 4 : is_unchecked_codec(finding) ? 2 : 3;
    return finding->severity == TV_WARNING;
}

static const tv_finding *worst_finding(const tv_context *ctx)
{
    const tv_finding *worst = tv_finding_at(ctx, 0);
    for (size_t i = 1; i < tv_finding_count(ctx); i++)
        if (gravity(tv_finding_at(ctx, i)) > gravity(worst))
            worst = tv_finding_at(ctx, i);
    return worst;
}

void tv_record_worst_finding(tv_decoder *decoder, tv_refusal_kind kind, const char *what,
                             const tv_context *ctx)
{
    const tv_finding *worst = worst_finding(ctx);
    if (worst)
        tv_record_refusal(decoder, is_limit(worst) ? TV_REFUSED_LIMIT : kind, "%s: %s [%s]", what,
                          worst->message, worst->rule->id);
    else
        tv_record_refusal(decoder, kind, "%s", what);
}

const tv_refusal *tv_decoder_refusal(const tv_decoder *decoder)
{
    static const tv_refusal no_decoder = {
        TV_REFUSED_LIMIT, "there is no decoder: memory ran out, or see tv_options_problem"};
    if (!decoder)
        return &no_decoder;
    return decoder->refusal.message ? &decoder->refusal : NULL;
}

/* The gate. Past it, every segment in a codec that the checker knows has been verified. */
static bool admit(tv_decoder *decoder)
{
    const tv_context *ctx = decoder->findings;
    if (decoder->verdict == TV_INVALID)
        return tv_refuse_for_finding(decoder, TV_REFUSED_INVALID, "the file is invalid", ctx);
    if (decoder->verdict != TV_UNVERIFIED)
        return true;
    const tv_finding *worst = worst_finding(ctx);
    if (!worst || !is_unchecked_codec(worst))
        return tv_refuse_for_finding(decoder, TV_REFUSED_UNSUPPORTED, "the file is unverified",
                                     ctx);
    if (tv_findings_dropped(ctx) > 0)
        return tv_refuse(decoder, TV_REFUSED_LIMIT,
                         "the file is unverified, and the limit on findings hides the extent");
    return true;
}

typedef struct page_list {
    uint64_t *offsets;
    uint64_t count, capacity;
} page_list;

static bool note_page(void *user, const tv_tiff_ifd *ifd)
{
    page_list *list = user;
    if (ifd->kind != TV_IFD_IMAGE)
        return true;
    if (list->count < list->capacity)
        list->offsets[list->count] = ifd->offset;
    list->count++;
    return true;
}

static bool walk_pages(tv_decoder *decoder, page_list *list)
{
    tv_context *ctx = tv_metered_context(decoder, decoder->file);
    const bool walked = (ctx && tv_tiff_parse_header(ctx, decoder->file, &decoder->tiff) &&
                         tv_tiff_walk(ctx, &decoder->tiff, note_page, list) && list->count > 0) ||
                        tv_refuse_for_finding(decoder, TV_REFUSED_INVALID, "no page is found", ctx);
    tv_context_free(ctx);
    return walked && !tv_decoder_refusal(decoder);
}

static uint64_t find_pages(tv_decoder *decoder)
{
    if (decoder->is_jpeg)
        return 1;
    page_list list = {0};
    if (!walk_pages(decoder, &list))
        return 0;
    decoder->pages = tv_pool_take(&decoder->file_pool, list.count, sizeof *decoder->pages);
    list = (page_list){.offsets = decoder->pages, .capacity = list.count};
    return decoder->pages && walk_pages(decoder, &list) ? list.capacity : 0;
}

tv_decoder *tv_decoder_new(tv_span file, const tv_options *options)
{
    tv_options chosen;
    tv_options_init(&chosen);
    chosen.max_memory = TV_DECODE_MAX_MEMORY;
    if (!tv_adopt_options(&chosen, sizeof chosen, options, TV_FIRST_OPTIONS_SIZE))
        return NULL;
    chosen.quick = false;

    tv_decoder *decoder = tv_decoder_allocate(&chosen);
    if (!decoder)
        return NULL;
    *decoder = (tv_decoder){.file = file,
                            .options = chosen,
                            .is_jpeg = tv_identify(file) == TV_FORMAT_JPEG,
                            .file_pool.decoder = decoder,
                            .pool.decoder = decoder,
                            .stream_pool.decoder = decoder};
    decoder->findings = tv_metered_context(decoder, file);
    if (!decoder->findings) {
        tv_decoder_deallocate(decoder);
        return NULL;
    }
    decoder->verdict = tv_check(decoder->findings);
    decoder->checked = true;
    decoder->options.override_count = 0;
    decoder->options.runner = NULL;
    if (admit(decoder))
        decoder->page_count = find_pages(decoder);
    return decoder;
}

void tv_decoder_free(tv_decoder *decoder)
{
    if (!decoder)
        return;
    tv_end_request(decoder);
    tv_pool_empty(&decoder->file_pool);
    tv_context_free(decoder->findings);
    tv_decoder_deallocate(decoder);
}

tv_verdict tv_decoder_verdict(const tv_decoder *decoder)
{
    return decoder ? decoder->verdict : TV_UNVERIFIED;
}

const tv_context *tv_decoder_findings(const tv_decoder *decoder)
{
    return decoder ? decoder->findings : NULL;
}

uint64_t tv_decoder_page_count(const tv_decoder *decoder)
{
    return decoder ? decoder->page_count : 0;
}

void tv_decode_options_init_sized(tv_decode_options *options, size_t size)
{
    memset(options, 0, size);
    options->size = size;
}

bool tv_start_request(tv_decoder *decoder, const tv_decode_options *options)
{
    if (tv_decoder_page_count(decoder) == 0)
        return false;
    tv_end_request(decoder);
    decoder->refusal.message = NULL;
    decoder->spent = 0;
    const uint64_t max_work = decoder->options.max_work;
    decoder->work_left =
        tv_saturating_add(max_work == TV_WORK_BY_SIZE ? base_work : max_work,
                          tv_saturating_multiply(work_per_byte, decoder->file.size));

    tv_decode_options *request = &decoder->request;
    tv_decode_options_init(request);
    if (!tv_adopt_options(request, sizeof *request, options, first_request_size))
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "the options were not initialised, or set a field of a later release");
    if (request->max_output == TV_OUTPUT_BY_SIZE)
        request->max_output = tv_saturating_add(
            base_output, tv_saturating_multiply(output_per_byte, decoder->file.size));
    if (request->page >= decoder->page_count)
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "there is no page %" PRIu64
                         ": they count from 0, and the last is %" PRIu64,
                         request->page, decoder->page_count - 1);
    decoder->codec = tv_metered_context(decoder, decoder->file);
    return decoder->codec != NULL;
}

void tv_end_request(tv_decoder *decoder)
{
    if (decoder->pixels)
        tv_pixels_close(decoder->pixels);
    decoder->pixels = NULL;
    tv_pool_empty(&decoder->pool);
    tv_pool_empty(&decoder->stream_pool);
    tv_context_free(decoder->codec);
    decoder->codec = NULL;
}

bool tv_charge_output(tv_decoder *decoder, uint64_t bytes)
{
    decoder->spent = tv_saturating_add(decoder->spent, bytes);
    return decoder->spent <= decoder->request.max_output ||
           tv_refuse(decoder, TV_REFUSED_LIMIT,
                     "the image counts for %" PRIu64
                     " bytes or more, and the output limit is %" PRIu64,
                     decoder->spent, decoder->request.max_output);
}

bool tv_charge_work(tv_decoder *decoder, uint64_t work)
{
    if (work > decoder->work_left)
        return tv_refuse(decoder, TV_REFUSED_LIMIT,
                         "the page has so much padding, shared data or so many scans that decoding "
                         "it would pass the limit on work");
    decoder->work_left -= work;
    return true;
}
