/* A request to convert. The result must be valid, of the other format, and of the same size in
 * pixels. */
#include "decoder.h"

#include <stdlib.h>
#include <string.h>

typedef struct output {
    fuzz_run *run;
    tv_buffer file;
    bool full; /* the writer fails */
    bool called;
} output;

static bool collect(void *user, tv_span bytes)
{
    output *out = user;
    out->called = true;
    if (out->full || bytes.size == 0)
        return !out->full;
    out->file.data = realloc(out->file.data, out->file.size + bytes.size);
    REQUIRE(out->file.data);
    memcpy(out->file.data + out->file.size, bytes.data, bytes.size);
    out->file.size += bytes.size;
    return true;
}

static void note_omission(void *user, const char *name)
{
    output *out = user;
    out->called = true;
    REQUIRE(name[0]);
    fuzz_text(out->run, name);
}

/* Width and height in one number, or 0 if the page cannot be decoded. */
static uint64_t pixel_size(tv_decoder *decoder, uint64_t page)
{
    tv_decode_options options;
    tv_decode_options_init(&options);
    options.page = page;
    options.raw = true;
    const tv_image *image = tv_decode_begin(decoder, &options);
    return image ? (uint64_t)image->width << 32 | image->height : 0;
}

static void require_faithful(tv_span input, uint64_t page, tv_span converted)
{
    REQUIRE(tv_identify(converted) != tv_identify(input));
    tv_decoder *before = tv_decoder_new(input, NULL), *after = tv_decoder_new(converted, NULL);
    REQUIRE(tv_decoder_verdict(after) == TV_VALID && tv_decoder_page_count(after) == 1);
    const uint64_t size = pixel_size(before, page);
    REQUIRE(size == 0 || size == pixel_size(after, 0));
    tv_decoder_free(before);
    tv_decoder_free(after);
}

bool fuzz_convert(fuzz_run *run, tv_decoder *decoder, const tv_decode_options *options)
{
    output out = {.run = run, .full = fuzz_choose(&run->choices, 32) == 0};
    tv_omission *omitted = fuzz_choose(&run->choices, 8) ? note_omission : NULL;
    const bool converted = tv_convert(decoder, options, collect, omitted, &out);
    REQUIRE(converted ? !out.full : !out.called || out.full);
    if (converted) {
        fuzz_bytes(run, out.file.data, out.file.size);
        require_faithful(run->input, options->page, (tv_span){out.file.data, out.file.size});
    }
    free(out.file.data);
    return converted;
}
