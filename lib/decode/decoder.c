/* Makes and frees a decoder, runs its first check, and starts and ends its requests. */
#include "core/options.h"
#include "decode/base/budget.h"
#include "decode/base/memory.h"
#include "decode/convert/convert.h"
#include "decode/page/list.h"
#include "decode/pixels/pixels.h"

/* No release has had a smaller tv_decode_options. */
static const size_t first_request_size = offsetof(tv_decode_options, max_output) + sizeof(uint64_t);

/* Refuses the whole file unless the check allows it to be decoded. If this returns true, every
 * segment whose codec the checker knows has been verified. */
static bool require_passing_check(tv_decoder *decoder)
{
    const tv_context *ctx = decoder->findings;
    if (decoder->verdict == TV_INVALID)
        return tv_refuse_for_finding(decoder, TV_REFUSED_INVALID, "the file is invalid", ctx);
    if (decoder->verdict != TV_UNVERIFIED)
        return true;
    const tv_finding *worst = tv_worst_finding(ctx);
    if (!worst || !tv_is_unchecked_codec(worst))
        return tv_refuse_for_finding(decoder, TV_REFUSED_UNSUPPORTED, "the file is unverified",
                                     ctx);
    if (tv_findings_dropped(ctx) > 0)
        return tv_refuse(decoder, TV_REFUSED_LIMIT,
                         "the file is unverified, and the limit on findings hides which pages "
                         "were not checked");
    return true;
}

/* Salvage relies on the findings to know which pages have damaged tags, so it needs them all. */
static bool require_complete_check(tv_decoder *decoder)
{
    return (!tv_reached_limit(decoder->findings) && tv_findings_dropped(decoder->findings) == 0) ||
           tv_refuse(decoder, TV_REFUSED_LIMIT,
                     "the file is invalid, and a limit hides how much of it is damaged");
}

static tv_decoder *new_decoder(tv_span file, const tv_options *options, bool may_salvage)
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
    decoder->options.policy = NULL;
    decoder->options.runner = NULL;
    decoder->salvages = may_salvage && decoder->verdict == TV_INVALID;
    if (decoder->salvages ? require_complete_check(decoder) : require_passing_check(decoder))
        decoder->page_count = tv_find_pages(decoder);
    return decoder;
}

tv_decoder *tv_decoder_new(tv_span file, const tv_options *options)
{
    return new_decoder(file, options, false);
}

tv_decoder *tv_decoder_new_salvaging(tv_span file, const tv_options *options)
{
    return new_decoder(file, options, true);
}

static void end_request(tv_decoder *decoder)
{
    if (decoder->pixels)
        tv_pixels_close(decoder->pixels);
    decoder->pixels = NULL;
    tv_pool_empty(&decoder->pool);
    tv_pool_empty(&decoder->stream_pool);
    tv_context_free(decoder->codec);
    decoder->codec = NULL;
}

void tv_decoder_free(tv_decoder *decoder)
{
    if (!decoder)
        return;
    end_request(decoder);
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

/* Ends the last request and starts a new one. Returns false for a NULL decoder, for a file that is
 * refused as a whole, for unusable options, and for a page that the file does not have. */
static bool start_request(tv_decoder *decoder, const tv_decode_options *options)
{
    if (tv_decoder_page_count(decoder) == 0)
        return false;
    end_request(decoder);
    decoder->refusal.message = NULL;

    tv_decode_options *request = &decoder->request;
    tv_decode_options_init(request);
    if (!tv_adopt_options(request, sizeof *request, options, first_request_size))
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "the options were not initialised, or set a field of a later release");
    tv_start_budget(decoder);
    if (request->page >= decoder->page_count)
        return tv_refuse(decoder, TV_REFUSED_ARGUMENT,
                         "there is no page %" PRIu64
                         ": they count from 0, and the last is %" PRIu64,
                         request->page, decoder->page_count - 1);
    decoder->codec = tv_metered_context(decoder, decoder->file);
    return decoder->codec != NULL;
}

static void describe_resolution(const tv_page *page, tv_image *image)
{
    tv_resolution resolution;
    (void)tv_choose_resolution(page, &resolution);
    memcpy(image->x_resolution, resolution.x, sizeof resolution.x);
    memcpy(image->y_resolution, resolution.y, sizeof resolution.y);
    image->resolution_unit = resolution.unit;
}

const tv_image *tv_decode_begin(tv_decoder *decoder, const tv_decode_options *options)
{
    if (!start_request(decoder, options))
        return NULL;
    tv_image *image = tv_pixels_begin(decoder);
    if (image)
        describe_resolution(tv_pixels_page(decoder->pixels), image);
    else
        end_request(decoder);
    return image;
}

bool tv_convert(tv_decoder *decoder, const tv_decode_options *options, tv_writer *write,
                tv_omission *omitted, void *user)
{
    if (!start_request(decoder, options))
        return false;
    const bool converted =
        require_passing_check(decoder) && tv_convert_page(decoder, write, omitted, user);
    end_request(decoder);
    return converted;
}
